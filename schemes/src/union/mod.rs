//! The union scheme: a relation that is read through other tables and copies none of them.
//!
//! Facts that rules derive for the union itself go to a plain table that is one of its members.
//! A [`Reader`](crate::Reader) over the whole union filters them first, so it stores only what no member has.
//! Its `derive` and `merge` are those of its members.

mod count;
mod facts;

pub use self::facts::Facts;
use crate::{Access, Domain, Id, Table, View};

/// A table in a union.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Member {
    /// Its position in the slice of tables that the union is read with.
    pub table: usize,
    /// Whether its two columns are swapped.
    pub inverted: bool,
}

impl Member {
    /// Only a binary table can be inverted.
    pub fn new(table: usize, inverted: bool) -> Self {
        Self { table, inverted }
    }

    /// The access to the table that serves `access` to the union.
    pub fn translate(self, access: &Access) -> Access {
        if self.inverted { access.inverted() } else { access.clone() }
    }

    /// Whether the table has `fact` of the union in `domain`.
    pub fn contains(self, tables: &[Table], domain: Domain, fact: &[Id]) -> bool {
        let table = &tables[self.table];
        if self.inverted { table.contains(domain, &[fact[1], fact[0]]) } else { table.contains(domain, fact) }
    }
}

/// A relation as the union of tables, which may overlap. One member makes it just that table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Union {
    arity: usize,
    members: Vec<Member>,
}

impl Union {
    /// The members must all have `arity` columns.
    pub fn new(arity: usize, members: impl IntoIterator<Item = Member>) -> Self {
        let mut members: Vec<Member> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        Self { arity, members }
    }

    /// The number of columns.
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The members, each once.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The members that have facts in `domain`.
    pub fn occupied<'a>(&'a self, tables: &'a [Table], domain: Domain) -> impl Iterator<Item = Member> + 'a {
        self.members.iter().copied().filter(move |member| tables[member.table].len(domain) > 0)
    }

    /// At least the number of facts in `domain`, and zero only if there are none.
    pub fn len_bound(&self, tables: &[Table], domain: Domain) -> u64 {
        self.members.iter().fold(0, |sum, member| sum.saturating_add(tables[member.table].len(domain)))
    }

    /// The members that have facts in `domain`, to read them.
    #[inline]
    pub fn view<'a>(&self, tables: &'a [Table], domain: Domain) -> View<'a> {
        View::new(
            self.arity,
            domain,
            self.members.iter().map(|member| (&tables[member.table], member.inverted)),
        )
    }
}

#[cfg(test)]
mod tests;
