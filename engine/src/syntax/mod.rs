//! The rule language: from text to checked rules and facts. `docs/rules.md` describes it.
//!
//! Everything that can be judged from one rule alone is judged here. What needs the whole program,
//! such as a clash of arities, is left to the caller, who can place its errors with [`Source::locate`].

mod ast;
mod atoms;
mod conditions;
mod constants;
mod cursor;
mod directives;
mod lexer;
mod mistakes;
mod parser;
mod prefixes;
mod source;
#[cfg(test)]
mod tests;
mod unsupported;

pub(crate) use ast::{Argument, Atom, Rule, Statement, Variable};
pub(crate) use directives::declared_prefixes;
pub(crate) use parser::parse;
pub(crate) use prefixes::{PredicateName, Prefixes, parse_predicate_name};
pub(crate) use source::{Source, Span};
