use std::collections::BTreeSet;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::closure::Closure;
use crate::closure::body::Body;
use crate::closure::graph::pairs_of;
use crate::closure::tests::random_edges;
use crate::cutoffs::RemovalCutoffs;
use crate::testing::{
    FactSet, batches, check_table, facts_of, for_seeds, inverse, naive_closure, reopened, schedule,
};
use crate::{Access, Batch, Cutoffs, Domain, Id, Scheme, Table};

/// Each pair with a path through one of `through`, which are among `edges`.
fn paths_through(edges: &FactSet, through: &FactSet) -> FactSet {
    let (all, mut pairs) = (naive_closure(edges), FactSet::new());
    for edge in through {
        let starts = all.iter().filter(|fact| fact[1] == edge[0]).map(|fact| fact[0]).chain([edge[0]]);
        let ends = all.range(vec![edge[1]]..vec![edge[1] + 1]).map(|fact| fact[1]).chain([edge[1]]);
        pairs.extend(starts.flat_map(|start| ends.clone().map(move |end| vec![start, end])));
    }
    pairs
}

/// Each way to take edges out is taken always, never, or now and then.
fn with_any_ways(mut cutoffs: Cutoffs, random: &mut fastrand::Rng) -> Cutoffs {
    cutoffs.removal = RemovalCutoffs {
        free_steps: [0, 16, u16::MAX, u16::MAX][random.usize(..4)],
        subgraph_steps: [0, 4, u16::MAX][random.usize(..3)],
        free_rechecks: [0, 3, u8::MAX][random.usize(..3)],
        weight_per_hole: [0, 0, 1, u8::MAX][random.usize(..4)],
    };
    cutoffs
}

#[test]
fn removals_and_insertions_agree_with_a_naive_closure() {
    for_seeds(200, |random, cutoffs| {
        let (is_symmetric, cutoffs) = (random.u32(..5) == 0, with_any_ways(cutoffs, random));
        let both_ways = |edges: &FactSet| if is_symmetric { edges | &inverse(edges) } else { edges.clone() };
        let mut table = Table::Closure(Box::new(Closure::new(is_symmetric)));
        let (mut edges, ids, descending) =
            (FactSet::new(), random.u32(2..25), [0, 20, 100][random.usize(..3)]);
        for _ in 0..6 {
            let (old, count) = (naive_closure(&edges), [0, 1, 2, 4, 25][random.usize(..5)]);
            let added = random_edges(random, count, ids, descending);
            schedule(&mut table, 2, &added);
            table.derive(cutoffs);
            edges.extend(both_ways(&added));
            let before = naive_closure(&edges);
            check_table(&mut table, 2, (&old, &before), random, cutoffs);
            table.merge(cutoffs);

            let count = [1, 1, 1, 2, 5, 30][random.usize(..6)];
            let mut removed = FactSet::from_iter(random.choose_multiple(edges.iter().cloned(), count));
            let resting = table.resting_on(&batches(2, &removed), u64::MAX, cutoffs).unwrap();
            assert_eq!(facts_of(&resting), paths_through(&edges, &both_ways(&removed)));
            removed.extend(random_edges(random, 1, ids + 1, descending));
            edges = &edges - &both_ways(&removed);
            let (all, most_work) = (naive_closure(&edges), [0, 3, u64::MAX, u64::MAX][random.usize(..4)]);
            match table.remove([batches(2, &removed), batches(2, &removed)].concat(), most_work, cutoffs) {
                Some(lost) => assert_eq!(facts_of(&lost), &before - &all),
                None => assert_ne!(most_work, u64::MAX),
            }
            if random.u32(..4) == 0 {
                table = reopened(&table, Table::Closure(Box::new(Closure::new(is_symmetric))), cutoffs);
            }
            check_table(&mut table, 2, (&all, &all), random, cutoffs);
            let Table::Closure(closure) = &table else { unreachable!() };
            assert_eq!(closure.edges(), edges.len() as u64);
        }
    });
}

fn batch(edges: &[[Id; 2]]) -> Batch {
    Batch::from_tuples(2, edges.as_flattened().to_vec())
}

fn insert(closure: &mut dyn Scheme, edges: &[[Id; 2]], cutoffs: Cutoffs) {
    closure.schedule(batch(edges));
    closure.derive(cutoffs);
    closure.merge(cutoffs);
}

fn fresh(is_symmetric: bool, edges: &[[Id; 2]]) -> Closure {
    let mut closure = Closure::new(is_symmetric);
    insert(&mut closure, edges, Cutoffs::default());
    closure
}

