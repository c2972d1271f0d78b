//! From text to ids.

use std::hint::black_box;

use criterion::{BatchSize, Criterion, Throughput};
use foldlog::kernels::Interner;
use foldlog::{Format, Input, Term};
use foldlog_datasets::Dataset;

use crate::inputs::{loaded, text};

const TERMS: u32 = 200_000;
const TERMS_PER_BATCH: usize = 10_000;

pub(crate) fn interning(criterion: &mut Criterion) {
    let iris: Vec<_> = (0..TERMS).map(|number| format!("http://example.org/resource/{number}")).collect();
    let terms: Vec<_> = iris.iter().map(|iri| Term::Iri(iri)).collect();
    let intern_all = |interner: &mut Interner| {
        terms.chunks(TERMS_PER_BATCH).for_each(|batch| drop(black_box(interner.intern(batch).unwrap())));
    };
    let mut group = criterion.benchmark_group("interning");
    group.throughput(Throughput::Elements(TERMS.into()));
    group.bench_function("new", |bencher| {
        bencher.iter_batched_ref(Interner::default, intern_all, BatchSize::PerIteration)
    });
    let mut full = Interner::default();
    intern_all(&mut full);
    group.bench_function("known", |bencher| bencher.iter(|| intern_all(&mut full)));
}

/// The data repeats a few terms and facts many times, so that parsing is nearly all of the loading.
pub(crate) fn parsing(criterion: &mut Criterion) {
    let triples = text(Dataset::Skos { percent: 100, articles: 20, categories: 50 }).repeat(100);
    let table = text(Dataset::Dag { nodes: 100, edges: 500 }).repeat(400);
    let mut group = criterion.benchmark_group("parsing");
    for (name, format, text) in [
        ("n-triples", Format::NTriples, triples.clone()),
        ("turtle", Format::Turtle, triples),
        ("csv", Format::Csv, table.replace('\t', ",")),
        ("tsv", Format::Tsv, table),
        ("rules", Format::Rules, text(Dataset::OntologyRules)),
    ] {
        group.throughput(Throughput::Bytes(text.len() as u64));
        let inputs = [Input::text(format, "input", text)];
        group.bench_function(name, |bencher| bencher.iter(|| loaded(&inputs)));
    }
}
