use crate::closure::label::Label;
use crate::closure::run::{self, Run};

/// Finds the candidate ranks that none of many labels holds.
///
/// Each label costs what the lighter of it and the candidates weighs.
pub(super) struct Uncovered {
    candidates: Vec<Run>,
    /// Runs that overlap candidates, and are still to be taken out of them.
    covered: Vec<Run>,
    scratch: Vec<Run>,
}

impl Uncovered {
    /// `candidates` must be normalised.
    pub(super) fn new(candidates: Vec<Run>) -> Self {
        Self { candidates, covered: Vec::new(), scratch: Vec::new() }
    }

    /// Whether it is known already that no candidate is left.
    pub(super) fn is_spent(&self) -> bool {
        self.candidates.is_empty()
    }

    #[inline]
    pub(super) fn cover_run(&mut self, run: Run) {
        if run::overlaps(&self.candidates, run) {
            self.covered.push(run);
            if self.covered.len() >= self.candidates.len() {
                self.settle();
            }
        }
    }

    #[inline]
    pub(super) fn cover(&mut self, label: &Label) {
        if label.body.weight() * 2 < self.candidates.len() {
            label.for_each_run(|run| self.cover_run(run));
        } else {
            label.subtract_from(&mut self.candidates, &mut self.scratch);
        }
    }

    fn settle(&mut self) {
        run::normalise(&mut self.covered);
        run::subtract(&mut self.candidates, &self.covered, &mut self.scratch);
        self.covered.clear();
    }

    pub(super) fn finish(mut self) -> Vec<Run> {
        self.settle();
        self.candidates
    }
}
