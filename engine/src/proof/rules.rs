//! The rules as the user wrote them, with each body as one list of parts.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::fact::{ANY, Fact, Terms};
use crate::ir::{Aggregation, Argument, Condition, Variable};
use crate::program::{Aggregate, Body, HasArguments, Name, Origin, Pattern, Program, variables};
use crate::terms::Id;

/// A position in [`Rules`].
pub(super) type RuleId = usize;

pub(super) enum Test<'a> {
    Atom(&'a Pattern),
    /// An atom over the table in which reasoning left the groups, and the rule that stands for that table.
    Aggregate(Pattern, RuleId),
    Condition(&'a Condition),
    Negation(Vec<Part<'a>>),
}

pub(super) struct Part<'a> {
    pub(super) test: Test<'a>,
    /// Those that it shares with the rest of its body, or could.
    pub(super) variables: SmallVec<[Variable; 4]>,
}

impl<'a> Part<'a> {
    fn new(test: Test<'a>, variables: impl Iterator<Item = Variable>) -> Self {
        Self { test, variables: variables.collect() }
    }

    /// Atoms, then `aggregates`, conditions and negations.
    fn list(body: &'a Body<Pattern>, aggregates: Vec<Self>) -> Vec<Self> {
        let atoms = body.atoms.iter().map(|atom| Self::new(Test::Atom(atom), variables(atom.arguments())));
        let conditions =
            body.conditions.iter().map(|each| Self::new(Test::Condition(each), each.variables()));
        let mut parts: Vec<_> = atoms.chain(aggregates).chain(conditions).collect();
        let positive = parts.len();
        for negation in &body.negations {
            let is_outer = |variable: &Variable| parts[..positive].iter().any(|part| part.has(*variable));
            let test = Test::Negation(Self::list(negation, Vec::new()));
            parts.push(Self::new(test, negation.own_variables().filter(is_outer)));
        }
        parts
    }

    /// What it asks of the tables, if a match of it is a fact.
    pub(super) fn pattern(&self) -> Option<&Pattern> {
        match &self.test {
            Test::Atom(pattern) => Some(pattern),
            Test::Aggregate(pattern, _) => Some(pattern),
            Test::Condition(_) | Test::Negation(_) => None,
        }
    }

    pub(super) fn has(&self, variable: Variable) -> bool {
        self.variables.contains(&variable)
    }

    /// A variable that this condition can compute now.
    pub(super) fn computable(&self, is_bound: &impl Fn(Variable) -> bool) -> Option<Variable> {
        let Test::Condition(condition) = self.test else { return None };
        self.variables.iter().copied().find(|&each| !is_bound(each) && condition.can_bind(each, is_bound))
    }
}

/// A clause, or an aggregate as the rule of its own table.
pub(super) struct Rule<'a> {
    pub(super) head: Pattern,
    pub(super) parts: Vec<Part<'a>>,
    pub(super) aggregate: Option<&'a Aggregate>,
    pub(super) origin: &'a Origin,
}

impl Rule<'_> {
    pub(super) fn unbound(&self) -> Terms {
        Terms::from_elem(ANY, self.origin.variable_names.len())
    }

    /// The bindings that make the head `fact`.
    pub(super) fn bindings_for(&self, fact: &Fact) -> Option<Terms> {
        let mut bindings = self.unbound();
        fact.unify(&self.head, &mut bindings).then_some(bindings)
    }

    pub(super) fn conclusion(&self, bindings: &[Id]) -> Fact {
        Fact::of(&self.head, bindings).expect("a match binds every variable")
    }

    /// If it stands for an aggregate: each function, and the column of its result.
    pub(super) fn results(&self) -> impl Iterator<Item = (&Aggregation, Argument)> {
        self.aggregate.into_iter().flat_map(|Aggregate { columns, aggregations, .. }| {
            aggregations.iter().zip(columns[columns.len() - aggregations.len()..].iter().copied())
        })
    }

    /// The facts that a match of the body rests on, in the order of its parts.
    pub(super) fn premises(&self, bindings: &[Id]) -> impl Iterator<Item = Fact> {
        let fact = |pattern| Fact::of(pattern, bindings).expect("a match binds every variable");
        self.parts.iter().filter_map(Part::pattern).map(fact)
    }
}

pub(super) struct Rules<'a> {
    all: Vec<Rule<'a>>,
    by_head: HashMap<Name, Vec<RuleId>>,
    /// Those with a variable for the predicate of their head.
    open: Vec<RuleId>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let mut rules = Self { all: Vec::new(), by_head: HashMap::default(), open: Vec::new() };
        for clause in &program.clauses {
            let origin = &*clause.origin;
            let aggregates = clause.aggregates.iter().map(|aggregate| {
                let head = Pattern::Fixed(program.groups_of(aggregate), aggregate.columns.clone());
                let parts = Part::list(&aggregate.body, Vec::new());
                let id = rules.add(Rule { head: head.clone(), parts, aggregate: Some(aggregate), origin });
                Part::new(Test::Aggregate(head, id), variables(&aggregate.columns))
            });
            let parts = Part::list(&clause.body, aggregates.collect());
            rules.add(Rule { head: clause.head.clone(), parts, aggregate: None, origin });
        }
        rules
    }

    fn add(&mut self, rule: Rule<'a>) -> RuleId {
        let id = self.all.len();
        rule.head.name().map_or(&mut self.open, |name| self.by_head.entry(name).or_default()).push(id);
        self.all.push(rule);
        id
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// The rules whose head may be a fact of `name`.
    pub(super) fn deriving(&self, name: Name) -> impl Iterator<Item = RuleId> {
        self.by_head.get(&name).into_iter().flatten().chain(&self.open).copied()
    }
}

impl<'a> std::ops::Index<RuleId> for Rules<'a> {
    type Output = Rule<'a>;

    fn index(&self, rule: RuleId) -> &Rule<'a> {
        &self.all[rule]
    }
}

/// A rule with some of its variables bound.
#[derive(Clone)]
pub(super) struct Instance {
    pub(super) rule: RuleId,
    pub(super) bindings: Terms,
}

impl Instance {
    /// Its bindings, with those that make the head `fact`.
    pub(super) fn bindings_for(&self, fact: &Fact, rules: &Rules<'_>) -> Option<Terms> {
        let mut bindings = self.bindings.clone();
        fact.unify(&rules[self.rule].head, &mut bindings).then_some(bindings)
    }
}
