//! Finds the recursions that carry values along the edges of a graph, as a dataflow analysis does.

use foldhash::HashMap;
use foldlog_schemes::Member;

use super::{JoinRule, Plan, ViewAtom, ViewId};
use crate::database::{Role, TableId};

/// How rules move the facts of one table from node to node. Its other columns are only carried.
#[derive(Debug)]
pub(crate) struct Flow {
    pub(crate) node_columns: Vec<usize>,
    pub(crate) edges: Vec<Edges>,
    pub(crate) tasks: Vec<usize>,
}

/// An atom that holds both nodes of a step, and that is finished before the recursion starts.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Edges {
    pub(crate) view: ViewId,
    /// Its columns for the node that a fact leaves, and then those for the node that it reaches.
    pub(crate) columns: Vec<usize>,
}

/// `roles` is by table. Where the rules of a table differ in their node columns, the first rule decides.
pub(super) fn find(plan: &Plan, roles: &[Role]) -> HashMap<TableId, Flow> {
    let mut flows = HashMap::<TableId, Flow>::default();
    let tasks = plan.tasks.iter().enumerate();
    for (number, task) in
        tasks.filter(|(_, task)| matches!(roles[task.target], Role::Idb(..) | Role::Inverse(_)))
    {
        let Some(rule) = task.rule().filter(|rule| !rule.aggregates()) else { continue };
        let members = |atom: &ViewAtom| plan.views[atom.view].members();
        let is_recursive = |atom: &&ViewAtom| members(atom).contains(&Member::new(task.target, false));
        let is_finished = |member: &Member| {
            plan.strata.of(member.table) < plan.strata.of(task.target)
                && !matches!(roles[member.table], Role::Compressed(..))
        };
        let Some(source) = rule.body.atoms.iter().find(is_recursive) else { continue };
        let mut others = rule.body.atoms.iter().filter(|atom| members(atom).iter().all(is_finished));
        let Some((node_columns, edges)) = others.find_map(|atom| step_along(rule, source, atom)) else {
            continue;
        };
        let flow = flows.entry(task.target).or_insert_with(|| Flow {
            node_columns: node_columns.clone(),
            edges: Vec::new(),
            tasks: Vec::new(),
        });
        if flow.node_columns == node_columns {
            flow.tasks.push(number);
            flow.edges.extend(Some(edges).filter(|edges| !flow.edges.contains(edges)));
        }
    }
    flows
}

/// The node columns and the edges, if `rule` moves the facts of the atom `source` along those of `atom`.
fn step_along(rule: &JoinRule, source: &ViewAtom, atom: &ViewAtom) -> Option<(Vec<usize>, Edges)> {
    let head = &rule.head.arguments;
    let is_carried =
        |column: usize| head[column] == source.arguments[column] && !atom.arguments.contains(&head[column]);
    let node_columns: Vec<usize> = (0..head.len()).filter(|&column| !is_carried(column)).collect();
    // A binary table has its sets in the second column.
    let carries_sets = if head.len() == 2 { node_columns == [0] } else { node_columns.len() < head.len() };
    let ends =
        [&source.arguments, head].into_iter().flat_map(|end| node_columns.iter().map(|&column| end[column]));
    let columns = ends.map(|argument| atom.arguments.iter().position(|&own| own == argument));
    let edges = Edges { view: atom.view, columns: columns.collect::<Option<_>>()? };
    (carries_sets && *head != source.arguments).then_some((node_columns, edges))
}
