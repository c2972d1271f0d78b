//! Stratifies the rules by their patterns.
//!
//! Where a predicate rests on its own negation but no pattern does, it is cut into layers. Each layer
//! is a hidden predicate that includes the one below, which makes it a view and not a copy. A rule
//! writes the layer of its level, reads up to that, and negates what lies below. So the planner only
//! ever meets negation between predicates.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::{Atom, Body, Cycle, Kind, Name, Origin, PredicateId, Program, Rule};
use crate::dependencies::{Order, Successors, WeightedEdge};
use crate::ir::{Argument, Variable};

fn predicate_edges(rules: &[Arc<Rule>]) -> Vec<WeightedEdge> {
    let edges = rules.iter().flat_map(|rule| {
        let head = rule.head.predicate.index();
        rule.dependencies()
            .map(move |(atom, is_negative)| (atom.predicate.index(), head, usize::from(is_negative)))
    });
    edges.collect()
}

impl Program {
    pub(super) fn stratify(&mut self) -> Result<(), Cycle> {
        self.rules.clone_from(&self.instances);
        self.depths.clear();
        if self.rules.iter().all(|rule| rule.is_monotone()) {
            return Ok(());
        }
        let edges = predicate_edges(&self.rules);
        let mut order = Order::of(self.catalog.len(), &edges);
        let tangled: HashSet<usize> = edges
            .iter()
            .filter(|edge| order.is_broken_by(edge))
            .map(|edge| order.component[edge.0])
            .collect();
        if !tangled.is_empty() {
            let component = |atom: &Atom| order.component[atom.predicate.index()];
            let positions: Vec<usize> = (0..self.rules.len())
                .filter(|&at| tangled.contains(&component(&self.rules[at].head)))
                .collect();
            let rules: Vec<_> = positions.iter().map(|&at| Arc::clone(&self.rules[at])).collect();
            let levels = levels(&rules, &component)?;
            self.cut_into_layers(&positions, &levels, &component);
            order = Order::of(self.catalog.len(), &predicate_edges(&self.rules));
        }
        self.depths = order.depth;
        Ok(())
    }

    /// `levels` are those of the rules at `positions`, from 1. Layer 0 holds the given facts.
    fn cut_into_layers(&mut self, positions: &[usize], levels: &[usize], component: &dyn Fn(&Atom) -> usize) {
        let mut written = BTreeMap::<PredicateId, (BTreeSet<usize>, Arc<Origin>)>::new();
        for (&at, &level) in positions.iter().zip(levels) {
            let rule = &self.rules[at];
            written
                .entry(rule.head.predicate)
                .or_insert_with(|| ([0].into(), Arc::clone(&rule.origin)))
                .0
                .insert(level);
        }
        let top = |predicate, most: usize| {
            *written[&predicate].0.range(..=most).next_back().expect("there is layer 0")
        };

        // A layer that no rule reads is one with the layer above it.
        let mut read: BTreeSet<_> =
            written.keys().map(|&predicate| (predicate, top(predicate, usize::MAX))).collect();
        for (&at, &level) in positions.iter().zip(levels) {
            let rule = &self.rules[at];
            for (atom, is_negative) in
                rule.dependencies().filter(|(atom, _)| component(atom) == component(&rule.head))
            {
                read.insert((atom.predicate, top(atom.predicate, level - usize::from(is_negative))));
            }
        }
        let mut layers = BTreeMap::new();
        let mut below: Option<(PredicateId, PredicateId)> = None;
        for &(predicate, level) in &read {
            let lower = below.filter(|below| below.0 == predicate).map(|below| below.1);
            let layer = if level == top(predicate, usize::MAX) {
                predicate
            } else {
                self.catalog.declare(Name::Layer(predicate, level as u32), self.catalog[predicate].arity)
            };
            if self.catalog[predicate].has_given_facts {
                self.catalog.note_given_facts(layer);
            }
            self.rules.extend(lower.map(|lower| self.copy_rule(lower, layer, &written[&predicate].1)));
            layers.insert((predicate, level), layer);
            below = Some((predicate, layer));
        }

        for (&at, &level) in positions.iter().zip(levels) {
            let rule = &self.rules[at];
            let in_layer = |atom: &Atom, level: usize| {
                if component(atom) != component(&rule.head) {
                    return atom.clone();
                }
                let layer = layers.range((atom.predicate, top(atom.predicate, level))..).next();
                Atom { predicate: *layer.expect("there is a top layer").1, arguments: atom.arguments.clone() }
            };
            let mut bounds = rule.dependencies().map(|(_, is_negative)| level - usize::from(is_negative));
            let body =
                rule.body.map(&mut |atom| in_layer(atom, bounds.next().expect("each atom is a dependency")));
            drop(bounds);
            self.rules[at] = Arc::new(Rule { head: in_layer(&rule.head, level), body, ..Rule::clone(rule) });
        }
    }

