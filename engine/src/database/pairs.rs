//! A finished relation of one or two columns, with its readers kept open for single lookups.

use std::sync::OnceLock;

use foldlog_schemes::{Access, Accumulator, Domain, Reader, Table, View, Weights, Workers};

use crate::terms::Id;

/// `from` is the column that a row is looked up by. Lists of ids ascend.
pub(crate) struct Pairs<'a> {
    pub(crate) view: View<'a>,
    workers: Workers<'a>,
    /// By the column that is the key.
    rows: [OnceLock<Reader<'a>>; 2],
    columns: [OnceLock<Reader<'a>>; 2],
}

fn by(from: usize) -> Access {
    Access::new([from], 1 - from)
}

impl<'a> Pairs<'a> {
    /// Each of `tables` comes once, with whether its columns are swapped.
    pub(crate) fn new(
        arity: usize,
        tables: impl IntoIterator<Item = (&'a Table, bool)>,
        workers: Workers<'a>,
    ) -> Self {
        Self {
            view: View::new(arity, Domain::All, tables),
            workers,
            rows: Default::default(),
            columns: Default::default(),
        }
    }

    #[inline]
    pub(crate) fn rows(&self, from: usize) -> &Reader<'a> {
        self.rows[from].get_or_init(|| self.view.reader(&by(from), 0, self.workers.cutoffs().unsplit()))
    }

    /// The values of `column`, as the row of the empty key.
    fn values(&self, column: usize) -> &Reader<'a> {
        self.columns[column].get().unwrap_or_else(|| {
            let access = Access::new([], column);
            self.prepare_access(&access, 1);
            self.columns[column]
                .get_or_init(|| self.view.reader(&access, 0, self.workers.cutoffs().unsplit()))
        })
    }

    fn prepare_access(&self, access: &Access, reads: u64) {
        let cutoffs = self.workers.cutoffs();
        match self.view.preparation_cost(access, reads) {
            work if cutoffs.is_large(work) => {
                self.workers.run(|cutoffs| self.view.prepare(access, reads, cutoffs))
            }
            _ => self.view.prepare(access, reads, cutoffs.unsplit()),
        }
    }

    pub(crate) fn tables(&self) -> usize {
        self.view.tables()
    }

    pub(crate) fn len_bound(&self) -> u64 {
        self.view.len_bound()
    }

    /// An estimate of the number of values in `column`.
    pub(crate) fn distinct(&self, column: usize) -> u64 {
        self.view.spread(&[column]).distinct as u64
    }

    /// An estimate of what `reads` lookups cost for want of an index.
    pub(crate) fn lookup_cost(&self, from: usize, reads: u64) -> u64 {
        self.view.preparation_cost(&by(from), reads)
    }

    /// An estimate of what [`column`](Self::column) costs for want of an index.
    pub(crate) fn column_cost(&self, column: usize) -> u64 {
        self.view.preparation_cost(&Access::new([], column), 1)
    }

    /// Builds the indexes that `reads` lookups would pay for.
    pub(crate) fn prepare(&self, from: usize, reads: u64) {
        self.prepare_access(&by(from), reads);
    }

    /// At least the length of the row at `key`, if that takes no scan or search.
    #[inline]
    pub(crate) fn row_len(&self, from: usize, key: Id) -> Option<usize> {
        self.rows(from).known_len(&[key])
    }

    /// Whether a fact has `key` in column `from`.
    pub(crate) fn has_row(&self, from: usize, key: Id) -> bool {
        self.row_len(from, key).map_or_else(|| self.values(from).contains(&[], key), |len| len > 0)
    }

    pub(crate) fn contains(&self, first: Id, second: Id) -> bool {
        self.rows(0).contains(&[first], second)
    }

    /// Fills the empty `list` with the row at `key`.
    pub(crate) fn list(&self, from: usize, key: Id, list: &mut Vec<Id>) {
        self.rows(from).list(&[key], list, &mut Accumulator::default());
    }

    /// Adds the rows of `keys` to `union`.
    pub(crate) fn unite_image(&self, from: usize, keys: &[Id], union: &mut Accumulator) {
        self.rows(from).unite_image(&mut [0], 0, keys, union);
    }

    /// Keeps the ids of `list` that the row at `key` holds.
    pub(crate) fn intersect(&self, from: usize, key: Id, list: &mut Vec<Id>) {
        self.rows(from).intersect(&[key], list);
    }

    /// The length of the row at `key`, or the sum of its `weights`.
    pub(crate) fn total(&self, from: usize, key: Id, weights: Option<&Weights>) -> u64 {
        self.rows(from).total(&[key], weights, &mut Accumulator::default())
    }

    /// Fills the empty `list` with the values of `column`.
    pub(crate) fn column(&self, column: usize, list: &mut Vec<Id>) {
        self.values(column).list(&[], list, &mut Accumulator::default());
    }

    /// Keeps the ids of `list` that occur in `column`.
    pub(crate) fn intersect_column(&self, column: usize, list: &mut Vec<Id>) {
        self.values(column).intersect(&[], list);
    }
}
