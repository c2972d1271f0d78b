//! One domain of a union of tables: what a join plans with and opens its readers on.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::{Access, Batch, Closure, Cutoffs, Domain, Id, Reader, Spread, Table};

/// The tables of a relation that have facts in one domain.
///
/// A table's Δ may hold a fact that another has in I. Joining it again is harmless, and cheaper than taking it out.
#[derive(Clone, Debug)]
pub struct View<'a> {
    arity: usize,
    domain: Domain,
    parts: SmallVec<[Part<'a>; 2]>,
    len_bound: u64,
}

#[derive(Clone, Copy, Debug)]
struct Part<'a> {
    table: &'a Table,
    inverted: bool,
}

impl Part<'_> {
    #[inline]
    fn translate(self, access: &Access) -> Cow<'_, Access> {
        if self.inverted { Cow::Owned(access.inverted()) } else { Cow::Borrowed(access) }
    }
}

impl<'a> View<'a> {
    /// Each of `tables` comes once, with whether its two columns are swapped.
    #[inline]
    pub fn new(arity: usize, domain: Domain, tables: impl IntoIterator<Item = (&'a Table, bool)>) -> Self {
        let mut view = Self { arity, domain, parts: SmallVec::new(), len_bound: 0 };
        for (table, inverted) in tables {
            if let len @ 1.. = table.len(domain) {
                view.len_bound = view.len_bound.saturating_add(len);
                view.parts.push(Part { table, inverted });
            }
        }
        view
    }

    /// The number of columns.
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The part of its tables that it shows.
    pub fn domain(&self) -> Domain {
        self.domain
    }

    /// The number of tables that have facts.
    pub fn tables(&self) -> usize {
        self.parts.len()
    }

    /// Whether one of the tables is a closure.
    pub fn has_closure(&self) -> bool {
        self.parts.iter().any(|part| matches!(part.table, Table::Closure(_)))
    }

    /// At least the number of facts, and just that if there is at most one table.
    #[inline]
    pub fn len_bound(&self) -> u64 {
        self.len_bound
    }

    /// How the facts spread over the ascending `columns`.
    pub fn spread(&self, columns: &[usize]) -> Spread {
        let mut sum = 0.0;
        let mut widest = Spread::even(0.0);
        for part in &self.parts {
            let spread = match *columns {
                [column] if part.inverted => part.table.spread(self.domain, &[1 - column]),
                _ => part.table.spread(self.domain, columns),
            };
            sum += spread.distinct;
            widest = if spread.distinct > widest.distinct { spread } else { widest };
        }
        // Between no overlap and the greatest.
        Spread { distinct: (sum * widest.distinct).sqrt(), ..widest }
    }

    /// The [set column](crate::Scheme::set_column) of its largest table, if they all have one.
    pub fn set_column(&self) -> Option<usize> {
        let largest = self.parts.iter().max_by_key(|part| part.table.len(self.domain))?;
        largest.table.set_column().filter(|_| self.parts.iter().all(|part| part.table.set_column().is_some()))
    }

    /// The sum of the tables' [costs](crate::Scheme::preparation_cost).
    pub fn preparation_cost(&self, access: &Access, reads: u64) -> u64 {
        let cost = |part: &Part<'_>| part.table.preparation_cost(self.domain, &part.translate(access), reads);
        self.parts.iter().map(cost).fold(0, u64::saturating_add)
    }

    /// What it costs to keep the indexes for `access` up to date for one round like this one.
    pub fn upkeep(&self, access: &Access) -> u64 {
        let upkeep = |part: &Part<'_>| match part.table {
            Table::Plain(plain) if part.table.len(Domain::Old) > 0 => plain.upkeep(&part.translate(access)),
            _ => 0,
        };
        self.parts.iter().map(upkeep).sum()
    }

    /// [Prepares](crate::Scheme::prepare) each table.
    pub fn prepare(&self, access: &Access, reads: u64, cutoffs: Cutoffs) {
        let prepare =
            |part: &Part<'_>| part.table.prepare(self.domain, &part.translate(access), reads, cutoffs);
        match self.parts.as_slice() {
            parts @ ([] | [_]) => parts.iter().for_each(prepare),
            parts => _ = cutoffs.map(self.preparation_cost(access, reads) / 8, parts, prepare),
        }
    }

    /// Each table, with the access to it that serves `access` to the view.
    pub fn accesses<'s>(&'s self, access: &'s Access) -> impl Iterator<Item = (&'a Table, Cow<'s, Access>)> {
        self.parts.iter().map(|part| (part.table, part.translate(access)))
    }

    /// A reader for about `reads` lookups.
    pub fn reader(&self, access: &Access, reads: u64, cutoffs: Cutoffs) -> Reader<'a> {
        let mut reader = Reader::new(cutoffs);
        self.parts.iter().for_each(|part| part.table.open(self.domain, &part.translate(access), &mut reader));
        reader.consolidate(access, reads);
        reader
    }

    /// A copy of the facts, to schedule into another table. For I, it may be more of I ∪ Δ.
    pub fn copy(&self, cutoffs: Cutoffs) -> Vec<Batch> {
        let copy = |part: &Part<'_>| {
            let access = Access::whole(self.arity, part.table.set_column().unwrap_or(self.arity - 1));
            part.table.project(self.domain, &part.translate(&access), cutoffs)
        };
        self.parts.iter().flat_map(copy).collect()
    }

    /// The number of edges that [`close`](Self::close) would label.
    pub fn edge_count(&self) -> u64 {
        let edges = |part: &Part<'_>| match part.table {
            Table::Closure(closure) => closure.edges(),
            table => table.len(self.domain),
        };
        self.parts.iter().map(edges).sum()
    }

    /// Like [`Self::copy`] for a view of I ∪ Δ, but a closure among the tables gives only its edges.
    pub fn edges(&self, cutoffs: Cutoffs) -> Vec<Batch> {
        let edges = |part: &Part<'_>| match part.table {
            Table::Closure(closure) => closure.list_edges(part.inverted.into(), cutoffs),
            table => table.project(self.domain, &part.translate(&Access::primary(self.arity)), cutoffs),
        };
        self.parts.iter().flat_map(edges).collect()
    }

    /// Like [`Self::copy`] for a view of I ∪ Δ, but a closure gives one fact for each value of the column `key`: that
    /// whose other value `sort` puts first.
    pub fn first_facts(&self, key: usize, sort: &dyn Fn(&mut [Id]), cutoffs: Cutoffs) -> Vec<Batch> {
        let first = |part: &Part<'_>| match part.table {
            Table::Closure(closure) => {
                let mut facts = closure.first_facts(key ^ usize::from(part.inverted), sort);
                facts.iter_mut().filter(|_| part.inverted).for_each(|fact| fact.reverse());
                vec![Batch::from_tuples(2, facts.into_flattened())]
            }
            table => table.project(self.domain, &part.translate(&Access::primary(2)), cutoffs),
        };
        self.parts.iter().flat_map(first).collect()
    }

    /// The transitive closure of a binary view of I ∪ Δ.
    pub fn close(&self, cutoffs: Cutoffs) -> Table {
        let mut closed = Table::Closure(Box::new(Closure::new(false)));
        closed.insert(self.edges(cutoffs), cutoffs);
        closed
    }
}

#[cfg(test)]
mod tests;
