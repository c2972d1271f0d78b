//! The only module that calls hwloc2.
//!
//! Much of that crate is unsound: listing NUMA nodes panics, and an object's name or `Display`
//! reads out of bounds. So nodes are found through their CPUs, and all is copied into plain values.

use std::sync::Mutex;

use hwloc2::{CpuBindFlags, CpuSet, ObjectType, Topology};

use super::placement::Cpu;

pub(super) struct Machine(Mutex<Topology>);

impl Machine {
    pub(super) fn detect() -> Option<Self> {
        Topology::new().map(Mutex::new).map(Self)
    }

    /// The CPUs of the calling thread's affinity. hwloc lists the others too, and would bind to them.
    pub(super) fn allowed_cpus(&self) -> Vec<Cpu> {
        let Ok(topology) = self.0.lock() else { return Vec::new() };
        let Some(allowed) = topology.get_cpubind(CpuBindFlags::CPUBIND_THREAD) else { return Vec::new() };
        let units = topology.objects_with_type(&ObjectType::PU).unwrap_or_default();
        let cpus = units.iter().map(|unit| Cpu {
            number: unit.os_index(),
            node: unit.nodeset().and_then(|nodes| u32::try_from(nodes.first()).ok()).unwrap_or(0),
        });
        cpus.filter(|cpu| allowed.is_set(cpu.number)).collect()
    }

    /// A refusal is ignored: the thread then runs where it could before.
    pub(super) fn bind_this_thread(&self, cpus: &[u32]) {
        if let Ok(mut topology) = self.0.lock() {
            _ = topology.set_cpubind(cpus.iter().copied().collect::<CpuSet>(), CpuBindFlags::CPUBIND_THREAD);
        }
    }
}
