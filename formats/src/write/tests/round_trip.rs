//! What foldlog writes, foldlog reads as the same facts.

use std::collections::BTreeSet;

use super::rdf::nasty_triples;
use super::*;
use crate::Input;
use crate::read::{Loaded, ReadOptions, read};

fn load(format: Format, text: &str, dictionary: &Dictionary) -> Loaded {
    let options = ReadOptions {
        wants_window: |_| false,
        threads: 1,
        shared_blank_nodes: false,
        dialect: Default::default(),
        first_file_number: 0,
        earlier_files: Vec::new(),
        is_metered: false,
    };
    read(&[Input::text(format, "output", text)], dictionary, &options, &|_, _| {})
        .unwrap_or_else(|error| panic!("{format:?} {text:?}: {error}"))
}

/// The tables are small, since the first rows are what detection goes by.
#[test]
fn tables_read_back() {
    let random = &mut fastrand::Rng::with_seed(1);
    let texts = nasty_texts(random, 5000);
    let dictionary = Dictionary::default();
    for _ in 0..3000 {
        let arity = random.usize(1..4);
        let facts: BTreeSet<Vec<_>> = (0..random.usize(1..4))
            .map(|_| (0..arity).map(|_| nasty_term(random, &texts)).collect())
            .collect();
        let mut rows = Vec::from_iter(facts.clone());
        random.shuffle(&mut rows);
        for format in TABLE_FORMATS {
            let text = table_text(format, arity, &rows, None);
            let table = load(format, &text, &dictionary).tables.remove(0);
            let terms: Vec<_> = table.batches.concat().into_iter().map(|id| dictionary.term(id)).collect();
            assert_eq!(table.arity, Some(arity), "{format:?} {text:?}");
            assert_eq!(
                terms.chunks(arity).map(Vec::from).collect::<BTreeSet<_>>(),
                facts,
                "{format:?} {text:?}"
            );
        }
    }
}

#[test]
fn a_fact_without_arguments_reads_back() {
    for format in TABLE_FORMATS {
        let dictionary = Dictionary::default();
        let table = load(format, &table_text(format, 0, &[vec![]], None), &dictionary).tables.remove(0);
        assert_eq!((table.arity, table.batches.concat().len()), (Some(0), 1));
        let text = table_text(format, 1, &[vec![Term::String("()")]], None);
        assert_eq!(load(format, &text, &dictionary).tables[0].arity, Some(1));
    }
}

#[test]
fn a_cell_with_an_empty_line_does_not_mislead_detection() {
    let text = table_text(Format::Csv, 2, &[vec![Term::String("a"), Term::String("b\n\nc;d")]], None);
    let table = load(Format::Csv, &text, &Dictionary::default()).tables.remove(0);
    assert_eq!((table.arity, table.batches.concat().len()), (Some(2), 2));
}

#[test]
fn triples_read_back() {
    for format in RDF_FORMATS {
        let (mut texts, dictionary) = (Vec::new(), Dictionary::default());
        let triples = nasty_triples(format, &mut texts);
        let (text, _) = rdf_text(format, &[("ex", "http://example.org/")], &triples, None).unwrap();
        let mut loaded = BTreeSet::new();
        for (property, pairs) in load(format, &text, &dictionary).properties {
            loaded.extend(
                pairs
                    .chunks(2)
                    .map(|pair| [pair[0], property, pair[1]].map(|id| dictionary.term(id)).to_vec()),
            );
        }
        assert!(loaded == BTreeSet::from_iter(triples), "{format:?}");
    }
}
