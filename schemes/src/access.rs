//! The ways to read a table.

use smallvec::SmallVec;

/// Column numbers.
pub(crate) type Columns = SmallVec<[u32; 6]>;

/// A way to read a table: given values for the key columns, the values of one more column as a set.
///
/// A table of three or more columns can also list further columns. It then gives one set for each
/// combination of their values. Columns that the access does not name are projected away.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    key: Columns,
    listed: Columns,
    value: u32,
}

impl Access {
    /// The `key` columns must ascend, and not include `value`.
    pub fn new(key: impl IntoIterator<Item = usize>, value: usize) -> Self {
        let key: Columns = key.into_iter().map(|column| column as u32).collect();
        debug_assert!(key.is_sorted() && !key.contains(&(value as u32)));
        Self { key, listed: Columns::new(), value: value as u32 }
    }

    /// The last column by all the others.
    pub fn primary(arity: usize) -> Self {
        Self::whole(arity, arity - 1)
    }

    /// The column `value` by all the others.
    pub fn whole(arity: usize, value: usize) -> Self {
        Self::new((0..arity).filter(|&column| column != value), value)
    }

    /// The same access, which also lists `columns`. They must ascend, and be neither key nor value.
    #[must_use]
    pub fn listing(self, columns: impl IntoIterator<Item = usize>) -> Self {
        Self { listed: columns.into_iter().map(|column| column as u32).collect(), ..self }
    }

    /// The key columns.
    #[inline]
    pub fn key(&self) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.key.iter().map(|&column| column as usize)
    }

    /// The listed columns.
    pub fn listed(&self) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.listed.iter().map(|&column| column as usize)
    }

    /// The value column.
    #[inline]
    pub fn value(&self) -> usize {
        self.value as usize
    }

    /// The number of columns that it names.
    #[inline]
    pub fn width(&self) -> usize {
        self.key.len() + self.listed.len() + 1
    }

    /// Whether `column` is its key, listed or its value.
    #[inline]
    pub fn names(&self, column: usize) -> bool {
        self.value() == column || self.key().chain(self.listed()).any(|other| other == column)
    }

    /// Where a stored row has `column`. It holds the key and listed columns in ascending order.
    pub fn position(&self, column: usize) -> usize {
        self.key().chain(self.listed()).filter(|&other| other < column).count()
    }

    /// The columns of a stored row, with the value column last.
    pub(crate) fn stored_columns(&self) -> Columns {
        let mut columns: Columns = self.key.iter().chain(&self.listed).copied().collect();
        columns.sort_unstable();
        columns.push(self.value);
        columns
    }

    /// Where a stored row has the key.
    pub(crate) fn key_positions(&self) -> Columns {
        let position = |(&column, keys_before): (&u32, u32)| {
            keys_before + self.listed.iter().filter(|&&other| other < column).count() as u32
        };
        self.key.iter().zip(0..).map(position).collect()
    }

    /// Whether the rows that are stored for this access also serve `other`.
    #[inline]
    pub(crate) fn stores_same_rows(&self, other: &Self) -> bool {
        let is_named = |column| self.key.contains(column) || self.listed.contains(column);
        self.value == other.value
            && self.width() == other.width()
            && other.key.iter().chain(&other.listed).all(is_named)
    }

    /// The same access to the inverse of a binary table.
    pub(crate) fn inverted(&self) -> Self {
        Self::new(self.key().map(|column| 1 - column), 1 - self.value())
    }
}
