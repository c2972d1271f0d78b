//! A closure behind the contract of a storage scheme.

use super::Closure;
use super::labelling::Labelling;
use super::lookup::ClosureRows;
use crate::rows::Rows;
use crate::scheme::FactRuns;
use crate::{Access, Batch, Cutoffs, Damage, Domain, Id, ImageReader, ImageSink, Reader, Scheme};

impl Scheme for Closure {
    fn schedule(&mut self, batch: Batch) {
        self.scheduled_facts += batch.len();
        self.scheduled.push(batch);
    }

    fn scheduled(&self) -> u64 {
        self.scheduled_facts
    }

    fn derive(&mut self, cutoffs: Cutoffs) {
        debug_assert_eq!(self.facts(Domain::Delta), 0);
        self.settle();
        self.derive_scheduled(cutoffs);
    }

    fn merge(&mut self, _cutoffs: Cutoffs) {
        self.settle();
        self.old_facts = self.facts(Domain::All);
        self.change = None;
        self.labellings.iter_mut().for_each(|labelling| labelling.gains = None);
        // Tests and counts can use either direction, so one that no join reads need not be kept up.
        if self.labellings.len() > 1 {
            self.labellings.retain(|labelling| *self.is_read[labelling.direction].get_mut());
        }
    }

    fn take_scheduled(&mut self) -> Vec<Batch> {
        self.scheduled_facts = 0;
        std::mem::take(&mut self.scheduled).into_iter().map(Batch::perhaps_known).collect()
    }

    fn remove(&mut self, facts: Vec<Batch>, most_work: u64, cutoffs: Cutoffs) -> Option<Vec<Batch>> {
        debug_assert_eq!(self.facts(Domain::Delta), 0);
        self.settle();
        self.remove_facts(&facts, most_work, cutoffs).filter(|_| most_work > 0)
    }

    fn resting_on(&self, facts: &[Batch], most_work: u64, cutoffs: Cutoffs) -> Option<Vec<Batch>> {
        if most_work > 0 { self.paths_through(facts, most_work, cutoffs) } else { None }
    }

    fn len(&self, domain: Domain) -> u64 {
        self.facts(domain)
    }

    fn contains(&self, domain: Domain, fact: &[Id]) -> bool {
        self.graph.edge([fact[0], fact[1]]).is_some_and(|edge| self.holds(domain, edge))
    }

    fn matching(&self, domain: Domain, pattern: &[Option<Id>]) -> FactRuns<'_> {
        self.runs_matching(domain, pattern)
    }

    fn distinct(&self, domain: Domain, column: usize) -> u64 {
        self.columns[column].facts().min(self.facts(domain))
    }

    fn preparation_cost(&self, _domain: Domain, access: &Access, reads: u64) -> u64 {
        let direction = access.key().next().map(|key| self.canonical_direction(key));
        let unlabelled = direction.filter(|&direction| self.labelling(direction).is_none());
        unlabelled.map_or(0, |direction| self.searching_cost(direction, reads).min(self.labelling_cost()))
    }

    fn prepare(&self, _domain: Domain, access: &Access, reads: u64, cutoffs: Cutoffs) {
        if let Some(key) = access.key().next().filter(|_| self.graph.len() > 0) {
            self.expect_reads(self.canonical_direction(key), reads, cutoffs);
        }
    }

    fn open<'a>(&'a self, domain: Domain, access: &Access, reader: &mut Reader<'a>) {
        match access.key().next() {
            _ if self.facts(domain) == 0 => {}
            Some(key) => {
                reader.add_lookup(ClosureRows::new(self, domain, key).labelling_when_due(reader.cutoffs()))
            }
            None => reader.add_rows(self.column(domain, access.value())),
        }
    }

    fn save(&self, sink: &mut dyn ImageSink) {
        self.save_image(sink);
    }

    fn restore(&mut self, image: &mut ImageReader<'_>) -> Result<(), Damage> {
        self.restore_image(image)
    }

    fn heap_bytes(&self) -> usize {
        let labellings = self.labellings.iter().chain(self.late_labelling.get()).map(Labelling::heap_bytes);
        self.graph.heap_bytes() + labellings.chain(self.columns.iter().map(Rows::heap_bytes)).sum::<usize>()
    }
}
