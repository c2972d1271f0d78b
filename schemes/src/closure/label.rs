use std::sync::Arc;

use super::body::{Body, Patched, hull, is_fragmented, span_of};
use super::run::{self, Run};
use crate::set::BitWindow;

/// A lighter base is copied faster than it is patched.
pub(super) const LEAST_PATCHED_WEIGHT: usize = 32;
/// A base weighs at least this many times its patch, which bounds the cost of copying patches on.
const BASE_PER_PATCH: usize = 4;

/// The ranks that a component reaches by one edge or more.
///
/// It is one run of its own and a body that other labels may share, so a node above a single
/// successor stores no list. The two do not overlap.
#[derive(Clone, Debug, Default)]
pub(super) struct Label {
    len: u32,
    pub(super) run: Run,
    pub(super) body: Body,
}

impl Label {
    /// `runs` must be normalised.
    pub(super) fn from_runs(runs: &[Run]) -> Self {
        match *runs {
            [] => Self::default(),
            [run] => Self { len: run.len(), run, body: Body::Empty },
            _ => {
                let span = span_of(runs);
                if is_fragmented(runs.len(), span.len()) {
                    let mut words = vec![0; span.len()];
                    runs.iter().for_each(|run| run.fill(&mut words, span.start));
                    return Self::from_bits(BitWindow::new(span.start, words));
                }
                Self { len: run::total(runs), run: Run::default(), body: Body::Runs(runs.into()) }
            }
        }
    }

    pub(super) fn from_bits(window: BitWindow) -> Self {
        Self { len: window.len() as u32, run: Run::default(), body: Body::Bits(Arc::new(window)) }
    }

    /// This label's body with another run, which must not overlap it.
    pub(super) fn body_with(&self, run: Run) -> Self {
        Self { len: self.len - self.run.len() + run.len(), run, body: self.body.clone() }
    }

    /// The base of this label's body with `patch`, which is normalised and does not overlap it.
    pub(super) fn base_with(&self, patch: &[Run], scratch: &mut Vec<Run>) -> Self {
        let (base, base_len) = match &self.body {
            Body::Patched(patched) => (&patched.base, patched.base_len),
            body => (body, self.len - self.run.len()),
        };
        let len = base_len + run::total(patch);
        if patch.len() <= 1 {
            return Self { len, run: patch.first().copied().unwrap_or_default(), body: base.clone() };
        }
        match base {
            _ if base.weight() >= LEAST_PATCHED_WEIGHT.max(patch.len() * BASE_PER_PATCH) => {
                let patched = Patched { base: base.clone(), base_len, patch: patch.into() };
                Self { len, run: Run::default(), body: Body::Patched(Arc::new(patched)) }
            }
            Body::Runs(runs) => {
                run::merge(runs, patch, scratch);
                Self::from_runs(scratch)
            }
            Body::Bits(window) if patch.len() + window.words().len() * 2 >= span_of(patch).len() => {
                let span = hull(window.span(), span_of(patch));
                let mut words = vec![0; span.len()];
                base.fill(&mut words, span.start);
                patch.iter().for_each(|run| run.fill(&mut words, span.start));
                Self::from_bits(BitWindow::new(span.start, words))
            }
            _ => {
                let mut runs = Vec::new();
                base.for_each_run(|run| runs.push(run));
                run::merge(&runs, patch, scratch);
                Self::from_runs(scratch)
            }
        }
    }

    /// This label with the normalised `gain`, which does not overlap it.
    pub(super) fn plus(&self, gain: &[Run]) -> Self {
        let (mut patch, mut scratch) = (Vec::new(), Vec::new());
        run::merge(gain, self.own_runs(), &mut scratch);
        run::merge(&scratch, self.body.parts().1, &mut patch);
        self.base_with(&patch, &mut scratch)
    }

    fn own_runs(&self) -> &[Run] {
        if self.run.is_empty() { &[] } else { std::slice::from_ref(&self.run) }
    }

    pub(super) fn len(&self) -> u32 {
        self.len
    }

    #[inline]
    pub(super) fn contains(&self, rank: u32) -> bool {
        (self.run.start..self.run.end).contains(&rank) || self.body.contains(rank)
    }

    /// Visits disjoint runs that make up the label, in no fixed order.
    pub(super) fn for_each_run(&self, mut visit: impl FnMut(Run)) {
        self.body.for_each_run(&mut visit);
        if !self.run.is_empty() {
            visit(self.run);
        }
    }

    /// The ranks of this label that `other` lacks, normalised.
    pub(super) fn minus(&self, other: &Self) -> Vec<Run> {
        let (mut rest, mut scratch) = (Vec::with_capacity(self.body.weight() + 1), Vec::new());
        self.for_each_run(|run| rest.push(run));
        run::normalise(&mut rest);
        run::subtract(&mut rest, other.own_runs(), &mut scratch);
        other.body.subtract_from(&mut rest, &mut scratch);
        rest
    }

    /// This label's share of the memory of its body.
    pub(super) fn heap_bytes(&self) -> usize {
        self.body.heap_bytes()
    }
}
