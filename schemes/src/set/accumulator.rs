use std::cell::RefCell;
use std::ops::Range;

use super::{BitWindow, IdSet, Row, for_each_bit, words};
use crate::Id;

/// One word tells which words of a page are in use.
const PAGE_WORDS: usize = 64;
const PAGE_IDS: usize = PAGE_WORDS * 64;
/// Fewer ids of a row are not worth finding the end of their page.
const LEAST_IDS_PER_PAGE: usize = 6;

thread_local! {
    /// Setting a bitmap up would cost more than a small round, so empty ones are kept.
    static SPARE: RefCell<Vec<Bitmap>> = const { RefCell::new(Vec::new()) };
}

/// A set that rows are united into and subtracted from.
///
/// It is a bitmap of which only the touched pages exist. So its time and memory follow what it holds, however
/// large its ids are.
#[derive(Debug)]
pub struct Accumulator(Bitmap);

#[derive(Debug, Default)]
struct Bitmap {
    /// By the number of a page: one more than its position in `pages`, or else zero.
    places: Vec<u32>,
    /// The first `used` belong to the set. The others are all zero.
    pages: Vec<Page>,
    used: usize,
    /// The numbers of the pages in use.
    numbers: Vec<u32>,
    list: Vec<Id>,
}

#[derive(Clone, Debug)]
struct Page {
    /// A bit for each word that may have members.
    touched: u64,
    words: [u64; PAGE_WORDS],
}

impl Page {
    /// The words from the first that was touched to the last.
    #[inline]
    fn span(&self) -> Range<usize> {
        let end = PAGE_WORDS - self.touched.leading_zeros() as usize;
        end.min(self.touched.trailing_zeros() as usize)..end
    }

    /// Whether the touched words lie side by side, so that a plain loop serves them.
    #[inline]
    fn is_compact(&self) -> bool {
        self.touched & self.touched.wrapping_add(self.touched & self.touched.wrapping_neg()) == 0
    }

    fn count(&self) -> usize {
        if self.is_compact() {
            return words::count(&self.words[self.span()]) as usize;
        }
        let mut count = 0;
        for_each_bit(0, self.touched, |index| count += self.words[index as usize % PAGE_WORDS].count_ones());
        count as usize
    }

    #[inline]
    fn clear(&mut self) {
        if self.touched & self.touched.wrapping_sub(1) == 0 {
            self.words[self.touched.trailing_zeros() as usize % PAGE_WORDS] = 0;
        } else {
            let span = self.span();
            self.words[span].fill(0);
        }
        self.touched = 0;
    }
}

impl Default for Accumulator {
    fn default() -> Self {
        Self(SPARE.with_borrow_mut(Vec::pop).unwrap_or_default())
    }
}

impl Drop for Accumulator {
    fn drop(&mut self) {
        self.clear();
        let bitmap = std::mem::take(&mut self.0);
        // The spares are gone already if the thread is ending.
        let _ = SPARE.try_with(|spare| spare.borrow_mut().push(bitmap));
    }
}

impl Bitmap {
    /// A position in `pages`, or one beyond them.
    #[inline]
    fn place(&self, number: usize) -> usize {
        (self.places.get(number).copied().unwrap_or(0) as usize).wrapping_sub(1)
    }

    #[inline]
    fn page_mut(&mut self, number: usize) -> &mut Page {
        let place = self.place(number);
        if place < self.pages.len() { &mut self.pages[place] } else { self.add_page(number) }
    }

    #[inline(never)]
    fn add_page(&mut self, number: usize) -> &mut Page {
        if number >= self.places.len() {
            // Fresh zeroed memory costs nothing until it is written.
            let mut places = vec![0; (number + 1).next_power_of_two()];
            self.numbers.iter().for_each(|&other| places[other as usize] = self.places[other as usize]);
            self.places = places;
        }
        if self.used == self.pages.len() {
            self.pages.push(Page { touched: 0, words: [0; PAGE_WORDS] });
        }
        self.used += 1;
        self.places[number] = self.used as u32;
        self.numbers.push(number as u32);
        &mut self.pages[self.used - 1]
    }
}

