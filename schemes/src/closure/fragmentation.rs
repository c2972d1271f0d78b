//! Tells when patches have made a labelling much larger than a fresh one.
//!
//! Old ranks suit a changed graph less and less, and patched labels stop sharing bodies. Weighing the
//! labels is a pass over all of them, so it waits until patches have allocated enough to have passed the limit.

use super::label::Label;
use crate::Cutoffs;

/// The labels may grow by one part in this many.
const TOLERANCE: usize = 5;

#[derive(Debug)]
pub(super) struct Fragmentation {
    most_bytes: usize,
    /// What patches may allocate before the labels are weighed again.
    unchecked_bytes: usize,
}

impl Fragmentation {
    pub(super) fn new(labels: &[Label], cutoffs: Cutoffs) -> Self {
        let bytes = weigh(labels, cutoffs);
        let room = bytes / TOLERANCE + usize::from(cutoffs.removal.free_steps) * size_of::<Label>();
        Self { most_bytes: bytes + room, unchecked_bytes: room }
    }

    /// Notes that a patch has made `label`.
    pub(super) fn note(&mut self, label: &Label) {
        self.unchecked_bytes = self.unchecked_bytes.saturating_sub(label.body.own_bytes());
    }

    pub(super) fn is_excessive(&mut self, labels: &[Label], cutoffs: Cutoffs) -> bool {
        if self.unchecked_bytes > 0 {
            return false;
        }
        let bytes = weigh(labels, cutoffs);
        // Labels just below the limit are not weighed at every step.
        self.unchecked_bytes = self.most_bytes.saturating_sub(bytes).max(bytes / TOLERANCE / 4);
        bytes > self.most_bytes
    }
}

fn weigh(labels: &[Label], cutoffs: Cutoffs) -> usize {
    let bodies = cutoffs
        .map_pieces(0..labels.len(), |piece| labels[piece].iter().map(Label::heap_bytes).sum::<usize>());
    size_of_val(labels) + bodies.iter().sum::<usize>()
}
