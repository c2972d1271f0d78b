//! Runs the rules around a symmetric closure, such as `owl:sameAs`, a class at a time and not as joins.

use foldlog_schemes::{
    Access, Batch, Cutoffs, Domain, Member, Reader, Table, Union, link, longest_group, spread_keys,
    spread_values,
};

use super::Evaluator;
use super::apply::Activation;
use crate::ir::{Condition, Expression, Function};
use crate::plan::{JoinRule, Mode, Rewrite, Role, TableId, ViewAtom};
use crate::syntax::Argument::{self, Variable};

/// A rule that passes the facts of a relation along the edges of a symmetric closure, in one of its columns.
#[derive(PartialEq)]
struct Spread {
    target: TableId,
    /// In the order of the target's columns.
    facts: Union,
    domain: Domain,
    column: usize,
    edges: usize,
    known: usize,
}

/// A rule that makes the values of each row of `groups` equal.
struct Grouping {
    groups: Union,
    /// Whether it makes a value equal to itself too.
    has_loops: bool,
}

impl Evaluator {
    /// Runs those of `activations` that have such a shape, and takes them out.
    pub(super) fn apply_by_class(&mut self, activations: &mut Vec<Activation>) {
        if self.mode != Mode::MultiScheme {
            return;
        }
        let mut spreads: Vec<(usize, Spread)> = Vec::new();
        activations.retain(|&activation| {
            let Some(spread) = self.spread(activation) else { return !self.link_groups(activation) };
            // A property and its inverse have the same rules, the other way round.
            if !spreads.iter().rev().any(|(_, earlier)| *earlier == spread) {
                spreads.push((activation.task, spread));
            }
            false
        });
        if !spreads.is_empty() {
            self.run_spreads(&spreads);
        }
    }

    /// Each of `spreads` comes with its task.
    fn run_spreads(&mut self, spreads: &[(usize, Spread)]) {
        let (views, cutoffs) = (&self.plan.views, self.cutoffs);
        for (_, Spread { facts, domain, edges, known, .. }) in spreads {
            for (view, domain) in
                [(facts, *domain), (&views[*edges], Domain::All), (&views[*known], Domain::All)]
            {
                prepare(view, domain, &self.tables, cutoffs);
            }
        }
        let tables = self.tables.as_slice();
        let work = |spread: &Spread| spread.facts.len_bound(tables, spread.domain);
        let found =
            cutoffs.map(spreads.iter().map(|entry| work(&entry.1)).sum(), spreads, |(task, spread)| {
                let [edges, known] =
                    [spread.edges, spread.known].map(|view| rows(&views[view], Domain::All, tables));
                let run = if spread.column == 0 { spread_keys } else { spread_values };
                (
                    *task,
                    work(spread),
                    run(&rows(&spread.facts, spread.domain, tables), &edges, &known, cutoffs),
                )
            });
        found.into_iter().for_each(|(task, work, batches)| self.accept(task, work, batches));
    }

    /// Whether a run of `task` in full is left to [`Self::apply_by_class`].
    pub(super) fn is_spread(&self, task: usize) -> bool {
        self.spread(Activation { task, delta_atom: None }).is_some()
    }

    fn accept(&mut self, task: usize, work: u64, batches: Vec<Batch>) {
        let target = self.plan.tasks[task].target;
        self.spent[target] = self.spent[target].saturating_add(work);
        self.growth[task] += batches.iter().map(Batch::len).sum::<u64>();
        self.schedule(target, batches);
    }

    fn is_plain(&self, view: &Union) -> bool {
        view.members().iter().all(|member| matches!(self.tables[member.table], Table::Plain(_)))
    }

    /// New edges are left to the join. It takes one step along them, and the facts that it finds spread from there.
    fn spread(&self, Activation { task, delta_atom }: Activation) -> Option<Spread> {
        let (task, views) = (&self.plan.tasks[task], &self.plan.views);
        let rule = task.rule()?;
        let atoms @ [_, _] = rule.body.only_atoms()? else { return None };
        let step = atoms.iter().position(|atom| atom.rewrite == Some(Rewrite::Step))?;
        let (edges, source, head) = (&atoms[step], &atoms[1 - step], &rule.head.arguments);
        let [x @ Variable(_), z @ Variable(_)] = head[..] else { return None };
        let is_mirrored = |pair: &[Member]| matches!(pair, [one, other] if one.table == other.table);
        if delta_atom == Some(step) || !views[edges.view].members().chunks(2).all(is_mirrored) {
            return None;
        }
        let column = usize::from(edges.arguments.contains(&z));
        let facts = keyed_by(source, [z, x][column], &views[source.view])?;
        let facts = if column == 0 { inverse(&facts) } else { facts };
        let domain = if delta_atom.is_some() { Domain::Delta } else { Domain::All };
        let fits =
            [&views[edges.view], &facts, &views[rule.head.view]].into_iter().all(|view| self.is_plain(view))
                && views[edges.view].len_bound(&self.tables, Domain::All) > 0;
        fits.then_some(Spread {
            target: task.target,
            facts,
            domain,
            column,
            edges: edges.view,
            known: rule.head.view,
        })
    }

