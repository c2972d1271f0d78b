//! The oracle: applies every rule to all facts until nothing is new. It shares no code with the engine.

use std::collections::{BTreeSet, HashMap};

use super::model::{Argument, Atom, Fact, Literal, Relation, Rule, Value};

pub(super) type Facts = HashMap<Relation, BTreeSet<Vec<Value>>>;

/// The matches of part of a body: each row has a value for each of the variables.
struct Matches {
    variables: Vec<char>,
    rows: Vec<Vec<Value>>,
}

pub(super) fn collect<'a>(facts: impl IntoIterator<Item = &'a Fact>) -> Facts {
    let mut collected = Facts::new();
    for fact in facts {
        collected.entry(fact.relation).or_default().insert(fact.values.clone());
    }
    collected
}

/// All that `rules` imply from `facts`, or none if that takes more than `budget` rows of work.
pub(super) fn least_model(rules: &[&Rule], mut facts: Facts, mut budget: usize) -> Option<Facts> {
    loop {
        let mut has_grown = false;
        for rule in rules {
            let matches = match_body(rule, &facts, &mut budget)?;
            for (atom, row) in
                rule.head.iter().flat_map(|atom| matches.rows.iter().map(move |row| (atom, row)))
            {
                let values = atom.arguments.iter().map(|&argument| matches.value(argument, row)).collect();
                has_grown |= facts.entry(atom.relation).or_default().insert(values);
            }
        }
        if !has_grown {
            return Some(facts);
        }
    }
}

fn match_body(rule: &Rule, facts: &Facts, budget: &mut usize) -> Option<Matches> {
    let mut matches = Matches { variables: Vec::new(), rows: vec![Vec::new()] };
    let mut atoms: Vec<&Atom> = rule.body_atoms().collect();
    while !atoms.is_empty() {
        // Any order gives the same rows. This one avoids needless cross products.
        let is_linked =
            |atom: &&Atom| matches.variables.iter().any(|&v| atom.arguments.contains(&Argument::Variable(v)));
        let atom = atoms.remove(atoms.iter().position(is_linked).unwrap_or(0));
        matches = matches.join(atom, facts, budget)?;
    }
    let mut rows = std::mem::take(&mut matches.rows);
    for literal in &rule.body {
        match literal {
            Literal::Atom(_) => {}
            Literal::Comparison([left, right], operator) => {
                rows.retain(|row| holds(matches.value(*left, row), operator, matches.value(*right, row)));
            }
        }
    }
    Some(Matches { rows, ..matches })
}

impl Matches {
    fn column(&self, variable: char) -> Option<usize> {
        self.variables.iter().position(|&other| other == variable)
    }

    fn value(&self, argument: Argument, row: &[Value]) -> Value {
        match argument {
            Argument::Constant(value) => value,
            Argument::Variable(variable) => row[self.column(variable).expect("the rule is safe")],
        }
    }

    fn join(&self, atom: &Atom, facts: &Facts, budget: &mut usize) -> Option<Self> {
        let arguments = &atom.arguments;
        let first_use = |at: usize| arguments.iter().position(|&other| other == arguments[at]).unwrap();
        let is_known = |&at: &usize| arguments[at].variable().is_none_or(|name| self.column(name).is_some());
        let (known, mut new): (Vec<usize>, Vec<usize>) = (0..arguments.len()).partition(is_known);
        new.retain(|&at| first_use(at) == at);

        let mut by_known = HashMap::<Vec<Value>, Vec<&[Value]>>::new();
        for fact in facts.get(&atom.relation).into_iter().flatten() {
            *budget = budget.checked_sub(1)?;
            if (0..fact.len()).all(|at| fact[at] == fact[first_use(at)]) {
                by_known.entry(known.iter().map(|&at| fact[at]).collect()).or_default().push(fact);
            }
        }
        let mut rows = Vec::new();
        for row in &self.rows {
            let key: Vec<Value> = known.iter().map(|&at| self.value(arguments[at], row)).collect();
            for fact in by_known.get(&key).into_iter().flatten() {
                *budget = budget.checked_sub(1)?;
                rows.push(row.iter().copied().chain(new.iter().map(|&at| fact[at])).collect());
            }
        }
        let new = new.iter().filter_map(|&at| arguments[at].variable());
        Some(Self { variables: self.variables.iter().copied().chain(new).collect(), rows })
    }
}

fn holds(left: Value, operator: &str, right: Value) -> bool {
    let order = match (left, right) {
        (Value::Integer(left), Value::Integer(right)) => left.cmp(&right),
        // A number and an IRI are unequal, and ordering them is an error, which drops the match.
        (Value::Integer(_), _) | (_, Value::Integer(_)) => return operator == "!=",
        _ => left.iri().cmp(&right.iri()),
    };
    match operator {
        "=" => order.is_eq(),
        "!=" => order.is_ne(),
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        _ => panic!("unknown operator {operator}"),
    }
}
