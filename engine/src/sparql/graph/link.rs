//! A set of pairs of terms: a property, or a path over properties.
//!
//! `from` is the column that a row is looked up by: 0 for the subject. Lists of ids ascend.

use foldlog_schemes::{Accumulator, Member, Weights};

use super::Graph;
use super::repetition::Repetition;
use super::typing::Typing;
use crate::database::Pairs;
use crate::program::PredicateId;
use crate::terms::Id;

/// What a search is taken to reach, in steps of its path.
const GUESSED_DEPTH: f64 = 16.0;

#[expect(clippy::large_enum_variant, reason = "a query has few links, and most are stored")]
pub(crate) enum Link<'a> {
    Stored {
        relation: Pairs<'a>,
        members: Vec<Member>,
        predicate: Option<PredicateId>,
    },
    Typing(Box<Typing<'a>>),
    Sequence(Box<[Link<'a>; 2]>),
    Alternative(Box<[Link<'a>; 2]>),
    Repeated(Box<Repetition<'a>>),
    /// Also links any term to itself.
    OrSame(Box<Link<'a>>),
    /// Links only terms of the graph. Between two variables, a path of length zero means no others.
    WithinGraph(Box<Link<'a>>),
}

impl<'a> Link<'a> {
    /// The tables, if the link is no more than their union.
    #[inline]
    pub(crate) fn relation(&self) -> Option<&Pairs<'a>> {
        match self {
            Self::Stored { relation, .. } => Some(relation),
            Self::Repeated(repetition) => repetition.labelled.get(),
            Self::Typing(typing) => typing.copied.get(),
            _ => None,
        }
    }

    /// Whether it links a term to itself by a path of length zero.
    pub(crate) fn is_reflexive(&self) -> bool {
        match self {
            Self::Stored { .. } | Self::Typing(_) => false,
            Self::Sequence(legs) => legs.iter().all(Self::is_reflexive),
            Self::Alternative(choices) => choices.iter().any(Self::is_reflexive),
            Self::Repeated(repetition) => repetition.step.is_reflexive(),
            Self::OrSame(_) | Self::WithinGraph(_) => true,
        }
    }

    /// An estimate of the number of pairs, less those of a path of length zero.
    pub(crate) fn size(&self) -> f64 {
        match (self.relation(), self) {
            (Some(relation), _) | (_, Self::Stored { relation, .. }) => relation.len_bound() as f64,
            (_, Self::Typing(typing)) => typing.size as f64,
            (_, Self::Sequence(parts) | Self::Alternative(parts)) => parts[0].size() + parts[1].size(),
            (_, Self::Repeated(repetition)) => repetition.step.size() * GUESSED_DEPTH,
            (_, Self::OrSame(inner) | Self::WithinGraph(inner)) => inner.size(),
        }
    }

    /// An estimate of the number of values in `column`, less those of a path of length zero.
    fn linked(&self, column: usize) -> f64 {
        match self {
            Self::Stored { relation, .. } => relation.distinct(column) as f64,
            Self::Typing(typing) => typing.distinct(column) as f64,
            Self::Sequence(legs) => legs[column].linked(column),
            Self::Alternative(choices) => choices[0].linked(column) + choices[1].linked(column),
            Self::Repeated(repetition) => repetition.step.linked(column),
            Self::OrSame(inner) | Self::WithinGraph(inner) => inner.linked(column),
        }
    }

    /// An estimate of the number of values in `column`.
    pub(crate) fn distinct(&self, column: usize, graph: &Graph<'a>) -> f64 {
        if self.is_reflexive() { graph.snapshot.dictionary.len() as f64 } else { self.linked(column) }
    }

    /// An estimate of the length of a row.
    pub(crate) fn mean_row(&self, from: usize) -> f64 {
        self.size() / self.linked(from).max(1.0) + f64::from(u8::from(self.is_reflexive()))
    }

    /// An estimate of what `reads` lookups cost for want of an index.
    pub(crate) fn lookup_cost(&self, from: usize, reads: f64) -> f64 {
        match (self.relation(), self) {
            (Some(relation), _) | (_, Self::Stored { relation, .. }) => {
                relation.lookup_cost(from, reads as u64) as f64
            }
            (_, Self::Typing(typing)) => typing.lookup_cost(reads),
            (_, Self::Sequence(parts) | Self::Alternative(parts)) => {
                parts.iter().map(|part| part.lookup_cost(from, reads)).sum()
            }
            (_, Self::Repeated(repetition)) => {
                let searches =
                    repetition.step.lookup_cost(from, reads * GUESSED_DEPTH) + reads * self.mean_row(from);
                repetition.price().map_or(searches, |price| searches.min(price as f64))
            }
            (_, Self::OrSame(inner) | Self::WithinGraph(inner)) => inner.lookup_cost(from, reads),
        }
    }

    /// An estimate of what [`column`](Self::column) costs for want of an index.
    pub(crate) fn column_cost(&self, column: usize) -> f64 {
        match (self.relation(), self) {
            (Some(relation), _) => relation.column_cost(column) as f64,
            (_, Self::Typing(typing)) => typing.size as f64,
            (_, Self::Alternative(choices)) => choices.iter().map(|choice| choice.column_cost(column)).sum(),
            _ => 0.0,
        }
    }

    /// Builds the indexes that `reads` lookups would pay for.
    pub(crate) fn prepare(&self, from: usize, reads: f64, graph: &Graph<'a>) {
        match self {
            Self::Stored { relation, .. } => relation.prepare(from, reads as u64),
            Self::Typing(typing) => typing.prepare(from, reads as u64, graph),
            Self::Sequence(parts) | Self::Alternative(parts) => {
                parts.iter().for_each(|part| part.prepare(from, reads, graph))
            }
            Self::Repeated(repetition) => {
                repetition.prepare((reads * self.mean_row(from)) as u64, graph);
                match self.relation() {
                    Some(relation) => relation.prepare(from, reads as u64),
                    None => repetition.step.prepare(from, reads, graph),
                }
            }
            Self::OrSame(inner) | Self::WithinGraph(inner) => inner.prepare(from, reads, graph),
        }
    }

    /// Whether [`count`](Self::count) has an answer.
    pub(crate) fn is_countable(&self) -> bool {
        match self {
            Self::Stored { relation, predicate, .. } => predicate.is_some() || relation.tables() <= 1,
            Self::Repeated(repetition) => repetition.closure.is_some(),
            Self::Typing(_) => true,
            _ => false,
        }
    }

    /// The number of pairs, if that takes no pass over the rows.
    pub(crate) fn count(&self, graph: &Graph<'a>) -> Option<u64> {
        match self {
            Self::Repeated(repetition) => repetition.prepare(u64::MAX, graph),
            Self::Typing(typing) => _ = typing.copy(graph),
            _ => {}
        }
        match (self.relation()?, self) {
            (relation, _) if relation.tables() <= 1 => Some(relation.len_bound()),
            (_, Self::Stored { predicate, .. }) => predicate.map(graph.snapshot.count),
            _ => None,
        }
    }

    /// The number of pairs, by a pass over the rows if need be.
    pub(crate) fn len(&self, graph: &Graph<'a>) -> u64 {
        self.count(graph).unwrap_or_else(|| {
            let mut keys = Vec::new();
            self.column(0, &mut keys, graph);
            let keys = keys.into_iter().take_while(|_| graph.status.check().is_ok());
            keys.map(|key| self.total(0, key, None, graph)).fold(0, u64::saturating_add)
        })
    }

    /// At least the length of the row at `key`, if that takes no scan or search.
    #[inline]
    pub(crate) fn row_len(&self, from: usize, key: Id) -> Option<usize> {
        match self {
            Self::OrSame(inner) => inner.row_len(from, key).map(|len| len + 1),
            Self::WithinGraph(inner) => inner.row_len(from, key),
            Self::Alternative(choices) => choices.iter().map(|choice| choice.row_len(from, key)).sum(),
            _ => self.relation()?.row_len(from, key),
        }
    }

    /// Adds the rows of `keys` to `union`.
    pub(crate) fn unite_image(&self, from: usize, keys: &[Id], union: &mut Accumulator, graph: &Graph<'a>) {
        match self {
            _ if keys.is_empty() => {}
            Self::Stored { relation, .. } => relation.unite_image(from, keys, union),
            Self::Typing(typing) => typing.unite_image(from, keys, union, graph),
            Self::Sequence(legs) => {
                legs[1 - from].unite_image(from, &legs[from].image(from, keys, graph), union, graph)
            }
            Self::Alternative(choices) => {
                choices.iter().for_each(|choice| choice.unite_image(from, keys, union, graph))
            }
            Self::Repeated(repetition) => {
                repetition.prepare(0, graph);
                match self.relation() {
                    Some(relation) => relation.unite_image(from, keys, union),
                    None => repetition.search(from, keys, union, graph),
                }
            }
            Self::OrSame(inner) => {
                keys.iter().for_each(|&key| union.insert(key));
                inner.unite_image(from, keys, union, graph);
            }
            Self::WithinGraph(inner) => {
                let nodes: Vec<Id> = keys.iter().copied().filter(|&key| graph.is_node(key)).collect();
                inner.unite_image(from, &nodes, union, graph);
            }
        }
    }

    pub(crate) fn image(&self, from: usize, keys: &[Id], graph: &Graph<'a>) -> Vec<Id> {
        let (mut union, mut list) = (Accumulator::default(), Vec::new());
        self.unite_image(from, keys, &mut union, graph);
        union.drain_into(&mut list);
        list
    }

    /// Fills the empty `list` with the row at `key`.
    #[inline]
    pub(crate) fn list(&self, from: usize, key: Id, list: &mut Vec<Id>, graph: &Graph<'a>) {
        match self.relation() {
            Some(relation) => relation.list(from, key, list),
            None => *list = self.image(from, &[key], graph),
        }
    }

    /// Keeps the ids of `list` that the row at `key` holds.
    pub(crate) fn intersect(&self, from: usize, key: Id, list: &mut Vec<Id>, graph: &Graph<'a>) {
        match (self.relation(), self) {
            (Some(relation), _) => relation.intersect(from, key, list),
            (_, Self::WithinGraph(_)) if !graph.is_node(key) => list.clear(),
            (_, Self::WithinGraph(inner)) => inner.intersect(from, key, list, graph),
            (_, Self::OrSame(inner)) => {
                let has_key = list.binary_search(&key).is_ok();
                inner.intersect(from, key, list, graph);
                if let (true, Err(position)) = (has_key, list.binary_search(&key)) {
                    list.insert(position, key);
                }
            }
            // A search forwards needs no index.
            _ if from == 1 && list.len() == 1 => list.retain(|&subject| self.contains(subject, key, graph)),
            _ => {
                let row = self.image(from, &[key], graph);
                list.retain(|id| row.binary_search(id).is_ok());
            }
        }
    }

    pub(crate) fn contains(&self, subject: Id, object: Id, graph: &Graph<'a>) -> bool {
        if let Some(relation) = self.relation() {
            return relation.contains(subject, object);
        }
        let mut list = vec![object];
        self.intersect(0, subject, &mut list, graph);
        !list.is_empty()
    }

    pub(crate) fn has_row(&self, from: usize, key: Id, graph: &Graph<'a>) -> bool {
        match self {
            Self::Stored { relation, .. } => relation.has_row(from, key),
            Self::Typing(typing) => typing.copy(graph).has_row(from, key),
            Self::Sequence(_) => !self.image(from, &[key], graph).is_empty(),
            Self::Alternative(choices) => choices.iter().any(|choice| choice.has_row(from, key, graph)),
            Self::Repeated(repetition) => repetition.step.has_row(from, key, graph),
            Self::OrSame(_) => true,
            Self::WithinGraph(_) => graph.is_node(key),
        }
    }

    /// The length of the row at `key`, or the sum of its `weights`. It saturates.
    pub(crate) fn total(&self, from: usize, key: Id, weights: Option<&Weights>, graph: &Graph<'a>) -> u64 {
        let weight = |id| weights.map_or(1, |weights| weights.of(id));
        match (self.relation(), self) {
            (Some(relation), _) => relation.total(from, key, weights),
            (_, Self::WithinGraph(_)) if !graph.is_node(key) => 0,
            (_, Self::WithinGraph(inner)) => inner.total(from, key, weights, graph),
            (_, Self::OrSame(inner)) => {
                let own = if inner.contains(key, key, graph) { 0 } else { weight(key) };
                inner.total(from, key, weights, graph).saturating_add(own)
            }
            _ => self.image(from, &[key], graph).into_iter().map(weight).fold(0, u64::saturating_add),
        }
    }

    /// Fills the empty `list` with the values of `column` that are in the graph, and perhaps some more.
    pub(crate) fn column(&self, column: usize, list: &mut Vec<Id>, graph: &Graph<'a>) {
        match self {
            Self::Stored { relation, .. } => relation.column(column, list),
            Self::Typing(typing) => typing.copy(graph).column(column, list),
            Self::Repeated(repetition) => repetition.step.column(column, list, graph),
            Self::Sequence(legs) if !legs[column].is_reflexive() => legs[column].column(column, list, graph),
            Self::Alternative(choices) => {
                let mut union = Accumulator::default();
                for choice in choices.iter() {
                    choice.column(column, list, graph);
                    list.drain(..).for_each(|id| union.insert(id));
                }
                union.drain_into(list);
            }
            _ => list.extend_from_slice(graph.nodes()),
        }
    }
}
