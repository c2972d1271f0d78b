use std::collections::BTreeSet;

use super::*;
use crate::testing::{FactSet, for_seeds, inverse, naive_closure, random_facts, schedule};
use crate::{Accumulator, Id, Plain, Weights};

/// A table that grew in several steps, and its facts.
fn random_table(random: &mut fastrand::Rng, ids: u32, cutoffs: Cutoffs) -> (Table, FactSet) {
    let is_closure = random.bool();
    let is_symmetric = random.u32(..4) == 0;
    let mut table = if is_closure {
        Table::Closure(Box::new(Closure::new(is_symmetric)))
    } else {
        Table::Plain(Plain::new(2))
    };
    let mut facts = FactSet::new();
    for _ in 0..3 {
        let count = [0, 1, 3, 20, 150][random.usize(..if is_closure { 4 } else { 5 })];
        let added = random_facts(random, 2, count, ids);
        schedule(&mut table, 2, &added);
        table.derive(cutoffs);
        table.merge(cutoffs);
        facts.extend(added);
    }
    if is_closure && is_symmetric {
        facts.extend(inverse(&facts));
    }
    (table, if is_closure { naive_closure(&facts) } else { facts })
}

fn check(view: &View<'_>, facts: &FactSet, random: &mut fastrand::Rng, cutoffs: Cutoffs) {
    let from = random.usize(..2);
    let access = Access::new([from], 1 - from);
    let probes = Vec::from_iter(0..90);
    view.prepare(&access, [0, 1 << 30][random.usize(..2)], cutoffs);
    let reader = view.reader(&access, 0, cutoffs);
    let weights = Weights::new(&probes[..80], (0..80).map(|_| random.u64(..5)).collect());
    let image = |keys: &[Id]| {
        let found = facts.iter().filter(|fact| keys.contains(&fact[from])).map(|fact| fact[1 - from]);
        Vec::from_iter(BTreeSet::from_iter(found))
    };
    let keys: Vec<Id> = probes.iter().copied().filter(|_| random.u32(..8) == 0).collect();
    let mut scratch = Accumulator::default();
    reader.unite_image(&mut [0], 0, &keys, &mut scratch);
    assert_eq!(scratch.take().to_vec(), image(&keys));
    for key in (0..90).step_by(3).map(|key| [key]) {
        let row = image(&key);
        assert_eq!(reader.total(&key, None, &mut scratch), row.len() as u64);
        assert_eq!(
            reader.total(&key, Some(&weights), &mut scratch),
            row.iter().map(|&id| weights.of(id)).sum::<u64>()
        );
        assert_eq!(reader.row(&key).has_values(&mut scratch), !row.is_empty());
        assert!(reader.known_len(&key).is_none_or(|len| len >= row.len() && (len == 0) == row.is_empty()));
    }
}

#[test]
fn rows_are_counted_and_weighed_alike_with_and_without_their_indexes() {
    for_seeds(150, |random, cutoffs| {
        let ids = random.u32(3..30);
        let tables: Vec<_> = (0..3).map(|_| random_table(random, ids, cutoffs)).collect();
        let members: BTreeSet<_> =
            (0..random.usize(..6)).map(|_| (random.usize(..3), random.bool())).collect();
        let oriented = |&(table, inverted): &(usize, bool)| {
            if inverted { inverse(&tables[table].1) } else { tables[table].1.clone() }
        };
        let facts: FactSet = members.iter().flat_map(oriented).collect();
        let view =
            View::new(2, Domain::All, members.iter().map(|&(table, inverted)| (&tables[table].0, inverted)));
        check(&view, &facts, random, cutoffs);
        check(&view, &facts, random, cutoffs.unsplit());
        check(
            &View::new(2, Domain::All, [(&view.close(cutoffs), false)]),
            &naive_closure(&facts),
            random,
            cutoffs,
        );
    });
}
