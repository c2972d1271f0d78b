//! Triples on their way from terms to ids, and from there into batches by property.

use std::mem;

use foldhash::fast::FixedState;

use crate::terms::{Dictionary, Id, TermBatch};
use crate::{Error, ErrorKind, Result, Term};

/// A property's batch is closed at this many ids. A power of two, so that it has no spare capacity.
const BATCH_IDS: usize = 1 << 16;

/// Parsed triples whose terms have no ids yet.
#[derive(Default)]
pub(super) struct ParsedTriples {
    pub(super) terms: TermBatch,
    /// Positions in `terms`.
    pub(super) triples: Vec<[u32; 3]>,
}

/// The terms of a triple in the default graph.
pub(super) fn terms_of(quad: &oxrdf::Quad) -> Result<[Term<'_>; 3]> {
    if !quad.graph_name.is_default_graph() {
        return Err(Error::new(ErrorKind::Unsupported, "named graphs are not supported")
            .with_help("move the triples into the default graph"));
    }
    Ok([
        convert(quad.subject.as_ref().into()),
        Term::Iri(quad.predicate.as_str()),
        convert(quad.object.as_ref()),
    ])
}

fn convert(term: oxrdf::TermRef<'_>) -> Term<'_> {
    match term {
        oxrdf::TermRef::NamedNode(iri) => Term::Iri(iri.as_str()),
        oxrdf::TermRef::BlankNode(node) => Term::Blank(node.as_str()),
        oxrdf::TermRef::Literal(literal) => match literal.language() {
            Some(language) => Term::LangString(literal.value(), language),
            None => Term::typed(literal.value(), literal.datatype().as_str()),
        },
    }
}

/// One worker's (subject, object) pairs, gathered over all its chunks.
#[derive(Default)]
pub(super) struct PropertyBatches {
    open: std::collections::HashMap<Id, Vec<Id>, FixedState>,
    closed: Vec<(Id, Vec<Id>)>,
}

impl PropertyBatches {
    pub(super) fn add(&mut self, parsed: &ParsedTriples, dictionary: &Dictionary) -> Result<()> {
        let ids = dictionary.intern_batch(&parsed.terms)?;
        for run in parsed.triples.chunk_by(|one, other| one[1] == other[1]) {
            let property = ids[run[0][1] as usize];
            let pairs = self.open.entry(property).or_default();
            for &[subject, _, object] in run {
                pairs.extend([ids[subject as usize], ids[object as usize]]);
                if pairs.len() == BATCH_IDS {
                    self.closed.push((property, mem::take(pairs)));
                }
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Vec<(Id, Vec<Id>)> {
        for (property, mut pairs) in self.open.into_iter().filter(|(_, pairs)| !pairs.is_empty()) {
            pairs.shrink_to_fit();
            self.closed.push((property, pairs));
        }
        self.closed
    }
}