/// Each node has a parent or two, mostly nearer the root, so that the labels at the top are large and fragmented.
fn taxonomy(random: &mut fastrand::Rng, nodes: Id) -> Vec<[Id; 2]> {
    let mut edges = BTreeSet::new();
    for node in 1..nodes {
        for _ in 0..random.usize(1..4) {
            let parent =
                if random.u32(..40) == 0 { random.u32(..nodes / 8) } else { random.u32(..node.div_ceil(2)) };
            edges.insert([node, parent]);
        }
    }
    let mut edges = Vec::from_iter(edges);
    random.shuffle(&mut edges);
    edges
}

/// The facts, sorted, from each labelling in turn.
fn listings(closure: &Closure) -> impl Iterator<Item = Vec<[Id; 2]>> {
    closure.labellings.iter().map(|labelling| {
        let mut facts = Vec::new();
        for node in 0..closure.graph.len() as u32 {
            let mut fact = [closure.graph.id(node); 2];
            labelling.visit(labelling.label(node), &mut |ids| {
                facts.extend(ids.iter().map(|&id| {
                    fact[1 - labelling.direction] = id;
                    fact
                }));
            });
        }
        assert_eq!(facts.len() as u64, labelling.facts);
        facts.sort_unstable();
        facts
    })
}

/// The facts of `edges`, sorted, by a search from each node.
fn searched(edges: &[[Id; 2]], is_symmetric: bool) -> Vec<[Id; 2]> {
    let nodes = edges.as_flattened().iter().max().map_or(0, |&last| last as usize + 1);
    let mut successors = vec![Vec::new(); nodes];
    for &[tail, head] in edges {
        successors[tail as usize].push(head);
        successors[head as usize].extend(is_symmetric.then_some(tail));
    }
    let row = |start: usize| {
        let (mut is_reached, mut open) = (vec![false; nodes], successors[start].clone());
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_reached[node as usize], true) {
                open.extend(&successors[node as usize]);
            }
        }
        (0..nodes).filter(move |&node| is_reached[node]).map(move |node| [start as Id, node as Id])
    };
    (0..nodes).flat_map(row).collect()
}

/// Moves `edges` out of a closure and back in, and checks its labellings and its losses at each step.
/// Says whether a label had holes at some time.
fn check_comings_and_goings(
    mut edges: Vec<[Id; 2]>,
    is_symmetric: bool,
    random: &mut fastrand::Rng,
    cutoffs: Cutoffs,
) -> bool {
    let empty = || Table::Closure(Box::new(Closure::new(is_symmetric)));
    let mut spare = edges.split_off(edges.len() - (edges.len() / 4).min(30));
    let (mut table, mut before, mut has_had_holes) = (empty(), searched(&edges, is_symmetric), false);
    insert(&mut *table, &edges, cutoffs);
    for _ in 0..24 {
        let (count, is_removal) = ([1, 1, 1, 3, 12][random.usize(..5)], random.bool());
        let (source, target) = if is_removal { (&mut edges, &mut spare) } else { (&mut spare, &mut edges) };
        random.shuffle(source);
        let moved = source.split_off(source.len().saturating_sub(count));
        target.extend(&moved);
        let all = searched(&edges, is_symmetric);
        if !is_removal {
            insert(&mut *table, &moved, cutoffs);
        } else if let Some(lost) =
            table.remove(vec![batch(&moved)], [0, u64::MAX][random.usize(..2)], cutoffs)
        {
            let mut lost = pairs_of(&lost, cutoffs);
            lost.sort_unstable();
            before.retain(|fact| all.binary_search(fact).is_err());
            assert_eq!(lost, before);
        }
        match random.u32(..8) {
            0 => table = reopened(&table, empty(), cutoffs),
            1 | 2 => (0..2)
                .for_each(|key| table.prepare(Domain::All, &Access::new([key], 1 - key), 1 << 30, cutoffs)),
            _ => {}
        }
        let Table::Closure(closure) = &table else { unreachable!() };
        assert_eq!(closure.len(Domain::All), all.len() as u64);
        assert!(listings(closure).all(|facts| facts == all));
        let mut labels = closure.labellings.iter().flat_map(|labelling| &labelling.labels);
        has_had_holes |= labels.any(|label| matches!(label.body, Body::Holed(_)));
        before = all;
    }
    has_had_holes
}

#[test]
fn small_labels_stay_right_whichever_way_edges_go() {
    let holed = AtomicUsize::new(0);
    for_seeds(400, |random, cutoffs| {
        let (is_symmetric, ids) = (random.u32(..6) == 0, random.u32(3..40));
        let (count, descending) = (ids as usize * random.usize(2..7) / 2, [0, 10, 100][random.usize(..3)]);
        let edges = random_edges(random, count, ids, if is_symmetric { 0 } else { descending });
        let mut edges = Vec::from_iter(edges.iter().map(|edge| [edge[0], edge[1]]));
        random.shuffle(&mut edges);
        let cutoffs = with_any_ways(cutoffs, random);
        holed.fetch_add(check_comings_and_goings(edges, is_symmetric, random, cutoffs).into(), Relaxed);
    });
    assert!(holed.into_inner() > 40);
}

