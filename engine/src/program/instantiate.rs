//! Turns templates, which are clauses with a variable for a property or a class, into rules.
//!
//! 1. Where fixed atoms bind such a variable, a hidden predicate collects their matches, and each
//!    match gives an instance. So `[?p, a, owl:TransitiveProperty]` ends in a plain transitive rule.
//! 2. Otherwise the clause is copied for every property, or every class.
//! 3. Doing that twice would square the number of rules, so a second such atom reads a hidden table
//!    of all triples instead.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::{Atom, Clause, Name, Pattern, PredicateId, Program, Rule, UNIT, variables};
use crate::condition::Condition;
use crate::syntax::{Argument, Variable};
use crate::terms::Id;

#[derive(Debug, Default)]
pub(super) struct Templates {
    schemas: Vec<Schema>,
    per_property: Vec<(Clause, Variable)>,
    per_class: Vec<(Clause, Variable)>,
    /// Instances that read a predicate that does not exist, so most matches never make one.
    parked: HashMap<Name, Vec<Clause>>,
    /// The predicates before this one have their copies of `per_property` and `per_class`.
    announced: usize,
    queue: Vec<Clause>,
}

#[derive(Debug)]
struct Schema {
    matches: PredicateId,
    variables: Vec<Variable>,
    clause: Clause,
    seen: HashSet<Vec<Id>>,
}

impl Program {
    /// Adds rules as they were written, and copies templates for the predicates declared lately.
    pub(crate) fn extend(&mut self, clauses: Vec<Clause>) {
        for pattern in clauses.iter().flat_map(Clause::patterns) {
            if let Pattern::Fixed(name, arguments) = pattern {
                self.catalog.declare(*name, arguments.len());
            }
        }
        self.written_heads.extend(clauses.iter().filter_map(|clause| clause.head.name()));
        self.templates.queue.extend(clauses.into_iter().rev());
        self.settle();
    }

    /// Whether reasoning may bring more predicates and rules.
    pub(crate) fn has_schema_rules(&self) -> bool {
        !self.templates.schemas.is_empty()
    }

    /// The schema matches that have no instance yet, each with its template's number. `facts` lists a predicate.
    pub(crate) fn new_matches(
        &self,
        mut facts: impl FnMut(PredicateId) -> Vec<Vec<Id>>,
    ) -> Vec<(usize, Vec<Id>)> {
        let new = self.templates.schemas.iter().enumerate().flat_map(|(number, schema)| {
            let unseen = facts(schema.matches).into_iter().filter(|values| !schema.seen.contains(values));
            unseen.map(move |values| (number, values))
        });
        new.collect()
    }

    /// The number of values in a match of the template `number`, if there is one.
    pub(crate) fn schema_arity(&self, number: usize) -> Option<usize> {
        self.templates.schemas.get(number).map(|schema| schema.variables.len())
    }

    pub(crate) fn instantiate(&mut self, matches: &[(usize, Vec<Id>)]) {
        let Templates { schemas, queue, .. } = &mut self.templates;
        for (number, values) in matches {
            let schema = &mut schemas[*number];
            queue.push(schema.clause.substitute(&schema.variables, values, self.catalog.rdf_type));
            schema.seen.insert(values.clone());
        }
        self.settle();
    }

    fn settle(&mut self) {
        loop {
            while let Some(clause) = self.templates.queue.pop() {
                self.expand(clause);
            }
            if self.templates.announced == self.catalog.len() {
                return;
            }
            let name = self.catalog[PredicateId::from_index(self.templates.announced)].name;
            self.templates.announced += 1;
            let Templates { per_property, per_class, parked, queue, .. } = &mut self.templates;
            queue.extend(parked.remove(&name).unwrap_or_default());
            let (templates, id) = match name {
                Name::Property(id) => (per_property, id),
                Name::Class(id) => (per_class, id),
                _ => continue,
            };
            queue.extend(
                templates.iter().map(|(clause, at)| clause.substitute(&[*at], &[id], self.catalog.rdf_type)),
            );
        }
    }

    fn expand(&mut self, mut clause: Clause) {
        if let Some(missing) =
            clause.body.iter().filter_map(Pattern::name).find(|&name| self.catalog.find(name).is_none())
        {
            return self.templates.parked.entry(missing).or_default().push(clause);
        }
        let open: Vec<Variable> = clause.patterns().filter_map(Pattern::open_variable).collect();
        let is_schema = |pattern: &Pattern| {
            pattern.name().is_some() && variables(pattern.arguments()).any(|v| open.contains(&v))
        };
        let first_open = clause.body.iter().position(|pattern| pattern.name().is_none());
        if open.is_empty() {
            self.add_rule(clause);
        } else if let Some(at) = first_open.filter(|_| !clause.body.iter().any(is_schema)) {
            if clause.is_enumerated {
                clause.body[at] = self.mirror(&clause.body[at], &clause);
                self.templates.queue.push(clause);
            } else {
                self.enumerate(Clause { is_enumerated: true, ..clause }, at);
            }
        } else {
            let (schema, rest) = std::mem::take(&mut clause.body).into_iter().partition(is_schema);
            self.watch_schema(Clause { body: rest, ..clause }, schema, &open);
        }
    }

