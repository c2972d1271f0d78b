//! The terms of one run: the store's, the query's constants, and those that it computes.

use std::rc::Rc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashMap;
use oxrdf::BlankNode;

use super::algebra::Constant;
use crate::Term;
use crate::builtin::Operand;
use crate::terms::{Dictionary, Id};
pub(super) use crate::terms::{borrow, own};

/// A variable's place in a row. A term has just one form, so equal terms are equal cells.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    #[default]
    Unbound,
    /// Bound to a term that nothing reads, so that one row can stand for many.
    Present,
    Known(Id),
    /// A term that has no id. It is freed with its row.
    Computed(Rc<oxrdf::Term>),
}

impl Cell {
    pub(super) fn is_bound(&self) -> bool {
        !matches!(self, Self::Unbound)
    }
}

/// The dictionary, and ids beyond it for the constants that it lacks. A query never adds to the store.
pub(super) struct Terms<'a> {
    dictionary: &'a Dictionary,
    first_extra: Id,
    extra: Vec<Term<'a>>,
    extra_ids: HashMap<Term<'a>, Id>,
    /// By [`Constant`].
    constants: Vec<Id>,
    serials: AtomicU64,
}

impl<'a> Terms<'a> {
    pub(super) fn new(dictionary: &'a Dictionary, constants: &'a [oxrdf::Term]) -> Self {
        let (first_extra, mut extra) = (dictionary.len() as Id, Vec::new());
        let number = |term: Term<'a>| {
            dictionary.find(term).unwrap_or_else(|| {
                extra.push(term);
                first_extra + extra.len() as Id - 1
            })
        };
        let constants = constants.iter().map(borrow).map(number).collect();
        let extra_ids = extra.iter().copied().zip(first_extra..).collect();
        Self { dictionary, first_extra, extra, extra_ids, constants, serials: AtomicU64::new(0) }
    }

    pub(super) fn constant(&self, constant: Constant) -> Id {
        self.constants[constant]
    }

    pub(super) fn find(&self, term: Term<'_>) -> Option<Id> {
        let extra_ids: &HashMap<Term<'_>, Id> = &self.extra_ids;
        self.dictionary.find(term).or_else(|| extra_ids.get(&term).copied())
    }

    #[inline]
    pub(super) fn term(&self, id: Id) -> Term<'a> {
        match id.checked_sub(self.first_extra) {
            Some(position) => self.extra[position as usize],
            None => self.dictionary.term(id),
        }
    }

    #[inline]
    pub(super) fn read<'c>(&'c self, cell: &'c Cell) -> Option<Term<'c>> {
        match cell {
            Cell::Known(id) => Some(self.term(*id)),
            Cell::Computed(term) => Some(borrow(term)),
            Cell::Unbound => None,
            Cell::Present => unreachable!("a variable that is read is asked for"),
        }
    }

    pub(super) fn cell(&self, operand: Option<Operand<'_>>) -> Cell {
        let Some(operand) = operand else { return Cell::Unbound };
        match (self.find(operand.term()), operand) {
            (Some(id), _) => Cell::Known(id),
            (None, Operand::Owned(term)) => Cell::Computed(Rc::new(term)),
            (None, Operand::Borrowed(term)) => Cell::Computed(Rc::new(own(term))),
        }
    }

    pub(super) fn next_serial(&self) -> u64 {
        self.serials.fetch_add(1, Relaxed)
    }

    /// The blank node for `serial` and `tag`, which the store does not have. `tag` starts with a letter.
    pub(super) fn new_blank(&self, serial: u64, tag: &str) -> oxrdf::Term {
        let mut label = format!("q{serial}{tag}");
        while self.dictionary.find(Term::Blank(&label)).is_some() {
            label.push('_');
        }
        BlankNode::new_unchecked(label).into()
    }
}
