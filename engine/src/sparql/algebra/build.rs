//! Builds patterns in a normal form: joins and unions are flat, the triples of a join stand together,
//! and a filter stands as far down as it can.

use super::{
    Aggregate, Argument, Basic, Constant, Formula, InGraph, Kind, Modifiers, Pattern, Slot, Slots, Triple,
};

fn unite<'a>(sets: impl IntoIterator<Item = &'a Slots>) -> Slots {
    sets.into_iter().fold(Slots::default(), |all, slots| all.or(slots))
}

impl Pattern {
    fn new(kind: Kind, certain: Slots, possible: Slots, read: &Slots) -> Self {
        Self { kind, certain, mentioned: possible.or(read), possible }
    }

    pub(super) fn basic(basic: Basic) -> Self {
        let slots = basic.triples.iter().fold(Slots::default(), |all, triple| all.or(&triple.slots()));
        Self::new(Kind::Basic(basic), slots.clone(), slots, &Slots::default())
    }

    pub(super) fn triple(triple: Triple) -> Self {
        Self::basic(Basic { triples: vec![triple], filters: Vec::new() })
    }

    pub(super) fn values(columns: Vec<Slot>, rows: Vec<Vec<Option<Constant>>>) -> Self {
        let is_full = |&(column, _): &(usize, &Slot)| rows.iter().all(|row| row[column].is_some());
        let certain = columns.iter().enumerate().filter(is_full).map(|(_, &slot)| slot).collect();
        let possible = columns.iter().copied().collect();
        Self::new(Kind::Values { columns, rows }, certain, possible, &Slots::default())
    }