    fn add_rule(&mut self, clause: Clause) {
        let mut atom = |pattern: Pattern| {
            let Pattern::Fixed(name, mut arguments) = pattern else { unreachable!("the clause is not open") };
            let predicate = self.catalog.declare(name, arguments.len());
            arguments.resize(arguments.len().max(1), Argument::Constant(UNIT));
            Atom { predicate, arguments }
        };
        let mut body = Vec::new();
        for atom in clause.body.into_iter().map(&mut atom) {
            if !body.contains(&atom) {
                body.push(atom);
            }
        }
        let head = atom(clause.head);
        if !body.contains(&head) {
            self.rules.push(Rule { head, body, conditions: clause.conditions, origin: clause.origin });
        }
    }

    /// `clause` is the template without its `schema` atoms.
    fn watch_schema(&mut self, mut clause: Clause, schema: Vec<Pattern>, open: &[Variable]) {
        let in_schema = schema.iter().flat_map(|pattern| variables(pattern.arguments()));
        let mut bound: Vec<Variable> = in_schema.filter(|variable| open.contains(variable)).collect();
        bound.sort_unstable();
        bound.dedup();

        // A match proves its schema atoms, so an instance needs only those that bind more for it.
        let mut proven = schema.clone();
        loop {
            let in_patterns = clause.patterns().flat_map(|pattern| variables(pattern.arguments()));
            let used: HashSet<Variable> =
                in_patterns.chain(clause.conditions.iter().flat_map(Condition::variables)).collect();
            let binds_more = |pattern: &Pattern| {
                variables(pattern.arguments()).any(|v| used.contains(&v) && !bound.contains(&v))
            };
            let Some(needed) = proven.iter().position(binds_more) else { break };
            clause.body.push(proven.remove(needed));
        }

        let name = Name::SchemaMatches(self.templates.schemas.len() as u32);
        let matches = self.catalog.declare(name, bound.len());
        let head = Pattern::Fixed(name, bound.iter().copied().map(Argument::Variable).collect());
        let origin = Arc::clone(&clause.origin);
        self.add_rule(Clause { head, body: schema, conditions: Vec::new(), origin, is_enumerated: false });
        self.templates.schemas.push(Schema { matches, variables: bound, clause, seen: HashSet::default() });
    }

    /// Copies `clause` for every value, now or later, of the open body atom `at`.
    fn enumerate(&mut self, clause: Clause, at: usize) {
        let rdf_type = self.catalog.rdf_type;
        let Pattern::Open([_, property, _]) = clause.body[at] else {
            return self.templates.queue.push(clause);
        };
        let variable = clause.body[at].open_variable().expect("the atom is open");
        let over_properties = property.variable().is_some();
        for (_, entry) in self.catalog.iter().take(self.templates.announced) {
            if let (Name::Property(id), true) | (Name::Class(id), false) = (entry.name, over_properties) {
                self.templates.queue.push(clause.substitute(&[variable], &[id], rdf_type));
            }
        }
        if over_properties {
            self.enumerate(clause.substitute(&[variable], &[rdf_type], rdf_type), at);
            self.templates.per_property.push((clause, variable));
        } else {
            self.templates.per_class.push((clause, variable));
        }
    }

    /// The open `pattern` as an atom over a hidden copy of all that it could match.
    fn mirror(&mut self, pattern: &Pattern, clause: &Clause) -> Pattern {
        let rdf_type = Argument::Constant(self.catalog.rdf_type);
        let fixed = |triple: &[Argument]| match *triple {
            [subject, property, class] if property == rdf_type => {
                Pattern::Fixed(Name::AllTypes, vec![subject, class])
            }
            _ => Pattern::Fixed(Name::AllTriples, triple.to_vec()),
        };
        let [subject, property, object] = [0, 1, 2].map(Argument::Variable);
        let general = [subject, if pattern.arguments()[1] == rdf_type { rdf_type } else { property }, object];
        let head = fixed(&general);
        if let Some(name) = head.name().filter(|&name| self.catalog.find(name).is_none()) {
            self.catalog.declare(name, head.arguments().len());
            let (file, line) = (Arc::clone(&clause.origin.file), clause.origin.line);
            let origin = Arc::new(super::Origin {
                file,
                line,
                variable_names: ["?s", "?p", "?o"].map(String::from).into(),
            });
            let body = vec![Pattern::Open(general)];
            self.templates.queue.push(Clause {
                head,
                body,
                conditions: Vec::new(),
                origin,
                is_enumerated: false,
            });
        }
        fixed(pattern.arguments())
    }
}
