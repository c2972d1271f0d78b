//! Rules as they are evaluated.

use std::sync::Arc;

use super::Rewrite;
use crate::database::TableId;
use crate::ir::{Aggregation, Argument};
use crate::program::{Body, HasArguments, Rule};

/// A position in [`Plan::views`](super::Plan::views).
pub(crate) type ViewId = usize;

#[derive(Debug)]
pub(crate) struct Task {
    pub(crate) key: TaskKey,
    pub(crate) target: TableId,
    pub(crate) work: Work,
}

/// What tells a task from the others, and is the same in every plan.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TaskKey {
    Rule(Arc<Rule>),
    /// Rules that differ only in their constants.
    Merged(Arc<[Arc<Rule>]>),
    /// The one copy into this table.
    Feed(TableId),
}

impl TaskKey {
    /// The rule that the task is named after.
    pub(crate) fn first_rule(&self) -> Option<&Arc<Rule>> {
        match self {
            Self::Rule(rule) => Some(rule),
            Self::Merged(rules) => rules.first(),
            Self::Feed(_) => None,
        }
    }
}

#[derive(Debug)]
pub(crate) enum Work {
    /// Schedules a view as it is.
    Feed(ViewId),
    Join(JoinRule),
}

#[derive(Clone, Debug)]
pub(crate) struct JoinRule {
    /// In the order of the target's columns. Its view holds the facts that need not be stored again.
    pub(crate) head: ViewAtom,
    pub(crate) body: Body<ViewAtom>,
    /// If there are any, they fill the head's last columns, and its other columns are the group.
    pub(crate) aggregations: Vec<Aggregation>,
    /// A bound on the numbers of its variables.
    pub(crate) variables: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct ViewAtom {
    pub(crate) view: ViewId,
    pub(crate) arguments: Vec<Argument>,
    /// Why the view has generating edges in place of a closure, if it has.
    pub(crate) rewrite: Option<Rewrite>,
}

impl ViewAtom {
    pub(crate) fn new(view: ViewId, arguments: Vec<Argument>) -> Self {
        Self { view, arguments, rewrite: None }
    }
}

impl HasArguments for ViewAtom {
    fn arguments(&self) -> &[Argument] {
        &self.arguments
    }
}

impl JoinRule {
    pub(crate) fn aggregates(&self) -> bool {
        !self.aggregations.is_empty()
    }

    /// The columns of the head that the body binds.
    pub(crate) fn group(&self) -> &[Argument] {
        &self.head.arguments[..self.head.arguments.len() - self.aggregations.len()]
    }

    /// Whether it derives nothing if one of its positive atoms is empty. A total over nothing is a fact too.
    pub(crate) fn needs_a_match(&self) -> bool {
        !self.group().is_empty()
    }
}

impl Task {
    pub(crate) fn rule(&self) -> Option<&JoinRule> {
        if let Work::Join(rule) = &self.work { Some(rule) } else { None }
    }

    pub(crate) fn aggregates(&self) -> bool {
        self.rule().is_some_and(JoinRule::aggregates)
    }

    /// All views that it reads: those of its positive atoms, and then those of its negated ones.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = ViewId> + '_ {
        let fed = if let Work::Feed(view) = self.work { Some(view) } else { None };
        fed.into_iter()
            .chain(self.rule().into_iter().flat_map(|rule| rule.body.all_atoms()).map(|atom| atom.view))
    }

    /// The number of [`Self::inputs`] that come first, and whose growth can only make it derive more.
    fn monotone_inputs(&self) -> usize {
        self.rule().map_or(1, |rule| if rule.aggregates() { 0 } else { rule.body.atoms.len() })
    }

    /// The views whose growth can only make the task derive more.
    pub(crate) fn sources(&self) -> impl Iterator<Item = ViewId> + '_ {
        self.inputs().take(self.monotone_inputs())
    }

    /// The views whose growth can take facts away, each with its position among the inputs.
    pub(crate) fn watched(&self) -> impl Iterator<Item = (usize, ViewId)> + '_ {
        self.inputs().enumerate().skip(self.monotone_inputs())
    }

    /// The views that must all have facts for the task to derive any.
    pub(crate) fn required(&self) -> impl Iterator<Item = ViewId> + '_ {
        self.inputs()
            .take(self.rule().map_or(1, |rule| if rule.needs_a_match() { rule.body.atoms.len() } else { 0 }))
    }
}
