//! Sets in an image.

use super::{BitWindow, IdSet, Row};

use crate::image::{Damage, ValidIds, Words, ensure};

// A record starts with its only id, or else with one of these, which no id equals.
const LIST: u32 = 1 << 31;
const BITS: u32 = LIST + 1;
const SHARED: u32 = LIST + 2;

impl BitWindow {
    pub(crate) fn save(&self, out: &mut Vec<u32>) {
        out.extend([self.span().start as u32, self.words().len() as u32]);
        out.extend(self.words().iter().flat_map(|&word| [word as u32, (word >> 32) as u32]));
    }

    /// It must have a member, and all must be below the `limit` for its first word.
    pub(crate) fn restore(words: &mut Words<'_>, limit: impl FnOnce(u64) -> u32) -> Result<Self, Damage> {
        let first = words.one()? as usize;
        let limit = limit(first as u64 * 64);
        let bits: Vec<u64> =
            words.pairs()?.iter().map(|&[low, high]| u64::from(high) << 32 | u64::from(low)).collect();
        let end = bits
            .iter()
            .rposition(|&word| word != 0)
            .map(|last| (first + last + 1) as u64 * 64 - u64::from(bits[last].leading_zeros()));
        ensure(end.is_some_and(|end| end <= u64::from(limit)), "a bitmap is out of range")?;
        Ok(Self::new(first, bits))
    }
}

impl Row<'_> {
    pub(crate) fn save(self, out: &mut Vec<u32>) {
        match self {
            Self::Sorted(&[only]) => out.push(only),
            Self::Bits(window) => {
                out.push(BITS);
                window.save(out);
            }
            _ => {
                out.extend([LIST, self.len() as u32]);
                self.append_to(out);
            }
        }
    }
}

impl IdSet {
    /// Writes a reference to the set at `position` of the shared ones.
    pub(crate) fn save_shared(position: u32, out: &mut Vec<u32>) {
        out.extend([SHARED, position]);
    }

    #[inline]
    pub(crate) fn restore(words: &mut Words<'_>, shared: &[Self], valid: ValidIds) -> Result<Self, Damage> {
        match words.one()? {
            LIST => {
                let len = words.one()? as usize;
                let ids = words.take(len)?;
                let is_sound = ids.is_sorted_by(|a, b| a < b) && !ids.is_empty() && valid.has_all(ids);
                ensure(is_sound, "a list of ids is out of order or range").map(|()| Self::from_sorted(ids))
            }
            BITS => BitWindow::restore(words, |start| valid.end_from(start)).map(Self::from_window),
            SHARED => shared
                .get(words.one()? as usize)
                .cloned()
                .ok_or_else(|| Damage::new("a shared set is missing")),
            only => ensure(valid.has(only), "an id is out of range").map(|()| Self::from_sorted(&[only])),
        }
    }
}
