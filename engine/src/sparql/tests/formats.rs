use oxrdfio::{RdfFormat, RdfParser};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};

use super::{try_written, turtle_store, written};
use crate::{ErrorKind, QueryOptions, ResultFormat};

const DATA: &str = r#"<http://e.org/a,b> :p "x\t\"y\"\n<&>"@en, 1.50, "1."^^xsd:decimal, "", "日本", _:n ."#;

#[test]
fn results_read_back_the_same_from_tsv_json_and_xml() {
    // Enough rows to fill the cache of cells and several blocks.
    let store = turtle_store(DATA);
    let query = "SELECT ?s ?none ?o (STRLEN(?o) AS ?n) { ?s :p ?o, ?a, ?b, ?c, ?d } ORDER BY ?o";
    let read = |ours, theirs| {
        let text = written(&store, query, ours);
        let parsed = QueryResultsParser::from_format(theirs).for_slice(&text).unwrap();
        let SliceQueryResultsParserOutput::Solutions(solutions) = parsed else { panic!("{text}") };
        solutions.map(|solution| solution.unwrap().values().to_vec()).collect::<Vec<_>>()
    };
    let json = read(ResultFormat::Json, QueryResultsFormat::Json);
    assert_eq!(json.len(), 6_usize.pow(5));
    assert!(json == read(ResultFormat::Tsv, QueryResultsFormat::Tsv));
    assert!(json == read(ResultFormat::Xml, QueryResultsFormat::Xml));
}

#[test]
fn triples_read_back_from_each_syntax() {
    let store = turtle_store(DATA);
    for format in [
        ResultFormat::Tsv,
        ResultFormat::NTriples,
        ResultFormat::Turtle,
        ResultFormat::Json,
        ResultFormat::Xml,
    ] {
        let syntax =
            RdfFormat::from_media_type(format.media_type(crate::QueryForm::Construct).unwrap()).unwrap();
        let text = written(&store, "CONSTRUCT { ?s :q ?o } { ?s :p ?o }", format);
        assert_eq!(RdfParser::from_format(syntax).for_slice(&text).map(Result::unwrap).count(), 6, "{text}");
    }
}

#[test]
fn csv_quotes_what_it_must() {
    let text = written(
        &turtle_store(DATA),
        "SELECT ?s ?none ?o { ?s :p ?o FILTER(LANG(?o) = 'en') }",
        ResultFormat::Csv,
    );
    assert_eq!(text, "s,none,o\r\n\"http://e.org/a,b\",,\"x\t\"\"y\"\"\n<&>\"\r\n");
}

#[test]
fn csv_guards_text_against_spreadsheets_if_asked() {
    let store = turtle_store(r#":a :p "=1+1", "@a,b"@en, "x;=2", -3, -1e3 ."#);
    let csv = |is_guarded| {
        let options = QueryOptions::default().format(ResultFormat::Csv).guard_formulas(is_guarded);
        try_written(&store, "SELECT ?o { ?s :p ?o } ORDER BY STR(?o)", &options).unwrap().replace("\r\n", " ")
    };
    assert_eq!(csv(false), r#"o -1e3 -3 =1+1 "@a,b" x;=2 "#);
    assert_eq!(csv(true), r#"o -1e3 -3 '=1+1 "'@a,b" "x;=2" "#);
}

#[test]
fn a_table_is_aligned_and_cannot_steer_the_terminal() {
    let store = turtle_store(r#":a :p "日本" . :bcd :p "\u001b\u009b" . :e :p "1"^^xsd:int ."#);
    let expected = "o               s\n--------------  ----\n\"日本\"          :a\n\"\\u001B\\u009B\"  :bcd\n\"1\"^^xsd:int    :e\n";
    assert_eq!(written(&store, "SELECT ?o ?s { ?s :p ?o } ORDER BY ?s", ResultFormat::Table), expected);
    let as_xml =
        try_written(&store, "SELECT ?o { ?s :p ?o }", &QueryOptions::default().format(ResultFormat::Xml));
    assert!(as_xml.unwrap_err().message().contains("U+001B"));
}

#[test]
fn ask_gives_a_boolean_and_no_graph() {
    let store = turtle_store(DATA);
    assert_eq!(written(&store, "ASK { ?s :p 1.50 }", ResultFormat::Tsv), "true\n");
    assert_eq!(written(&store, "ASK { ?s :p 1.5 }", ResultFormat::Json), "{\"head\":{},\"boolean\":false}\n");
    let as_turtle = try_written(&store, "ASK {}", &QueryOptions::default().format(ResultFormat::Turtle));
    assert_eq!(as_turtle.unwrap_err().kind(), ErrorKind::Invalid);
}
