use std::collections::BTreeSet;

use super::*;
use crate::Plain;
use crate::testing::{FactSet, inverse, naive_closure, random_facts, schedule};

/// A table that grew in several steps, and its facts.
fn random_table(random: &mut fastrand::Rng, ids: u32, cutoffs: Cutoffs) -> (Table, FactSet) {
    let (is_closure, is_symmetric) = (random.bool(), random.u32(..4) == 0);
    let mut table = if is_closure {
        Table::Closure(Box::new(Closure::new(is_symmetric)))
    } else {
        Table::Plain(Plain::new(2))
    };
    let mut facts = FactSet::new();
    for _ in 0..3 {
        let count = [0, 1, 3, 20][random.usize(..4)];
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

fn check(relation: &Relation<'_>, facts: &FactSet, random: &mut fastrand::Rng) {
    let (from, probes) = (random.usize(..2), Vec::from_iter(0..90));
    relation.prepare(from, [0, 1 << 30][random.usize(..2)]);
    let weights = Weights::new((0..80).map(|_| random.u64(..5)).collect(), relation.tables());
    let image = |keys: &[Id]| {
        let found = facts.iter().filter(|fact| keys.contains(&fact[from])).map(|fact| fact[1 - from]);
        Vec::from_iter(BTreeSet::from_iter(found))
    };
    let keys: Vec<Id> = probes.iter().copied().filter(|_| random.u32(..8) == 0).collect();
    let mut union = Accumulator::default();
    relation.unite_image(from, &keys, &mut union);
    assert_eq!(union.take().to_vec(), image(&keys));
    for key in (0..90).step_by(3) {
        let (row, mut listed, mut kept) = (image(&[key]), Vec::new(), probes.clone());
        assert_eq!(relation.total(from, key, None), row.len() as u64);
        assert_eq!(
            relation.total(from, key, Some(&weights)),
            row.iter().map(|&id| weights.of(id)).sum::<u64>()
        );
        relation.intersect(from, key, &mut kept);
        relation.list(from, key, &mut listed);
        assert_eq!((&listed, &kept), (&row, &row));
        assert_eq!(relation.has_row(from, key), !row.is_empty());
        assert!(relation.row_len(from, key).is_none_or(|len| len >= row.len()));
        assert!(probes.iter().all(|id| relation.contains(from, key, *id) == row.contains(id)));
    }
    let (mut listed, mut kept) = (Vec::new(), probes.clone());
    relation.column(1 - from, &mut listed);
    relation.intersect_column(1 - from, &mut kept);
    assert_eq!((listed, kept), (image(&probes), image(&probes)));
}

#[test]
fn a_relation_reads_the_same_with_and_without_its_indexes() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for seed in 0..150 {
        println!("seed {seed}");
        let mut random = fastrand::Rng::with_seed(seed);
        let cutoffs = if seed % 2 == 0 { Cutoffs::default() } else { Cutoffs::forced() };
        let (workers, ids) = (Workers::new(&pool, cutoffs), random.u32(3..30));
        let tables: Vec<_> =
            (0..3).map(|_| pool.install(|| random_table(&mut random, ids, cutoffs))).collect();
        let indexes: [Indexes; 4] = Default::default();
        let members: Vec<_> = (0..random.usize(..6)).map(|_| (random.usize(..3), random.bool())).collect();
        let oriented = |&(table, inverted): &(usize, bool)| {
            if inverted { inverse(&tables[table].1) } else { tables[table].1.clone() }
        };
        let facts: FactSet = members.iter().flat_map(oriented).collect();
        let parts = members.iter().map(|&(table, inverted)| (&tables[table].0, &indexes[table], inverted));
        let relation = Relation::new(parts, workers);
        check(&relation, &facts, &mut random);
        pool.install(|| check(&relation, &facts, &mut random));
        let closure = workers.run(|cutoffs| relation.close(cutoffs));
        check(&Relation::new([(&closure, &indexes[3], false)], workers), &naive_closure(&facts), &mut random);
    }
}
