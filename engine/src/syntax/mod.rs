//! The rule language: from text to checked rules and facts. `docs/rules.md` describes it.
//!
//! Everything that can be judged from one rule alone is judged here. What needs the whole program,
//! such as a clash of arities, is left to the caller, who can place its errors with [`Source::locate`].

mod aggregates;
mod ast;
mod atoms;
mod body;
mod calls;
mod constants;
mod cursor;
mod directives;
mod expressions;
mod lexer;
mod lookahead;
mod mistakes;
mod numbers;
mod parser;
mod prefixes;
mod safety;
mod scopes;
mod source;
mod spelling;
#[cfg(test)]
mod tests;
mod unsupported;

pub(crate) use ast::{Aggregate, Atom, Negation, Rule, Statement};
pub(crate) use directives::declared_prefixes;
pub(crate) use numbers::works_with_numbers;
pub(crate) use parser::parse;
pub(crate) use prefixes::{PredicateName, Prefixes, parse_predicate_name};
pub(crate) use source::{Source, Span};
pub(crate) use spelling::{escape_unsafe, is_bare};

use crate::ir::{Argument, Variable};
