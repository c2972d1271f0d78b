use super::*;
use crate::testing::{FactSet, batches, check_table, facts_of, for_seeds, random_facts, reopened, schedule};
use crate::{Accumulator, Table};

#[test]
fn keeps_the_contract_of_the_domains() {
    for_seeds(120, |random, cutoffs| {
        let (arity, ids) = (random.usize(1..5), random.u32(2..40));
        let (mut table, mut all) = (Table::Plain(Plain::new(arity)), FactSet::new());
        for _ in 0..5 {
            let (old, count) = (all.clone(), [0, 1, 10, 150][random.usize(..4)]);
            let added = random_facts(random, arity, count, ids);
            schedule(&mut table, arity, &added);
            check_table(&mut table, arity, (&old, &old), random, cutoffs);
            table.derive(cutoffs);
            all.extend(added);
            check_table(&mut table, arity, (&old, &all), random, cutoffs);
            table.merge(cutoffs);
        }
    });
}

fn insert(table: &mut Table, arity: usize, facts: &FactSet, cutoffs: Cutoffs) {
    schedule(table, arity, facts);
    table.derive(cutoffs);
    table.merge(cutoffs);
}

#[test]
fn removal_keeps_the_rows_and_every_index_exact() {
    for_seeds(80, |random, cutoffs| {
        let (arity, ids) = (random.usize(1..5), random.u32(2..40));
        let (mut table, mut all) = (Table::Plain(Plain::new(arity)), FactSet::new());
        for _ in 0..5 {
            let count = [0, 10, 150][random.usize(..3)];
            let added = random_facts(random, arity, count, ids);
            insert(&mut table, arity, &added, cutoffs);
            all.extend(added);
            for _ in 0..6 {
                let value = random.usize(..arity);
                let access =
                    Access::new((0..arity).filter(|&column| column != value && random.bool()), value);
                table.prepare(Domain::All, &access, 1, cutoffs);
            }
            let count = [1, 5, 60, 500][random.usize(..4)];
            let mut removed = FactSet::from_iter(random.choose_multiple(all.iter().cloned(), count));
            removed.extend(random_facts(random, arity, 3, ids));
            let asked = [batches(arity, &removed), batches(arity, &removed)].concat();
            assert_eq!(facts_of(&table.resting_on(&asked, u64::MAX, cutoffs).unwrap()), &all & &removed);
            assert_eq!(facts_of(&table.remove(asked, u64::MAX, cutoffs).unwrap()), &all & &removed);
            all = &all - &removed;

            let Table::Plain(plain) = &table else { unreachable!() };
            let indexes = plain
                .indexes
                .iter()
                .filter_map(|index| Some((&index.access, index.half(Domain::Old).get()?)));
            for (access, rows) in indexes.chain([(&plain.primary, &plain.stored)]) {
                let columns = access.key().chain([access.value()]);
                let expected: FactSet =
                    all.iter().map(|fact| columns.clone().map(|at| fact[at]).collect()).collect();
                let listed = rows.fold(cutoffs, || Batch::new(access.key().len() + 1), Batch::push_stored);
                assert_eq!(facts_of(&listed), expected, "{access:?}");
                let keys: FactSet = expected.iter().map(|entry| entry[..entry.len() - 1].to_vec()).collect();
                assert_eq!((rows.keys(), rows.facts()), (keys.len() as u64, expected.len() as u64));
            }
            if random.u32(..4) == 0 {
                table = reopened(&table, Table::Plain(Plain::new(arity)), cutoffs);
            }
            check_table(&mut table, arity, (&all, &all), random, cutoffs);
        }
    });
}

#[test]
fn a_long_row_of_any_density_shrinks_to_nothing() {
    for_seeds(6, |random, cutoffs| {
        for spread in [1, 20, 90] {
            let mut left: Vec<Id> = (0..2000).map(|at| at * spread).collect();
            let mut table = Plain::new(1);
            table.schedule(Batch::from_tuples(1, left.clone()));
            table.derive(cutoffs);
            table.merge(cutoffs);
            random.shuffle(&mut left);
            while !left.is_empty() {
                let removed = left.split_off(left.len().saturating_sub([1, 20, 500][random.usize(..3)]));
                let lost = table.remove(vec![Batch::from_tuples(1, removed.clone())], u64::MAX, cutoffs);
                assert_eq!(facts_of(&lost.unwrap()), removed.iter().map(|&id| vec![id]).collect());
                let (mut reader, mut row) = (Reader::default(), Vec::new());
                table.open(Domain::All, &Access::primary(1), &mut reader);
                reader.list(&[], &mut row, &mut Accumulator::default());
                assert!(row.len() == left.len() && left.iter().all(|id| row.binary_search(id).is_ok()));
            }
            assert_eq!(table.heap_bytes(), 0);
        }
    });
}

#[test]
fn memory_does_not_grow_as_facts_come_and_go() {
    for arity in [2, 3] {
        let facts = |keys: std::ops::Range<Id>| -> FactSet {
            keys.flat_map(|key| (0..3).map(move |value| [vec![key; arity - 1], vec![value]].concat()))
                .collect()
        };
        let (mut table, cutoffs) = (Table::Plain(Plain::new(arity)), Cutoffs::default());
        insert(&mut table, arity, &facts(0..199), cutoffs);
        // A wide table gets its directory only when it grows.
        insert(&mut table, arity, &facts(199..200), cutoffs);
        let fresh = table.heap_bytes();
        for step in 0..2000 {
            insert(&mut table, arity, &facts(step + 200..step + 201), cutoffs);
            assert!(table.remove(batches(arity, &facts(step..step + 1)), 0, cutoffs).is_none());
            assert!(table.heap_bytes() <= fresh * 2, "{} bytes after {fresh}", table.heap_bytes());
        }
    }
}
