//! `owl:imports` is never followed, so the user is told what is missing.

use std::collections::{BTreeSet, HashSet};

use foldlog_terms::Dictionary;
use foldlog_terms::vocabulary::RDF_TYPE;

use super::Loaded;
use crate::Term;

const IMPORTS: &str = "http://www.w3.org/2002/07/owl#imports";
const ONTOLOGY: &str = "http://www.w3.org/2002/07/owl#Ontology";
const VERSION_IRI: &str = "http://www.w3.org/2002/07/owl#versionIRI";

/// A warning for each imported ontology that no input declares.
pub(super) fn warnings(loaded: &Loaded, dictionary: &Dictionary) -> Vec<String> {
    let pairs_of = |property| {
        let wanted = dictionary.find(Term::Iri(property));
        let in_default = loaded.properties.iter().map(|(property, pairs)| (*property, pairs));
        let in_named = loaded.graph_properties.iter().map(|([_, property], pairs)| (*property, pairs));
        let batches = in_default.chain(in_named).filter(move |(property, _)| Some(*property) == wanted);
        batches.flat_map(|(_, pairs)| pairs.as_chunks::<2>().0)
    };
    let iri = |id| if let Term::Iri(iri) = dictionary.term(id) { Some(iri) } else { None };
    let imported: BTreeSet<&str> = pairs_of(IMPORTS).filter_map(|pair| iri(pair[1])).collect();
    if imported.is_empty() {
        return Vec::new();
    }
    let ontology = dictionary.find(Term::Iri(ONTOLOGY));
    let declared = pairs_of(RDF_TYPE).filter(|pair| Some(pair[1]) == ontology).map(|pair| pair[0]);
    let versions = pairs_of(VERSION_IRI).map(|pair| pair[1]);
    let present: HashSet<&str> = declared.chain(versions).filter_map(iri).map(without_ending).collect();
    let missing = imported.into_iter().filter(|iri| !present.contains(without_ending(iri)));
    missing
        .map(|iri| {
            format!("owl:imports <{iri}> is not fetched; to use that ontology, give its file as an input")
        })
        .collect()
}

/// An ontology is often imported by its namespace.
fn without_ending(iri: &str) -> &str {
    iri.trim_end_matches(['#', '/'])
}
