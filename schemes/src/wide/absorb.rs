//! Adds a Δ to the older runs.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Runs;
use super::page::{Change, PAGE_BITS, PAGE_ROWS, Page, Span, page_of};
use crate::rows::slot::{self, Stored};
use crate::{Cutoffs, warm};

/// Placing a row costs about this many memory accesses.
const WORK_PER_ROW: u64 = 3;
/// A page with fewer rows is copied to the end of the last one, so that tiny rounds make few pages.
const LEAST_PAGE_ROWS: usize = PAGE_ROWS / 4;

/// More values for a known key.
struct Addition<'a> {
    row: u32,
    values: Stored<'a>,
}

/// A page of the Δ, parted by whether its keys are known.
struct Parted<'a> {
    /// By the range of pages that they go to.
    additions: SmallVec<[Vec<Addition<'a>>; 1]>,
    new_rows: Option<Arc<Page>>,
    new_facts: u64,
}

impl Runs {
    /// Adds the facts of `delta`, which nothing was removed from.
    pub(crate) fn absorb(&mut self, delta: &Self, cutoffs: Cutoffs) {
        if delta.facts == 0 {
            return;
        }
        if self.facts == 0 {
            *self =
                Self { pages: delta.pages.clone(), keys: delta.keys, facts: delta.facts, ..self.emptied() };
            return;
        }
        self.prepare_directory(&self.key_positions(), cutoffs);
        let work = delta.keys * WORK_PER_ROW + delta.facts / 8;
        let pages = self.pages.len();
        let range_len = if cutoffs.is_large(work) { cutoffs.chunk_len(pages, work) } else { pages };
        let parted = cutoffs.map(work, &delta.pages, |page| self.part(page, range_len));
        let changes = cutoffs.map(work, self.pages.chunks_mut(range_len).enumerate(), |(range, pages)| {
            let mut change = Change::default();
            for additions in parted.iter().map(|page| &page.additions[range]) {
                for same_page in additions.chunk_by(|a, b| page_of(a.row) == page_of(b.row)) {
                    let page = Arc::make_mut(&mut pages[page_of(same_page[0].row) - range * range_len]);
                    warm(
                        same_page
                            .iter()
                            .filter_map(|addition| Some(page.stored_at(addition.row)?.set()?.touch())),
                    );
                    same_page.iter().for_each(|addition| change += page.add(addition.row, addition.values));
                }
            }
            change
        });
        for change in changes {
            self.keys += change.keys;
            self.facts += change.facts;
        }
        let mut appended = SmallVec::<[Span; 2]>::new();
        for page in parted {
            let Some(new_rows) = page.new_rows else { continue };
            self.keys += new_rows.len() as u64;
            self.facts += page.new_facts;
            appended.push(self.append(new_rows));
        }
        self.enter(&appended, cutoffs);
    }

    /// Tells the known keys of `page` from the new ones. Pages go to one writer in ranges of `range_len`.
    fn part<'a>(&self, page: &'a Arc<Page>, range_len: usize) -> Parted<'a> {
        let directory = self.key_directory();
        let rows = page.cells.chunks_exact(page.width);
        let groups = directory.find_all(&page.cells, page.width, &self.pages);
        let mut additions: SmallVec<[Vec<Addition<'_>>; 1]> = SmallVec::new();
        additions.resize_with(self.pages.len().div_ceil(range_len), Vec::new);
        let new_keys = groups.iter().filter(|&&group| directory.first_row(group).is_none()).count();
        let is_all_new = new_keys == groups.len();
        let mut new_rows = Page::with_capacity(page.width, if is_all_new { 0 } else { new_keys });
        let mut new_facts = 0;
        for (cells, &group) in rows.zip(&groups) {
            let values = slot::stored(&cells[page.width - 1], &page.sets);
            if let Some(row) = directory.first_row(group) {
                additions[(page_of(row) as u32 / range_len as u32) as usize].push(Addition { row, values });
                continue;
            }
            new_facts += values.as_row().len() as u64;
            if !is_all_new {
                new_rows.push_copy(cells, &page.sets);
            }
        }
        new_rows.sets.shrink_to_fit();
        let new_rows = (new_keys > 0).then(|| if is_all_new { Arc::clone(page) } else { Arc::new(new_rows) });
        Parted { additions, new_rows, new_facts }
    }

    /// Puts the rows of `page` after all others, and says where.
    fn append(&mut self, page: Arc<Page>) -> Span {
        let len = page.len();
        let last_number = self.pages.len() - 1;
        let last = &mut self.pages[last_number];
        if len >= LEAST_PAGE_ROWS || last.len() + len > PAGE_ROWS {
            self.pages.push(page);
            let number =
                u32::try_from(last_number + 1).ok().filter(|number| number.leading_zeros() >= PAGE_BITS);
            return Span { start: number.expect("memory runs out first") << PAGE_BITS, len: len as u32 };
        }
        let last = Arc::make_mut(last);
        let start = (last_number << PAGE_BITS | last.len()) as u32;
        page.cells.chunks_exact(page.width).for_each(|row| last.push_copy(row, &page.sets));
        Span { start, len: len as u32 }
    }

    /// Enters new rows in the directories, and drops those that are no longer worth it.
    fn enter(&mut self, appended: &[Span], cutoffs: Cutoffs) {
        if appended.is_empty() {
            return;
        }
        let rows = self.keys;
        self.directories.retain(|lazy| lazy.built.get().is_some_and(|directory| !directory.is_idle(rows)));
        for directory in self.directories.iter_mut().filter_map(|lazy| lazy.built.get_mut()) {
            directory.enter(appended, &self.pages, cutoffs);
        }
    }
}
