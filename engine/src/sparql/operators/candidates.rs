//! Narrows down the named graphs in which a pattern can have a solution that agrees with a row.
//!
//! Every solution needs a match for certain triple patterns, and the one that the fewest graphs can
//! match decides. So a join across many small graphs visits a few for each row, and not all.

use smallvec::{SmallVec, smallvec};

use crate::sparql::algebra::{Argument, Kind, Path, Pattern, Triple, Verb};
use crate::sparql::cell::Cell;
use crate::sparql::context::Context;
use crate::terms::Id;

/// The union of ascending lists of the positions of graphs.
pub(super) struct Candidates<'c>(SmallVec<[&'c [u32]; 2]>);

impl<'c> Candidates<'c> {
    /// `row` may be shorter than a full one, and then leaves the rest unbound.
    pub(super) fn of(pattern: &Pattern, row: &[Cell], context: &'c Context<'_>) -> Self {
        let all = Self(smallvec![context.graph.visible()]);
        Narrowing { row, context }.pattern(pattern).filter(|some| some.len() < all.len()).unwrap_or(all)
    }

    /// At least their number.
    pub(super) fn len(&self) -> usize {
        self.0.iter().map(|list| list.len()).sum()
    }

    /// Some of them, in ascending order, found without any work.
    pub(super) fn longest_list(&self) -> &'c [u32] {
        self.0.iter().copied().max_by_key(|list| list.len()).unwrap_or_default()
    }

    pub(super) fn try_for_each<E>(&self, visit: impl FnMut(u32) -> Result<(), E>) -> Result<(), E> {
        if let [only] = self.0[..] {
            return only.iter().copied().try_for_each(visit);
        }
        let mut all = self.0.concat();
        all.sort_unstable();
        all.dedup();
        all.into_iter().try_for_each(visit)
    }
}

/// `None` rules no graph out.
type Narrowed<'c> = Option<Candidates<'c>>;

fn all_of<'c>(parts: impl IntoIterator<Item = Narrowed<'c>>) -> Narrowed<'c> {
    parts.into_iter().flatten().min_by_key(Candidates::len)
}

fn any_of<'c>(parts: impl IntoIterator<Item = Narrowed<'c>>) -> Narrowed<'c> {
    parts.into_iter().try_fold(Candidates(SmallVec::new()), |mut all, part| {
        all.0.extend(part?.0);
        Some(all)
    })
}

struct Narrowing<'r, 'c, 'a> {
    row: &'r [Cell],
    context: &'c Context<'a>,
}

impl<'c> Narrowing<'_, 'c, '_> {
    fn pattern(&self, pattern: &Pattern) -> Narrowed<'c> {
        match &pattern.kind {
            Kind::Basic(basic) => all_of(basic.triples.iter().map(|triple| self.triple(triple))),
            Kind::Join(parts) => all_of(parts.iter().map(|part| self.pattern(part))),
            Kind::Union(parts) => any_of(parts.iter().map(|part| self.pattern(part))),
            Kind::Group { keys, .. } if keys.is_empty() => None,
            Kind::Values { .. } | Kind::Graph(_) => None,
            Kind::Optional { left: inner, .. }
            | Kind::Minus { left: inner, .. }
            | Kind::Filter { inner, .. }
            | Kind::Bind { inner, .. }
            | Kind::Group { inner, .. }
            | Kind::Select { inner, .. } => self.pattern(inner),
        }
    }

    fn id(&self, argument: Argument) -> Option<Id> {
        match argument {
            Argument::Constant(constant) => Some(self.context.terms.constant(constant)),
            Argument::Slot(slot) => match self.row.get(slot)? {
                Cell::Known(id) => Some(*id),
                // No graph has such a term, as none has this id.
                Cell::Computed(_) => Some(Id::MAX),
                Cell::Unbound | Cell::Present => None,
            },
        }
    }

    fn holders(&self, property: Option<Id>, column: usize, term: Option<Id>) -> Narrowed<'c> {
        Some(Candidates(smallvec![self.context.graph.holders(property, column, term)]))
    }

    fn triple(&self, Triple { ends, verb }: &Triple) -> Narrowed<'c> {
        all_of([0, 1].map(|column| {
            let term = self.id(ends[column]);
            match verb {
                Verb::Variable { slot, .. } => self.holders(self.id(Argument::Slot(*slot)), column, term),
                Verb::Path(path) => self.first_step(path, column, term).or_else(|| {
                    // Between two variables, even a path of length zero links only terms of the graph.
                    let is_within_graph = ends.iter().all(|end| end.slot().is_some());
                    is_within_graph.then(|| any_of([0, 1].map(|column| self.holders(None, column, term))))?
                }),
            }
        }))
    }

    /// The graphs in which `path` can set out from `term` at its end `column`.
    fn first_step(&self, path: &Path, column: usize, term: Option<Id>) -> Narrowed<'c> {
        match path {
            Path::Property(property) => {
                self.holders(Some(self.context.terms.constant(*property)), column, term)
            }
            Path::AnyBut(_) => self.holders(None, column, term),
            Path::Inverse(inner) => self.first_step(inner, 1 - column, term),
            Path::Sequence(legs) => self.first_step(&legs[column], column, term),
            Path::Alternative(choices) => {
                any_of(choices.iter().map(|choice| self.first_step(choice, column, term)))
            }
            Path::OneOrMore(step, _) => self.first_step(step, column, term),
            Path::ZeroOrOne(_) => None,
        }
    }
}
