mod answers;
mod formats;
mod generate;
mod graphs;
mod random;
mod refusals;
mod scale;

use crate::{Format, Input, Options, QueryOptions, ResultFormat, Store};

const PREFIX: &str = "@prefix : <http://e.org/> .\n";

/// A store of rules and triples, both in the rule language.
fn store_with(options: Options, program: &str) -> Store {
    let mut store = Store::new(options).unwrap();
    store.add(&[Input::text(Format::Rules, "rules", format!("{PREFIX}{program}"))]).unwrap();
    store
}

fn turtle_store(data: &str) -> Store {
    let mut store = Store::new(Options::default().threads(2)).unwrap();
    let data = format!("{PREFIX}@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n{data}");
    store.add(&[Input::text(Format::Turtle, "data", data)]).unwrap();
    store
}

fn try_written(store: &Store, query: &str, options: &QueryOptions) -> crate::Result<String> {
    let mut out = Vec::new();
    store.query(&store.parse_query("q", query)?, options, &mut out)?;
    Ok(String::from_utf8(out).unwrap())
}

#[track_caller]
fn written(store: &Store, query: &str, format: ResultFormat) -> String {
    let options = QueryOptions::default().format(format);
    try_written(store, query, &options).unwrap_or_else(|error| panic!("{query}\n{error}"))
}

/// The rows of a `SELECT` in their order, as in `:a 1 | :b 2`, with `-` for an unbound variable.
#[track_caller]
fn rows(store: &Store, query: &str) -> String {
    let text = written(store, query, ResultFormat::Tsv)
        .replace("<http://e.org/", ":")
        .replace("<http://www.w3.org/2001/XMLSchema#", "xsd:")
        .replace('>', "");
    let cells = |line: &str| {
        line.split('\t').map(|cell| if cell.is_empty() { "-" } else { cell }).collect::<Vec<_>>().join(" ")
    };
    text.lines().skip(1).map(cells).collect::<Vec<_>>().join(" | ")
}

#[track_caller]
fn check_rows(store: &Store, cases: &[(&str, &str)]) {
    let found = cases.iter().map(|&(query, expected)| (query, expected, rows(store, query)));
    let wrong: Vec<_> = found.filter(|(_, expected, found)| expected != found).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}
