use super::RowView;
use crate::set::{Accumulator, Row, Values};

/// A row this many times as long as the intersection is searched, and not passed through it.
const SEARCH_RATIO: usize = 32;

/// A set that many rows are intersected with. It is kept as a bitmap, so each of their ids costs one test.
#[derive(Debug, Default)]
pub struct CachedIntersection {
    values: Values,
    /// The values again, if they are a list.
    marks: Accumulator,
}

impl CachedIntersection {
    /// Becomes the ids that all of `rows` hold. There must be one.
    pub fn fill(&mut self, rows: &[RowView<'_>]) {
        self.marks.clear();
        self.values.load_intersection(rows, &mut self.marks);
        if let row @ Row::Sorted(_) = self.values.as_row() {
            self.marks.insert_row(row);
        }
    }

    /// Whether it lets nothing pass.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Makes `values` the ids that the intersection and all of `rows` hold. `scratch` stays empty.
    pub fn pass(&self, rows: &[RowView<'_>], values: &mut Values, scratch: &mut Accumulator) {
        let own = self.values.as_row();
        let Some(shortest) = (0..rows.len()).min_by_key(|&at| rows[at].len_bound()) else {
            return values.assign(own);
        };
        match (rows[shortest].plain(), own) {
            (Some(row @ Row::Sorted(_)), Row::Sorted(_)) if row.len() <= own.len() * SEARCH_RATIO => {
                values.assign_filtered(row, |id| self.marks.contains(id));
            }
            (Some(row), _) => values.assign_intersection(row, own),
            (None, _) if rows[shortest].len_bound() > own.len() => {
                values.assign(own);
                values.intersect(&rows[shortest]);
            }
            (None, _) => {
                values.load(&rows[shortest], scratch);
                match own {
                    Row::Sorted(_) => values.retain(|id| self.marks.contains(id)),
                    _ => values.intersect_row(own),
                }
            }
        }
        rows[..shortest].iter().chain(&rows[shortest + 1..]).for_each(|row| values.intersect(row));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::rows::Rows;
    use crate::{Batch, Cutoffs, Id, Reader};

    #[test]
    fn passes_what_all_rows_hold_however_they_are_stored() {
        let (mut intersection, mut values, mut scratch) =
            (CachedIntersection::default(), Values::default(), Accumulator::default());
        for seed in 0..400 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut batches, mut expected) = ([Batch::new(2), Batch::new(2)], Vec::<BTreeSet<Id>>::new());
            let (keys, spread) = (random.u32(1..5), [1, 90][random.usize(..2)]);
            for key in 0..keys {
                let (len, tables) = ([0, 3, 40, 600][random.usize(..4)], random.usize(1..3));
                expected.push((0..len).map(|_| random.u32(..400) * spread).collect());
                expected[key as usize]
                    .iter()
                    .for_each(|&id| batches[random.usize(..tables)].push(&[key], id));
            }
            let tables = batches.map(|batch| Rows::collect(vec![batch], None, Cutoffs::default()));
            let mut reader = Reader::default();
            tables.iter().for_each(|rows| reader.add_rows(rows));
            let keys = Vec::from_iter(0..keys);
            let rows: Vec<_> = keys.chunks(1).map(|key| reader.row(key)).collect();
            let expected = Vec::from_iter(expected.into_iter().reduce(|a, b| &a & &b).unwrap());

            let (invariant, others) = rows.split_at(random.usize(1..=rows.len()));
            intersection.fill(invariant);
            intersection.pass(others, &mut values, &mut scratch);
            assert_eq!(*values.list(), expected, "seed {seed}");
        }
    }
}
