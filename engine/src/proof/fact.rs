//! Facts that may have gaps, and how they meet the atoms of rules.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::ir::Argument;
use crate::program::{HasArguments, Name, Pattern};
use crate::terms::Id;

/// A column that is left open, or a variable that has no value. No term has this id.
pub(super) const ANY: Id = Id::MAX;

/// The columns of a fact, or the values of a rule's variables.
pub(crate) type Terms = SmallVec<[Id; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fact {
    pub(crate) name: Name,
    pub(crate) terms: Terms,
}

impl Fact {
    /// `pattern` with the values of `bindings`, unless they leave its predicate open.
    pub(crate) fn of(pattern: &Pattern, bindings: &[Id]) -> Option<Self> {
        let pattern = narrow(pattern, bindings);
        let terms = pattern.arguments().iter().map(|&argument| value(argument, bindings));
        Some(Self { name: pattern.name()?, terms: terms.collect() })
    }

    /// Binds the variables of `pattern` to make it this fact. If that fails, some may be left bound.
    pub(super) fn unify(&self, pattern: &Pattern, bindings: &mut [Id]) -> bool {
        if pattern.name().is_none() {
            let Some(keys) = pattern.values_for(self.name) else { return false };
            if !keys
                .into_iter()
                .all(|(variable, key)| bind(&[Argument::Variable(variable)], &[key], bindings))
            {
                return false;
            }
        }
        let pattern = narrow(pattern, bindings);
        pattern.name() == Some(self.name) && bind(pattern.arguments(), &self.terms, bindings)
    }
}

pub(super) fn value(argument: Argument, bindings: &[Id]) -> Id {
    match argument {
        Argument::Variable(variable) => bindings[variable as usize],
        Argument::Constant(id) => id,
    }
}

/// `pattern` with its predicate settled, as far as `bindings` settle it.
pub(super) fn narrow<'p>(pattern: &'p Pattern, bindings: &[Id]) -> Cow<'p, Pattern> {
    if pattern.name().is_some() {
        return Cow::Borrowed(pattern);
    }
    Cow::Owned(pattern.substitute(&|variable| match bindings[variable as usize] {
        ANY => Argument::Variable(variable),
        id => Argument::Constant(id),
    }))
}

/// Binds `arguments` to `terms`, and says whether they agree.
pub(super) fn bind(arguments: &[Argument], terms: &[Id], bindings: &mut [Id]) -> bool {
    arguments.iter().zip(terms).all(|(&argument, &term)| match argument {
        Argument::Variable(variable) if bindings[variable as usize] == ANY => {
            bindings[variable as usize] = term;
            true
        }
        _ => term == ANY || value(argument, bindings) == term,
    })
}
