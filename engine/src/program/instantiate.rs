//! Turns templates, which are clauses with a variable for a property, a class or a graph, into rules.
//!
//! 1. Where fixed atoms bind such a variable, a hidden predicate collects their matches, and each
//!    match gives an instance. So `[?p, a, owl:TransitiveProperty]` ends in a plain transitive rule.
//! 2. Otherwise the clause is copied for every predicate that its open atom could stand for.
//! 3. Doing that twice would square the number of rules, and under a negation it would be wrong. Such
//!    an atom reads a hidden table of all its matches instead.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::template::{Definition, Draft, Match, Schema, Templates};
use super::{Atom, Body, Cycle, HasArguments, Kind, Pattern, PredicateId, Program, Rule, UNIT, variables};
use crate::ir::{Argument, Variable};
use crate::terms::Id;

impl Program {
    /// Whether reasoning may bring more predicates and rules.
    pub(crate) fn has_schema_rules(&self) -> bool {
        !self.templates.schemas.is_empty()
    }

    /// The predicates of schema matches in groups, such that none rests on the negation of a later group.
    pub(crate) fn schema_stages(&self) -> Vec<Vec<PredicateId>> {
        let depth = |predicate: &PredicateId| self.depths.get(predicate.index()).copied().unwrap_or(0);
        let mut all: Vec<_> = self.templates.schemas.iter().map(|schema| schema.matches).collect();
        all.sort_unstable_by_key(|predicate| (depth(predicate), *predicate));
        all.dedup();
        all.chunk_by(|a, b| depth(a) == depth(b)).map(<[_]>::to_vec).collect()
    }

    /// Those of the `found` matches, by predicate, that have no instance yet.
    pub(crate) fn new_matches(&self, found: &HashMap<PredicateId, BTreeSet<Vec<Id>>>) -> Vec<Match> {
        let new = self.templates.schemas.iter().enumerate().flat_map(|(number, schema)| {
            let unseen =
                found.get(&schema.matches).into_iter().flat_map(|found| found.difference(&schema.seen));
            unseen.map(move |values| (number, values.clone()))
        });
        new.collect()
    }

    /// Whether the program has the template that `found` is for.
    pub(crate) fn fits(&self, found: &Match) -> bool {
        self.templates.schemas.get(found.0).is_some_and(|schema| schema.variables.len() == found.1.len())
    }

    pub(crate) fn instantiate(&mut self, matches: &[Match]) -> Result<(), Cycle> {
        let Templates { schemas, queue, .. } = &mut self.templates;
        queue.extend(matches.iter().map(|(number, values)| schemas[*number].instance(values)));
        self.settle_and_stratify()
    }

    /// Makes all instances afresh from the clauses, for the `kept` matches by predicate.
    pub(super) fn rebuild(&mut self, kept: &HashMap<PredicateId, BTreeSet<Vec<Id>>>) {
        (self.templates, self.instances) = Default::default();
        self.revisions += 1;
        self.enter(&self.clauses.clone());
        self.settle();
        let mut next = 0;
        while let Some(schema) = self.templates.schemas.get_mut(next) {
            let matches = kept.get(&schema.matches).into_iter().flatten();
            self.templates.queue.extend(matches.map(|values| schema.instance(values)));
            self.settle();
            next += 1;
        }
    }

    pub(super) fn settle(&mut self) {
        loop {
            while let Some(draft) = self.templates.queue.pop() {
                self.expand(draft);
            }
            if self.templates.announced == self.catalog.len() {
                return;
            }
            let name = self.catalog[PredicateId::from_index(self.templates.announced)].name;
            self.templates.announced += 1;
            let Templates { enumerated, parked, queue, .. } = &mut self.templates;
            queue.extend(parked.remove(&name).unwrap_or_default());
            queue.extend(enumerated.iter().filter_map(|(draft, at)| draft.reading(*at, name)));
        }
    }

    fn expand(&mut self, mut draft: Draft) {
        let mut names = draft.body.atoms.iter().filter_map(Pattern::name);
        if let Some(missing) = names.find(|&name| self.catalog.find(name).is_none()) {
            return self.templates.parked.entry(missing).or_default().push(draft);
        }
        let is_in_fixed_atom = |variable: &Variable| {
            let mut fixed = draft.body.atoms.iter().filter(|pattern| pattern.name().is_some());
            fixed.any(|pattern| pattern.arguments().contains(&Argument::Variable(*variable)))
        };
        let negated = draft.body.negated_atoms().flat_map(Pattern::open_variables).filter(is_in_fixed_atom);
        let positive = draft.body.atoms.iter().chain([&draft.head]).flat_map(Pattern::open_variables);
        let open: Vec<Variable> = positive.chain(negated).collect();
        if open.iter().any(is_in_fixed_atom) {
            return self.watch_schema(draft, &open);
        }
        match draft.body.atoms.iter().position(|pattern| pattern.name().is_none()) {
            None => self.add_rule(draft),
            Some(at) if draft.is_enumerated => {
                draft.body.atoms[at] = self.fix(&draft.body.atoms[at], &draft.origin);
                self.templates.queue.push(draft);
            }
            Some(at) => {
                draft.is_enumerated = true;
                let announced = self.catalog.iter().take(self.templates.announced);
                self.templates.queue.extend(announced.filter_map(|(_, entry)| draft.reading(at, entry.name)));
                self.templates.enumerated.push((draft, at));
            }
        }
    }