    pub(super) fn join(parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut basic, mut others) = (Basic::default(), Vec::new());
        let flat = parts.into_iter().flat_map(|part| match part.kind {
            Kind::Join(parts) => parts,
            _ => vec![part],
        });
        for part in flat {
            match part.kind {
                Kind::Basic(Basic { triples, filters }) => {
                    basic.triples.extend(triples);
                    basic.filters.extend(filters);
                }
                _ => others.push(part),
            }
        }
        if others.is_empty() {
            return Self::basic(basic);
        }
        // Unconnected triples stay apart, since one of the others may be what connects them.
        let mut parts: Vec<Self> = components(basic).into_iter().chain(others).collect();
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let [certain, possible, mentioned] = [
            unite(parts.iter().map(|part| &part.certain)),
            unite(parts.iter().map(|part| &part.possible)),
            unite(parts.iter().map(|part| &part.mentioned)),
        ];
        Self::new(Kind::Join(parts), certain, possible, &mentioned)
    }

    pub(super) fn union(left: Self, right: Self) -> Self {
        let (certain, possible) = (left.certain.and(&right.certain), left.possible.or(&right.possible));
        let mentioned = left.mentioned.or(&right.mentioned);
        let mut parts = match left.kind {
            Kind::Union(parts) => parts,
            _ => vec![left],
        };
        parts.push(right);
        Self::new(Kind::Union(parts), certain, possible, &mentioned)
    }

    pub(super) fn optional(left: Self, mut right: Self, mut conditions: Vec<Formula>) -> Self {
        let own = right.certain.clone();
        for condition in
            conditions.extract_if(.., |condition| condition.is_pure() && condition.slots.is_within(&own))
        {
            right = right.filter(condition);
        }
        let (certain, possible) = (left.certain.clone(), left.possible.or(&right.possible));
        let read = unite(
            conditions.iter().map(|condition| &condition.slots).chain([&left.mentioned, &right.mentioned]),
        );
        Self::new(
            Kind::Optional { left: Box::new(left), right: Box::new(right), conditions },
            certain,
            possible,
            &read,
        )
    }

    pub(super) fn minus(left: Self, right: Self) -> Self {
        let (certain, possible) = (left.certain.clone(), left.possible.clone());
        let read = left.mentioned.or(&right.mentioned);
        Self::new(Kind::Minus { left: Box::new(left), right: Box::new(right) }, certain, possible, &read)
    }

    pub(super) fn bind(self, slot: Slot, formula: Formula) -> Self {
        let (certain, mut possible) = (self.certain.clone(), self.possible.clone());
        let read = self.mentioned.or(&formula.slots);
        possible.insert(slot);
        let (inner, mut bindings) = match self.kind {
            Kind::Bind { inner, bindings } => (inner, bindings),
            _ => (Box::new(self), Vec::new()),
        };
        bindings.push((slot, formula));
        Self::new(Kind::Bind { inner, bindings }, certain, possible, &read)
    }

    /// The other variables of `self` must be in a scope of their own.
    pub(super) fn group(self, keys: Vec<Slot>, aggregates: Vec<(Slot, Aggregate)>) -> Self {
        let mut possible: Slots = keys.iter().copied().collect();
        let certain = possible.and(&self.certain);
        possible.extend(aggregates.iter().map(|&(slot, _)| slot));
        Self::new(
            Kind::Group { inner: Box::new(self), keys, aggregates },
            certain,
            possible,
            &Slots::default(),
        )
    }

    /// The other variables of `self` must be in a scope of their own.
    pub(super) fn select(self, modifiers: Modifiers) -> Self {
        let projection = modifiers.projection.clone();
        let (certain, possible) = (self.certain.and(&projection), self.possible.and(&projection));
        Self::new(Kind::Select { inner: Box::new(self), modifiers }, certain, possible, &projection)
    }

    pub(super) fn in_graph(self, name: Argument) -> Self {
        let named: Slots = name.slot().into_iter().collect();
        let (certain, possible, read) =
            (self.certain.or(&named), self.possible.or(&named), self.mentioned.clone());
        Self::new(
            Kind::Graph(Box::new(InGraph { name, inner: self, conditions: Vec::new() })),
            certain,
            possible,
            &read,
        )
    }

    pub(super) fn filter(mut self, condition: Formula) -> Self {
        self.add_filter(condition);
        self
    }

    fn add_filter(&mut self, condition: Formula) {
        self.mentioned = self.mentioned.or(&condition.slots);
        let (read, can_move) = (condition.slots.and(&self.possible), !condition.is_volatile);
        let decides = |part: &Self| can_move && read.is_within(&part.certain);
        match &mut self.kind {
            Kind::Basic(basic) if condition.is_pure() && read == condition.slots => {
                basic.filters.push(condition)
            }
            Kind::Join(parts) if parts.iter().any(decides) => {
                parts.iter_mut().find(|part| decides(part)).expect("one part decides").add_filter(condition)
            }
            Kind::Union(parts) if condition.is_pure() => {
                parts.iter_mut().for_each(|part| part.add_filter(condition.clone()))
            }
            Kind::Optional { left: inner, .. }
            | Kind::Minus { left: inner, .. }
            | Kind::Bind { inner, .. }
            | Kind::Filter { inner, .. }
                if decides(inner) && condition.is_pure() =>
            {
                inner.add_filter(condition)
            }
            Kind::Graph(graph)
                if condition.is_pure()
                    && condition.slots.iter().all(|slot| graph.name.slot() == Some(slot)) =>
            {
                graph.conditions.push(condition)
            }
            Kind::Graph(graph) if decides(&graph.inner) && condition.is_pure() => {
                graph.inner.add_filter(condition)
            }
            Kind::Filter { conditions, .. } => conditions.push(condition),
            _ => {
                let kind = std::mem::replace(&mut self.kind, Kind::Join(Vec::new()));
                let inner = Self::new(kind, self.certain.clone(), self.possible.clone(), &self.mentioned);
                self.kind = Kind::Filter { inner: Box::new(inner), conditions: vec![condition] };
            }
        }
    }
}

/// The parts of `basic` that share no variable.
fn components(Basic { triples, filters }: Basic) -> Vec<Pattern> {
    let triples = triples
        .into_iter()
        .map(|triple| (triple.slots(), Basic { triples: vec![triple], filters: Vec::new() }));
    let filters = filters
        .into_iter()
        .map(|filter| (filter.slots.clone(), Basic { triples: Vec::new(), filters: vec![filter] }));
    let mut components = Vec::<(Slots, Basic)>::new();
    for (own, added) in triples.chain(filters) {
        let (mut slots, mut merged) = (Slots::default(), Basic::default());
        let touched = components.extract_if(.., |(slots, _)| slots.meets(&own));
        for (more, part) in touched.chain([(own.clone(), added)]) {
            slots = slots.or(&more);
            merged.triples.extend(part.triples);
            merged.filters.extend(part.filters);
        }
        components.push((slots, merged));
    }
    components.into_iter().map(|(_, basic)| Pattern::basic(basic)).collect()
}
