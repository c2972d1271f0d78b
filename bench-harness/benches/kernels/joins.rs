//! One rule over a plain table. Loading is not timed.

use criterion::{BatchSize, Criterion};
use foldlog::{Format, Input};
use foldlog_datasets::Dataset;

use crate::inputs::{loaded, text};

const RULES: [(&str, &str); 4] = [
    ("two-hops", "out(X, Z) :- edge(X, Y), edge(Y, Z) ."),
    ("filtered", "out(X, Y) :- edge(P, X), edge(P, Y), X != Y ."),
    ("triangles", "out(X, Y, Z) :- edge(X, Y), edge(Y, Z), edge(X, Z) ."),
    ("projected", "out(X) :- edge(X, Y), edge(Y, Z), edge(Z, _) ."),
];

pub(crate) fn measure(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("joins");
    let edges = Input::text(Format::Tsv, "edge", text(Dataset::Dag { nodes: 2_000, edges: 50_000 }));
    for (name, rule) in RULES {
        let inputs = [Input::text(Format::Rules, name, rule), edges.clone()];
        group.bench_function(name, |bencher| {
            bencher.iter_batched_ref(
                || loaded(&inputs),
                |store| store.materialise().unwrap(),
                BatchSize::PerIteration,
            );
        });
    }
}
