//! Union, intersection and difference of the rows of a plain table.

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput};
use foldlog_schemes::{Access, Accumulator, Batch, Cutoffs, Domain, Id, Plain, Reader, Scheme};

const ROWS: Id = 64;
const ROW_LENGTH: usize = 2_000;

/// How widely the ids of a row are spread, which decides how it is stored.
const SPANS: [(&str, Id); 3] = [("dense", 4_000), ("medium", 200_000), ("sparse", 20_000_000)];

fn random_row(key: Id, span: Id) -> Vec<Id> {
    let mut random = fastrand::Rng::with_seed(key.into());
    let mut row: Vec<_> = (0..ROW_LENGTH).map(|_| random.u32(..span)).collect();
    row.sort_unstable();
    row.dedup();
    row
}

fn table(span: Id) -> Plain {
    let (mut table, mut batch, cutoffs) = (Plain::new(2), Batch::new(2), Cutoffs::default());
    (0..ROWS).for_each(|key| random_row(key, span).into_iter().for_each(|id| batch.push(&[key], id)));
    table.schedule(batch);
    table.derive(cutoffs);
    table.merge(cutoffs);
    table.prepare(Domain::All, &Access::primary(2), u64::MAX, cutoffs);
    table
}

pub(crate) fn measure(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("sets");
    for (density, span) in SPANS {
        let (table, other, mut reader) = (table(span), random_row(ROWS, span), Reader::default());
        table.open(Domain::All, &Access::primary(2), &mut reader);
        let mut accumulator = Accumulator::default();
        group.throughput(Throughput::Elements(table.len(Domain::All)));
        group.bench_function(BenchmarkId::new("union", density), |bencher| {
            bencher.iter(|| {
                (0..ROWS).for_each(|key| reader.unite(&[key], &mut accumulator));
                accumulator.take()
            });
        });
        group.bench_function(BenchmarkId::new("intersection", density), |bencher| {
            let intersect = |lists: &mut Vec<Vec<Id>>| {
                (0..).zip(lists).for_each(|(key, list)| reader.intersect(&[key], list))
            };
            bencher.iter_batched_ref(|| vec![other.clone(); ROWS as usize], intersect, BatchSize::LargeInput);
        });
        group.bench_function(BenchmarkId::new("difference", density), |bencher| {
            let mut subtract = |key| {
                reader.unite(&[(key + 1) % ROWS], &mut accumulator);
                reader.take_missing(&[key], &mut accumulator).len()
            };
            bencher.iter(|| (0..ROWS).map(&mut subtract).sum::<usize>());
        });
    }
}