    fn add_rule(&mut self, draft: Draft) {
        let Draft { head, body, kind, guards, origin, .. } = draft;
        let mut atom = |pattern: &Pattern| {
            let Pattern::Fixed(name, mut arguments) = self.fix(pattern, &origin) else {
                unreachable!("the pattern was fixed")
            };
            let predicate = self.catalog.declare(name, arguments.len());
            arguments.resize(arguments.len().max(1), Argument::Constant(UNIT));
            Atom { predicate, arguments }
        };
        let (mut body, head) = (body.map(&mut atom), atom(&head));
        for atom in std::mem::take(&mut body.atoms) {
            if !body.atoms.contains(&atom) {
                body.atoms.push(atom);
            }
        }
        // A rule that negates is kept even so, or its cycle would go unreported.
        if !body.atoms.contains(&head) || !body.negations.is_empty() {
            self.instances.push(Arc::new(Rule { head, body, kind, guards, origin }));
            self.revisions += 1;
        }
    }

    /// Moves the atoms that bind `open` variables into a hidden predicate, whose facts make instances.
    fn watch_schema(&mut self, mut draft: Draft, open: &[Variable]) {
        let schema = take_schema_atoms(&mut draft, open);
        let in_schema = schema.iter().flat_map(|pattern| variables(pattern.arguments()));
        let bound: BTreeSet<Variable> = in_schema.filter(|variable| open.contains(variable)).collect();
        let (conditions, rest) = std::mem::take(&mut draft.body.conditions)
            .into_iter()
            .partition(|condition| condition.variables().all(|variable| bound.contains(&variable)));
        draft.body.conditions = rest;

        // A match proves its schema atoms, so an instance needs only those that bind more for it.
        let mut proven = schema.clone();
        loop {
            let used: HashSet<Variable> =
                draft.body.variables().chain(variables(draft.head.arguments())).collect();
            let binds_more = |pattern: &Pattern| {
                variables(pattern.arguments()).any(|v| used.contains(&v) && !bound.contains(&v))
            };
            let Some(needed) = proven.iter().position(binds_more) else { break };
            draft.body.atoms.push(proven.remove(needed));
        }

        let body = Body { conditions, ..Body::of(schema) };
        let kind = match body
            .only_atoms()
            .map(|atoms| Vec::from_iter(atoms.iter().map(Pattern::arguments)))
            .as_deref()
        {
            Some(&[&[Argument::Variable(a), Argument::Variable(b)]])
                if bound.len() == 2 && (draft.carries(a, b) || draft.carries(b, a)) =>
            {
                Kind::Steps
            }
            _ => Kind::Each,
        };
        let columns = bound.iter().copied().map(Argument::Variable).collect();
        let name = self.define(Definition { columns, body, kind }, &draft.origin);
        let matches = self.catalog.declare(name, bound.len());
        let variables = bound.into_iter().collect();
        self.templates.schemas.push(Schema { matches, variables, draft, seen: BTreeSet::new() });
        self.revisions += 1;
    }
}

/// The fixed atoms that hold an `open` variable, and those that tie them together, as a list's cells do.
fn take_schema_atoms(draft: &mut Draft, open: &[Variable]) -> Vec<Pattern> {
    let open_patterns = draft.body.all_atoms().filter(|pattern| pattern.name().is_none());
    let in_data = open_patterns.chain([&draft.head]).flat_map(|pattern| variables(pattern.arguments()));
    let data: HashSet<Variable> = in_data.filter(|variable| !open.contains(variable)).collect();
    let (mut schema, mut linked) = (Vec::new(), HashSet::<Variable>::default());
    loop {
        let belongs = |pattern: &Pattern| {
            let mut held = variables(pattern.arguments());
            let is_link =
                held.clone().any(|v| linked.contains(&v)) && !held.clone().any(|v| data.contains(&v));
            pattern.name().is_some() && (is_link || held.any(|variable| open.contains(&variable)))
        };
        let Some(at) = draft.body.atoms.iter().position(belongs) else { return schema };
        let pattern = draft.body.atoms.remove(at);
        linked.extend(variables(pattern.arguments()));
        schema.push(pattern);
    }
}
