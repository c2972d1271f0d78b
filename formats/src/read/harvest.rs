//! What the workers of a load make, and putting it together in the order of the inputs.

use foldlog_terms::{Dictionary, Id};

use super::sources::Source;
use super::table::TableHead;
use super::{DeclaredPrefix, Loaded, Remarks, RuleFile, document};
use crate::{Error, Result};

/// A source's index and a job's number within it. Errors are ranked by this.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Turn(pub(super) u64);

impl Turn {
    pub(super) fn first_of(source: usize) -> Self {
        Self((source as u64) << 32)
    }

    pub(super) fn source(self) -> usize {
        (self.0 >> 32) as usize
    }
}

/// What a source gives besides its jobs.
pub(super) enum Outcome {
    Lines,
    Rules(String),
    Document(document::Summary),
    Table(Box<TableHead>),
}

/// What one worker has made.
#[derive(Default)]
pub(super) struct Harvest {
    pub(super) properties: Vec<(Id, Vec<Id>)>,
    pub(super) graph_properties: Vec<([Id; 2], Vec<Id>)>,
    pub(super) rows: Vec<(Turn, Vec<Id>)>,
    pub(super) outcomes: Vec<(usize, Outcome)>,
    pub(super) errors: Vec<(Turn, Error)>,
}

pub(super) fn assemble(
    harvests: Vec<Harvest>,
    sources: &[Source<'_>],
    dictionary: &Dictionary,
    loaded: &mut Loaded,
) -> Result<()> {
    let mut all = Harvest::default();
    for harvest in harvests {
        loaded.properties.extend(harvest.properties);
        loaded.graph_properties.extend(harvest.graph_properties);
        all.rows.extend(harvest.rows);
        all.outcomes.extend(harvest.outcomes);
        all.errors.extend(harvest.errors);
    }
    let failure = all.errors.into_iter().min_by_key(|(turn, _)| *turn);
    loaded.properties.sort_by_key(|(property, _)| *property);
    loaded.graph_properties.sort_by_key(|(name, _)| *name);
    all.rows.sort_by_key(|(turn, _)| *turn);
    all.outcomes.sort_by_key(|(index, _)| *index);
    // A table before the failed source may still turn out to hold an earlier error.
    all.outcomes.retain(|(index, _)| failure.as_ref().is_none_or(|(turn, _)| *index < turn.source()));
    let mut rows = all.rows.into_iter().peekable();
    for (index, outcome) in all.outcomes {
        let source = &sources[index];
        let mut remarks =
            Remarks { notes: Vec::from_iter(source.findings.note.get().cloned()), warnings: Vec::new() };
        match outcome {
            Outcome::Lines => {}
            Outcome::Rules(text) => {
                source.note_blank_nodes(text.contains("_:"));
                let file_number = source.scope.file_number;
                let is_built_in = source.is_built_in;
                loaded.rule_files.push(RuleFile {
                    name: source.name.clone(),
                    text,
                    file_number,
                    is_built_in,
                });
            }
            Outcome::Document(summary) => {
                let declared = |(name, iri)| DeclaredPrefix { name, iri, file: source.name.clone() };
                loaded.prefixes.extend(summary.prefixes.into_iter().map(declared));
                remarks.notes.extend((!summary.has_triples).then(|| "holds no triples".to_owned()));
                remarks.warnings.extend(summary.warnings);
            }
            Outcome::Table(head) => {
                let own = std::iter::from_fn(|| rows.next_if(|(turn, _)| turn.source() == index));
                let batches = own.map(|(_, batch)| batch).collect();
                loaded.tables.push(head.finish(source, batches, dictionary, &mut remarks)?);
            }
        }
        let named = |remark| format!("{}: {remark}", source.name);
        loaded.notes.extend(remarks.notes.iter().map(named));
        loaded.warnings.extend(remarks.warnings.iter().map(named));
    }
    failure.map_or(Ok(()), |(_, error)| Err(error))
}
