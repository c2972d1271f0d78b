//! Every input here is read on several threads and in chunks of several sizes, which must all agree.

mod documents;
mod encodings;
mod files;
mod limits;
mod lines;
mod spreadsheets;
mod tables;

use foldlog_terms::vocabulary::XSD;

use super::*;
use crate::{Error, Format};

const DETECT: Dialect = Dialect {
    encoding: None,
    header: None,
    separator: None,
    decimal_comma: None,
    skip_rows: 0,
    skip_last_rows: 0,
    is_strict: false,
};

const OPTIONS: ReadOptions = ReadOptions {
    threads: 1,
    shared_blank_nodes: false,
    dialect: DETECT,
    first_file_number: 0,
    earlier_files: Vec::new(),
    is_metered: false,
    wants_window: |_| false,
};

/// Triples in sorted order, and then rows in file order.
fn facts(loaded: &Loaded, dictionary: &Dictionary) -> Vec<String> {
    let show = |ids: &[Id]| {
        let terms: Vec<String> =
            ids.iter().map(|&id| dictionary.term(id).to_string().replace(XSD, "")).collect();
        terms.join(" ")
    };
    let mut facts = Vec::new();
    for (property, pairs) in &loaded.properties {
        facts.extend(pairs.chunks(2).map(|pair| show(&[pair[0], *property, pair[1]])));
    }
    for ([graph, property], pairs) in &loaded.graph_properties {
        facts.extend(pairs.chunks(2).map(|pair| show(&[pair[0], *property, pair[1], *graph])));
    }
    facts.sort();
    for table in &loaded.tables {
        facts.extend(table.batches.iter().flat_map(|batch| batch.chunks(table.arity.unwrap())).map(show));
    }
    facts
}

fn load_with(inputs: &[Input], options: &ReadOptions) -> Result<(Vec<String>, Loaded)> {
    let attempt = |threads, chunk_bytes| {
        let (dictionary, options) = (Dictionary::default(), ReadOptions { threads, ..options.clone() });
        let loaded = read_in_chunks(&Vec::from_iter(inputs), &dictionary, &options, &|_, _| {}, chunk_bytes)?;
        Ok((facts(&loaded, &dictionary), loaded))
    };
    let gist = |result: &Result<(Vec<String>, Loaded)>| match result {
        Ok((facts, loaded)) => Ok((facts.clone(), loaded.notes.clone(), loaded.warnings.clone())),
        Err(error) => Err((error.message().to_owned(), error.location().map(Location::to_string))),
    };
    let whole = attempt(1, CHUNK_BYTES);
    for (threads, chunk_bytes) in [(1, 1), (4, 13)] {
        assert_eq!(
            gist(&attempt(threads, chunk_bytes)),
            gist(&whole),
            "{inputs:?} in chunks of {chunk_bytes}"
        );
    }
    whole
}

fn load(format: Format, text: &str) -> Result<Vec<String>> {
    Ok(load_with(&[Input::text(format, "in", text)], &OPTIONS)?.0)
}

fn load_file(name: &str, bytes: &[u8]) -> Result<(Vec<String>, Loaded)> {
    load_file_with(name, bytes, Dialect::default())
}

fn load_file_with(name: &str, bytes: &[u8], dialect: Dialect) -> Result<(Vec<String>, Loaded)> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    load_with(&[Input::path(folder.path().join(name))], &ReadOptions { dialect, ..OPTIONS })
}

fn place(error: &Error) -> String {
    error.location().unwrap().to_string()
}

/// `text` with a few characters replaced by some of `pieces`.
fn mutate(text: &str, pieces: &[&str], random: &mut fastrand::Rng) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(..3) {
        let start = random.usize(..=characters.len());
        let end = characters.len().min(start + random.usize(..3));
        characters.splice(start..end, random.choice(pieces).unwrap().chars());
    }
    characters.into_iter().collect()
}
