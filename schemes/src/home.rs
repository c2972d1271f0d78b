//! Keeps each shard's writes on one NUMA node.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

thread_local! {
    static HOME: Cell<Home> = const { Cell::new(Home { node: 0, nodes: 1 }) };
}

/// The NUMA node that a worker runs on. Node `n` owns every shard whose number is `n` modulo `nodes`.
#[derive(Clone, Copy, Debug)]
pub struct Home {
    node: usize,
    nodes: usize,
}

impl Home {
    /// One of `nodes` nodes, counted from zero.
    pub fn new(node: usize, nodes: usize) -> Self {
        assert!(node < nodes, "the node must be one of the nodes");
        Self { node, nodes }
    }

    /// Makes this the calling thread's home.
    pub fn settle(self) {
        HOME.set(self);
    }

    /// Whether the calling thread's pool spans several nodes.
    pub(crate) fn is_one_of_several() -> bool {
        HOME.get().nodes > 1
    }
}

/// Maps `shards` in parallel and keeps their order. A worker takes another node's shard only when
/// its own node has none left, since an idle core costs more than remote memory.
pub(crate) fn map_at_home<T: Send, R: Send>(shards: Vec<T>, map: impl Fn(T) -> R + Sync + Send) -> Vec<R> {
    let (count, nodes) = (shards.len(), HOME.get().nodes);
    let mut queues: Vec<Vec<(usize, T)>> = (0..nodes).map(|_| Vec::new()).collect();
    shards.into_iter().enumerate().for_each(|entry| queues[entry.0 % nodes].push(entry));
    let queues: Vec<_> = queues.into_iter().map(Mutex::new).collect();
    let map_one = |_| {
        let pop = |step: usize| {
            queues[(HOME.get().node + step) % nodes].lock().unwrap_or_else(PoisonError::into_inner).pop()
        };
        let (index, shard) = (0..nodes).find_map(pop).expect("there is a shard for each task");
        (index, map(shard))
    };
    let mut mapped: Vec<_> = (0..count).into_par_iter().with_max_len(1).map(map_one).collect();
    mapped.sort_unstable_by_key(|entry| entry.0);
    mapped.into_iter().map(|entry| entry.1).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::testing::{FactSet, check_table, random_facts, schedule};
    use crate::{Cutoffs, Plain, Table};

    fn pool(threads: usize, home: impl Fn(usize) -> Home + Send + Sync + 'static) -> rayon::ThreadPool {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
        builder.start_handler(move |worker| home(worker).settle()).build().unwrap()
    }

    #[test]
    fn a_worker_takes_the_shards_of_its_own_node_first() {
        let clock = AtomicUsize::new(0);
        let visit = |shard: usize| (shard, clock.fetch_add(1, Ordering::Relaxed));
        let visits = pool(1, |_| Home::new(2, 4)).install(|| map_at_home((0..12).collect(), visit));
        assert!(
            visits
                .iter()
                .enumerate()
                .all(|(at, &(shard, turn))| at == shard && (turn < 3) == (shard % 4 == 2))
        );
    }

    #[test]
    fn a_table_that_is_spread_over_nodes_holds_the_same_facts() {
        pool(6, |worker| Home::new(worker % 3, 3)).install(|| {
            let (random, cutoffs) = (&mut fastrand::Rng::with_seed(1), Cutoffs::forced());
            let (mut table, mut all) = (Table::Plain(Plain::new(2)), FactSet::new());
            for _ in 0..4 {
                let (old, added) = (all.clone(), random_facts(random, 2, 200, 40));
                schedule(&mut table, 2, &added);
                table.derive(cutoffs);
                all.extend(added);
                check_table(&mut table, 2, (&old, &all), random, cutoffs);
                table.merge(cutoffs);
            }
        });
    }
}
