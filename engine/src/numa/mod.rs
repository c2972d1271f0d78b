//! Binds workers to the NUMA nodes of a server, so that a shard's memory lies by the threads that own it.
//!
//! hwloc2 cannot bind memory. The kernel puts a page on the node of the thread that first writes
//! it, so it is enough that a shard is built and merged on its own node.

mod placement;
mod topology;

use foldlog_schemes::Home;

use self::topology::Machine;

/// What each of `threads` workers runs as it starts. Where the topology is unknown, it does nothing.
pub(crate) fn start_handler(threads: usize) -> impl Fn(usize) + Send + Sync + 'static {
    let machine = Machine::detect();
    let seats =
        machine.as_ref().map_or(Vec::new(), |machine| placement::seats(&machine.allowed_cpus(), threads));
    let nodes = seats.iter().map(|seat| seat.node + 1).max().unwrap_or(1);
    move |worker| {
        if let Some((machine, seat)) = machine.as_ref().zip(seats.get(worker)) {
            machine.bind_this_thread(&seat.cpus);
            Home::new(seat.node, nodes).settle();
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests;
