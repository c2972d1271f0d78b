//! The terms of one run: the store's, the query's constants, and those that it computes.

use std::rc::Rc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use oxrdf::BlankNode;
use oxsdatatypes::DateTime;

use super::algebra::{Algebra, Constant, NOW};
use crate::builtin::Operand;
use crate::expr::{Environment, LocalTerms, Outcome};
use crate::terms::{Dictionary, Id, borrow, own};
use crate::{Result, Term};

const XSD_DATE_TIME: &str = "http://www.w3.org/2001/XMLSchema#dateTime";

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
    local: LocalTerms,
    /// By [`Constant`].
    constants: Vec<Id>,
    /// The one value of `NOW()`, if the query asks for it.
    now: Option<Id>,
    serials: AtomicU64,
}

impl<'a> Terms<'a> {
    pub(super) fn new(dictionary: &'a Dictionary, algebra: &Algebra) -> Result<Self> {
        let local = LocalTerms::beyond(dictionary);
        let environment = Environment::new(dictionary).with_local_terms(&local);
        let constants =
            algebra.constants.iter().map(|term| environment.intern(borrow(term))).collect::<Result<_>>()?;
        let read_clock = || environment.intern(Term::Typed(&DateTime::now().to_string(), XSD_DATE_TIME));
        let now = algebra.reads_clock.then(read_clock).transpose()?;
        Ok(Self { dictionary, local, constants, now, serials: AtomicU64::new(0) })
    }

    #[inline]
    pub(super) fn environment(&self) -> Environment<'_> {
        Environment::new(self.dictionary).with_local_terms(&self.local)
    }

    pub(super) fn constant(&self, constant: Constant) -> Id {
        self.constants[constant]
    }

    /// The id of a constant of an expression.
    #[inline]
    pub(super) fn operand(&self, constant: Id) -> Id {
        self.now.filter(|_| constant == NOW).unwrap_or_else(|| self.constants[constant as Constant])
    }

    #[inline]
    pub(super) fn term(&self, id: Id) -> Term<'_> {
        self.environment().term(id)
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

    pub(super) fn cell(&self, outcome: Option<Outcome<'_>>) -> Cell {
        let operand = match outcome {
            None => return Cell::Unbound,
            Some(Outcome::Stored(id)) => return Cell::Known(id),
            Some(computed) => computed.into_operand(self.environment()),
        };
        match (self.environment().find(operand.term()), operand) {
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
