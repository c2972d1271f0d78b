use std::cmp::Reverse;
use std::ops::Range;

use super::label::{Body, Label, is_fragmented, word_span};
use super::run::{self, Run};
use crate::set::BitWindow;

/// Merging a run costs about as much as passing over this many words of a bitmap.
const WORDS_PER_RUN: usize = 8;

/// A union of labels under construction. It is empty again after [`Self::finish`].
#[derive(Default)]
pub(super) struct LabelUnion<'a> {
    runs: Vec<Run>,
    /// Labels with a body, and the rank of the node that each belongs to.
    bodies: Vec<(&'a Label, Option<u32>)>,
    merged: Vec<Run>,
    words: Vec<u64>,
}

impl<'a> LabelUnion<'a> {
    #[inline]
    pub(super) fn add_rank(&mut self, rank: u32) {
        match self.runs.last_mut() {
            Some(last) if last.end == rank => last.end += 1,
            _ => self.runs.push(Run::single(rank)),
        }
    }

    /// Adds `label`.
    ///
    /// With an `owner`, it is skipped if another label holds that rank. That is sound only where
    /// all labels in the union are complete, so that reaching a node means reaching all it does.
    #[inline]
    pub(super) fn add(&mut self, label: &'a Label, owner: Option<u32>) {
        if !label.run.is_empty() {
            self.runs.push(label.run);
        }
        if !matches!(label.body, Body::Empty) {
            self.bodies.push((label, owner));
        }
    }

    pub(super) fn finish(&mut self) -> Label {
        run::normalise(&mut self.runs);
        if self.bodies.len() > 1 {
            self.bodies.sort_unstable_by_key(|(label, _)| Reverse(label.len()));
            let (largest, mut is_first) = (self.bodies[0].0, true);
            self.bodies.retain(|(_, owner)| {
                std::mem::take(&mut is_first) || !owner.is_some_and(|rank| largest.body.contains(rank))
            });
        }
        let label = if self.bodies.is_empty() {
            Label::from_runs(&self.runs)
        } else if let Some(label) = self.share_body() {
            label
        } else {
            let own_span =
                self.runs.first().zip(self.runs.last()).map(|(first, last)| word_span(first.start, last.end));
            let spans = self.bodies.iter().map(|(label, _)| label.body.word_span()).chain(own_span);
            let span = spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default();
            let weight =
                self.runs.len() + self.bodies.iter().map(|(label, _)| label.body.weight()).sum::<usize>();
            if weight * WORDS_PER_RUN >= span.len() { self.unite_as_bits(span) } else { self.unite_as_runs() }
        };
        self.runs.clear();
        self.bodies.clear();
        label
    }

    /// The union without a new body, if it is one body and at most one more run.
    fn share_body(&self) -> Option<Label> {
        let ([(label, _)], ..=2) = (self.bodies.as_slice(), self.runs.len()) else { return None };
        let (mut outside, mut gaps) = (Run::default(), 0);
        for &run in &self.runs {
            label.body.gaps(run, |gap| (outside, gaps) = (gap, gaps + 1));
        }
        (gaps <= 1).then(|| label.body_with(outside))
    }

    fn unite_as_runs(&mut self) -> Label {
        // Merging one body at a time would be quadratic in their number.
        const MOST_MERGED: usize = 4;
        let mut is_sorted = true;
        let mut position = 0;
        self.bodies.retain(|(label, _)| {
            position += 1;
            let is_merged = position <= MOST_MERGED && matches!(label.body, Body::Runs(_));
            if !is_merged {
                label.body.for_each_run(|run| self.runs.push(run));
                is_sorted = false;
            }
            is_merged
        });
        if !is_sorted {
            run::normalise(&mut self.runs);
        }
        for (label, _) in self.bodies.iter().rev() {
            if let Body::Runs(runs) = &label.body {
                run::merge(&self.runs, runs, &mut self.merged);
                std::mem::swap(&mut self.runs, &mut self.merged);
            }
        }
        Label::from_runs(&self.runs)
    }

    fn unite_as_bits(&mut self, span: Range<usize>) -> Label {
        let words = &mut self.words;
        words.clear();
        words.resize(span.len(), 0);
        for &(label, owner) in &self.bodies {
            let word_of = |rank: u32| words.get((rank as usize / 64).wrapping_sub(span.start));
            if owner.is_some_and(|rank| word_of(rank).is_some_and(|word| word >> (rank % 64) & 1 == 1)) {
                continue;
            }
            if let Body::Bits(window) = &label.body {
                let targets = words[window.span().start - span.start..].iter_mut();
                targets.zip(window.words()).for_each(|(word, added)| *word |= added);
            } else {
                label.body.for_each_run(|run| run.fill(words, span.start));
            }
        }
        self.runs.iter().for_each(|run| run.fill(words, span.start));

        let starts = |word: u64, before: u64| (word & !(word << 1 | before >> 63)).count_ones();
        let runs =
            starts(words[0], 0) + words[1..].iter().zip(&*words).map(|(&a, &b)| starts(a, b)).sum::<u32>();
        if is_fragmented(runs as usize, span.len()) {
            return Label::from_bits(BitWindow::new(span.start, words.clone()));
        }
        self.runs.clear();
        run::runs_in_bits(span.start, words.iter().copied(), |run| self.runs.push(run));
        Label::from_runs(&self.runs)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn ranks(label: &Label) -> BTreeSet<u32> {
        let mut ranks = BTreeSet::new();
        label.for_each_run(|run| ranks.extend(run.start..run.end));
        assert_eq!(ranks.len(), label.len() as usize);
        ranks
    }

    fn random_label(random: &mut fastrand::Rng) -> Label {
        let (count, span) = ([0, 1, 3, 30, 200][random.usize(..5)], [300, 4000, 900_000][random.usize(..3)]);
        let longest = [2, 5, 150][random.usize(..3)];
        let starts: Vec<u32> = (0..count).map(|_| random.u32(..span)).collect();
        let mut runs =
            starts.iter().map(|&start| Run { start, end: start + random.u32(1..longest) }).collect();
        run::normalise(&mut runs);
        Label::from_runs(&runs)
    }

    #[test]
    fn unions_and_differences_agree_with_a_tree_set() {
        for seed in 0..400 {
            let mut random = fastrand::Rng::with_seed(seed);
            let labels: Vec<Label> = (0..random.usize(1..8)).map(|_| random_label(&mut random)).collect();
            let mut union = LabelUnion::default();
            labels.iter().for_each(|label| union.add(label, None));
            let (union, other) = (union.finish(), random_label(&mut random));
            let (expected, removed) = (labels.iter().flat_map(ranks).collect::<BTreeSet<_>>(), ranks(&other));
            assert_eq!(ranks(&union), expected, "seed {seed}");
            assert_eq!(ranks(&union.minus(&other)), &expected - &removed, "seed {seed}");
            assert_eq!(ranks(&other.minus(&union)), &removed - &expected, "seed {seed}");
            assert!((0..500).all(|rank| union.contains(rank) == expected.contains(&rank)), "seed {seed}");
        }
    }

    #[test]
    fn a_label_above_one_successor_shares_its_body() {
        let below = Label::from_runs(&[Run { start: 0, end: 3 }, Run { start: 10, end: 12 }]);
        let alone = below.heap_bytes();
        let mut union = LabelUnion::default();
        union.add(&below, Some(20));
        union.add_rank(20);
        let above = union.finish();
        assert_eq!(ranks(&above), BTreeSet::from([0, 1, 2, 10, 11, 20]));
        assert_eq!(above.heap_bytes() + below.heap_bytes(), alone);
    }
}
