use std::process::Command;

use super::placement::{Cpu, Seat, seats};
use super::topology::Machine;

const SOCKETS: &str = "FOLDLOG_TEST_SOCKETS";

fn workers_by_node(seats: &[Seat]) -> Vec<usize> {
    let nodes = seats.iter().map(|seat| seat.node + 1).max().unwrap();
    (0..nodes).map(|node| seats.iter().filter(|seat| seat.node == node).count()).collect()
}

fn affinity() -> String {
    let status = std::fs::read_to_string("/proc/thread-self/status").unwrap();
    status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:")).unwrap().trim().to_owned()
}

/// hwloc reads a synthetic topology from the environment, so this test runs itself in a child process.
#[test]
fn workers_are_spread_over_synthetic_sockets() {
    let Ok(sockets) = std::env::var(SOCKETS) else {
        for sockets in [2, 4] {
            let child = Command::new(std::env::current_exe().unwrap())
                .args(["--exact", "numa::tests::workers_are_spread_over_synthetic_sockets"])
                .env(SOCKETS, sockets.to_string())
                .env("HWLOC_SYNTHETIC", format!("pack:{sockets} numa:1 core:8 pu:2"))
                .output()
                .unwrap();
            let report = String::from_utf8_lossy(&child.stdout);
            assert!(child.status.success() && report.contains("1 passed"), "{report}");
        }
        return;
    };
    let sockets: usize = sockets.parse().unwrap();
    let cpus = Machine::detect().unwrap().allowed_cpus();
    assert_eq!(cpus.len(), sockets * 16);

    let full = seats(&cpus, cpus.len());
    assert_eq!(workers_by_node(&full), vec![16; sockets]);
    assert!(full.iter().all(|seat| seat.cpus.len() == 1 && seat.cpus[0] as usize / 16 == seat.node));
    let mut taken: Vec<u32> = full.iter().map(|seat| seat.cpus[0]).collect();
    taken.sort_unstable();
    assert_eq!(taken, Vec::from_iter(0..cpus.len() as u32));

    let few = seats(&cpus, 8);
    assert_eq!(workers_by_node(&few), vec![8 / sockets; sockets]);
    assert!(few.iter().all(|seat| seat.cpus == Vec::from_iter((0..16).map(|at| seat.node as u32 * 16 + at))));
}

#[test]
fn an_uneven_affinity_gets_workers_in_proportion() {
    let cpus: Vec<Cpu> =
        [(5, 1), (40, 3), (41, 3), (42, 3)].map(|(number, node)| Cpu { number, node }).into();
    assert_eq!(seats(&cpus, 1), [Seat { node: 0, cpus: vec![40, 41, 42] }]);
    assert_eq!(workers_by_node(&seats(&cpus, 4)), [3, 1]);
    assert_eq!(workers_by_node(&seats(&cpus, 8)), [6, 2]);
    assert!(seats(&[], 4).is_empty());
}

#[test]
fn workers_stay_inside_the_inherited_affinity() {
    let restricted = std::thread::spawn(|| {
        let machine = Machine::detect().unwrap();
        let last = machine.allowed_cpus().last().unwrap().number;
        machine.bind_this_thread(&[last]);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).start_handler(super::start_handler(3));
        assert_eq!(pool.build().unwrap().broadcast(|_| affinity()), vec![last.to_string(); 3]);
    });
    restricted.join().unwrap();
}

#[test]
fn workers_that_fill_the_machine_get_a_cpu_each() {
    let mut allowed: Vec<String> =
        Machine::detect().unwrap().allowed_cpus().iter().map(|cpu| cpu.number.to_string()).collect();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(allowed.len());
    let mut bound =
        pool.start_handler(super::start_handler(allowed.len())).build().unwrap().broadcast(|_| affinity());
    allowed.sort();
    bound.sort();
    assert_eq!(bound, allowed);
}
