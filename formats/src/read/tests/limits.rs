//! Documents that would cost too much, or that point outside themselves.

use super::super::limits::{MAX_ATTRIBUTES, MAX_DEFINITION_DEPTH, MAX_DEPTH, MAX_JSON_DEPTH};
use super::*;
use crate::ErrorKind;

fn with_entities(declarations: &str, content: &str) -> String {
    format!("<?xml version='1.0'?>\n<!DOCTYPE C [\n{declarations}\n]>\n<C xmlns='urn:'><p>{content}</p></C>")
}

fn text_of(xml: &str) -> String {
    let facts = load(Format::RdfXml, xml).unwrap();
    facts.iter().find_map(|fact| fact.split_once("<urn:p> ")).unwrap().1.to_owned()
}

#[track_caller]
fn assert_refused(format: Format, text: &str, kind: ErrorKind, cause: &str) {
    let inputs = [Input::text(format, "in", text)];
    let error = read(&inputs, &Dictionary::default(), &OPTIONS, &|_, _| {}).unwrap_err();
    assert!(error.kind() == kind && error.message().contains(cause) && error.location().is_some(), "{error}");
}

#[test]
fn ordinary_entities_work_however_they_are_declared() {
    let declarations = "<!-- it's <!ENTITY owl \"no\"> --> <?note ' ?> <!ENTITY class '&owl;\"Class\">'>\n\
                        <!ENTITY owl \"urn:owl#\"> <!ENTITY owl 'later'> <!ENTITY % owl 'parameter'>\n\
                        <!ELEMENT C ANY> <!ENTITY unused SYSTEM 'unused.xml'> <!ENTITY and '&#38;#38;&amp;'>";
    assert_eq!(text_of(&with_entities(declarations, "&class; &and;")), r#""urn:owl#\"Class\"> &&""#);
    let in_namespace = "<!DOCTYPE C SYSTEM 'absent.dtd' [<!ENTITY u 'urn:'>]><C xmlns='&u;'><p>a</p></C>";
    assert_eq!(text_of(in_namespace), "\"a\"");
    let error = load(Format::RdfXml, &with_entities(declarations, "</q>")).unwrap_err();
    assert_eq!(error.location().unwrap().line, 7);
}

#[test]
fn cdata_joins_the_text_around_it() {
    assert_eq!(text_of(&with_entities("", "a <![CDATA[<b> &c;\n]]> d")), r#""a <b> &c;\n d""#);
}

#[test]
fn entities_cannot_blow_up() {
    let level = |n: usize| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(10));
    let laughs = "<!ENTITY e0 'ha'>".to_owned() + &(0..9).map(level).collect::<String>();
    let wide = format!("<!ENTITY a '{}'>", "a".repeat(50_000));
    for (declarations, content, cause) in [
        (&*laughs, "&e9;".to_owned(), "entities expand"),
        (&wide, "&a;".repeat(50_000), "entities expand"),
        ("<!ENTITY a '&b;'><!ENTITY b '&a;'>", "&a;".to_owned(), "cycle"),
    ] {
        assert_refused(Format::RdfXml, &with_entities(declarations, &content), ErrorKind::Limit, cause);
    }
    assert_refused(Format::RdfXml, "<!DOCTYPE C [ <!ENTITY a 'b>]>", ErrorKind::Syntax, "never closed");
}

#[test]
fn a_long_prefix_cannot_blow_up() {
    let names: String = (0..20_000).map(|number| format!(":{number},")).collect();
    let text = format!("@prefix : <urn:{}> .\n<urn:s> <urn:p> {names} 1 .\n", "a".repeat(100_000));
    assert_refused(Format::Turtle, &text, ErrorKind::Limit, "terms expand");
}

#[test]
fn what_lies_outside_a_document_is_named_and_not_opened() {
    let xml = with_entities("<!ENTITY part SYSTEM 'part.txt'><!ENTITY all '&part;'>", "&all;");
    assert_refused(Format::RdfXml, &xml, ErrorKind::Unsupported, "part.txt");
    for context in [r#""urn:context""#, r#"[{}, "urn:context"]"#, r#"{"@import": "urn:context"}"#] {
        let json = format!(r#"{{"@context": {context}, "urn:p": 1}}"#);
        assert_refused(Format::JsonLd, &json, ErrorKind::Unsupported, "urn:context");
    }
}

#[test]
fn an_import_gets_a_warning_unless_it_is_among_the_inputs() {
    let input = |text| {
        Input::text(Format::TriG, "in", format!("PREFIX owl: <http://www.w3.org/2002/07/owl#> {text}"))
    };
    let inputs = [
        input("<urn:a> owl:imports <urn:b#>, <urn:b2>, <urn:c> ."),
        input("<urn:g> { <urn:b> a owl:Ontology; owl:versionIRI <urn:b2> }"),
    ];
    let warnings = load_with(&inputs, &OPTIONS).unwrap().1.warnings;
    assert!(matches!(&warnings[..], [warning] if warning.contains("<urn:c>")), "{warnings:?}");
}

#[test]
fn nesting_works_up_to_its_limit_and_no_further() {
    for (format, limit, [start, open, middle, close, end]) in [
        (Format::Turtle, MAX_DEPTH, ["<urn:s> <urn:p> ", "[ <urn:p> ", "'[('", "]", "."]),
        (Format::TriG, MAX_DEPTH, ["{ <urn:s> <urn:p> ", "(", "1", ")", "}"]),
        (Format::RdfXml, MAX_DEPTH / 2 - 1, ["<C xmlns='urn:'>", "<p><C>", "<q/><q/>", "</C></p>", "</C>"]),
        (Format::JsonLd, MAX_JSON_DEPTH, ["", "{\"urn:p\": ", "\"\\\"{[\"", "}", ""]),
        (Format::JsonLd, MAX_JSON_DEPTH - 1, ["{\"urn:p\": ", "[", "1", "]", "}"]),
    ] {
        let nested = |depth| [start, &open.repeat(depth), middle, &close.repeat(depth), end].concat();
        assert!(!load(format, &nested(limit)).unwrap().is_empty());
        for depth in [limit + 1, 200_000] {
            assert_refused(format, &nested(depth), ErrorKind::Limit, "nested deeper");
        }
    }
}

#[test]
fn chains_of_definitions_and_lists_of_attributes_are_bounded() {
    let chain = |key: &str, length: usize| {
        let terms: String = (1..length).map(|n| format!(r#""t{n}": "t{}:a/", "#, n + 1)).collect();
        format!(r#"{{"{key}": {{{terms}"t{length}": "urn:a/"}}, "t1": 1}}"#)
    };
    assert_eq!(load(Format::JsonLd, &chain("@context", MAX_DEFINITION_DEPTH)).unwrap().len(), 1);
    for key in ["@context", "\\u0040context"] {
        assert_refused(Format::JsonLd, &chain(key, MAX_DEFINITION_DEPTH + 1), ErrorKind::Limit, "`t1`");
    }
    let attributes: String = (0..MAX_ATTRIBUTES).map(|n| format!(" u:p{n}=''")).collect();
    assert_refused(
        Format::RdfXml,
        &format!("<u:C xmlns:u='urn:'{attributes}/>"),
        ErrorKind::Limit,
        "attributes",
    );
}
