//! Joins that are made from a task for one use, and whose results are not scheduled.

use std::borrow::Cow;

use foldlog_schemes::{Batch, Domain, Member, Table, Union, View};

use super::deletions::Maintainer;
use crate::database::TableId;
use crate::fixpoint::Stop;
use crate::fixpoint::{as_relations, problem};
use crate::ir::{Argument, Variable};
use crate::join::{Context, IndexRequests, Join};
use crate::plan::{JoinRule, Task, ViewAtom, Work};
use crate::program::{Body, UNIT, variables};

pub(super) struct MaintenanceJoin {
    rule: JoinRule,
    /// The first is the head's.
    views: Vec<Union>,
    /// By positive atom.
    domains: Vec<Domain>,
    /// Whether the tables have just lost facts, and with them the indexes that project columns away.
    follows_removal: bool,
}

/// The facts that a join is run for, in place of one of a task's inputs.
pub(super) struct Trigger {
    pub(super) position: usize,
    pub(super) view: Union,
    pub(super) domain: Domain,
}

pub(super) fn columns(width: usize) -> Vec<Argument> {
    (0..width as Variable).map(Argument::Variable).collect()
}

pub(super) fn only(table: TableId, width: usize) -> Union {
    Union::new(width, [Member::new(table, false)])
}

impl MaintenanceJoin {
    /// A join without a body, that knows no facts yet.
    pub(super) fn new(head: Vec<Argument>, variables: usize) -> Self {
        let views = vec![Union::new(head.len(), [])];
        let rule = JoinRule {
            head: ViewAtom::new(0, head),
            body: Body::of(Vec::new()),
            aggregations: Vec::new(),
            variables,
        };
        Self { rule, views, domains: Vec::new(), follows_removal: false }
    }

    pub(super) fn head(&self) -> Vec<Argument> {
        self.rule.head.arguments.clone()
    }

    fn atom(&mut self, view: Union, arguments: Vec<Argument>) -> ViewAtom {
        self.views.push(view);
        ViewAtom::new(self.views.len() - 1, arguments)
    }

    pub(super) fn with(mut self, view: Union, domain: Domain, arguments: Vec<Argument>) -> Self {
        let atom = self.atom(view, arguments);
        self.rule.body.atoms.push(atom);
        self.domains.push(domain);
        self
    }

    pub(super) fn without(mut self, view: Union, arguments: Vec<Argument>) -> Self {
        let atom = self.atom(view, arguments);
        self.rule.body.negations.push(Body::of(vec![atom]));
        self
    }

    /// By atom, and then the known facts.
    fn views<'a>(&self, tables: &'a [Table]) -> Vec<View<'a>> {
        let domains = self.domains.iter().copied().chain(std::iter::repeat(Domain::All));
        let atoms = self.rule.body.all_atoms().chain([&self.rule.head]);
        atoms.zip(domains).map(|(atom, domain)| self.views[atom.view].view(tables, domain)).collect()
    }

    pub(super) fn knowing(mut self, known: Union) -> Self {
        self.views[0] = known;
        self
    }
}

