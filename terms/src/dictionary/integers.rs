//! Ids as integers and integers as ids, without text.

use std::sync::atomic::Ordering::Relaxed;

use super::Dictionary;
use crate::error::Result;
use crate::vocabulary::XSD_INTEGER;
use crate::{Id, Kind, Term, Window};

/// Fewer integers than this are interned one by one, which spares setting a batch up.
const LEAST_BATCH: usize = 16;
const LARGEST_BATCH: usize = 1 << 16;

impl Dictionary {
    /// The inline integers. It changes only while inputs are loaded.
    #[inline]
    pub fn window(&self) -> Window {
        if self.has_window.load(Relaxed) { Window::OPEN } else { Window::CLOSED }
    }

    /// Makes integers inline from now on, unless one that would be has an id already or the terms are too many.
    ///
    /// Nothing else may be using the dictionary.
    pub fn open_window(&self) {
        let belongs_inline = |id| self.integer(id).is_some_and(|integer| Window::OPEN.id(integer).is_some());
        let is_taken = || self.arena.has_kind(Kind::Integer) && (0..self.len() as Id).any(belongs_inline);
        if !self.window().is_open() && self.len() < self.terms_beside_window as usize && !is_taken() {
            self.has_window.store(true, Relaxed);
        }
    }

    /// [`Window::integer`] of the dictionary's window.
    #[inline]
    pub fn inline_integer(&self, id: Id) -> Option<i64> {
        self.window().integer(id)
    }

    /// [`Window::id`] of the dictionary's window.
    #[inline]
    pub fn inline_id(&self, integer: i64) -> Option<Id> {
        self.window().id(integer)
    }

    /// The value of `id`, if its kind is [`Kind::Integer`]. Its text is parsed once at most.
    #[inline]
    pub fn integer(&self, id: Id) -> Option<i64> {
        self.inline_integer(id).or_else(|| self.arena.integer(id))
    }

    /// The id of `integer` in its canonical spelling, if it has one.
    #[inline]
    pub fn find_integer(&self, integer: i64) -> Option<Id> {
        self.inline_id(integer)
            .or_else(|| self.find(Term::Typed(itoa::Buffer::new().format(integer), XSD_INTEGER)))
    }

    /// The id of `integer` in its canonical spelling, which is added if it is new.
    #[inline]
    pub fn intern_integer(&self, integer: i64) -> Result<Id> {
        match self.inline_id(integer) {
            Some(id) => Ok(id),
            None => self.intern(Term::Typed(itoa::Buffer::new().format(integer), XSD_INTEGER)),
        }
    }

    /// Appends the id of each of `integers` to `ids`. After an error, `ids` is as it was.
    pub fn intern_integers(&self, integers: &[i64], ids: &mut Vec<Id>) -> Result<()> {
        let window = self.window();
        let start = ids.len();
        ids.extend(integers.iter().map(|&integer| window.id(integer).unwrap_or(Id::MAX)));
        let mut parts = integers.chunks(LARGEST_BATCH).zip(ids[start..].chunks_mut(LARGEST_BATCH));
        parts
            .try_for_each(|(integers, ids)| self.fill_gaps(integers, ids))
            .inspect_err(|_| ids.truncate(start))
    }

    /// Interns each of `integers` that has `Id::MAX` in `ids`.
    fn fill_gaps(&self, integers: &[i64], ids: &mut [Id]) -> Result<()> {
        let count = ids.iter().filter(|&&id| id == Id::MAX).count();
        if count == 0 {
            return Ok(());
        }
        let mut gaps = integers.iter().zip(ids).filter(|(_, id)| **id == Id::MAX);
        if count < LEAST_BATCH {
            return gaps.try_for_each(|(&integer, id)| self.intern_integer(integer).map(|found| *id = found));
        }
        let mut batch = self.batch();
        let mut digits = itoa::Buffer::new();
        let mut waiting = Vec::with_capacity(count);
        for (&integer, id) in gaps {
            *id = batch.push(Term::Typed(digits.format(integer), XSD_INTEGER))?;
            waiting.push(id);
        }
        let by_position = self.intern_batch(&batch)?;
        waiting.into_iter().for_each(|id| *id = by_position[*id as usize]);
        Ok(())
    }
}