#[test]
fn large_labels_stay_right_as_edges_come_and_go() {
    let holed = AtomicUsize::new(0);
    for_seeds(12, |random, cutoffs| {
        let nodes = random.u32(200..700);
        let cutoffs = if random.bool() { with_any_ways(cutoffs, random) } else { cutoffs };
        holed.fetch_add(
            check_comings_and_goings(taxonomy(random, nodes), false, random, cutoffs).into(),
            Relaxed,
        );
    });
    assert!(holed.into_inner() > 3);
}

#[test]
fn long_chains_and_cycles_are_cut_anywhere() {
    let (nodes, cutoffs) = (5000, Cutoffs::default());
    let ring: Vec<[Id; 2]> = (0..nodes).map(|node| [node, (node + 1) % nodes]).collect();
    let chain = |nodes: Id| u64::from(nodes) * u64::from(nodes - 1) / 2;
    let square = |nodes: Id| if nodes > 1 { u64::from(nodes).pow(2) } else { 0 };
    for first in [1, 2, 40, 2500, nodes - 1] {
        let (mut directed, mut symmetric) = (fresh(false, &ring), fresh(true, &ring));
        let mut cut = |edge: Id| {
            [&mut directed, &mut symmetric].map(|closure| {
                closure.remove(vec![batch(&[ring[edge as usize]])], 0, cutoffs);
                closure.len(Domain::All)
            })
        };
        assert_eq!(cut(nodes - 1), [chain(nodes), square(nodes)]);
        assert_eq!(
            cut(first - 1),
            [chain(first) + chain(nodes - first), square(first) + square(nodes - first)]
        );
    }
}

#[test]
fn a_small_removal_is_patched_in_and_a_budget_is_kept() {
    let (edges, cutoffs) = (taxonomy(&mut fastrand::Rng::with_seed(1), 3000), Cutoffs::default());
    let mut closure = fresh(false, &edges);
    assert!(closure.resting_on(&[batch(&edges[..20])], 50, cutoffs).is_none());
    assert!(closure.remove(vec![batch(&edges[..20])], 5, cutoffs).is_none());
    assert_eq!(closure.patched_edges, 20);
    assert_eq!(closure.len(Domain::All), fresh(false, &edges[20..]).len(Domain::All));
}

#[test]
fn memory_does_not_grow_as_edges_come_and_go() {
    let (random, cutoffs) = (&mut fastrand::Rng::with_seed(2), Cutoffs::default());
    let mut edges = taxonomy(random, 1000);
    let mut closure = fresh(false, &edges);
    for step in 0..1500 {
        let added = [1000 + step, edges[random.usize(..edges.len())][1]];
        insert(&mut closure, &[added], cutoffs);
        edges.push(added);
        closure.remove(vec![batch(&[edges.swap_remove(random.usize(..edges.len()))])], 0, cutoffs);
        if step % 50 == 0 {
            let (held, least) = (closure.heap_bytes(), fresh(false, &edges).heap_bytes());
            assert!(held * 10 <= least * 13, "{held} bytes for {least} at step {step}");
        }
    }
    closure.remove(vec![batch(&edges)], 0, cutoffs);
    assert!(closure.heap_bytes() < 100);
}

#[test]
fn labels_that_patches_have_bloated_are_made_afresh() {
    let (nodes, cutoffs) = (2000, Cutoffs::default());
    // Leaves move from the foot of a chain to anywhere on it, so their old ranks no longer suit them.
    let (foot, leaf) = (nodes - 1, |at: Id| nodes + at);
    let mut edges: Vec<[Id; 2]> = (1..nodes).map(|node| [node - 1, node]).collect();
    edges.extend((0..nodes).map(|at| [foot, leaf(at)]));
    let mut closure = fresh(false, &edges);
    let random = &mut fastrand::Rng::with_seed(3);
    for at in random.choose_multiple(0..nodes, 150) {
        let moved = [random.u32(..foot), leaf(at)];
        insert(&mut closure, &[moved], cutoffs);
        closure.remove(vec![batch(&[[foot, leaf(at)]])], u64::MAX, cutoffs);
        edges[(foot + at) as usize] = moved;
        let (held, least) = (closure.heap_bytes(), fresh(false, &edges).heap_bytes());
        assert!(held * 10 <= least * 13, "{held} bytes for {least}");
    }
}
