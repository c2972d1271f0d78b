//! A first step that binds all key columns of a wide atom at once, from the table as it lies.
//!
//! Binding them one at a time would take an index for each.

use foldlog_schemes::Access;

use super::LOOKUP;
use super::search::{Candidate, Estimate, Search, State};
use crate::join::{Action, Goal, Probe, Scan, Step};
use crate::program::variables;
use crate::syntax::Argument;

impl Search<'_> {
    pub(super) fn scans(&mut self) -> Vec<Candidate> {
        let may_scan = self.join.steps.is_empty()
            && match self.join.goal {
                Goal::Facts | Goal::Matches => true,
                Goal::Distinct => self.head.len() == 1,
                Goal::Existence => false,
            };
        (0..self.body.atoms.len()).filter(|_| may_scan).filter_map(|atom| self.scan(atom)).collect()
    }

    fn scan(&mut self, atom: usize) -> Option<Candidate> {
        let (size, arguments) = (&self.costs.sizes[atom], &self.body.atoms[atom].arguments);
        let (keys, (&last, key)) = (size.stored_keys?, arguments.split_last()?);
        let variable =
            variables(key).filter(|&variable| self.states[variable as usize] == State::Free).last()?;
        let is_fixed =
            |column: usize| key[column].variable().is_none() || key[..column].contains(&key[column]);
        let share: f64 =
            (0..key.len()).filter(|&at| is_fixed(at)).map(|at| size.distinct(at).recip()).product();
        let mut estimate =
            Estimate { runs: 1.0, values: (keys * share).max(1.0), work: keys * LOOKUP, setup: 0.0 };

        let columns = (0..key.len()).map(|column| (key[column], is_fixed(column))).collect();
        let mut step =
            Step { scan: Some(Scan { probe: self.join.probes.len(), columns }), ..Step::new(variable) };
        let access = Access::primary(arguments.len());
        let mut probes = vec![Probe { atom, access, key: key.into(), reads: 0.0, wants_index: false }];

        let states = self.bind(&step);
        let is_touched = |other: &usize| match *other == atom {
            true => self.state(last) == State::Bound,
            false => variables(self.arguments(*other)).any(|variable| step.binds(variable)),
        };
        let is_due = |at: usize| {
            self.conditions[at].iter().any(|&variable| key.contains(&Argument::Variable(variable)))
        };
        let touched = (0..self.body.atoms.len()).filter(is_touched);
        step.tests = self.tests(touched, None, is_due, estimate.values, &mut probes);
        self.unbind(states);

        let indexed = probes.iter().filter(|probe| probe.wants_index);
        estimate.setup = indexed.map(|probe| (self.costs.index_work)(probe.atom, &probe.access)).sum();
        estimate.pass(&step.tests);
        Some(Candidate { step, action_before: Action::Exists, probes, estimate })
    }
}
