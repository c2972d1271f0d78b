//! The instance data. No triple leaves its region, so the result grows linearly with the input.

use std::fmt::Display;
use std::io::{self, Write};

use super::{CLASSES, FAMILIES, FAMILY_SIZE, NAMESPACE};
use crate::random::{Random, Stream};
use crate::{RDF_TYPE, impossible};

const REGION_SIZE: u64 = 10_000;
/// A region has four kinds of individuals, the rarest of which makes up a tenth.
const MIN_INDIVIDUALS: u64 = 10;
/// The structures in one hierarchy of parts.
const ORGANISM_SIZE: u64 = 128;
const TIMELINE_LENGTH: u64 = 48;
/// The families' properties only link agents of one team, which bounds what their rules derive.
const TEAM_SIZE: u64 = 24;
/// The lowest properties of each family are the ones with given facts.
const GIVEN_PER_FAMILY: u64 = 3;

pub(crate) fn write_triples(individuals: u64, seed: u64, out: &mut impl Write) -> io::Result<()> {
    if individuals < MIN_INDIVIDUALS {
        return Err(impossible(format!(
            "the ontology needs at least {MIN_INDIVIDUALS} individuals, not {individuals}"
        )));
    }
    let regions = individuals.div_ceil(REGION_SIZE);
    let mut writer = RegionWriter { random: Random::new(seed, Stream::Edges), out };
    let mut first = 0;
    for region in 0..regions {
        let size = individuals / regions + u64::from(region < individuals % regions);
        writer.write_region(Group { first, count: size })?;
        first += size;
    }
    Ok(())
}

/// Consecutively numbered individuals.
#[derive(Clone, Copy)]
struct Group {
    first: u64,
    count: u64,
}

impl Group {
    fn split_off(&mut self, count: u64) -> Self {
        self.count -= count;
        Self { first: self.first + self.count, count }
    }

    /// Each member, with the number of members before it in its block of `block_size`.
    fn in_blocks(self, block_size: u64) -> impl Iterator<Item = (u64, u64)> {
        (0..self.count).map(move |index| (self.first + index, index % block_size))
    }
}

struct RegionWriter<W> {
    random: Random,
    out: W,
}

impl<W: Write> RegionWriter<W> {
    fn write_region(&mut self, mut region: Group) -> io::Result<()> {
        let tenth = region.count / 10;
        let [traits, stages, structures] = [1, 2, 4].map(|tenths| region.split_off(tenths * tenth));
        self.write_structures(structures, stages)?;
        self.write_stages(stages)?;
        for individual in traits.first..traits.first + traits.count {
            self.declare(individual, "Trait")?;
            self.maybe_link(80, individual, "similarTo", traits)?;
            self.maybe_link(20, individual, "similarTo", traits)?;
        }
        self.write_agents(region)
    }

    fn write_structures(&mut self, structures: Group, stages: Group) -> io::Result<()> {
        for (structure, earlier) in structures.in_blocks(ORGANISM_SIZE) {
            self.declare(structure, "Structure")?;
            let older = Group { first: structure - earlier, count: earlier };
            self.maybe_link(95, structure, "partOf", older)?;
            self.maybe_link(20, structure, "partOf", older)?;
            self.maybe_link(15, structure, "developsFrom", older)?;
            self.maybe_link(15, structure, "startsAfter", stages)?;
            self.maybe_link(15, structure, "endsBefore", stages)?;
        }
        Ok(())
    }

    fn write_stages(&mut self, stages: Group) -> io::Result<()> {
        for (stage, earlier) in stages.in_blocks(TIMELINE_LENGTH) {
            self.declare(stage, "Stage")?;
            let recent = earlier.min(2);
            self.maybe_link(98, stage, "follows", Group { first: stage - recent, count: recent })?;
            self.maybe_link(60, stage, "triggeredBy", stages)?;
        }
        Ok(())
    }

    fn write_agents(&mut self, agents: Group) -> io::Result<()> {
        for (agent, earlier) in agents.in_blocks(TEAM_SIZE) {
            let class = self.random.below(CLASSES);
            self.declare(agent, format_args!("C{class}"))?;
            let first = agent - earlier;
            let team = Group { first, count: TEAM_SIZE.min(agents.first + agents.count - first) };
            for family_end in (1..=FAMILIES).map(|family| family * FAMILY_SIZE) {
                for property in family_end - GIVEN_PER_FAMILY..family_end {
                    self.maybe_link(11, agent, format_args!("p{property}"), team)?;
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, individual: u64, class: impl Display) -> io::Result<()> {
        writeln!(self.out, "<{NAMESPACE}i{individual}> <{RDF_TYPE}> <{NAMESPACE}{class}> .")
    }

    fn maybe_link(
        &mut self,
        percent: u64,
        from: u64,
        property: impl Display,
        among: Group,
    ) -> io::Result<()> {
        if among.count == 0 || !self.random.chance(percent) {
            return Ok(());
        }
        let to = among.first + self.random.below(among.count);
        writeln!(self.out, "<{NAMESPACE}i{from}> <{NAMESPACE}{property}> <{NAMESPACE}i{to}> .")
    }
}
