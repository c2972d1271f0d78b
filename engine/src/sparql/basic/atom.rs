//! The conditions that a join meets, with their constants and tables looked up.

use std::sync::Arc;

use foldlog_schemes::Weights;

use crate::database::Pairs;
use crate::sparql::algebra::{Argument, Path, Slot, Slots, Triple, Verb};
use crate::sparql::context::Context;
use crate::sparql::graph::Link;
use crate::terms::Id;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Slot(Slot),
    Id(Id),
}

impl End {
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

/// The row of a constant, whose length only a scan or a search can tell.
pub(super) struct GuessedRow<'a> {
    pub(super) link: Arc<Link<'a>>,
    pub(super) from: usize,
    pub(super) key: Id,
    pub(super) slot: Slot,
}

impl<'a> Atom<'a> {
    pub(super) fn guessed_row(&self) -> Option<GuessedRow<'a>> {
        let Self::Pair { via: Via::Fixed(link), ends } = self else { return None };
        let (from, key, slot) = match *ends {
            [End::Id(key), End::Slot(slot)] => (0, key, slot),
            [End::Slot(slot), End::Id(key)] => (1, key, slot),
            _ => return None,
        };
        link.row_len(from, key).is_none().then(|| GuessedRow { link: Arc::clone(link), from, key, slot })
    }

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

    /// At least the number of its members, if it is a set of terms.
    pub(super) fn set_len(&self) -> Option<f64> {
        match self {
            Self::Member { class, .. } => Some(class.len_bound() as f64),
            Self::Choice { size, .. } => Some(*size),
            _ => None,
        }
    }

    /// Keeps the ids of the ascending `list` that this set of terms has.
    pub(super) fn keep_members(&self, list: &mut Vec<Id>) {
        match self {
            Self::Member { class, .. } => class.intersect_column(0, list),
            Self::Choice { ids, .. } => list.retain(|id| ids.binary_search(id).is_ok()),
            _ => unreachable!("it is a set of terms"),
        }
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
}
