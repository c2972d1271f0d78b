//! The manifest, which is JSON. These types are the format, so they share nothing with the engine's own.

use serde::{Deserialize, Serialize};

use crate::io::read;

/// A term's position in the dictionary.
type TermId = u32;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub(crate) terms: Vec<TermBlock>,
    /// The number in the file's header again, since no checksum covers that. Formats 1 and 2 lack it.
    #[serde(default)]
    pub(crate) format: Option<u32>,
    /// Whether the ids from 2³⁰ up stand for integers. Formats 1 and 2 have no such ids.
    #[serde(default)]
    pub(crate) inline_integers: bool,
    pub(crate) prefixes: Vec<Prefix>,
    /// The number of files that were read, which keeps later blank nodes apart from theirs.
    pub(crate) files: u32,
    #[serde(default)]
    pub(crate) blank_files: Vec<BlankFile>,
    /// Each table's name, and the file that first used it.
    pub(crate) table_files: Vec<(TermId, String)>,
    /// The names of table files that had no rows.
    pub(crate) empty_tables: Vec<TermId>,
    /// What shaped the program, in order.
    pub(crate) steps: Vec<Step>,
    pub(crate) given: Vec<GivenTable>,
    pub(crate) derived: Derived,
}

/// A file that brought blank nodes: its number, its size, and the CRC-32 of its first mebibyte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct BlankFile {
    pub(crate) number: u32,
    pub(crate) bytes: u64,
    pub(crate) checksum: u32,
}

impl From<read::BlankFile> for BlankFile {
    fn from(read::BlankFile { number, bytes, checksum }: read::BlankFile) -> Self {
        Self { number, bytes, checksum }
    }
}

impl From<BlankFile> for read::BlankFile {
    fn from(BlankFile { number, bytes, checksum }: BlankFile) -> Self {
        Self { number, bytes, checksum }
    }
}

/// An offset in the file, a length in bytes, and a CRC-32.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Block(pub(super) u64, pub(super) u64, pub(super) u32);

/// A table's blocks, by section.
pub(crate) type Image = Vec<Vec<Block>>;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct TermBlock {
    pub(crate) count: u32,
    pub(crate) block: Block,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Prefix {
    pub(crate) name: String,
    pub(crate) iri: String,
    /// The file that declared it. Without one, it was set outright.
    pub(crate) file: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Step {
    Load(Load),
    /// The rules of these files were removed.
    Remove(Load),
    /// Templates were instantiated, each by its number and for these values. It belongs to [`Derived`].
    Matches(Vec<(usize, Vec<TermId>)>),
    /// Such instances were taken back. It belongs to [`Derived`] too.
    Retract(Vec<(usize, Vec<TermId>)>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Load {
    /// The predicates that facts or a header were read for.
    pub(crate) predicates: Vec<Declaration>,
    pub(crate) rule_files: Vec<RuleText>,
    /// The names and namespaces that the rule files could use.
    pub(crate) prefixes: Vec<(String, String)>,
    pub(crate) shared_blank_nodes: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Declaration {
    pub(crate) name: PredicateName,
    pub(crate) arity: usize,
    pub(crate) has_facts: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PredicateName {
    Property(TermId),
    Class(TermId),
    Table(TermId),
    /// A graph and a property.
    InGraph(TermId, TermId),
}

/// A rule file without its facts and comments. Each rule is on its own line still.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RuleText {
    pub(crate) name: String,
    pub(crate) file_number: u32,
    pub(crate) text: String,
    /// Absent from formats 1 and 2. Read it through [`Self::is_built_in`].
    #[serde(default)]
    pub(crate) built_in: Option<bool>,
}

impl RuleText {
    /// Whether it is a built-in rule set. A store without the flag was reasoned over by the file's name.
    pub(crate) fn is_built_in(&self) -> bool {
        self.built_in.unwrap_or_else(|| self.name.starts_with("ruleset:"))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct GivenTable {
    pub(crate) name: PredicateName,
    pub(crate) image: Image,
    /// The column that the image holds as sets, if it is not the last.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) set_column: Option<usize>,
}

/// What reasoning made. It follows from the rest, so a release that plans otherwise derives it again.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Derived {
    pub(crate) mode: String,
    pub(crate) planner: u32,
    /// A checksum of the plan.
    pub(crate) plan: u32,
    pub(crate) tables: Vec<DerivedTable>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct DerivedTable {
    pub(crate) role: String,
    /// A position among the predicates that the steps declare.
    pub(crate) predicate: usize,
    /// Whether an earlier plan derived some of its facts, so that a removal must derive it again.
    #[serde(default)]
    pub(crate) is_inherited: bool,
    /// Whether a few edges stand for all pairs of a large group. Formats 1 and 2 call such a table inherited.
    #[serde(default)]
    pub(crate) is_linked: bool,
    /// Empty for a table of given facts, which only holds its place here.
    pub(crate) image: Image,
    /// The column that the image holds as sets, if it is not the last.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) set_column: Option<usize>,
}