    fn copy_rule(&self, from: PredicateId, to: PredicateId, origin: &Origin) -> Arc<Rule> {
        let width = self.catalog[from].width();
        let atom = |predicate| Atom {
            predicate,
            arguments: (0..width as Variable).map(Argument::Variable).collect(),
        };
        let variable_names = (1..=width).map(|column| format!("?{column}")).collect();
        let origin = Arc::new(Origin { variable_names, ..origin.clone() });
        Arc::new(Rule {
            head: atom(to),
            body: Body::of(vec![atom(from)]),
            kind: Kind::Each,
            guards: Vec::new(),
            origin,
        })
    }
}

/// For each of `rules`, one more than the most negations between patterns on a path to it.
fn levels(rules: &[Arc<Rule>], component: &dyn Fn(&Atom) -> usize) -> Result<Vec<usize>, Cycle> {
    let mut writers = HashMap::<PredicateId, Vec<usize>>::default();
    rules.iter().enumerate().for_each(|(at, rule)| writers.entry(rule.head.predicate).or_default().push(at));
    let mut edges = Vec::new();
    for (reader, rule) in rules.iter().enumerate() {
        for (atom, is_negative) in
            rule.dependencies().filter(|(atom, _)| component(atom) == component(&rule.head))
        {
            let fitting = writers[&atom.predicate]
                .iter()
                .filter(|&&at| unifies(&rules[at].head.arguments, &atom.arguments));
            edges.extend(fitting.map(|&writer| (writer, reader, usize::from(is_negative))));
        }
    }
    let order = Order::of(rules.len(), &edges);
    let Some(&(writer, reader, _)) = edges.iter().find(|edge| order.is_broken_by(edge)) else {
        return Ok(order.depth.iter().map(|depth| depth + 1).collect());
    };
    let mut path =
        Successors::new(rules.len(), edges.iter().map(|edge| (edge.1, edge.0))).path(writer, reader);
    path.rotate_right(1);
    let negates = !matches!(rules[reader].kind, Kind::Groups(_));
    Err(Cycle { rules: path.into_iter().map(|at| Arc::clone(&rules[at])).collect(), negates })
}

/// Whether some fact fits both atoms, whose variables have nothing to do with each other.
fn unifies(a: &[Argument], b: &[Argument]) -> bool {
    let mut class: Vec<usize> = (0..a.len()).collect();
    for column in 0..a.len() {
        for earlier in (0..column).filter(|&earlier| a[earlier] == a[column] || b[earlier] == b[column]) {
            let (from, to) = (class[column], class[earlier]);
            class.iter_mut().filter(|class| **class == from).for_each(|class| *class = to);
        }
    }
    let constants = || {
        class.iter().zip(a).chain(class.iter().zip(b)).filter(|(_, argument)| argument.variable().is_none())
    };
    constants().all(|own| constants().all(|other| own.0 != other.0 || own.1 == other.1))
}