/// The words that page `number` shares with `window`: their positions in the page, and the window's own.
#[inline]
fn overlap(window: &BitWindow, number: usize) -> Option<(usize, &[u64])> {
    let span = window.span();
    let start = span.start.max(number * PAGE_WORDS);
    let end = span.end.min((number + 1) * PAGE_WORDS);
    (start < end).then(|| (start % PAGE_WORDS, &window.words()[start - span.start..end - span.start]))
}

impl Accumulator {
    /// Adds `id`.
    #[inline]
    pub fn insert(&mut self, id: Id) {
        let page = self.0.page_mut(id as usize / PAGE_IDS);
        let index = id as usize / 64 % PAGE_WORDS;
        page.touched |= 1 << index;
        page.words[index] |= 1 << (id % 64);
    }

    /// Adds `ids`, in any order. Neighbours that share a page look it up once.
    pub(crate) fn insert_all(&mut self, ids: &[Id]) {
        let mut rest = ids;
        while let Some(&first) = rest.first() {
            let number = first as usize / PAGE_IDS;
            let page = self.0.page_mut(number);
            let mut touched = 0;
            while let Some((&id, later)) =
                rest.split_first().filter(|(id, _)| **id as usize / PAGE_IDS == number)
            {
                let index = id as usize / 64 % PAGE_WORDS;
                touched |= 1 << index;
                page.words[index] |= 1 << (id % 64);
                rest = later;
            }
            page.touched |= touched;
        }
    }

