//! One column order of a table of three or more columns, as sorted runs of rows.
//!
//! A row is a key, which is all columns but one, and a slot for the set of that column's values.
//! Each Δ is one sorted run. When it is absorbed, the sets of known keys grow in place, and the other
//! rows are appended as they are. So each key has one row, a row never moves, and runs are never merged.
//!
//! A [`Directory`] finds rows by any part of the key, over all runs in one probe. It is built when it
//! is first asked for, so a table that is only scanned has none.

mod absorb;
mod collect;
mod directory;
mod page;
mod remove;
mod sample;
mod slots;
mod sort_key;

use std::sync::{Arc, OnceLock};

pub(crate) use self::directory::Directory;
pub(crate) use self::page::Source;
pub(crate) use self::page::{PAGE_BITS, Page, Span, page_of};
pub(crate) use self::slots::Group;
use crate::access::Columns;
use crate::append_list::AppendList;
use crate::rows::Stored;
use crate::{Batch, Cutoffs, Id};

#[derive(Clone, Debug)]
pub(crate) struct Runs {
    /// The positions in a row by which runs are sorted. Each position of the key comes once.
    sort_order: Columns,
    pages: Vec<Arc<Page>>,
    /// The rows that have facts.
    keys: u64,
    facts: u64,
    /// The rows and sets that have lost their facts, and still take room.
    vacated: u64,
    directories: AppendList<LazyDirectory>,
}

#[derive(Clone, Debug)]
struct LazyDirectory {
    positions: Columns,
    built: OnceLock<Directory>,
}

impl Runs {
    pub(crate) fn new(sort_order: Columns) -> Self {
        Self {
            sort_order,
            pages: Vec::new(),
            keys: 0,
            facts: 0,
            vacated: 0,
            directories: AppendList::default(),
        }
    }

    pub(crate) fn emptied(&self) -> Self {
        Self::new(self.sort_order.clone())
    }

    #[inline]
    pub(crate) fn key_len(&self) -> usize {
        self.sort_order.len()
    }

    #[inline]
    pub(crate) fn keys(&self) -> u64 {
        self.keys
    }

    #[inline]
    pub(crate) fn facts(&self) -> u64 {
        self.facts
    }

    #[inline]
    pub(crate) fn pages(&self) -> &[Arc<Page>] {
        &self.pages
    }

    /// More than the number of any row.
    pub(crate) fn row_limit(&self) -> u32 {
        (self.pages.len() as u32) << PAGE_BITS
    }

    /// The positions of the whole key.
    fn key_positions(&self) -> Columns {
        (0..self.key_len() as u32).collect()
    }

    fn lazy_directory(&self, positions: &[u32]) -> &OnceLock<Directory> {
        let make = || LazyDirectory { positions: positions.into(), built: OnceLock::new() };
        &self.directories.find_or_push(|lazy| *lazy.positions == *positions, make).built
    }

    pub(crate) fn has_directory(&self, positions: &[u32]) -> bool {
        self.directories.iter().any(|lazy| *lazy.positions == *positions && lazy.built.get().is_some())
    }

    /// Builds a directory on the pool. No lock is held meanwhile, since a waiting worker takes up other tasks.
    pub(crate) fn prepare_directory(&self, positions: &[u32], cutoffs: Cutoffs) {
        let lazy = self.lazy_directory(positions);
        if lazy.get().is_none() {
            _ = lazy.set(Directory::new(positions.into(), &self.pages, cutoffs));
        }
    }

    /// The directory on the ascending `positions`. If it was not prepared, this thread builds it.
    pub(crate) fn directory(&self, positions: &[u32]) -> &Directory {
        let build = || Directory::new(positions.into(), &self.pages, Cutoffs::serial());
        let directory = self.lazy_directory(positions).get_or_init(build);
        directory.note_use();
        directory
    }

    pub(crate) fn key_directory(&self) -> &Directory {
        let built = self
            .directories
            .iter()
            .find(|lazy| lazy.positions.len() == self.key_len())
            .and_then(|lazy| lazy.built.get());
        built
            .inspect(|directory| directory.note_use())
            .unwrap_or_else(|| self.directory(&self.key_positions()))
    }

    /// Whether rows that agree in the ascending `positions` lie side by side in each run.
    pub(crate) fn is_sorted_by(&self, positions: &[u32]) -> bool {
        self.sort_order[..positions.len()].iter().all(|position| positions.contains(position))
    }

    /// The values of row `number`, unless they were all removed.
    #[inline]
    pub(crate) fn stored_at(&self, number: u32) -> Option<Stored<'_>> {
        self.pages[page_of(number)].stored_at(number)
    }

    /// The values at `key`. `directory` must be on the whole key.
    #[inline]
    pub(crate) fn stored(&self, directory: &Directory, key: &[Id]) -> Option<Stored<'_>> {
        self.stored_at(directory.first_row(directory.find(key, &self.pages))?)
    }

    /// Each key that has facts, with its values.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[Id], Stored<'_>)> + Send {
        self.pages.iter().flat_map(|page| page.iter())
    }

    /// The rows that have `key` at the ascending `positions`.
    pub(crate) fn group(
        &self,
        positions: &[u32],
        key: &[Id],
    ) -> impl Iterator<Item = (&[Id], Stored<'_>)> + Send + use<'_> {
        let directory = self.directory(positions);
        let spans = directory.spans(directory.find(key, &self.pages));
        spans.flat_map(|span| self.pages[page_of(span.start)].iter_span(span))
    }

    /// A batch for each page, in which the sets stand for `set_column`.
    pub(crate) fn to_batches(&self, set_column: usize, cutoffs: Cutoffs) -> Vec<Batch> {
        cutoffs.map(self.keys, &self.pages, |page| {
            let mut batch = Batch::with_sets_in(self.key_len() + 1, set_column);
            page.iter().for_each(|(key, stored)| batch.push_stored(key, stored));
            batch
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let directories = self.directories.iter().filter_map(|lazy| lazy.built.get());
        let pages: usize = self.pages.iter().map(|page| page.heap_bytes()).sum();
        self.pages.capacity() * size_of::<Arc<Page>>()
            + pages
            + directories.map(Directory::heap_bytes).sum::<usize>()
    }
}
