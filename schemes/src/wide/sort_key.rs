//! Packs a row's key and its place into one number, so that rows are sorted without being moved or read.

use smallvec::SmallVec;

use super::Source;
use crate::Cutoffs;

/// A row's key, as far as it fits, and then the number of its source and its place there.
pub(super) type SortKey = u128;

pub(super) struct Packing {
    fields: SmallVec<[Field; 6]>,
    /// Whether rows with equal packed keys have equal keys.
    pub(super) is_whole: bool,
    row_bits: u32,
    place_bits: u32,
}

/// One column of the key.
struct Field {
    position: usize,
    least: u32,
    bits: u32,
}

#[derive(Clone, Copy)]
struct Bounds {
    least: u32,
    greatest: u32,
}

fn bits_for(greatest: usize) -> u32 {
    usize::BITS - greatest.leading_zeros()
}

impl Packing {
    /// `positions` are those of the key in a source's rows, in the order to sort by.
    pub(super) fn new(sources: &[Source<'_>], positions: &[usize], rows: u64, cutoffs: Cutoffs) -> Self {
        let row_bits = bits_for(sources.iter().map(Source::rows).max().unwrap_or(0));
        let place_bits = row_bits + bits_for(sources.len());
        // A short key and its place take a word each, which needs no shift by a variable.
        let place_bits = if positions.len() <= 3 { place_bits.max(u32::BITS) } else { place_bits };
        let mut packing = Self { fields: SmallVec::new(), is_whole: true, row_bits, place_bits };
        let mut free_bits = SortKey::BITS - place_bits;
        for &position in positions {
            // Bounds take a pass over the rows, and only serve to fit more columns in.
            let Bounds { least, greatest } = match positions.len() as u32 * 32 <= SortKey::BITS - place_bits {
                true => Bounds { least: 0, greatest: u32::MAX },
                false => bounds(sources, position, rows, cutoffs),
            };
            let bits = bits_for(greatest.saturating_sub(least) as usize);
            // Two ids of a full width and more tell nearly all rows apart, and further ones would cost a pass each.
            if bits > free_bits || packing.fields.len() == 6 {
                packing.is_whole = false;
                break;
            }
            free_bits -= bits;
            packing.fields.push(Field { position, least, bits });
        }
        packing
    }

    /// Appends the sort key of each row of `source`, which is number `number`.
    pub(super) fn pack(&self, source: &Source<'_>, number: usize, keys: &mut Vec<SortKey>) {
        let first = (number as SortKey) << self.row_bits;
        let places = (0..source.rows()).map(|row| first | row as SortKey);
        let rows = source.cells.chunks_exact(source.width).zip(places);
        let word = |row: &[u32], field: &Field| SortKey::from(row[field.position]);
        match self.fields.as_slice() {
            [a, b] if self.is_whole && self.place_bits == u32::BITS => {
                keys.extend(rows.map(|(row, place)| word(row, a) << 64 | word(row, b) << 32 | place));
            }
            [a, b, c] if self.is_whole && self.place_bits == u32::BITS => keys.extend(
                rows.map(|(row, place)| word(row, a) << 96 | word(row, b) << 64 | word(row, c) << 32 | place),
            ),
            _ => keys.extend(rows.map(|(row, place)| self.pack_row(row) | place)),
        }
    }

    #[inline]
    pub(super) fn pack_row(&self, row: &[u32]) -> SortKey {
        let append = |key: SortKey, field: &Field| {
            key << (field.bits % 64) | SortKey::from(row[field.position] - field.least)
        };
        self.fields.iter().fold(0, append) << self.place_bits
    }

    #[inline]
    pub(super) fn has_same_key(&self, one: SortKey, other: SortKey) -> bool {
        (one ^ other) >> 64 == 0 && (one ^ other) as u64 >> self.place_bits == 0
    }

    /// The source and the cells of the row behind `key`.
    #[inline]
    pub(super) fn row<'a>(&self, key: SortKey, sources: &'a [Source<'a>]) -> (&'a Source<'a>, &'a [u32]) {
        let place = key as u64 & ((1 << self.place_bits) - 1);
        let source = &sources[(place >> self.row_bits) as usize];
        let row = (place & ((1 << self.row_bits) - 1)) as usize;
        (source, &source.cells[row * source.width..][..source.width])
    }
}

fn bounds(sources: &[Source<'_>], position: usize, rows: u64, cutoffs: Cutoffs) -> Bounds {
    const NONE: Bounds = Bounds { least: u32::MAX, greatest: 0 };
    let widen =
        |a: Bounds, b: Bounds| Bounds { least: a.least.min(b.least), greatest: a.greatest.max(b.greatest) };
    let of_sources = |sources: &[Source<'_>]| {
        let rows = sources.iter().flat_map(|source| source.cells.chunks_exact(source.width));
        rows.map(|row| Bounds { least: row[position], greatest: row[position] }).fold(NONE, widen)
    };
    let work = rows / 4;
    if !cutoffs.is_large(work) {
        return of_sources(sources);
    }
    cutoffs
        .map(work, sources.chunks(cutoffs.chunk_len(sources.len(), work)), of_sources)
        .into_iter()
        .fold(NONE, widen)
}
