use std::cmp::Reverse;

use super::{Member, Union};
use crate::closure::joint_count;
use crate::set::Accumulator;
use crate::store::Store;
use crate::{Access, Closure, Cutoffs, Domain, Plain, Table};

impl Union {
    /// The number of facts in I ∪ Δ, each counted once.
    ///
    /// Closures are counted by their labels. Each large plain member then adds what the earlier
    /// members lack, a row at a time. The small ones do the same as one merged table, since probing
    /// each against all the others would be quadratic in their number.
    pub fn count(&self, tables: &[Table], cutoffs: Cutoffs) -> u64 {
        let len = |member: &Member| tables[member.table].len(Domain::All);
        let mut members: Vec<Member> = self.occupied(tables, Domain::All).collect();
        if let [only] = &members[..] {
            return len(only);
        }
        members.sort_by_key(|member| Reverse(len(member)));
        let mut closures = Vec::<(Member, &Closure)>::new();
        let mut plains = Vec::<(Member, &Plain)>::new();
        let mut others = Vec::new();
        for &member in &members {
            match &tables[member.table] {
                Table::Closure(closure) => closures.push((member, closure)),
                Table::Plain(plain) => plains.push((member, plain)),
                Table::Other(_) => others.push(member),
            }
        }
        // Listing a small closure is cheaper than labelling a large one again to match it.
        let relabelling_cost = closures.first().map_or(0, |(_, closure)| closure.edges() * 4);
        let is_labelled =
            |(member, _): &(Member, _)| member.table == closures[0].0.table || len(member) > relabelling_cost;
        let (labelled, listed): (Vec<_>, Vec<_>) = closures.iter().copied().partition(is_labelled);
        let plain_facts: u64 = plains.iter().map(|(member, _)| len(member)).sum();
        let (large, small): (Vec<_>, Vec<_>) =
            plains.iter().copied().partition(|(member, _)| len(member) * 8 >= plain_facts);

        let oriented: Vec<_> = labelled.iter().map(|&(member, closure)| (closure, member.inverted)).collect();
        let mut total = joint_count(&oriented, cutoffs);
        let mut counted: Vec<Member> = labelled.iter().map(|entry| entry.0).collect();

        let count_new = |rows: &Store, access: &Access, counted: &[Member]| {
            if counted.is_empty() {
                return rows.facts();
            }
            let earlier = Self::new(self.arity, counted.iter().copied())
                .view(tables, Domain::All)
                .reader(access, 0, cutoffs);
            let counts = rows.fold(
                cutoffs,
                || 0,
                |count, key, row| {
                    *count += earlier.count_missing(key, row.as_row(), &mut Accumulator::default()) as u64
                },
            );
            counts.iter().sum()
        };
        for &(member, plain) in &large {
            let access = member.translate(plain.primary());
            total += plain.stores(Domain::All).map(|rows| count_new(rows, &access, &counted)).sum::<u64>();
            counted.push(member);
        }

        let access = large
            .first()
            .map_or(Access::primary(self.arity), |(member, plain)| member.translate(plain.primary()));
        let copies = (small.iter().map(|entry| entry.0).chain(others)).flat_map(|member| {
            tables[member.table].project(Domain::All, &member.translate(&access), cutoffs)
        });
        let lists = listed
            .iter()
            .flat_map(|(member, closure)| closure.list(1 - member.translate(&access).value(), cutoffs));
        total
            + count_new(
                &Store::new(&access).collect(copies.chain(lists).collect(), cutoffs),
                &access,
                &counted,
            )
    }
}
