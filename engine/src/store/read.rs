//! Counting and listing facts.

use std::fmt;

use super::Store;
use super::predicate::{Predicate, Target};
use crate::io::write::FactSource;
use crate::maintain::Cursor;
use crate::plan::ViewId;
use crate::program::{Name, PredicateId};
use crate::terms::Id;
use crate::{Error, ErrorKind, Result, Term};

use foldlog_schemes::{Domain, Table};

/// The columns that a [`Listing`] gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// Those of the predicate.
    Columns,
    /// A member and its class.
    Typed,
    /// The first column.
    Subjects,
    Triples,
    /// Triples, each followed by its graph if that is a named one.
    Quads,
}

/// The facts of several predicates in turn, as ids.
pub(super) struct Listing<'a> {
    store: &'a Store,
    waiting: std::vec::IntoIter<PredicateId>,
    pattern: Vec<Option<Id>>,
    shape: Shape,
    skips_given: bool,
    current: Option<Current<'a>>,
    row: Vec<Id>,
}

struct Current<'a> {
    cursor: Cursor<'a>,
    name: Name,
    arity: usize,
    skipped: Option<&'a Table>,
}

impl<'a> Listing<'a> {
    pub(super) fn new(
        store: &'a Store,
        predicates: Vec<PredicateId>,
        shape: Shape,
        skips_given: bool,
    ) -> Self {
        let waiting = predicates.into_iter();
        Self { store, waiting, pattern: Vec::new(), shape, skips_given, current: None, row: Vec::new() }
    }

    pub(super) fn shaped(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }
}

impl FactSource for Listing<'_> {
    #[inline]
    fn next(&mut self) -> Option<&[Id]> {
        let Store { materialisation, program, .. } = self.store;
        loop {
            if let Some(Current { cursor, name, arity, skipped }) = &mut self.current
                && let Some(fact) = cursor.advance()
            {
                if skipped.is_some_and(|given| given.contains(Domain::All, fact)) {
                    continue;
                }
                self.row.clear();
                match (self.shape, *name) {
                    (Shape::Typed, Name::Class(class)) => self.row.extend([fact[0], class]),
                    (Shape::Subjects, _) => self.row.push(fact[0]),
                    (Shape::Triples | Shape::Quads, Name::Class(class)) => {
                        self.row.extend([fact[0], program.catalog.rdf_type, class])
                    }
                    (Shape::Quads, Name::InGraph { graph, property }) => {
                        self.row.extend([fact[0], property, fact[1], graph])
                    }
                    (
                        Shape::Triples | Shape::Quads,
                        Name::Property(property) | Name::InGraph { property, .. },
                    ) => self.row.extend([fact[0], property, fact[1]]),
                    _ => self.row.extend(fact[..*arity].iter().copied()),
                }
                return Some(&self.row);
            }
            let predicate = self.waiting.next()?;
            let entry = &program.catalog[predicate];
            let skipped = materialisation.database.edb(predicate).filter(|_| self.skips_given);
            let cursor = materialisation.matching(predicate, &self.pattern);
            self.current = Some(Current { cursor, name: entry.name, arity: entry.arity, skipped });
        }
    }
}

/// An iterator over facts, each a list of terms. It comes from [`Store::facts`] or [`Store::matching`].
///
/// It gives each fact once, in no fixed order, and expands compressed facts a row at a time.
pub struct Facts<'a>(Listing<'a>);

impl<'a> Iterator for Facts<'a> {
    type Item = Vec<Term<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let dictionary = &self.0.store.dictionary;
        Some(self.0.next()?.iter().map(|&id| dictionary.term(id)).collect())
    }
}

impl fmt::Debug for Facts<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Facts").finish_non_exhaustive()
    }
}

impl Store {
    /// The number of facts of `predicate`, given and derived. Compressed facts are not expanded.
    pub fn count(&self, predicate: Predicate) -> u64 {
        if let Target::Members { .. } = self.refresh(predicate).target {
            let mut members = self.listing(predicate, false);
            return std::iter::from_fn(|| members.next().map(drop)).count() as u64;
        }
        self.count_each(&self.parts(predicate)).iter().sum()
    }

