//! A scheme and its recogniser, which show that the engine needs no more to use one.
//!
//! It stands for `R(Loop, Loop) :- R(Loop, _)`, spelt with that very variable so that other tests'
//! programs are planned as in a release. It compresses nothing.

use std::sync::Arc;

use foldlog_schemes::{
    Access, Batch, Cutoffs, Damage, Domain, FactRuns, Id, ImageReader, ImageSink, Member, Plain, Reader,
    Scheme, Table, Union,
};

use super::{Claim, Claims, Recogniser};
use crate::database::TableKind;
use crate::ir::Argument::Variable;
use crate::plan::Mode;
use crate::plan::families::Families;
use crate::program::{Program, Rule};

pub(super) const RECOGNISER: Recogniser =
    Recogniser { modes: &[Mode::MultiScheme], kinds: &[&LOOPED], claim };

const LOOPED: TableKind = TableKind {
    name: "looped",
    scheme: crate::Scheme::Looped,
    is_symmetric: false,
    empty: |_| Table::Other(Box::new(Looped { fed: Plain::new(2), facts: Plain::new(2) })),
};

fn claim(program: &Program, families: &Families, claims: &mut Claims) {
    let makes_loops = |rule: &Rule| {
        let Some([body]) = rule.only_atoms() else { return false };
        let [(family, head), (read, body)] = [&rule.head, body].map(|atom| families.orient(atom));
        matches!((&head[..], &body[..]), ([Variable(x), Variable(y)], [Variable(a), Variable(b)])
            if family == read && x == y && x == a && a != b && rule.origin.variable_names[*x as usize] == "Loop")
    };
    for (family, claim) in families.all.iter().zip(&mut claims.by_family).filter(|(_, claim)| claim.is_none())
    {
        if let Some(&rule) = family.rules.iter().find(|&&rule| makes_loops(&program.rules[rule])) {
            *claim = Some(Claim {
                kind: &LOOPED,
                rule: Arc::clone(&program.rules[rule].origin),
                words: "has loops",
            });
            claims.is_redundant[rule] = true;
        }
    }
}

#[derive(Debug)]
struct Looped {
    fed: Plain,
    facts: Plain,
}

fn with_loops(facts: &[Batch]) -> Batch {
    let mut tuples = Vec::new();
    facts.iter().for_each(|batch| batch.for_each(|fact| tuples.extend([fact[0], fact[1], fact[0], fact[0]])));
    Batch::from_tuples(2, tuples)
}

fn copy(plain: &mut Plain, domain: Domain, cutoffs: Cutoffs) -> Vec<Batch> {
    let tables = [Table::Plain(std::mem::replace(plain, Plain::new(2)))];
    let facts = Union::new(2, [Member::new(0, false)]).view(&tables, domain).copy(cutoffs);
    if let [Table::Plain(table)] = tables {
        *plain = table;
    }
    facts
}

/// The facts of `batches` for which `is_wanted` holds.
fn select(batches: &[Batch], is_wanted: impl Fn(&[Id]) -> bool) -> Vec<Batch> {
    let mut tuples = Vec::new();
    batches
        .iter()
        .for_each(|batch| batch.for_each(|fact| tuples.extend(fact.iter().filter(|_| is_wanted(fact)))));
    vec![Batch::from_tuples(2, tuples)]
}

impl Scheme for Looped {
    fn schedule(&mut self, batch: Batch) {
        self.fed.schedule(batch.perhaps_known());
    }

    fn scheduled(&self) -> u64 {
        self.fed.scheduled()
    }

    fn derive(&mut self, cutoffs: Cutoffs) {
        self.fed.derive(cutoffs);
        self.facts.schedule(with_loops(&copy(&mut self.fed, Domain::Delta, cutoffs)));
        self.fed.merge(cutoffs);
        self.facts.derive(cutoffs);
    }

    fn merge(&mut self, cutoffs: Cutoffs) {
        self.facts.merge(cutoffs);
    }

    fn take_scheduled(&mut self) -> Vec<Batch> {
        self.fed.take_scheduled()
    }

    fn remove(&mut self, facts: Vec<Batch>, most_work: u64, cutoffs: Cutoffs) -> Option<Vec<Batch>> {
        self.fed.remove(facts, 0, cutoffs);
        let before = copy(&mut self.facts, Domain::All, cutoffs);
        self.facts = Plain::new(2);
        self.facts.schedule(with_loops(&copy(&mut self.fed, Domain::All, cutoffs)));
        self.facts.derive(cutoffs);
        self.facts.merge(cutoffs);
        (most_work > 0).then(|| select(&before, |fact| !self.contains(Domain::All, fact)))
    }

    fn resting_on(&self, facts: &[Batch], most_work: u64, _: Cutoffs) -> Option<Vec<Batch>> {
        (most_work > 0).then(|| select(&[with_loops(facts)], |fact| self.contains(Domain::All, fact)))
    }

    fn len(&self, domain: Domain) -> u64 {
        self.facts.len(domain)
    }

    fn contains(&self, domain: Domain, fact: &[Id]) -> bool {
        self.facts.contains(domain, fact)
    }

    fn matching(&self, domain: Domain, pattern: &[Option<Id>]) -> FactRuns<'_> {
        self.facts.matching(domain, pattern)
    }

    fn distinct(&self, domain: Domain, column: usize) -> u64 {
        self.facts.distinct(domain, column)
    }

    fn preparation_cost(&self, domain: Domain, access: &Access, reads: u64) -> u64 {
        self.facts.preparation_cost(domain, access, reads)
    }

    fn prepare(&self, domain: Domain, access: &Access, reads: u64, cutoffs: Cutoffs) {
        self.facts.prepare(domain, access, reads, cutoffs);
    }

    fn open<'a>(&'a self, domain: Domain, access: &Access, reader: &mut Reader<'a>) {
        self.facts.open(domain, access, reader);
    }

    fn save(&self, sink: &mut dyn ImageSink) {
        self.fed.save(sink);
        self.facts.save(sink);
    }

    fn restore(&mut self, image: &mut ImageReader<'_>) -> Result<(), Damage> {
        self.fed.restore(image)?;
        self.facts.restore(image)
    }

    fn heap_bytes(&self) -> usize {
        self.fed.heap_bytes() + self.facts.heap_bytes()
    }
}
