//! Finds the tasks that have a faster way than a join. Whether it pays is decided when they run.

use foldlog_schemes::{Member, Union};

use super::{JoinRule, Plan, Rewrite, Task, ViewAtom, ViewId, chain_legs};
use crate::database::Role;
use crate::ir::Argument::{self, Variable};
use crate::ir::{Condition, Expression, Function};

#[derive(Debug, Default)]
pub(crate) struct Kernels {
    pub(crate) spreading: Option<Spreading>,
    pub(crate) grouping: Option<Grouping>,
    pub(crate) prepending: Option<Prepending>,
}

/// A rule that passes the facts of a relation along the edges of a symmetric closure, in one of its columns.
#[derive(Debug)]
pub(crate) struct Spreading {
    /// In the order of the target's columns.
    pub(crate) facts: Union,
    pub(crate) column: usize,
    /// The edges, and the position of their atom.
    pub(crate) edges: ViewId,
    pub(crate) edge_atom: usize,
    pub(crate) known: ViewId,
}

/// A rule that makes the values of each row of `groups` equal.
#[derive(Debug)]
pub(crate) struct Grouping {
    pub(crate) groups: Union,
    /// Whether it makes a value equal to itself too.
    pub(crate) has_loops: bool,
}

/// A rule `S(x, z) :- E(x, y), S(y, z)`.
#[derive(Debug)]
pub(crate) struct Prepending {
    /// The view of S.
    pub(crate) facts: ViewId,
    /// The tables of E, from x to y.
    pub(crate) edges: Vec<Member>,
}

/// By task, unless none has a kernel. `roles` is by table.
pub(super) fn find(plan: &Plan, roles: &[Role]) -> Vec<Kernels> {
    let finder = Finder { plan, roles };
    // Only a removal makes a linked table start again, so nothing else may take facts away.
    let may_link = plan.tasks.iter().all(|task| task.watched().next().is_none());
    let of_task = |task| Kernels {
        spreading: finder.spreading(task),
        grouping: finder.grouping(task).filter(|_| may_link),
        prepending: finder.prepending(task),
    };
    let kernels: Vec<Kernels> = plan.tasks.iter().map(of_task).collect();
    let has_any =
        |each: &Kernels| each.spreading.is_some() || each.grouping.is_some() || each.prepending.is_some();
    if kernels.iter().any(has_any) { kernels } else { Vec::new() }
}

struct Finder<'a> {
    plan: &'a Plan,
    roles: &'a [Role],
}

impl Finder<'_> {
    fn is_plain(&self, view: &Union) -> bool {
        view.members().iter().all(|member| !matches!(self.roles[member.table], Role::Compressed(..)))
    }

    fn spreading(&self, task: &Task) -> Option<Spreading> {
        let views = &self.plan.views;
        let rule = task.rule()?;
        let atoms @ [_, _] = rule.body.only_atoms()? else { return None };
        let edge_atom = atoms.iter().position(|atom| atom.rewrite == Some(Rewrite::Step))?;
        let edges = &atoms[edge_atom];
        let source = &atoms[1 - edge_atom];
        let [x @ Variable(_), z @ Variable(_)] = rule.head.arguments[..] else { return None };
        let is_mirrored = |pair: &[Member]| matches!(pair, [one, other] if one.table == other.table);
        let column = usize::from(edges.arguments.contains(&z));
        let facts = keyed_by(source, [z, x][column], &views[source.view])?;
        let facts = if column == 0 { inverse(&facts) } else { facts };
        let fits = views[edges.view].members().chunks(2).all(is_mirrored)
            && [&views[edges.view], &facts, &views[rule.head.view]]
                .into_iter()
                .all(|view| self.is_plain(view));
        fits.then_some(Spreading { facts, column, edges: edges.view, edge_atom, known: rule.head.view })
    }

    fn grouping(&self, task: &Task) -> Option<Grouping> {
        let Role::Edges(predicate) = self.roles[task.target] else { return None };
        let closure = self.plan.views[self.plan.predicates[predicate.index()].view].members().first()?;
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
        let fits = self.roles[closure.table].is_closure()
            && self.roles[closure.table].is_symmetric()
            && y != z
            && side(second, second_end)? == groups
            && aggregations.is_empty()
            && body.conditions.iter().all(|condition| tells_apart(condition, y, z))
            && self.is_plain(&groups);
        fits.then_some(Grouping { groups, has_loops: body.conditions.is_empty() })
    }

    fn prepending(&self, task: &Task) -> Option<Prepending> {
        let rule = task.rule().filter(|rule| !rule.aggregates())?;
        let atoms @ [first, second] = rule.body.only_atoms()? else { return None };
        let [edge, recursive] = chain_legs(&rule.head.arguments, [&first.arguments, &second.arguments])?;
        let facts = rule.head.view;
        let edges = &self.plan.views[atoms[edge.atom].view];
        // What the sweep finds must add neither edges nor facts the other way round.
        let is_sweepable = atoms[recursive.atom].view == facts
            && !recursive.is_inverted
            && self.is_plain(edges)
            && edges.members().iter().all(|member| member.table != task.target)
            && !self.plan.views[facts].members().contains(&Member::new(task.target, true));
        let oriented = edges
            .members()
            .iter()
            .map(|member| Member::new(member.table, member.inverted ^ edge.is_inverted));
        is_sweepable.then(|| Prepending { facts, edges: oriented.collect() })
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
