use super::*;
use crate::testing::{FactSet, check_table, for_seeds, inverse, naive_closure, random_facts, schedule};
use crate::{Access, Cutoffs, Scheme, Table};

fn closure_of(edges: &FactSet, cutoffs: Cutoffs) -> Closure {
    let mut closure = Closure::new(false);
    closure.schedule(Batch::from_tuples(2, edges.iter().flatten().copied().collect()));
    closure.derive(cutoffs);
    closure.merge(cutoffs);
    closure
}

/// Mostly ascending edges, so that there are levels as well as cycles.
pub(super) fn random_edges(
    random: &mut fastrand::Rng,
    count: usize,
    ids: u32,
    percent_descending: u32,
) -> FactSet {
    let edges = random_facts(random, 2, count, ids).into_iter().map(|mut edge| {
        if random.u32(..100) >= percent_descending {
            edge.sort();
        }
        edge
    });
    edges.collect()
}

/// Table 2 of the paper's appendix, after each `derive` and each `merge`.
#[test]
fn keeps_the_contract_of_the_domains() {
    for_seeds(200, |random, cutoffs| {
        let is_symmetric = random.u32(..6) == 0;
        let mut table = Table::Closure(Box::new(Closure::new(is_symmetric)));
        let (mut edges, mut ids, descending) =
            (FactSet::new(), random.u32(2..25), [0, 20, 100][random.usize(..3)]);
        for _ in 0..7 {
            let (old, count) = (naive_closure(&edges), [1, 1, 2, 4, 25][random.usize(..5)]);
            let added = random_edges(random, count, ids, descending);
            schedule(&mut table, 2, &added);
            check_table(&mut table, 2, (&old, &old), random, cutoffs);
            table.derive(cutoffs);
            if is_symmetric {
                edges.extend(inverse(&added));
            }
            edges.extend(added);
            check_table(&mut table, 2, (&old, &naive_closure(&edges)), random, cutoffs);
            table.merge(cutoffs);
            ids += random.u32(..3);
        }
    });
}

#[test]
fn fragmented_labels_survive_insertions() {
    for_seeds(8, |random, cutoffs| {
        let mut edges = random_edges(random, 900, 400, 1);
        let mut table = Table::Closure(Box::new(closure_of(&edges, cutoffs)));
        for _ in 0..2 {
            let (old, added) = (naive_closure(&edges), random_edges(random, 30, 420, 30));
            schedule(&mut table, 2, &added);
            table.derive(cutoffs);
            edges.extend(added);
            let all = naive_closure(&edges);
            assert_eq!(table.len(Domain::All), all.len() as u64);
            assert!(all.iter().all(|fact| table.contains(Domain::Delta, fact) != old.contains(fact)));
            assert!(all.iter().all(|fact| table.contains(Domain::All, fact)));
            table.merge(cutoffs);
        }
    });
}

#[test]
fn a_long_chain_and_a_long_cycle_need_no_deep_stack() {
    let nodes = 200_000;
    let mut edges: FactSet = (1..nodes).map(|node| vec![node - 1, node]).collect();
    let chain = closure_of(&edges, Cutoffs::default());
    assert_eq!(chain.len(Domain::All), u64::from(nodes) * u64::from(nodes - 1) / 2);
    assert!(chain.heap_bytes() < 100 * nodes as usize);
    edges.insert(vec![nodes - 1, 0]);
    assert_eq!(closure_of(&edges, Cutoffs::default()).len(Domain::All), u64::from(nodes).pow(2));
}

#[test]
fn a_tree_is_labelled_from_its_root_whichever_way_it_is_written() {
    let upwards: FactSet = (2..500).map(|node| vec![node, node / 2]).collect();
    assert_eq!(closure_of(&upwards, Cutoffs::default()).labellings[0].direction, 1);
    assert_eq!(closure_of(&inverse(&upwards), Cutoffs::default()).labellings[0].direction, 0);
}

#[test]
fn the_other_direction_is_labelled_only_for_bulk_reads() {
    let upwards: FactSet = (2..500).map(|node| vec![node, node / 2]).collect();
    let closure = closure_of(&upwards, Cutoffs::default());
    closure.prepare(Domain::All, &Access::primary(2), 3, Cutoffs::default());
    assert!(closure.labelling(0).is_none());
    closure.prepare(Domain::All, &Access::primary(2), 1000, Cutoffs::default());
    assert!(closure.labelling(0).is_some());
}

#[test]
fn closures_are_counted_together_a_window_at_a_time() {
    for_seeds(40, |random, cutoffs| {
        let [first, second] = [0, 1].map(|_| random_edges(random, 90, 60, 5));
        let expected = &naive_closure(&first) | &inverse(&naive_closure(&second));
        let closures = [(&closure_of(&first, cutoffs), false), (&closure_of(&second, cutoffs), true)];
        for byte_limit in [0, 300, usize::MAX] {
            assert_eq!(
                joint_count::count_in_common_ranks(&closures, byte_limit, cutoffs),
                expected.len() as u64
            );
        }
    });
}
