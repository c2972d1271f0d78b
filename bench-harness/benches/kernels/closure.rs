//! The closure scheme, stage by stage and as a whole.

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput};
use foldlog_datasets::Dataset;
use foldlog_schemes::{Batch, Closure, ClosureStages, Cutoffs, Scheme};

use crate::inputs::edges;

const GRAPHS: [(&str, Dataset); 3] = [
    ("dag", Dataset::Dag { nodes: 10_000, edges: 100_000 }),
    ("categories", Dataset::Categories { percent: 100, categories: 50_000 }),
    ("chain", Dataset::Chain { edges: 100_000 }),
];

pub(crate) fn stages(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("stages");
    for (name, graph) in GRAPHS {
        let edges = edges(graph);
        let nodes = edges.as_flattened().iter().max().map_or(0, |&last| last as usize + 1);
        let stages = ClosureStages::new(nodes, &edges);
        group.throughput(Throughput::Elements(edges.len() as u64));
        group.bench_function(BenchmarkId::new("scc", name), |bencher| bencher.iter(|| stages.condense()));
        group.bench_function(BenchmarkId::new("tree-cover", name), |bencher| bencher.iter(|| stages.rank()));
        group.bench_function(BenchmarkId::new("propagate", name), |bencher| {
            bencher.iter(|| stages.propagate())
        });
    }
}

fn insert(closure: &mut Closure, edges: &[[u32; 2]]) {
    closure.schedule(Batch::from_tuples(2, edges.as_flattened().to_vec()));
    closure.derive(Cutoffs::default());
    closure.merge(Cutoffs::default());
}

fn labelled(edges: &[[u32; 2]]) -> Closure {
    let mut closure = Closure::new(false);
    insert(&mut closure, edges);
    closure
}

pub(crate) fn whole(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("closure");
    for (name, graph) in GRAPHS {
        let mut edges = edges(graph);
        group
            .bench_function(BenchmarkId::new("labelling", name), |bencher| bencher.iter(|| labelled(&edges)));
        fastrand::Rng::with_seed(0).shuffle(&mut edges);
        let (added, rest) = edges.split_at(1_000);
        group.bench_function(BenchmarkId::new("insertion", name), |bencher| {
            bencher.iter_batched_ref(
                || labelled(rest),
                |closure| insert(closure, added),
                BatchSize::PerIteration,
            );
        });
    }
}