    /// All facts of `predicate`.
    pub fn facts(&self, predicate: Predicate) -> Facts<'_> {
        Facts(self.listing(predicate, false))
    }

    /// The facts of `predicate` that have the terms of `pattern`. `None` matches any term.
    ///
    /// # Errors
    ///
    /// If `pattern` does not have one entry for each column.
    pub fn matching(&self, predicate: Predicate, pattern: &[Option<Term<'_>>]) -> Result<Facts<'_>> {
        let predicate = self.refresh(predicate);
        if pattern.len() != predicate.arity()
            && !matches!(predicate.target, Target::Unused(..) | Target::UnusedInGraph { .. })
        {
            let message = format!(
                "the pattern has length {}, but the predicate has arity {}",
                pattern.len(),
                predicate.arity()
            );
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        let ids =
            pattern.iter().map(|term| term.map_or(Some(None), |term| self.dictionary.find(term).map(Some)));
        let mut listing = self.listing(predicate, false);
        match ids.collect::<Option<Vec<Option<Id>>>>() {
            None => listing.waiting = Vec::new().into_iter(),
            Some(mut ids) => {
                if let Some(class) = ids.pop_if(|_| predicate.target == Target::Types).flatten() {
                    listing.waiting =
                        Vec::from_iter(self.program.catalog.find(Name::Class(class))).into_iter();
                }
                ids.extend(listing.pattern.pop());
                listing.pattern = ids;
            }
        }
        Ok(Facts(listing))
    }

    pub(super) fn listing(&self, predicate: Predicate, skips_given: bool) -> Listing<'_> {
        let listing = Listing::new(self, self.parts(predicate), Shape::Columns, skips_given);
        match self.refresh(predicate).target {
            Target::Types => listing.shaped(Shape::Typed),
            Target::Members { class, .. } => {
                Listing { pattern: vec![None, Some(class)], ..listing }.shaped(Shape::Subjects)
            }
            _ => listing,
        }
    }

    pub(super) fn parts(&self, predicate: Predicate) -> Vec<PredicateId> {
        match self.refresh(predicate).target {
            Target::One(predicate) | Target::Members { types: predicate, .. } => vec![predicate],
            Target::Types => self.predicates_where(|name| matches!(name, Name::Class(_))),
            Target::Unused(..) | Target::UnusedInGraph { .. } => Vec::new(),
        }
    }

    pub(super) fn predicates_where(&self, test: impl Fn(Name) -> bool) -> Vec<PredicateId> {
        self.program
            .catalog
            .iter()
            .filter(|(_, entry)| test(entry.name))
            .map(|(predicate, _)| predicate)
            .collect()
    }

    /// Counts are worked out in parallel, and kept until the next materialisation.
    pub(super) fn count_each(&self, predicates: &[PredicateId]) -> Vec<u64> {
        let (plan, tables, cutoffs) =
            (&self.materialisation.plan, &self.materialisation.database.tables, self.options.cutoffs);
        let view_of = |predicate: &PredicateId| {
            plan.predicates
                .get(predicate.index())
                .map(|placement| placement.view)
                .filter(|&view| view < self.counts.len())
        };
        let mut missing: Vec<ViewId> =
            predicates.iter().filter_map(view_of).filter(|&view| self.counts[view].get().is_none()).collect();
        missing.sort_unstable();
        missing.dedup();
        let work = missing
            .iter()
            .fold(0, |sum: u64, &view| sum.saturating_add(plan.views[view].len_bound(tables, Domain::All)));
        if !missing.is_empty() {
            // Not `get_or_init`: a worker that waits inside it could steal a task that needs the same cell.
            let count = |view: ViewId| _ = self.counts[view].set(plan.views[view].count(tables, cutoffs));
            self.pool.install(|| cutoffs.map(work, missing, count));
        }
        predicates
            .iter()
            .map(|predicate| {
                view_of(predicate).and_then(|view| self.counts[view].get().copied()).unwrap_or(0)
            })
            .collect()
    }
}
