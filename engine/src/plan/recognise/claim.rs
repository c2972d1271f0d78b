//! What a recogniser is, and what it tells the planner.

use std::sync::Arc;

use crate::database::TableKind;
use crate::plan::Mode;
use crate::plan::families::Families;
use crate::program::{Origin, Program};

pub(super) struct Recogniser {
    pub(super) modes: &'static [Mode],
    pub(super) kinds: &'static [&'static TableKind],
    pub(super) claim: fn(&Program, &Families, &mut Claims),
}

/// A symmetric family is fed both ways round, and its table must infer nothing that breaks that.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) kind: &'static TableKind,
    /// The rule that shows the shape, and what `foldlog plan` says of it.
    pub(crate) rule: Arc<Origin>,
    pub(crate) words: &'static str,
}

pub(in crate::plan) struct Claims {
    pub(in crate::plan) by_family: Vec<Option<Claim>>,
    /// By rule: whether the claimed tables imply all that it could derive.
    pub(in crate::plan) is_redundant: Vec<bool>,
}
