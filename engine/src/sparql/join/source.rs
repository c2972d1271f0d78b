//! The sets that a variable's values are drawn from, and what they are expected to cost.

use std::sync::Arc;

use super::atom::{Atom, End, Via};
use crate::database::Pairs;
use crate::sparql::algebra::{Slot, Slots};
use crate::sparql::graph::{Graph, Link};
use crate::terms::Id;

pub(super) enum Source<'a> {
    Members(Arc<Pairs<'a>>),
    Choice(Arc<Vec<Id>>),
    Row {
        via: Via<'a>,
        from: usize,
        key: End,
    },
    /// A superset of the values that will have a row.
    Column {
        via: Via<'a>,
        column: usize,
    },
    /// The properties that link these ends. With an end left open, it is a superset.
    Properties([Option<End>; 2]),
}

/// What an atom can give a variable.
pub(super) struct Offer<'a> {
    pub(super) source: Source<'a>,
    pub(super) size: f64,
}

impl<'a> Offer<'a> {
    /// `known` are the variables that are bound before `slot`.
    pub(super) fn new(atom: &Atom<'a>, slot: Slot, known: &Slots, graph: &Graph<'a>) -> Self {
        let if_known = |end: End| end.is_known(known).then_some(end);
        let (via, ends) = match atom {
            Atom::Member { class, .. } => {
                return Self { source: Source::Members(Arc::clone(class)), size: class.len_bound() as f64 };
            }
            Atom::Choice { ids, size, .. } => {
                return Self { source: Source::Choice(Arc::clone(ids)), size: *size };
            }
            Atom::Pair { via, ends } => (via, ends.map(Some)),
            Atom::Degree { via, from, key, .. } => {
                (via, [0, 1].map(|column| (column == *from).then_some(*key)))
            }
            Atom::Size { via } => (via, [None; 2]),
        };
        let column = ends.iter().position(|&end| end == Some(End::Slot(slot)));
        let source = match column.filter(|_| via.slot() != Some(slot)) {
            None => Source::Properties(ends.map(|end| end.and_then(if_known))),
            Some(column) => {
                let is_open = via.slot().is_some_and(|property| !known.contains(property));
                let via = if is_open { Via::Fixed(Arc::clone(&graph.properties().any)) } else { via.clone() };
                match ends[1 - column].and_then(if_known) {
                    Some(key) => Source::Row { via, from: 1 - column, key },
                    None => Source::Column { via, column },
                }
            }
        };
        Self { size: source.expected_len(graph), source }
    }
}

/// A link to estimate by, and the share of it that `via` is expected to be.
pub(super) fn typical<'s, 'a>(via: &'s Via<'a>, graph: &'s Graph<'a>) -> (&'s Link<'a>, f64) {
    match via {
        Via::Fixed(link) => (link, 1.0),
        Via::Property(_) => (&graph.properties().any, 1.0 / graph.properties().ids.len().max(1) as f64),
    }
}

impl<'a> Source<'a> {
    fn expected_len(&self, graph: &Graph<'a>) -> f64 {
        match self {
            Self::Members(class) => class.len_bound() as f64,
            Self::Choice(ids) => ids.len() as f64,
            Self::Row { via: Via::Fixed(link), from, key: End::Id(key) } => {
                link.row_len(*from, *key).map_or_else(|| link.mean_row(*from), |len| len as f64)
            }
            Self::Row { via, from, .. } => typical(via, graph).0.mean_row(*from),
            Self::Column { via, column } => {
                let (link, share) = typical(via, graph);
                link.distinct(*column, graph) * share.sqrt()
            }
            Self::Properties(ends) => {
                let all = graph.properties().ids.len() as f64;
                match ends {
                    [None, None] => all,
                    [Some(_), Some(_)] => all.min(1.0),
                    _ => all.sqrt(),
                }
            }
        }
    }

    /// Whether the join would be right without it.
    pub(super) fn is_optional(&self) -> bool {
        matches!(self, Self::Column { .. })
    }

    /// The work of listing it `reads` times, apart from its length.
    pub(super) fn overhead(&self, reads: f64, graph: &Graph<'a>) -> f64 {
        reads
            + match self {
                Self::Members(_) | Self::Choice(_) => 0.0,
                Self::Row { via, from, .. } => {
                    let (link, share) = typical(via, graph);
                    link.lookup_cost(*from, (reads * share).ceil())
                }
                Self::Column { via, column } => typical(via, graph).0.column_cost(*column),
                Self::Properties(_) => reads * graph.properties().ids.len() as f64,
            }
    }

    /// At least the length, if that is known without listing.
    #[inline]
    pub(super) fn len_bound(&self, bindings: &[Id], graph: &Graph<'a>) -> Option<usize> {
        match self {
            Self::Members(class) => Some(class.len_bound() as usize),
            Self::Choice(ids) => Some(ids.len()),
            Self::Row { via, from, key } => {
                via.link(bindings, graph).map_or(Some(0), |link| link.row_len(*from, key.id(bindings)))
            }
            Self::Column { .. } | Self::Properties(_) => None,
        }
    }

    /// Fills the empty `list`, in ascending order.
    #[inline]
    pub(super) fn list(&self, bindings: &[Id], list: &mut Vec<Id>, graph: &Graph<'a>) {
        match self {
            Self::Members(class) => class.column(0, list),
            Self::Choice(ids) => list.extend_from_slice(ids),
            Self::Row { via, from, key } => {
                if let Some(link) = via.link(bindings, graph) {
                    link.list(*from, key.id(bindings), list, graph);
                }
            }
            Self::Column { via, column } => {
                if let Some(link) = via.link(bindings, graph) {
                    link.column(*column, list, graph);
                }
            }
            Self::Properties(_) => {
                list.extend_from_slice(&graph.properties().ids);
                self.intersect(bindings, list, graph);
            }
        }
    }

    /// Keeps the ids of the ascending `list` that the source has.
    #[inline]
    pub(super) fn intersect(&self, bindings: &[Id], list: &mut Vec<Id>, graph: &Graph<'a>) {
        match self {
            Self::Members(class) => class.intersect_column(0, list),
            Self::Choice(ids) => list.retain(|id| ids.binary_search(id).is_ok()),
            Self::Row { via, from, key } => match via.link(bindings, graph) {
                Some(link) => link.intersect(*from, key.id(bindings), list, graph),
                None => list.clear(),
            },
            Self::Column { .. } => {}
            Self::Properties(ends) => {
                let ends = ends.map(|end| end.map(|end| end.id(bindings)));
                list.retain(|&property| {
                    graph.properties().link(property).is_some_and(|link| match ends {
                        [Some(subject), Some(object)] => link.contains(subject, object, graph),
                        [Some(subject), None] => link.row_len(0, subject) != Some(0),
                        [None, Some(object)] => link.row_len(1, object) != Some(0),
                        [None, None] => true,
                    })
                });
            }
        }
    }
}
