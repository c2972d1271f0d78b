//! What a table needs in order to measure.

use std::num::NonZeroUsize;

use anyhow::Result;

use crate::arguments::RunArguments;
use crate::contestants::{Foldlog, Peers};
use crate::inputs::{Cache, Workload, Workloads};
use crate::machine::Machine;
use crate::measure::{Caps, Contest, Contestant, Schedule};
use crate::preset::Preset;

pub(crate) struct Bench {
    pub(crate) preset: Preset,
    pub(crate) threads: usize,
    pub(crate) machine: Machine,
    pub(crate) schedule: Schedule,
    pub(crate) workloads: Workloads,
    pub(crate) foldlog: Foldlog,
    pub(crate) peers: Peers,
    /// The contests of the table in progress.
    pub(crate) contests: Vec<Contest>,
    only: Vec<String>,
}

impl Bench {
    pub(crate) fn new(arguments: &RunArguments) -> Result<Self> {
        let (preset, machine) = (arguments.preset, Machine::detect());
        let cache = Cache::new(&arguments.places.work)?;
        let caps = Caps {
            seconds: arguments.time_cap.map_or(preset.time_cap_seconds(), u32::from).into(),
            bytes: match arguments.memory_cap {
                Some(megabytes) => Some(u64::from(megabytes.get()) * 1_000_000),
                None => machine.available_bytes.map(|bytes| bytes / 5 * 4),
            },
        };
        Ok(Self {
            preset,
            threads: arguments.threads.map_or(machine.cores, NonZeroUsize::get),
            machine,
            schedule: Schedule {
                caps,
                repeats: arguments.repeats.map_or(preset.repeats(), NonZeroUsize::get),
                patience_seconds: preset.patience_seconds(),
            },
            peers: Peers::new(&arguments.peers, &arguments.python, &arguments.places.work)?,
            workloads: Workloads::new(cache, arguments.data.as_deref(), preset)?,
            foldlog: Foldlog::find(arguments.places.foldlog.as_deref())?,
            contests: Vec::new(),
            only: arguments.only.clone(),
        })
    }

    pub(crate) fn selects(&self, row: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|name| name == row)
    }

    /// Races the contestants, and keeps the contest for the table's JSON and its verdict.
    pub(crate) fn race(&mut self, workload: &Workload, contestants: Vec<Contestant>) -> Result<Contest> {
        Ok(self.race_together(vec![(workload, contestants)])?.remove(0))
    }

    /// For figures that do not vary from run to run.
    pub(crate) fn race_once(&mut self, workload: &Workload, contestants: Vec<Contestant>) -> Result<Contest> {
        Ok(self.race_on(Schedule { repeats: 1, ..self.schedule }, vec![(workload, contestants)])?.remove(0))
    }

    /// Races several workloads in the same rounds, for times that are compared across them.
    pub(crate) fn race_together(&mut self, races: Vec<(&Workload, Vec<Contestant>)>) -> Result<Vec<Contest>> {
        self.race_on(self.schedule, races)
    }

    fn race_on(
        &mut self,
        schedule: Schedule,
        races: Vec<(&Workload, Vec<Contestant>)>,
    ) -> Result<Vec<Contest>> {
        let enter = |(workload, contestants): (&Workload, _)| {
            Contest::new(&workload.label, workload.known_counts.clone(), contestants)
        };
        let mut contests: Vec<_> = races.into_iter().map(enter).collect();
        schedule.run(&mut contests)?;
        self.contests.extend_from_slice(&contests);
        Ok(contests)
    }
}
