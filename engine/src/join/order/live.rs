//! Finds the columns that each step must pass on, so that no other is copied.

use crate::ir::{Argument, Condition, Variable, variables};
use crate::join::plan::{Expected, Probe, SetUse, Sink, Source, Step, StepKind, Variables};

pub(super) fn mark(steps: &mut [Step], sink: &Sink, probes: &[Probe]) {
    let mut live = Variables::new();
    match sink {
        Sink::Facts(head) => live.extend(variables(&probes[head.known].key).chain(head.value.variable())),
        Sink::Groups { group, aggregations } => {
            live.extend(
                variables(group).chain(aggregations.iter().flat_map(|aggregation| aggregation.variables())),
            );
        }
        Sink::Rows(columns) => live.extend(variables(columns)),
    }
    mark_before(steps, live, probes);
}

/// `live` is what the last of `steps` passes on. It returns what the first takes.
fn mark_before(steps: &mut [Step], mut live: Variables, probes: &[Probe]) -> Variables {
    let read_by = |source: &Source| -> Variables {
        source.handle.map_or_else(
            || variables(&probes[source.probe].key).collect(),
            |handle| Variables::from_slice(&[handle]),
        )
    };
    for step in steps.iter_mut().rev() {
        let mut read = Variables::new();
        let mut bound = Variables::new();
        match &mut step.kind {
            StepKind::Scan(scan) => {
                read.extend(variables(&probes[scan.probe].key));
                let mut expected: Vec<Expected> = scan.checked.iter().map(|entry| entry.1).collect();
                match scan.values {
                    SetUse::Test(value) => expected.push(value),
                    SetUse::Flatten(column) | SetUse::Defer(column) => bound.push(column),
                    SetUse::Ignore | SetUse::Count => {}
                }
                let argument = |expected| {
                    if let Expected::Argument(argument) = expected { Some(argument) } else { None }
                };
                read.extend(expected.into_iter().filter_map(argument).filter_map(Argument::variable));
                scan.bound.retain(|(_, variable)| live.contains(variable));
                bound.extend(scan.bound.iter().map(|entry| entry.1));
            }
            StepKind::Sets(sets) => {
                for link in &sets.links {
                    read.extend(link.sources.iter().chain(&link.excluded).flat_map(read_by));
                    read.extend(link.image.iter().flat_map(|image| variables(&probes[image.probe].key)));
                    read.extend(link.conditions.iter().flat_map(|condition| condition.variables()));
                    bound.push(link.variable);
                }
            }
            StepKind::Test(test) => {
                read = read_by(&test.source);
                read.extend(test.value.and_then(Argument::variable));
            }
            StepKind::Guard(probe) => read.extend(variables(&probes[*probe].key)),
            StepKind::Filter(condition) => read.extend(condition.variables()),
            StepKind::Compute(condition, variable) => {
                read.extend(computed_from(condition, *variable));
                bound.push(*variable);
            }
            StepKind::Subjoin(subjoin) => {
                read = mark_before(&mut subjoin.steps, Variables::from_slice(&[subjoin.origin]), probes);
                bound.push(subjoin.origin);
            }
            StepKind::Mark => {}
        }
        live.retain(|variable| !bound.contains(variable));
        step.carried = sorted(live);
        read.retain(|variable| !bound.contains(variable));
        read.extend_from_slice(&step.carried);
        step.input = sorted(read);
        live = step.input.clone();
    }
    live
}

/// A part of a node is computed from the node alone.
fn computed_from(condition: &Condition, variable: Variable) -> Vec<Variable> {
    match condition {
        Condition::Skolem(_, node) if node.variable() != Some(variable) => {
            node.variable().into_iter().collect()
        }
        _ => condition.variables().collect(),
    }
}

fn sorted(mut variables: Variables) -> Variables {
    variables.sort_unstable();
    variables.dedup();
    variables
}
