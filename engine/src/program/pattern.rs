//! Atoms whose predicate may not be known yet.

use super::{HasArguments, Name};
use crate::ir::{Argument, Variable};
use crate::syntax;
use crate::terms::Id;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Pattern {
    Fixed(Name, Vec<Argument>),
    /// It has a variable among its keys, which are the columns that choose a predicate.
    Open {
        space: Space,
        arguments: Vec<Argument>,
        /// The constants that it had as written.
        written: Vec<Option<Id>>,
    },
}

/// The predicates that an open pattern ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Space {
    /// Subject, property and object. The keys are the property, and the object of `rdf:type`.
    Triples { rdf_type: Id },
    /// Subject, property, object and graph. The keys are the property and the graph.
    Graphs,
    /// A rule set's table, whose key is its first column.
    Private(Id),
}

/// How a rule file means the name of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visibility {
    Public,
    Private,
    /// Private, and a predicate for each value of the first column, so that each can have its own scheme.
    Keyed,
}

impl HasArguments for Pattern {
    fn arguments(&self) -> &[Argument] {
        match self {
            Self::Fixed(_, arguments) | Self::Open { arguments, .. } => arguments,
        }
    }
}

impl Pattern {
    pub(crate) fn new(atom: syntax::Atom, rdf_type: Id, visibility: &dyn Fn(Id) -> Visibility) -> Self {
        let (space, arguments) = match atom {
            syntax::Atom::Triple { arguments, graph: None, .. } => {
                (Space::Triples { rdf_type }, arguments.to_vec())
            }
            syntax::Atom::Triple { arguments: [subject, property, object], graph: Some(graph), .. } => {
                (Space::Graphs, vec![subject, property, object, graph])
            }
            syntax::Atom::Table { name, arguments, .. } => match visibility(name) {
                Visibility::Public => return Self::Fixed(Name::Table(name), arguments),
                Visibility::Keyed if !arguments.is_empty() => (Space::Private(name), arguments),
                Visibility::Keyed | Visibility::Private => {
                    let name = Name::Private { table: name, key: None, arity: arguments.len() as u8 };
                    return Self::Fixed(name, arguments);
                }
            },
        };
        space.close(&arguments).unwrap_or_else(|| {
            let constant = |argument: &Argument| match *argument {
                Argument::Constant(id) => Some(id),
                Argument::Variable(_) => None,
            };
            Self::Open { space, written: arguments.iter().map(constant).collect(), arguments }
        })
    }

    pub(crate) fn name(&self) -> Option<Name> {
        match self {
            Self::Fixed(name, _) => Some(*name),
            Self::Open { .. } => None,
        }
    }

    /// The rule set's table that it ranges over, if its key is open.
    pub(crate) fn keyed_table(&self) -> Option<Id> {
        if let Self::Open { space: Space::Private(table), .. } = self { Some(*table) } else { None }
    }

    /// The variables that keep the pattern open.
    pub(super) fn open_variables(&self) -> impl Iterator<Item = Variable> {
        let keys = match self {
            Self::Fixed(..) => [None; 2],
            Self::Open { space, arguments, .. } => match space {
                Space::Triples { .. } => [arguments[1].variable().or(arguments[2].variable()), None],
                Space::Graphs => [arguments[1].variable(), arguments[3].variable()],
                Space::Private(_) => [arguments[0].variable(), None],
            },
        };
        keys.into_iter().flatten()
    }

    /// The values that turn this open pattern into one over `name`, if any do.
    pub(crate) fn values_for(&self, name: Name) -> Option<Vec<(Variable, Id)>> {
        let Self::Open { space, arguments, .. } = self else { return None };
        let keys = match (*space, name) {
            (Space::Triples { .. }, Name::Property(property)) => [Some((1, property)), None],
            (Space::Triples { rdf_type }, Name::Class(class)) => [Some((1, rdf_type)), Some((2, class))],
            (Space::Graphs, Name::InGraph { graph, property }) => [Some((1, property)), Some((3, graph))],
            (Space::Private(own), Name::Private { table, key: Some(key), arity })
                if own == table && arguments.len() == usize::from(arity) + 1 =>
            {
                [Some((0, key)), None]
            }
            _ => return None,
        };
        let mut values = Vec::new();
        for (column, key) in keys.into_iter().flatten() {
            match arguments[column] {
                Argument::Constant(id) if id == key => {}
                Argument::Variable(variable) if values.iter().all(|&(v, id)| v != variable || id == key) => {
                    values.push((variable, key));
                }
                _ => return None,
            }
        }
        Some(values)
    }

    pub(crate) fn substitute(&self, value_of: &impl Fn(Variable) -> Argument) -> Self {
        let arguments =
            self.arguments().iter().map(|&argument| argument.variable().map_or(argument, value_of));
        let arguments: Vec<_> = arguments.collect();
        match self {
            Self::Fixed(name, _) => Self::Fixed(*name, arguments),
            Self::Open { space, written, .. } => space.close(&arguments).unwrap_or_else(|| Self::Open {
                space: *space,
                arguments,
                written: written.clone(),
            }),
        }
    }
}

impl Space {
    /// The fixed pattern, if all keys are constants.
    fn close(self, arguments: &[Argument]) -> Option<Pattern> {
        use Argument::Constant;
        Some(match (self, arguments) {
            (Self::Triples { rdf_type }, &[subject, Constant(property), object]) if property != rdf_type => {
                Pattern::Fixed(Name::Property(property), vec![subject, object])
            }
            (Self::Triples { .. }, &[subject, Constant(_), Constant(class)]) => {
                Pattern::Fixed(Name::Class(class), vec![subject])
            }
            (Self::Graphs, &[subject, Constant(property), object, Constant(graph)]) => {
                Pattern::Fixed(Name::InGraph { graph, property }, vec![subject, object])
            }
            (Self::Private(table), [Constant(key), rest @ ..]) => Pattern::Fixed(
                Name::Private { table, key: Some(*key), arity: rest.len() as u8 },
                rest.to_vec(),
            ),
            _ => return None,
        })
    }
}
