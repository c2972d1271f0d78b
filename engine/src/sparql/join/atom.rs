//! The conditions that a join meets, with their constants and tables looked up.

use std::sync::Arc;

use foldlog_schemes::Weights;

use crate::database::Pairs;
use crate::sparql::algebra::{Argument, Path, Slot, Slots, Triple, Verb};
use crate::sparql::context::Context;
use crate::sparql::graph::{Graph, Link};
use crate::terms::Id;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Slot(Slot),
    Id(Id),
}

impl End {
    #[inline]
    pub(super) fn id(self, bindings: &[Id]) -> Id {
        match self {
            Self::Slot(slot) => bindings[slot],
            Self::Id(id) => id,
        }
    }

    pub(super) fn slot(self) -> Option<Slot> {
        if let Self::Slot(slot) = self { Some(slot) } else { None }
    }

    pub(super) fn is_known(self, known: &Slots) -> bool {
        self.slot().is_none_or(|slot| known.contains(slot))
    }
}

#[derive(Clone)]
pub(super) enum Via<'a> {
    Fixed(Arc<Link<'a>>),
    /// The property that a variable is bound to.
    Property(Slot),
}

impl<'a> Via<'a> {
    #[inline]
    pub(super) fn link<'s>(&'s self, bindings: &[Id], graph: &'s Graph<'a>) -> Option<&'s Link<'a>> {
        match self {
            Self::Fixed(link) => Some(link),
            Self::Property(slot) => graph.properties().link(bindings[*slot]),
        }
    }

    pub(super) fn slot(&self) -> Option<Slot> {
        if let Self::Property(slot) = self { Some(*slot) } else { None }
    }
}

#[derive(Clone)]
pub(super) enum Atom<'a> {
    Member {
        class: Arc<Pairs<'a>>,
        member: End,
    },
    /// One of the ascending `ids`. While a plan is only being weighed up, there is just their number.
    Choice {
        slot: Slot,
        ids: Arc<Vec<Id>>,
        size: f64,
    },
    Pair {
        via: Via<'a>,
        ends: [End; 2],
    },
    /// A pair whose other end is summed out.
    Degree {
        via: Via<'a>,
        from: usize,
        key: End,
        weights: Option<Arc<Weights>>,
    },
    /// A pair whose ends are both summed out.
    Size {
        via: Via<'a>,
    },
}

impl<'a> Atom<'a> {
    pub(super) fn choice(slot: Slot, ids: Vec<Id>) -> Self {
        Self::Choice { slot, size: ids.len() as f64, ids: Arc::new(ids) }
    }

    /// Adds the atoms of `triple`. The variables `in_graph` are known to be subjects or objects.
    pub(super) fn resolve(triple: &Triple, in_graph: &Slots, context: &Context<'a>, atoms: &mut Vec<Self>) {
        let Context { graph, terms, .. } = context;
        let ends = triple.ends.map(|end| match end {
            Argument::Slot(slot) => End::Slot(slot),
            Argument::Constant(constant) => End::Id(terms.constant(constant)),
        });
        let via = match (&triple.verb, ends[1]) {
            (&Verb::Path(Path::Property(property)), End::Id(class))
                if terms.constant(property) == graph.snapshot.catalog.rdf_type && graph.has_classes() =>
            {
                return atoms.push(Self::Member { class: Arc::new(graph.class(class)), member: ends[0] });
            }
            (Verb::Path(path), _) => {
                let link = graph.path(path, terms);
                let is_loose = link.is_reflexive() && !ends.iter().any(|end| end.is_known(in_graph));
                Via::Fixed(Arc::new(if is_loose { Link::WithinGraph(Box::new(link)) } else { link }))
            }
            (Verb::Variable { slot, excluded }, _) => {
                let mut allowed = graph.properties().ids.clone();
                if !excluded.is_empty() {
                    allowed.retain(|&id| excluded.iter().all(|&other| terms.constant(other) != id));
                    atoms.push(Self::choice(*slot, allowed));
                }
                Via::Property(*slot)
            }
        };
        atoms.push(Self::Pair { via, ends });
    }

    /// Each variable as often as it occurs.
    pub(super) fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        let slots = match self {
            Self::Member { member, .. } => [member.slot(), None, None],
            Self::Choice { slot, .. } => [Some(*slot), None, None],
            Self::Pair { via, ends } => [via.slot(), ends[0].slot(), ends[1].slot()],
            Self::Degree { via, key, .. } => [via.slot(), key.slot(), None],
            Self::Size { via } => [via.slot(), None, None],
        };
        slots.into_iter().flatten()
    }

    /// The number of ways in which the atom holds, once its variables are bound. Unless `counts`, any
    /// number above zero will do.
    pub(super) fn weigh(&self, bindings: &[Id], counts: bool, graph: &Graph<'a>) -> u64 {
        match self {
            Self::Member { class, member } => {
                let mut list = vec![member.id(bindings)];
                class.intersect_column(0, &mut list);
                list.len() as u64
            }
            Self::Choice { slot, ids, .. } => ids.binary_search(&bindings[*slot]).is_ok().into(),
            Self::Pair { via, ends } => {
                let holds =
                    |link: &Link<'a>| link.contains(ends[0].id(bindings), ends[1].id(bindings), graph);
                via.link(bindings, graph).is_some_and(holds).into()
            }
            Self::Degree { via, from, key, weights } => {
                via.link(bindings, graph).map_or(0, |link| match counts {
                    true => link.total(*from, key.id(bindings), weights.as_deref(), graph),
                    false => link.has_row(*from, key.id(bindings), graph).into(),
                })
            }
            Self::Size { via } => via.link(bindings, graph).map_or(0, |link| match counts {
                true => link.len(graph),
                false => (link.size() > 0.0).into(),
            }),
        }
    }
}
