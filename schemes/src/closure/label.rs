use std::ops::Range;
use std::sync::Arc;

use super::run::{self, Run};
use crate::set::BitWindow;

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

#[derive(Clone, Debug, Default)]
pub(super) enum Body {
    #[default]
    Empty,
    Runs(Arc<[Run]>),
    /// For a label so fragmented that its runs would take more room.
    Bits(Arc<BitWindow>),
}

/// Whether `runs` runs over `words` words are best held as bits.
pub(super) fn is_fragmented(runs: usize, words: usize) -> bool {
    runs >= 16 && runs >= words
}

impl Label {
    /// `runs` must be normalised.
    pub(super) fn from_runs(runs: &[Run]) -> Self {
        match *runs {
            [] => Self::default(),
            [run] => Self { len: run.len(), run, body: Body::Empty },
            [first, .., last] => {
                let span = word_span(first.start, last.end);
                if is_fragmented(runs.len(), span.len()) {
                    let mut words = vec![0; span.len()];
                    runs.iter().for_each(|run| run.fill(&mut words, span.start));
                    return Self::from_bits(BitWindow::new(span.start, words));
                }
                let len = runs.iter().map(|run| run.len()).sum();
                Self { len, run: Run::default(), body: Body::Runs(runs.into()) }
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

    /// The ranks of this label that `other` lacks.
    pub(super) fn minus(&self, other: &Self) -> Self {
        if other.len == 0 {
            return self.clone();
        }
        let own_run = if other.run.is_empty() { &[][..] } else { std::slice::from_ref(&other.run) };
        let mut rest = Vec::new();
        self.for_each_run(|run| {
            other.body.gaps(run, |gap| run::gaps_in_runs(own_run, gap, |gap| rest.push(gap)))
        });
        run::normalise(&mut rest);
        Self::from_runs(&rest)
    }

    /// This label's share of the memory of its body.
    pub(super) fn heap_bytes(&self) -> usize {
        const COUNTS: usize = 16;
        match &self.body {
            Body::Empty => 0,
            Body::Runs(runs) => (COUNTS + size_of_val::<[Run]>(runs)) / Arc::strong_count(runs),
            Body::Bits(bits) => {
                (COUNTS + size_of::<BitWindow>() + bits.heap_bytes()) / Arc::strong_count(bits)
            }
        }
    }
}

impl Body {
    #[inline]
    pub(super) fn contains(&self, rank: u32) -> bool {
        match self {
            Self::Empty => false,
            Self::Runs(runs) => {
                runs.get(runs.partition_point(|run| run.end <= rank)).is_some_and(|run| run.start <= rank)
            }
            Self::Bits(window) => window.contains(rank),
        }
    }

    /// Visits the runs in ascending order.
    pub(super) fn for_each_run(&self, visit: impl FnMut(Run)) {
        match self {
            Self::Empty => {}
            Self::Runs(runs) => runs.iter().copied().for_each(visit),
            Self::Bits(window) => {
                run::runs_in_bits(window.span().start, window.words().iter().copied(), visit)
            }
        }
    }

    /// Visits the parts of `within` that the body does not cover.
    pub(super) fn gaps(&self, within: Run, mut visit: impl FnMut(Run)) {
        match self {
            Self::Empty => visit(within),
            Self::Runs(runs) => run::gaps_in_runs(runs, within, visit),
            Self::Bits(window) => run::gaps_in_bits(window, within, visit),
        }
    }

    /// The number of runs or words held.
    pub(super) fn weight(&self) -> usize {
        match self {
            Self::Empty => 0,
            Self::Runs(runs) => runs.len(),
            Self::Bits(window) => window.words().len(),
        }
    }

    /// The words of a bitmap that would hold the body.
    pub(super) fn word_span(&self) -> Range<usize> {
        match self {
            Self::Empty => 0..0,
            Self::Runs(runs) => word_span(runs[0].start, runs[runs.len() - 1].end),
            Self::Bits(window) => window.span(),
        }
    }
}

pub(super) fn word_span(start: u32, end: u32) -> Range<usize> {
    start as usize / 64..(end as usize).div_ceil(64)
}