impl Maintainer<'_> {
    /// A task that copies is a rule too.
    fn as_rule<'a>(&self, task: &'a Task) -> Cow<'a, JoinRule> {
        match &task.work {
            Work::Join(rule) => Cow::Borrowed(rule),
            Work::Feed(view) => {
                let variables = self.database.widths[task.target];
                let atom = ViewAtom::new(*view, columns(variables));
                Cow::Owned(JoinRule {
                    head: atom.clone(),
                    body: Body::of(vec![atom]),
                    aggregations: Vec::new(),
                    variables,
                })
            }
        }
    }

    /// Finds all that `task` may ever have derived from a match that uses or negates a fact of the
    /// `trigger`. For an aggregate, it finds the groups.
    pub(super) fn affected_by(&self, task: &Task, trigger: &Trigger) -> MaintenanceJoin {
        let rule = self.as_rule(task);
        let head = if rule.needs_a_match() { rule.group().to_vec() } else { vec![Argument::Constant(UNIT)] };
        self.ever_matched(&rule, trigger, head)
    }

    /// Finds `head` for each match that `rule` may ever have had with a fact of the `trigger`.
    pub(super) fn ever_matched(
        &self,
        rule: &JoinRule,
        trigger: &Trigger,
        head: Vec<Argument>,
    ) -> MaintenanceJoin {
        self.add_matches(MaintenanceJoin::new(head, rule.variables * 2), rule, Some(trigger), true)
    }

    /// Finds what `task` derives now, from the matches that negate a fact of the `trigger` if there is one.
    pub(super) fn derived_by(&self, task: &Task, trigger: Option<&Trigger>) -> MaintenanceJoin {
        let rule = self.as_rule(task);
        let join = MaintenanceJoin::new(rule.head.arguments.clone(), rule.variables * 2);
        let mut join = self.add_matches(join, &rule, trigger, false);
        for negation in &rule.body.negations {
            let negation = negation
                .map(&mut |atom| join.atom(self.plan.views[atom.view].clone(), atom.arguments.clone()));
            join.rule.body.negations.push(negation);
        }
        join.rule.aggregations.clone_from(&rule.aggregations);
        join.follows_removal = true;
        if task.rule().is_some() { join.knowing(self.plan.views[rule.head.view].clone()) } else { join }
    }

    /// Adds the positive part of `rule`, and as more of the same, the negation that holds the trigger.
    fn add_matches(
        &self,
        mut join: MaintenanceJoin,
        rule: &JoinRule,
        trigger: Option<&Trigger>,
        reads_lost: bool,
    ) -> MaintenanceJoin {
        let outer: Vec<Variable> = rule.body.own_variables().collect();
        // The negation may be tested as well, so its local variables need other numbers here.
        let rename = |variable: Variable| {
            Argument::Variable(
                variable + if outer.contains(&variable) { 0 } else { rule.variables as Variable },
            )
        };
        let mut first = 0;
        for (number, part) in [&rule.body].into_iter().chain(&rule.body.negations).enumerate() {
            let positions = first..first + part.atoms.len();
            first = positions.end;
            if number > 0 && !trigger.is_some_and(|trigger| positions.contains(&trigger.position)) {
                continue;
            }
            for (position, atom) in positions.zip(&part.atoms) {
                let view = &self.plan.views[atom.view];
                let (view, domain) = match trigger {
                    Some(trigger) if trigger.position == position => (trigger.view.clone(), trigger.domain),
                    _ if reads_lost || number > 0 => (self.deletions.with_lost(view), Domain::All),
                    _ => (view.clone(), Domain::All),
                };
                let arguments =
                    atom.arguments.iter().map(|&argument| argument.variable().map_or(argument, rename));
                join = join.with(view, domain, arguments.collect());
            }
            join.rule
                .body
                .conditions
                .extend(part.conditions.iter().map(|condition| condition.substitute(&rename)));
        }
        debug_assert!(variables(rule.group()).all(|variable| outer.contains(&variable)));
        join
    }

    /// Chooses an order for each of `joins` that can match.
    pub(super) fn order<T>(
        &self,
        joins: Vec<(T, MaintenanceJoin)>,
        context: Context<'_>,
    ) -> Result<Ordered<T>, Stop> {
        let mut ordered = Ordered { joins: Vec::new(), work: 0 };
        for (tag, side) in joins {
            let views = side.views(&self.database.tables);
            let (known, atoms) = views.split_last().expect("the known facts come last");
            if side.rule.needs_a_match()
                && atoms[..side.domains.len()].iter().any(|view| view.len_bound() == 0)
            {
                continue;
            }
            let set_columns = known.set_column().map_or_else(
                || if known.arity() > 2 { (0..known.arity()).collect() } else { vec![known.arity() - 1] },
                |own| vec![own],
            );
            let mut problem = problem(&side.rule, &set_columns);
            problem.binds_wildcards = side.follows_removal;
            let join = Join::new(problem, &as_relations(&views), INDEX_USES, context)?;
            ordered.work = ordered.work.saturating_add(join.work());
            ordered.joins.push((tag, side, join));
        }
        Ok(ordered)
    }

    /// The facts that each join finds, with its tag.
    pub(super) fn run_joins<T: Send>(
        &self,
        ordered: Ordered<T>,
        context: Context<'_>,
    ) -> Result<Vec<(T, Vec<Batch>)>, Stop> {
        context.limits.check()?;
        let mut indexes = IndexRequests::default();
        ordered.joins.iter().for_each(|(_, side, join)| {
            join.request_indexes(&side.views(&self.database.tables), &mut indexes)
        });
        indexes.build(self.database.cutoffs);
        let found = self.database.cutoffs.map(ordered.work, ordered.joins, |(tag, side, mut join)| {
            join.derive(&as_relations(&side.views(&self.database.tables)), context)
                .map(|output| (tag, output.batches))
        });
        Ok(found.into_iter().collect::<Result<_, _>>()?)
    }
}

/// A store that has been changed once is likely to be changed again, so an index may cost this many uses.
pub(super) const INDEX_USES: u64 = 4;

pub(super) struct Ordered<T> {
    joins: Vec<(T, MaintenanceJoin, Join)>,
    /// An estimate, without the indexes.
    pub(super) work: u64,
}

impl<T> Ordered<T> {
    pub(super) fn tags(&self) -> impl Iterator<Item = &T> {
        self.joins.iter().map(|entry| &entry.0)
    }
}
