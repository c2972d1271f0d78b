//! Turns rules into near misses, and makes rules of no particular shape.

use super::Generator;
use crate::tests::model::{Argument, Atom, Literal, Relation, Rule, Value};

impl Generator {
    pub(super) fn add_rule(&mut self, mut rule: Rule) {
        while self.chance(self.mutation_rate) {
            self.mutate(&mut rule);
        }
        self.make_safe(&mut rule);
        self.rng.shuffle(&mut rule.body);
        rule.spelling = self.rng.u8(..);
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
        let head = (0..self.pick(&[1, 1, 1, 2])).map(|_| self.free_atom(&variables, true)).collect();
        self.add_rule(Rule { head, body, spelling: 0 });
    }

    fn mutate(&mut self, rule: &mut Rule) {
        let mut variables = bound_variables(rule);
        // One that may be new, which makes a wildcard.
        variables.push('n');
        match self.rng.u8(..10) {
            0 | 1 => rule.body.push(Literal::Atom(self.free_atom(&variables, false))),
            2 | 3 => rule.body.push(self.comparison(&variables)),
            4 => rule.head.push(self.free_atom(&variables, true)),
            kind => {
                let in_body = rule.body.iter_mut().filter_map(|literal| match literal {
                    Literal::Atom(atom) => Some(atom),
                    Literal::Comparison(..) => None,
                });
                let mut atoms: Vec<&mut Atom> = rule.head.iter_mut().chain(in_body).collect();
                let atom = atoms.swap_remove(self.rng.usize(..atoms.len()));
                let columns: Vec<usize> = match (atom.relation, atom.arguments.as_slice()) {
                    (Relation::Triples, [_, Argument::Constant(Value::Type), _]) => vec![0],
                    (Relation::Triples, _) => vec![0, 2],
                    (_, all) => (0..all.len()).collect(),
                };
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

    fn argument(&mut self, variables: &[char], constant_share: f64) -> Argument {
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

    /// Replaces the variables that no body atom binds.
    fn make_safe(&mut self, rule: &mut Rule) {
        let bound = bound_variables(rule);
        let compared = rule.body.iter_mut().flat_map(|literal| match literal {
            Literal::Atom(_) => &mut [],
            Literal::Comparison(operands, _) => operands.as_mut_slice(),
        });
        for argument in rule.head.iter_mut().flat_map(|atom| &mut atom.arguments).chain(compared) {
            if argument.variable().is_some_and(|variable| !bound.contains(&variable)) {
                *argument = self.argument(&bound, 0.1);
            }
        }
    }
}

fn bound_variables(rule: &Rule) -> Vec<char> {
    rule.body_atoms().flat_map(|atom| &atom.arguments).filter_map(|argument| argument.variable()).collect()
}
