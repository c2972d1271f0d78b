use super::*;
use crate::testing::{
    FactSet, check_domains, check_reader, for_seeds, inverse, naive_closure, random_facts, schedule,
};
use crate::{Closure, Plain};

#[test]
fn a_union_reads_and_counts_each_fact_of_its_members_once() {
    for_seeds(150, |random, cutoffs| {
        let (arity, ids) = ([1, 2, 2, 2, 3][random.usize(..5)], random.u32(3..30));
        let new_table = |_| match arity == 2 && random.u32(..3) == 0 {
            true => Table::Closure(Box::new(Closure::new(false))),
            false => Table::Plain(Plain::new(arity)),
        };
        let mut tables: Vec<Table> = (0..6).map(new_table).collect();
        let members =
            (0..random.usize(1..10)).map(|_| Member::new(random.usize(..6), arity == 2 && random.bool()));
        let union = Union::new(arity, members);
        let (mut scheduled, mut all) = (vec![FactSet::new(); 6], FactSet::new());
        for _ in 0..3 {
            for (table, facts) in tables.iter_mut().zip(&mut scheduled) {
                let count = [0, 1, 4, 30][random.usize(..4)];
                let added = random_facts(random, arity, count, ids);
                schedule(table, arity, &added);
                table.derive(cutoffs);
                facts.extend(added);
            }
            let old = all.clone();
            for member in union.members() {
                let facts = match tables[member.table] {
                    Table::Closure(_) => naive_closure(&scheduled[member.table]),
                    _ => scheduled[member.table].clone(),
                };
                all.extend(if member.inverted { inverse(&facts) } else { facts });
            }
            check_domains(&union, &tables, &old, &all, random);
            if arity <= 2 {
                check_reader(&union, &mut tables, (Domain::Old, &old), random, cutoffs);
            }
            check_reader(&union, &mut tables, (Domain::All, &all), random, cutoffs);
            assert_eq!(union.count(&tables, cutoffs), all.len() as u64);
            tables.iter_mut().for_each(|table| table.merge(cutoffs));
        }
    });
}
