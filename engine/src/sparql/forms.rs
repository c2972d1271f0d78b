//! Runs a query, and gives the rows of its form: solutions, a match, or triples.

use std::rc::Rc;

use foldhash::HashSet;

use super::algebra::{Argument, Constant, Form, Slot, Slots, TemplateTerm};
use super::cell::Cell;
use super::context::Context;
use super::failure::{Flow, Stop};
use super::operators::{Demand, Executor, Sink, compile};
use crate::Term;
use crate::terms::Id;

type RowSink<'s> = dyn FnMut(&[Cell]) -> Flow + 's;

/// `ASK` has one row without cells if it is true. A triple is a row of three, and is valid RDF.
pub(super) fn produce(context: &Context<'_>, sink: &mut RowSink<'_>) -> Flow {
    let executor = &Executor::new(context);
    let sink = &mut |row: &[Cell]| {
        executor.tick()?;
        if context.status.has_failed() { Err(Stop) } else { sink(row) }
    };
    match &context.algebra.form {
        Form::Select(columns) => {
            let mut cells = Vec::new();
            solve(executor, columns.iter().map(|&(_, slot)| slot).collect(), true, &mut |row, count| {
                cells.clear();
                cells.extend(columns.iter().map(|&(_, slot)| row[slot].clone()));
                (0..count).try_for_each(|_| sink(&cells))
            })
        }
        Form::Ask => solve(executor, Slots::default(), false, &mut |_, _| sink(&[]).and(Err(Stop))),
        Form::Construct(template) => construct(executor, template, sink),
        Form::Describe { named, slots } => describe(executor, named, slots, sink),
    }
}

fn solve(executor: &Executor<'_, '_>, wanted: Slots, counts: bool, sink: &mut Sink<'_>) -> Flow {
    let (context, demand) = (executor.context, Demand { wanted, counts, ..Demand::default() });
    compile(&context.algebra.pattern, demand, &Slots::default(), context)?.run(
        executor,
        &mut executor.empty_row(),
        sink,
    )
}

fn is_rdf([subject, predicate, object]: &[Cell; 3], context: &Context<'_>) -> bool {
    context.terms.read(subject).is_some_and(|subject| !subject.is_literal())
        && matches!(context.terms.read(predicate), Some(Term::Iri(_)))
        && object.is_bound()
}

fn construct(executor: &Executor<'_, '_>, template: &[[TemplateTerm; 3]], sink: &mut RowSink<'_>) -> Flow {
    let context = executor.context;
    let is_fresh = |term: &TemplateTerm| matches!(term, TemplateTerm::Fresh(_));
    let slot_of =
        |term: &TemplateTerm| if let TemplateTerm::Given(given) = term { given.slot() } else { None };
    let wanted: Slots = template.as_flattened().iter().filter_map(slot_of).collect();
    let has_fresh = template.as_flattened().iter().any(is_fresh);
    // Then no triple need be remembered, and a copy of a closure takes no memory.
    let never_repeats = template.len() == 1 && context.algebra.pattern.is_unique_on(&wanted);
    let (mut seen, mut seen_fresh) = (HashSet::default(), HashSet::default());
    solve(executor, wanted, has_fresh || never_repeats, &mut |row, count| {
        for _ in 0..if has_fresh { count } else { 1 } {
            executor.tick()?;
            let serial = context.terms.next_serial();
            seen_fresh.clear();
            for terms in template {
                let triple = terms.map(|term| match term {
                    TemplateTerm::Given(Argument::Slot(slot)) => row[slot].clone(),
                    TemplateTerm::Given(Argument::Constant(constant)) => {
                        Cell::Known(context.terms.constant(constant))
                    }
                    TemplateTerm::Fresh(number) => {
                        Cell::Computed(Rc::new(context.terms.new_blank(serial, &format!("n{number}"))))
                    }
                });
                let seen = if terms.iter().any(is_fresh) { &mut seen_fresh } else { &mut seen };
                if is_rdf(&triple, context) && (never_repeats || seen.insert(triple.clone())) {
                    sink(&triple)?;
                }
            }
        }
        Ok(())
    })
}

/// A description is the triples of a subject, and those of the blank nodes that they lead to.
fn describe(executor: &Executor<'_, '_>, named: &[Constant], slots: &[Slot], sink: &mut RowSink<'_>) -> Flow {
    let Context { graph, terms, .. } = executor.context;
    let (mut described, mut objects) = (HashSet::<Id>::default(), Vec::new());
    let mut describe_all = |mut pending: Vec<Id>| {
        while let Some(subject) = pending.pop() {
            if !described.insert(subject) {
                continue;
            }
            for (&property, link) in graph.properties().ids.iter().zip(&graph.properties().links) {
                executor.tick()?;
                objects.clear();
                link.list(0, subject, &mut objects, graph);
                for &object in &objects {
                    let triple = [subject, property, object].map(Cell::Known);
                    if is_rdf(&triple, executor.context) {
                        sink(&triple)?;
                        pending.extend(matches!(terms.term(object), Term::Blank(_)).then_some(object));
                    }
                }
            }
        }
        Ok(())
    };
    describe_all(named.iter().map(|&iri| terms.constant(iri)).collect())?;
    solve(executor, slots.iter().copied().collect(), false, &mut |row, _| {
        describe_all(
            slots
                .iter()
                .filter_map(|&slot| if let Cell::Known(id) = row[slot] { Some(id) } else { None })
                .collect(),
        )
    })
}
