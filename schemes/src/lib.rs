//! How the foldlog reasoner stores facts. No text, no I/O, no rules.
//!
//! A fact is a tuple of [`Id`]s. A [`Table`] holds facts behind the [`Scheme`] trait, as
//! [`Plain`] and [`Closure`] do, and a [`Union`] is a view over tables. Joins read whole rows through
//! a [`Reader`], and write them as a [`Batch`].
//!
//! This crate serves the `foldlog` crate, which is the one to use in applications.

mod access;
mod append_list;
mod closure;
mod cutoffs;
mod equivalence;
mod home;
mod id_map;
mod image;
mod lazy;
mod meter;
mod plain;
mod reader;
mod rows;
mod scheme;
mod set;
mod store;
mod table;
mod tasks;
#[cfg(test)]
mod testing;
mod union;
mod view;
mod wide;
mod worklist;

pub use access::Access;
#[cfg(feature = "kernels")]
#[doc(hidden)]
pub use closure::kernels::ClosureStages;
pub use closure::{Closure, sweep};
pub use cutoffs::{Cutoffs, Thresholds};
pub use equivalence::{link, longest_group, spread_keys, spread_values};
pub use home::Home;
pub use image::{Damage, ImageReader, ImageSink, ImageSource};
pub use lazy::{Lazy, Workers};
pub use meter::{Overlap, Section};
pub use plain::Plain;
pub use reader::{
    CROSSED_OUT, CachedIntersection, Groups, Lookup, Reader, RowView, StoredRow, StoredRows, Weights,
};
pub use rows::Batch;
pub use scheme::{Domain, FactRun, FactRuns, Scheme, Spread};
pub use set::{Accumulator, IdSet, Values};
pub use table::Table;
pub use union::{Facts, Member, Union};
pub use view::View;
pub use worklist::Worklist;

/// A term's number in the dictionary. Always below [`ID_LIMIT`].
pub type Id = u32;

/// The top bit of an id is free, so that a table can hold either an id or a set in four bytes.
pub const ID_LIMIT: Id = (1 << 31) - 1;

/// Ids below this are dense. Those from here up may stand for integers, in order, and so lie far apart.
pub const INLINE_START: Id = 1 << 30;

/// The id of the integer 0 in a store that has inline integers.
pub const INLINE_ZERO: Id = INLINE_START + (1 << 28);

/// Brings values into the cache. No branch depends on them, so their loads overlap.
#[inline]
pub fn warm(values: impl Iterator<Item = u32>) {
    std::hint::black_box(values.fold(0, |sum, value| sum ^ value));
}

/// Appends a key or a short row. A call to copy so few ids would cost more than the copy.
#[inline(always)]
pub fn append_few(list: &mut Vec<Id>, ids: &[Id]) {
    match *ids {
        [only] => list.push(only),
        [a, b] => list.extend_from_slice(&[a, b]),
        [a, b, c] => list.extend_from_slice(&[a, b, c]),
        [a, b, c, d] => list.extend_from_slice(&[a, b, c, d]),
        _ => list.extend_from_slice(ids),
    }
}
