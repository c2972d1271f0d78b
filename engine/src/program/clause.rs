use std::sync::Arc;

use super::{Name, Origin};
use crate::condition::Condition;
use crate::syntax::{self, Argument, Variable};
use crate::terms::Id;

/// An atom whose predicate may not be known yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    Fixed(Name, Vec<Argument>),
    /// A triple whose property is a variable, or is `rdf:type` with a variable for the class.
    Open([Argument; 3]),
}

impl Pattern {
    pub(crate) fn new(atom: syntax::Atom, rdf_type: Id) -> Self {
        match atom {
            syntax::Atom::Triple { arguments, .. } => Self::triple(arguments, rdf_type),
            syntax::Atom::Table { name, arguments, .. } => Self::Fixed(Name::Table(name), arguments),
        }
    }

    fn triple(triple: [Argument; 3], rdf_type: Id) -> Self {
        use Argument::Constant;
        match triple {
            [subject, Constant(property), object] if property != rdf_type => {
                Self::Fixed(Name::Property(property), vec![subject, object])
            }
            [subject, Constant(_), Constant(class)] => Self::Fixed(Name::Class(class), vec![subject]),
            _ => Self::Open(triple),
        }
    }

    pub(super) fn arguments(&self) -> &[Argument] {
        match self {
            Self::Fixed(_, arguments) => arguments,
            Self::Open(triple) => triple,
        }
    }

    pub(super) fn name(&self) -> Option<Name> {
        match self {
            Self::Fixed(name, _) => Some(*name),
            Self::Open(_) => None,
        }
    }

    /// The variable that keeps the pattern open.
    pub(super) fn open_variable(&self) -> Option<Variable> {
        match self {
            Self::Fixed(..) => None,
            Self::Open([_, property, class]) => property.variable().or(class.variable()),
        }
    }

    fn substitute(&self, value_of: &impl Fn(Variable) -> Argument, rdf_type: Id) -> Self {
        let replace = |argument: Argument| argument.variable().map_or(argument, value_of);
        match self {
            Self::Fixed(name, arguments) => {
                Self::Fixed(*name, arguments.iter().copied().map(replace).collect())
            }
            Self::Open(triple) => Self::triple(triple.map(replace), rdf_type),
        }
    }
}

/// A rule with one head atom, whose predicates may not all be known yet.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) head: Pattern,
    pub(crate) body: Vec<Pattern>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) origin: Arc<Origin>,
    /// Whether this is one of a rule's copies for every property or every class.
    pub(super) is_enumerated: bool,
}

impl Clause {
    /// One clause for each head atom of `rule`.
    pub(crate) fn split(rule: syntax::Rule, file: Arc<str>, rdf_type: Id) -> impl Iterator<Item = Self> {
        let syntax::Rule { head, body, conditions, variable_names, line, .. } = rule;
        let origin = Arc::new(Origin { file, line, variable_names });
        let body: Vec<Pattern> = body.into_iter().map(|atom| Pattern::new(atom, rdf_type)).collect();
        head.into_iter().map(move |atom| Self {
            head: Pattern::new(atom, rdf_type),
            body: body.clone(),
            conditions: conditions.clone(),
            origin: Arc::clone(&origin),
            is_enumerated: false,
        })
    }

    pub(super) fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.body.iter().chain([&self.head])
    }

    /// The clause with `values` in place of `variables`.
    pub(super) fn substitute(&self, variables: &[Variable], values: &[Id], rdf_type: Id) -> Self {
        let value_of = |variable| match variables.iter().position(|&other| other == variable) {
            Some(position) => Argument::Constant(values[position]),
            None => Argument::Variable(variable),
        };
        Self {
            head: self.head.substitute(&value_of, rdf_type),
            body: self.body.iter().map(|pattern| pattern.substitute(&value_of, rdf_type)).collect(),
            conditions: self.conditions.iter().map(|condition| condition.substitute(&value_of)).collect(),
            origin: Arc::clone(&self.origin),
            is_enumerated: self.is_enumerated,
        }
    }
}