    /// Whether `id` is a member.
    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        let page = self.0.pages.get(self.0.place(id as usize / PAGE_IDS));
        page.is_some_and(|page| page.words[id as usize / 64 % PAGE_WORDS] >> (id % 64) & 1 == 1)
    }

    #[inline]
    pub(crate) fn remove(&mut self, id: Id) {
        let place = self.0.place(id as usize / PAGE_IDS);
        if let Some(page) = self.0.pages.get_mut(place) {
            page.words[id as usize / 64 % PAGE_WORDS] &= !(1 << (id % 64));
        }
    }

    #[inline]
    pub(crate) fn insert_row(&mut self, row: Row<'_>) {
        match row {
            Row::Bits(window) => self.insert_window(window),
            Row::Sorted(ids) => self.insert_ascending(ids),
            Row::Roaring(..) => row.for_each(|id| self.insert(id)),
        }
    }

    /// Where many of the ids share a page, it is looked up once for them all.
    #[inline]
    fn insert_ascending(&mut self, ids: &[Id]) {
        let (Some(&first), Some(&last)) = (ids.first(), ids.last()) else { return };
        let pages = last as usize / PAGE_IDS - first as usize / PAGE_IDS + 1;
        if pages == 1 {
            self.insert_in_page(ids);
        } else if ids.len() < LEAST_IDS_PER_PAGE * pages {
            ids.iter().for_each(|&id| self.insert(id));
        } else {
            let mut rest = ids;
            while let Some(&first) = rest.first() {
                let len = rest.partition_point(|&id| id as usize / PAGE_IDS == first as usize / PAGE_IDS);
                self.insert_in_page(&rest[..len]);
                rest = &rest[len..];
            }
        }
    }

    /// The ascending `ids` are at least one, and all in one page.
    #[inline(always)]
    fn insert_in_page(&mut self, ids: &[Id]) {
        let word_of = |id: Id| id as usize / 64 % PAGE_WORDS;
        let page = self.0.page_mut(ids[0] as usize / PAGE_IDS);
        page.touched |= match ids.len() {
            ..LEAST_IDS_PER_PAGE => ids.iter().fold(0, |touched, &id| touched | 1 << word_of(id)),
            len => (u64::MAX << word_of(ids[0])) & (u64::MAX >> (PAGE_WORDS - 1 - word_of(ids[len - 1]))),
        };
        ids.iter().for_each(|&id| page.words[word_of(id)] |= 1 << (id % 64));
    }

    /// Adds the members of `set`.
    pub fn insert_set(&mut self, set: &IdSet) {
        self.insert_row(set.as_row());
    }

    fn insert_window(&mut self, window: &BitWindow) {
        let mut next = window.span().start;
        let mut rest = window.words();
        while !rest.is_empty() {
            let first = next % PAGE_WORDS;
            let (added, later) = rest.split_at(rest.len().min(PAGE_WORDS - first));
            let page = self.0.page_mut(next / PAGE_WORDS);
            page.touched |= u64::MAX >> (PAGE_WORDS - added.len()) << first;
            words::unite(&mut page.words[first..], added);
            next += added.len();
            rest = later;
        }
    }

    pub(crate) fn remove_row(&mut self, row: Row<'_>) {
        let Row::Bits(window) = row else { return row.for_each(|id| self.remove(id)) };
        for (page, &number) in self.0.pages.iter_mut().zip(&self.0.numbers) {
            if let Some((first, removed)) = overlap(window, number as usize) {
                words::subtract(&mut page.words[first..], removed);
            }
        }
    }

    /// Whether nothing was added since the set was last emptied.
    #[inline]
    pub fn is_untouched(&self) -> bool {
        self.0.used == 0
    }

    /// Counts the members.
    pub(crate) fn count(&self) -> usize {
        self.0.pages[..self.0.used].iter().map(Page::count).sum()
    }

    /// Empties the set, and returns how many members it had.
    pub fn take_len(&mut self) -> usize {
        let len = self.count();
        self.clear();
        len
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        let Bitmap { places, pages, used, numbers, .. } = &mut self.0;
        for (page, &number) in pages.iter_mut().zip(&*numbers) {
            page.clear();
            places[number as usize] = 0;
        }
        numbers.clear();
        *used = 0;
    }

    /// Empties the set onto the end of `list`, in ascending order.
    pub fn drain_into(&mut self, list: &mut Vec<Id>) {
        let Bitmap { places, pages, used, numbers, .. } = &mut self.0;
        numbers.sort_unstable();
        for number in numbers.drain(..).map(|number| number as usize) {
            let page = &mut pages[std::mem::take(&mut places[number]) as usize - 1];
            for_each_bit(0, std::mem::take(&mut page.touched), |index| {
                let index = index as usize % PAGE_WORDS;
                let word = std::mem::take(&mut page.words[index]);
                for_each_bit(number * PAGE_WORDS + index, word, |id| list.push(id));
            });
        }
        *used = 0;
    }

    /// Empties the set into a list, lets `filter` shorten that, and returns the rest.
    pub(crate) fn take_filtered(&mut self, filter: impl FnOnce(&mut Vec<Id>)) -> IdSet {
        self.with_list(|list| {
            filter(list);
            IdSet::from_sorted(list)
        })
    }

    /// Empties the set into an ascending list, and lends that to `read`.
    pub(crate) fn with_list<R>(&mut self, read: impl FnOnce(&mut Vec<Id>) -> R) -> R {
        let mut list = std::mem::take(&mut self.0.list);
        list.clear();
        self.drain_into(&mut list);
        let result = read(&mut list);
        self.0.list = list;
        result
    }

    /// Empties the set and returns what it held.
    pub fn take(&mut self) -> IdSet {
        let mut window = BitWindow::default();
        if self.take_if_dense(&mut window) { IdSet::from_window(window) } else { self.take_filtered(|_| {}) }
    }

    /// The numbers of the words from the least member to the greatest.
    fn occupied_words(&self) -> Option<Range<usize>> {
        let spans = self.0.pages.iter().zip(&self.0.numbers).filter_map(|(page, &number)| {
            let touched = &page.words[page.span()];
            let offset = number as usize * PAGE_WORDS + page.span().start;
            let first = touched.iter().position(|&word| word != 0)?;
            Some(offset + first..offset + touched.iter().rposition(|&word| word != 0)? + 1)
        });
        spans.reduce(|all, span| all.start.min(span.start)..all.end.max(span.end))
    }

    /// Empties the set into `window` if a plain bitmap suits it, and says whether it did.
    pub(super) fn take_if_dense(&mut self, window: &mut BitWindow) -> bool {
        let len = self.count();
        let span = IdSet::is_dense(len, 0).then(|| self.occupied_words()).flatten();
        let Some(span) = span.filter(|span| IdSet::is_dense(len, span.len())) else { return false };
        let words = window.restart(span.clone(), len);
        for number in span.start / PAGE_WORDS..span.end.div_ceil(PAGE_WORDS) {
            let page = self.0.pages.get(self.0.place(number)).map_or(&[0; PAGE_WORDS], |page| &page.words);
            let offset = number * PAGE_WORDS;
            words.extend_from_slice(
                &page[span.start.saturating_sub(offset)..PAGE_WORDS.min(span.end - offset)],
            );
        }
        self.clear();
        true
    }
}
