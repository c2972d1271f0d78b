use super::{Argument, Condition, Variable};

/// An atom at any stage between text and tables.
pub(crate) trait HasArguments {
    fn arguments(&self) -> &[Argument];
}

/// What a rule, or a negation in it, asks of a match.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Body<A> {
    pub(crate) atoms: Vec<A>,
    pub(crate) conditions: Vec<Condition>,
    /// None of them may match. A variable that occurs in just one is local to it. They do not nest.
    pub(crate) negations: Vec<Self>,
}

impl<A> Body<A> {
    pub(crate) fn of(atoms: Vec<A>) -> Self {
        Self { atoms, conditions: Vec::new(), negations: Vec::new() }
    }

    /// The atoms, if there is nothing else.
    pub(crate) fn only_atoms(&self) -> Option<&[A]> {
        (self.conditions.is_empty() && self.negations.is_empty()).then_some(&self.atoms)
    }

    pub(crate) fn negated_atoms(&self) -> impl Iterator<Item = &A> {
        self.negations.iter().flat_map(|negation| &negation.atoms)
    }

    /// The positive atoms, and then the negated ones.
    pub(crate) fn all_atoms(&self) -> impl Iterator<Item = &A> {
        self.atoms.iter().chain(self.negated_atoms())
    }

    /// The body with other atoms. `convert` meets them in the order of [`Self::all_atoms`].
    pub(crate) fn map<B>(&self, convert: &mut dyn FnMut(&A) -> B) -> Body<B> {
        Body {
            atoms: self.atoms.iter().map(&mut *convert).collect(),
            conditions: self.conditions.clone(),
            negations: self.negations.iter().map(|negation| negation.map(convert)).collect(),
        }
    }
}

impl<A: HasArguments> Body<A> {
    /// Each occurrence of a variable outside the negations.
    pub(crate) fn own_variables(&self) -> impl Iterator<Item = Variable> {
        let in_atoms = self.atoms.iter().flat_map(|atom| variables(atom.arguments()));
        in_atoms.chain(self.conditions.iter().flat_map(Condition::variables))
    }

    /// Each occurrence of a variable.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> {
        self.own_variables().chain(self.negations.iter().flat_map(Self::own_variables))
    }
}

pub(crate) fn variables(arguments: &[Argument]) -> impl Iterator<Item = Variable> + Clone + '_ {
    arguments.iter().filter_map(|argument| argument.variable())
}
