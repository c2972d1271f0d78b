//! Turns rules into near misses, and makes rules of no particular shape.

use super::{Generator, Profile};
use crate::tests::model::{Argument, Atom, Literal, Relation, Rule, Total, Value, bound_by};
use crate::tests::verdict::{Verdict, judge};

impl Generator {
    pub(super) fn add_rule(&mut self, mut rule: Rule) {
        while self.chance(self.mutation_rate) {
            self.mutate(&mut rule);
        }
        let variants = if self.profile == Profile::Variants { self.pick(&[0, 8, 12, 16]) } else { 0 };
        if variants > 0 {
            self.draw_constants(&mut rule, 0.3, |_| true);
        }
        self.make_safe(&mut rule);
        self.rng.shuffle(&mut rule.body);
        rule.spelling = self.rng.u8(..);
        for _ in 0..variants {
            let mut variant = rule.clone();
            self.draw_constants(&mut variant, 0.9, |argument| argument.variable().is_none());
            self.admit(variant);
        }
        self.admit(rule);
    }

    /// Puts a node in place of a `share` of the subjects, objects and cells that are `replaceable`.
    fn draw_constants(&mut self, rule: &mut Rule, share: f64, replaceable: impl Fn(Argument) -> bool) {
        for atom in rule.head.iter_mut().chain(atoms_in(&mut rule.body)) {
            for column in node_columns(atom) {
                if replaceable(atom.arguments[column]) && self.chance(share) {
                    atom.arguments[column] = Argument::Constant(self.node());
                }
            }
        }
    }

    fn admit(&mut self, rule: Rule) {
        self.program.push(rule.clone());
        let is_doubtful = match judge(&self.program) {
            Verdict::Stratified => false,
            Verdict::Open => !self.program.iter().any(Rule::is_over_schema),
            Verdict::Cyclic => true,
        };
        if is_doubtful {
            return self.doubtful.extend(self.program.pop());
        }
        if self.chance(0.02) {
            self.rules.push(rule.clone());
        }
        self.rules.push(rule);
    }

    pub(super) fn add_free_rule(&mut self) {
        let variables: Vec<char> = "xyzuvw".chars().take(self.rng.usize(2..=6)).collect();
        let atoms = self.pick(&[0, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 6]);
        let mut body: Vec<_> = (0..atoms).map(|_| Literal::Atom(self.free_atom(&variables, false))).collect();
        while body.is_empty() || self.chance(0.25) {
            body.push(self.comparison(&variables));
        }
        while self.has_all_forms() && self.chance(0.5) {
            body.push(self.free_form(&variables));
        }
        let head = (0..self.pick(&[1, 1, 1, 2])).map(|_| self.free_atom(&variables, true)).collect();
        self.add_rule(Rule { head, body, spelling: 0 });
    }

    fn has_all_forms(&self) -> bool {
        use Profile::*;
        matches!(
            self.profile,
            Negation | Aggregates | Computed | Patterns | GuardedSchemas | Graphs | Variants
        )
    }

    /// A negation, an aggregate or a `BIND`.
    fn free_form(&mut self, variables: &[char]) -> Literal {
        let kind = self.rng.u8(..6);
        if kind == 0 {
            let operands = vec![self.argument(variables, 0.1), self.argument(variables, 0.5)];
            let operator = self.pick(&["+", "-", "*", "idiv", "mod", "node"]);
            return Literal::Bind { operator, operands, result: self.pick(variables) };
        }
        let mut body: Vec<_> =
            (0..self.pick(&[1, 1, 2])).map(|_| Literal::Atom(self.free_atom(variables, false))).collect();
        if self.chance(0.2) {
            body.push(self.comparison(variables));
        }
        let some: Vec<char> = variables.iter().copied().filter(|_| self.chance(0.3)).collect();
        if kind > 2 {
            return Literal::Not { locals: some, body };
        }
        let (function, is_distinct) = (self.pick(&["COUNT", "SUM", "MIN", "MAX"]), self.chance(0.3));
        let total = Total {
            function,
            is_distinct,
            operand: Some(self.pick(variables)),
            result: self.pick(variables),
        };
        Literal::Aggregate { groups: some, body, totals: vec![total] }
    }

    fn mutate(&mut self, rule: &mut Rule) {
        let mut variables = bound_by(&rule.body, Vec::new());
        // One that may be new, which makes a wildcard.
        variables.push('n');
        match self.rng.u8(..if self.has_all_forms() { 13 } else { 10 }) {
            10.. => rule.body.push(self.free_form(&variables)),
            0 | 1 => rule.body.push(Literal::Atom(self.free_atom(&variables, false))),
            2 | 3 => rule.body.push(self.comparison(&variables)),
            4 => rule.head.push(self.free_atom(&variables, true)),
            kind => {
                let mut atoms: Vec<&mut Atom> =
                    rule.head.iter_mut().chain(atoms_in(&mut rule.body)).collect();
                let atom = atoms.swap_remove(self.rng.usize(..atoms.len()));
                let columns = node_columns(atom);
                let (Some(&first), Some(&last)) = (columns.first(), columns.last()) else { return };
                let column = self.pick(&columns);
                match kind {
                    5 | 6 => atom.arguments.swap(first, last),
                    7 | 8 => atom.arguments[column] = Argument::Variable(self.pick(&variables)),
                    _ => atom.arguments[column] = Argument::Constant(self.node()),
                }
            }
        }
    }

    pub(super) fn argument(&mut self, variables: &[char], constant_share: f64) -> Argument {
        if variables.is_empty() || self.chance(constant_share) {
            Argument::Constant(self.node())
        } else {
            Argument::Variable(self.pick(variables))
        }
    }

    fn free_atom(&mut self, variables: &[char], is_head: bool) -> Atom {
        let arity = self.pick(&[0, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 4]);
        let predicate = self.draw(arity, is_head, false, &[]);
        if is_head {
            self.defined.push(predicate);
        }
        predicate.atom((0..arity).map(|_| self.argument(variables, 0.1)).collect())
    }

    fn comparison(&mut self, variables: &[char]) -> Literal {
        let operands = [self.argument(variables, 0.1), self.argument(variables, 0.3)];
        Literal::Comparison(operands, self.pick(&["=", "!=", "!=", "!=", "<", "<=", ">", ">="]))
    }
}

fn atoms_in(body: &mut [Literal]) -> Vec<&mut Atom> {
    let nested = body.iter_mut().flat_map(|literal| match literal {
        Literal::Atom(atom) => vec![atom],
        Literal::Not { body, .. } | Literal::Aggregate { body, .. } => atoms_in(body),
        Literal::Comparison(..) | Literal::Bind { .. } => Vec::new(),
    });
    nested.collect()
}

fn node_columns(atom: &Atom) -> Vec<usize> {
    match (atom.relation, atom.arguments.as_slice()) {
        (Relation::Triples, [_, Argument::Constant(Value::Type), _]) => vec![0],
        (Relation::Triples | Relation::Quads, _) => vec![0, 2],
        (_, all) => (0..all.len()).collect(),
    }
}