    /// Connects large groups by a few edges, and says whether it did.
    fn link_groups(&mut self, Activation { task, delta_atom }: Activation) -> bool {
        let Some(Grouping { groups, has_loops }) = self.grouping(task) else { return false };
        let (domain, cutoffs) =
            (if delta_atom.is_some() { Domain::Delta } else { Domain::All }, self.cutoffs);
        prepare(&groups, Domain::All, &self.tables, cutoffs);
        let (new, all) = (rows(&groups, domain, &self.tables), rows(&groups, Domain::All, &self.tables));
        if longest_group(&new, &all, cutoffs) <= cutoffs.thresholds().max_pairwise_class.into() {
            return false;
        }
        // The Δ of the first atom has done the work of both.
        let edges = if delta_atom == Some(1) { Vec::new() } else { link(&new, &all, has_loops, cutoffs) };
        drop((new, all));
        // Without the other pairs, the table could not tell what survives a removal.
        self.is_inherited[self.plan.tasks[task].target] = true;
        self.accept(task, groups.len_bound(&self.tables, domain), edges);
        true
    }

    fn grouping(&self, task: usize) -> Option<Grouping> {
        let task = &self.plan.tasks[task];
        let Role::Edges(predicate) = self.registry.roles()[task.target] else {
            return None;
        };
        let closure = self.plan.views[self.plan.predicates[predicate.index()].view].members().first()?;
        let role = self.registry.roles()[closure.table];
        if !role.is_closure() || !role.is_symmetric() {
            return None;
        }
        let JoinRule { head, body, aggregations, .. } = task.rule()?;
        let (&[y @ Variable(_), z @ Variable(_)], [first, second]) = (&head.arguments[..], &body.atoms[..])
        else {
            return None;
        };
        let shared = *first.arguments.iter().find(|argument| !head.arguments.contains(argument))?;
        let [first_end, second_end] = if first.arguments.contains(&y) { [y, z] } else { [z, y] };
        let side = |atom: &ViewAtom, end| {
            keyed_by(atom, shared, &self.plan.views[atom.view]).filter(|_| atom.arguments.contains(&end))
        };
        let groups = side(first, first_end)?;
        let fits = y != z
            && side(second, second_end)? == groups
            && aggregations.is_empty()
            && body.conditions.iter().all(|condition| tells_apart(condition, y, z))
            && self.is_plain(&groups)
            // Only a removal makes an inherited table start again, so nothing else may take facts away.
            && self.watchers.is_empty();
        fits.then_some(Grouping { groups, has_loops: body.conditions.is_empty() })
    }
}

/// Whether `condition` is `!sameTerm(a, b)`.
fn tells_apart(condition: &Condition, a: Argument, b: Argument) -> bool {
    let different = |pair: [Argument; 2]| {
        let same = Expression::Call(Function::SameTerm, pair.map(Expression::Term).to_vec());
        Condition::Filter(Expression::Not(Box::new(same)))
    };
    *condition == different([a, b]) || *condition == different([b, a])
}

/// The `view` of an atom of two distinct variables, with `key` in its first column.
fn keyed_by(atom: &ViewAtom, key: Argument, view: &Union) -> Option<Union> {
    match atom.arguments[..] {
        [a @ Variable(_), b @ Variable(_)] if a != b && a == key => Some(view.clone()),
        [a @ Variable(_), b @ Variable(_)] if a != b && b == key => Some(inverse(view)),
        _ => None,
    }
}

fn inverse(view: &Union) -> Union {
    Union::new(2, view.members().iter().map(|member| Member::new(member.table, !member.inverted)))
}

/// The kernels read stored rows only, so every index is built.
fn prepare(view: &Union, domain: Domain, tables: &[Table], cutoffs: Cutoffs) {
    view.view(tables, domain).prepare(&Access::primary(2), u64::MAX, cutoffs);
}

/// The view must be [prepared](prepare).
fn rows<'a>(view: &Union, domain: Domain, tables: &'a [Table]) -> Reader<'a> {
    view.view(tables, domain).reader(&Access::primary(2), 0, Cutoffs::default())
}
