//! Benchmarks of the engine's inner loops, on one thread.

mod closure;
mod inputs;
mod joins;
mod loading;
mod sets;

use criterion::Criterion;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    // The schemes run on the pool that they are called from.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("one thread can be started");
    pool.install(|| {
        let mut criterion = Criterion::default().sample_size(20).configure_from_args();
        let groups = [sets::measure, closure::stages, closure::whole];
        groups.iter().for_each(|measure| measure(&mut criterion));
    });
    // A store has a pool of its own.
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    [joins::measure, loading::interning, loading::parsing].iter().for_each(|measure| measure(&mut criterion));
}
