//! Estimates from a sample how rows are ordered, and how they spread over the values of some columns.

use std::hash::{BuildHasher, Hasher};

use foldhash::quality::FixedState;

use super::Runs;
use crate::access::Columns;
use crate::{Batch, Spread};

/// A sample of this many times √n rows has some pairs that agree, if the groups have two rows or more.
const SAMPLE_FACTOR: u64 = 4;
const LEAST_SAMPLE: u64 = 128;

/// So many neighbouring rows, in each of so many batches, show how the rows are ordered.
const COMPARED_ROWS: usize = 256;
const COMPARED_BATCHES: usize = 8;

impl Runs {
    /// No rows yet. They will be sorted first by the positions that descend least often in `batches`.
    ///
    /// Rows that come nearly in that order are cheap to sort, and those that came together stay together.
    pub(crate) fn ordered_like(key_len: usize, batches: &[Batch]) -> Self {
        let mut descents = vec![0; key_len];
        let large = batches.iter().filter(|batch| batch.rows() >= COMPARED_ROWS);
        for batch in large.step_by(batches.len().div_ceil(COMPARED_BATCHES).max(1)) {
            let keys =
                || batch.as_source().cells.chunks_exact(key_len + 1).skip((batch.rows() - COMPARED_ROWS) / 2);
            for (earlier, later) in keys().zip(keys().skip(1)).take(COMPARED_ROWS) {
                descents
                    .iter_mut()
                    .enumerate()
                    .for_each(|(at, count)| *count += u32::from(later[at] < earlier[at]));
            }
        }
        let mut sort_order: Columns = (0..key_len as u32).collect();
        sort_order.sort_by_key(|&position| descents[position as usize]);
        Self::new(sort_order)
    }

    /// The spread of rows over `positions` of the key, or `with_values` that of facts over those and the set column.
    pub(crate) fn spread(&self, positions: &[u32], with_values: bool) -> Spread {
        let wanted = (self.keys.isqrt() * SAMPLE_FACTOR).max(LEAST_SAMPLE);
        let step = (self.keys / wanted).max(1) as usize;
        let hashing = FixedState::default();
        let mut sample = Vec::new();
        let mut page_start = 0;
        let mut next = 0;
        for page in &self.pages {
            while next < page_start + page.len() {
                let place = (next - page_start) as u32;
                let random = hashing.hash_one(next) as usize;
                // Neighbours must have their chance to be drawn together, since runs are sorted.
                let uniform = ((random >> 40) + 1) as f64 / f64::from(1 << 24);
                next += 1 + (uniform.ln() / (1.0 - 1.0 / step as f64).ln()) as usize;
                let Some(values) = page.stored_at(place).map(|stored| stored.as_row()) else { continue };
                let mut hasher = hashing.build_hasher();
                positions.iter().for_each(|&at| hasher.write_u32(page.row(place)[at as usize]));
                if with_values {
                    hasher.write_u32(values.nth(random % values.len()));
                }
                sample.push(hasher.finish());
            }
            page_start += page.len();
        }
        extrapolate(sample, if with_values { self.facts } else { self.keys } as f64)
    }
}

/// Pairs that agree give the size-biased group. Chao's estimator gives the number of groups.
fn extrapolate(mut sample: Vec<u64>, population: f64) -> Spread {
    let size = sample.len() as f64;
    if sample.len() < 2 {
        return Spread::even(population.min(1.0));
    }
    sample.sort_unstable();
    let groups = || sample.chunk_by(|a, b| a == b).map(|group| group.len() as f64);
    let agreeing: f64 = groups().map(|len| len * (len - 1.0)).sum();
    let biased_group = 1.0 + (population - 1.0) * agreeing / (size * (size - 1.0));
    let once = groups().filter(|&len| len == 1.0).count() as f64;
    let twice = groups().filter(|&len| len == 2.0).count() as f64;
    let share = (size / population).min(0.999);
    let unseen = once * once / (2.0 * twice + once * share / (1.0 - share)).max(f64::MIN_POSITIVE);
    let distinct = (groups().count() as f64 + unseen).max(population / biased_group).min(population);
    Spread { distinct, skew: (biased_group * distinct / population).max(1.0) }
}

#[cfg(test)]
mod tests {
    use crate::{Batch, Cutoffs, Domain, Plain, Scheme};

    #[test]
    fn tells_keys_from_categories_and_sees_hubs() {
        for rows in [300, 30_000] {
            let mut random = fastrand::Rng::with_seed(0);
            let half_hub = |row: u32| row * (row % 2);
            let tuples =
                (0..rows).flat_map(|row| [row, row / 8, random.u32(..20), half_hub(row), random.u32(..50)]);
            let mut table = Plain::new(5);
            table.schedule(Batch::from_tuples(5, tuples.collect()));
            table.derive(Cutoffs::default());
            for (column, distinct) in [rows, rows / 8, 20, rows / 2, 50].into_iter().enumerate() {
                let spread = table.spread(Domain::All, &[column]);
                let ratio = spread.distinct / f64::from(distinct);
                assert!((0.5..2.0).contains(&ratio), "column {column} of {rows} rows: {ratio}");
                assert_eq!(spread.skew > 10.0, column == 3, "column {column} of {rows} rows: {spread:?}");
            }
        }
    }
}
