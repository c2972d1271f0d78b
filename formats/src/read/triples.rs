//! Triples on their way from terms to ids, and from there into batches by property.

use std::hash::Hash;
use std::mem;

use foldhash::fast::FixedState;
use foldlog_terms::{Dictionary, Id, TermBatch, borrow};

use crate::{Result, Term};

/// A property's batch is closed at this many ids. A power of two, so that it has no spare capacity.
const BATCH_IDS: usize = 1 << 16;

/// Parsed triples whose terms have no ids yet.
#[derive(Default)]
pub(super) struct ParsedTriples {
    pub(super) terms: TermBatch,
    /// Positions in `terms`.
    pub(super) triples: Vec<[u32; 3]>,
    /// The same, with the graph last.
    pub(super) quads: Vec<[u32; 4]>,
}

impl ParsedTriples {
    #[inline]
    pub(super) fn push(&mut self, triple @ [subject, predicate, object]: [u32; 3], graph: Option<u32>) {
        match graph {
            None => self.triples.push(triple),
            Some(graph) => self.quads.push([subject, predicate, object, graph]),
        }
    }

    pub(super) fn clear(&mut self) {
        self.terms.clear();
        self.triples.clear();
        self.quads.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        self.terms.text_bytes() + size_of_val(&*self.triples) + size_of_val(&*self.quads)
    }
}

pub(super) fn terms_of(quad: &oxrdf::Quad) -> [Term<'_>; 3] {
    let subject = match &quad.subject {
        oxrdf::NamedOrBlankNode::NamedNode(iri) => Term::Iri(iri.as_str()),
        oxrdf::NamedOrBlankNode::BlankNode(node) => Term::Blank(node.as_str()),
    };
    [subject, Term::Iri(quad.predicate.as_str()), borrow(&quad.object)]
}

pub(super) fn graph_of(quad: &oxrdf::Quad) -> Option<Term<'_>> {
    match &quad.graph_name {
        oxrdf::GraphName::NamedNode(iri) => Some(Term::Iri(iri.as_str())),
        oxrdf::GraphName::BlankNode(node) => Some(Term::Blank(node.as_str())),
        oxrdf::GraphName::DefaultGraph => None,
    }
}

/// One worker's (subject, object) pairs, gathered over all its chunks.
#[derive(Default)]
pub(super) struct PropertyBatches {
    by_property: Batches<Id>,
    by_graph_and_property: Batches<[Id; 2]>,
}

type Closed<Key> = Vec<(Key, Vec<Id>)>;

impl PropertyBatches {
    pub(super) fn add(&mut self, parsed: &ParsedTriples, dictionary: &Dictionary) -> Result<()> {
        let ids = dictionary.intern_batch(&parsed.terms)?;
        for run in parsed.triples.chunk_by(|one, other| one[1] == other[1]) {
            self.by_property.add(ids[run[0][1] as usize], run, &ids);
        }
        for run in parsed.quads.chunk_by(|one, other| one[1] == other[1] && one[3] == other[3]) {
            self.by_graph_and_property.add([ids[run[0][3] as usize], ids[run[0][1] as usize]], run, &ids);
        }
        Ok(())
    }

    pub(super) fn finish(self) -> (Closed<Id>, Closed<[Id; 2]>) {
        (self.by_property.finish(), self.by_graph_and_property.finish())
    }
}

#[derive(Default)]
struct Batches<Key> {
    open: std::collections::HashMap<Key, Vec<Id>, FixedState>,
    closed: Closed<Key>,
}

impl<Key: Copy + Eq + Hash> Batches<Key> {
    #[inline]
    fn add<const WIDTH: usize>(&mut self, key: Key, run: &[[u32; WIDTH]], ids: &[Id]) {
        let pairs = self.open.entry(key).or_default();
        for positions in run {
            pairs.extend([ids[positions[0] as usize], ids[positions[2] as usize]]);
            if pairs.len() == BATCH_IDS {
                self.closed.push((key, mem::take(pairs)));
            }
        }
    }

    fn finish(mut self) -> Closed<Key> {
        for (key, mut pairs) in self.open.into_iter().filter(|(_, pairs)| !pairs.is_empty()) {
            pairs.shrink_to_fit();
            self.closed.push((key, pairs));
        }
        self.closed
    }
}
