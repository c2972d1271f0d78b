//! Programs as the tests see them. They reach the engine only as text.

use std::fmt::{self, Display};

use crate::terms::vocabulary::RDF_TYPE;

pub(super) const NAMESPACE: &str = "http://example.org/";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Value {
    /// A letter and a number in [`NAMESPACE`]: `n` for nodes, `p` for properties, `c` for classes.
    Iri(char, u32),
    /// `rdf:type`.
    Type,
    Integer(u32),
}

impl Value {
    pub(super) fn iri(self) -> Option<String> {
        match self {
            Self::Iri(letter, number) => Some(format!("{NAMESPACE}{letter}{number}")),
            Self::Type => Some(RDF_TYPE.to_owned()),
            Self::Integer(_) => None,
        }
    }
}

/// All triples are one relation here, as in the language. The engine splits them by property and class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Relation {
    Triples,
    Table(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    Variable(char),
    Constant(Value),
}

impl Argument {
    pub(super) fn variable(self) -> Option<char> {
        match self {
            Self::Variable(name) => Some(name),
            Self::Constant(_) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Atom {
    pub(super) relation: Relation,
    pub(super) arguments: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fact {
    pub(super) relation: Relation,
    pub(super) values: Vec<Value>,
}

#[derive(Clone, Debug)]
pub(super) enum Literal {
    Atom(Atom),
    Comparison([Argument; 2], &'static str),
}

impl Literal {
    pub(super) fn arguments(&self) -> &[Argument] {
        match self {
            Self::Atom(atom) => &atom.arguments,
            Self::Comparison(operands, _) => operands,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub(super) head: Vec<Atom>,
    pub(super) body: Vec<Literal>,
    /// Picks among spellings that mean the same.
    pub(super) spelling: u8,
}

impl Rule {
    pub(super) fn body_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(|literal| match literal {
            Literal::Atom(atom) => Some(atom),
            Literal::Comparison(..) => None,
        })
    }
}

/// How a step hands its rules and facts to the store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Call {
    #[default]
    Add,
    /// Without reasoning, so the answers stay as they were.
    Load,
    /// `explain` makes a plan, which the next step may replace before it has run.
    LoadAndExplain,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Step {
    pub(super) call: Call,
    pub(super) rules: Vec<Rule>,
    pub(super) facts: Vec<Fact>,
}

/// The life of one store.
#[derive(Clone, Debug, Default)]
pub(super) struct Case {
    /// The nodes below this number get their ids first and in order, so those in use lie far apart.
    pub(super) reserved_nodes: u32,
    pub(super) steps: Vec<Step>,
}

impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Iri(letter, number) => write!(out, ":{letter}{number}"),
            Self::Type => out.write_str("rdf:type"),
            Self::Integer(number) => number.fmt(out),
        }
    }
}

fn spell_atom(atom: &Atom, spelling: u8, spell: &dyn Fn(Argument) -> String) -> String {
    use Argument::Constant;
    let words: Vec<String> = atom.arguments.iter().map(|&argument| spell(argument)).collect();
    match (atom.relation, atom.arguments.as_slice(), spelling % 3) {
        (Relation::Table(number), ..) => format!("t{number}({})", words.join(", ")),
        (_, [_, Constant(Value::Type), Constant(Value::Iri(..))], 0) => format!("{}[{}]", words[2], words[0]),
        (_, [_, Constant(Value::Iri(..) | Value::Type), _], 0 | 1) => {
            format!("{}[{}, {}]", words[1], words[0], words[2])
        }
        _ => format!("[{}]", words.join(", ")),
    }
}

impl Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let in_head = self.head.iter().flat_map(|atom| &atom.arguments);
        let all: Vec<_> = in_head.chain(self.body.iter().flat_map(Literal::arguments)).collect();
        let is_lone = |argument| all.iter().filter(|&&&other| other == argument).count() == 1;
        let spell = |argument| match argument {
            Argument::Constant(value) => value.to_string(),
            Argument::Variable(_) if self.spelling & 4 == 0 && is_lone(argument) => "_".to_owned(),
            Argument::Variable(name) => format!("?{name}"),
        };
        let head: Vec<_> = self.head.iter().map(|atom| spell_atom(atom, self.spelling, &spell)).collect();
        let body = self.body.iter().map(|literal| match literal {
            Literal::Atom(atom) => spell_atom(atom, self.spelling, &spell),
            Literal::Comparison([left, right], operator) => {
                let text = format!("{} {operator} {}", spell(*left), spell(*right));
                if self.spelling & 8 == 0 { text } else { format!("FILTER({text})") }
            }
        });
        write!(out, "{} :- {} .", head.join(", "), body.collect::<Vec<_>>().join(", "))
    }
}

impl Display for Fact {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = self.values.iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
        match self.relation {
            Relation::Triples => write!(out, "[{values}] ."),
            Relation::Table(number) => write!(out, "t{number}({values}) ."),
        }
    }
}

/// A whole rule file.
impl Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "@prefix : <{NAMESPACE}> .")?;
        self.rules.iter().try_for_each(|rule| writeln!(out, "{rule}"))?;
        self.facts.iter().try_for_each(|fact| writeln!(out, "{fact}"))
    }
}

impl Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.reserved_nodes > 0 {
            writeln!(out, "# First, the nodes below :n{} get their ids.", self.reserved_nodes)?;
        }
        (1..)
            .zip(&self.steps)
            .try_for_each(|(number, step)| write!(out, "# Step {number}: {:?}\n{step}", step.call))
    }
}
