use super::*;
use crate::ErrorKind;

const TURTLE: &str = "@prefix : <urn:> .\n:s :p \"é\"@EN,\n  [ :q <rel> ] .\n";
const RDF_XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="urn:">
  <rdf:Description rdf:about="urn:s">
    <p xml:lang="EN">é</p>
    <p rdf:parseType="Resource"><q rdf:resource="rel"/></p>
  </rdf:Description>
</rdf:RDF>
"#;
const JSON_LD: &str = r#"{ "@context": { "u": "urn:" }, "@id": "u:s",
  "u:p": [{ "@value": "é", "@language": "EN" },
          { "u:q": { "@id": "rel" } }] }"#;
const DOCUMENTS: [(Format, &str); 4] =
    [(Format::Turtle, TURTLE), (Format::TriG, TURTLE), (Format::RdfXml, RDF_XML), (Format::JsonLd, JSON_LD)];

#[test]
fn every_syntax_gives_the_same_triples_and_its_prefixes() {
    for (format, text) in DOCUMENTS {
        let (facts, loaded) = load_with(&[Input::text(format, "in", text)], &OPTIONS).unwrap();
        let expected = [
            "<urn:s> <urn:p> \"é\"@en",
            "<urn:s> <urn:p> _:f0-0",
            "_:f0-0 <urn:q> <http://foldlog.invalid/rel>",
        ];
        assert_eq!(facts, expected, "{format:?}");
        assert!(
            loaded.prefixes.iter().any(|prefix| prefix.iri == "urn:" && prefix.file == "in"),
            "{format:?}"
        );
    }
}

#[test]
fn labels_are_shared_on_request_and_anonymous_nodes_never() {
    let random_looking = "ab0123456789abcdef0123456789abcd";
    let input = Input::text(Format::Turtle, "in", format!("_:k <urn:p> [], _:{random_looking} ."));
    let load = |shared_blank_nodes| {
        let options = ReadOptions { shared_blank_nodes, first_file_number: 7, ..OPTIONS };
        load_with(&[input.clone(), input.clone()], &options).unwrap().0.join(",").replace(" <urn:p> _:", " ")
    };
    assert_eq!(load(false), "_:f7_k f7-0,_:f7_k f7-1,_:f8_k f8-0,_:f8_k f8-1");
    assert_eq!(load(true), format!("_:k {random_looking},_:k {random_looking},_:k f7-0,_:k f8-0"));
}

#[test]
fn labels_from_other_syntaxes_are_valid_in_n_triples() {
    let xml = RDF_XML.replace(r#"rdf:about="urn:s""#, r#"rdf:nodeID="s.""#);
    for (format, text) in [(Format::RdfXml, xml), (Format::JsonLd, JSON_LD.replace("u:s", "_:u:s"))] {
        let lines: String = load(format, &text).unwrap().iter().map(|fact| format!("{fact} .\n")).collect();
        assert_eq!(load(Format::NTriples, &lines).unwrap().len(), 3);
    }
}

#[test]
fn errors_have_their_place() {
    for (format, text, kind, expected) in [
        (Format::Turtle, TURTLE.replace(":q", "x:q"), ErrorKind::Syntax, "in:3:5"),
        (Format::TriG, format!("{TURTLE}:g {{\n  x:s :p :o .\n}}"), ErrorKind::Syntax, "in:5:3"),
        (Format::RdfXml, RDF_XML.replace("é</p>", "é</q>"), ErrorKind::Syntax, "in:4:26"),
        (Format::JsonLd, JSON_LD.replace("\"é\",", "\"é\""), ErrorKind::Syntax, "in:2:27"),
        (Format::JsonLd, r#"{ "@context": "urn:context" }"#.to_owned(), ErrorKind::Unsupported, "in:1:1"),
    ] {
        let error = load(format, &text).unwrap_err();
        assert_eq!((error.kind(), &*place(&error)), (kind, expected), "{error}");
        assert!(error.location().unwrap().source_line.is_some());
    }
}

#[test]
fn a_document_that_is_cut_short_is_an_error() {
    for (format, text) in DOCUMENTS {
        for length in (text.len() / 2..text.trim_end().len()).filter(|&length| text.is_char_boundary(length))
        {
            assert!(load(format, &text[..length]).is_err(), "{}", &text[..length]);
        }
    }
}

#[test]
fn a_document_may_be_one_long_line() {
    let objects: Vec<String> = (0..30_000).map(|number| format!("\"é{number}\"")).collect();
    let text = format!("<urn:s> <urn:p> {} .", objects.join(","));
    assert_eq!(load(Format::Turtle, &text).unwrap().len(), objects.len());
    let error = load(Format::Turtle, &format!("{text} )")).unwrap_err();
    assert_eq!(place(&error), format!("in:1:{}", text.chars().count() + 2));
}

#[test]
fn damaged_documents_give_triples_or_a_placed_error() {
    let pieces = ["", "\"", "<", ">", "\n", "\r", "{", "]", "\\", "é", "@", ":", "&", "'''", "-"];
    let mut random = fastrand::Rng::with_seed(5);
    for (format, text) in DOCUMENTS.into_iter().cycle().take(8000) {
        let inputs = [Input::text(format, "in", mutate(text, &pieces, &mut random))];
        if let Err(error) =
            read_in_chunks(&inputs.each_ref(), &Dictionary::default(), &OPTIONS, &|_, _| {}, 64)
        {
            assert!(error.to_string().contains("in:"), "{error}");
        }
    }
}

/// oxttl alone sees a document that comes a line at a time, so `load` holds the scanner against it.
#[test]
fn ordinary_turtle_is_scanned_as_the_full_parser_reads_it() {
    const DOCUMENT: &str = r#"@prefix : <http://e.org/> . PREFIX x.y: <urn:x:>
:a a :B ; :p :c, x.y:d.e, <http://e.org/f#g> ; .
_:n1 :p 42, "plain", "t\tab\u00e9"@en-GB, "7"^^:type, ""^^<http://e.org/t> . # "comment <
:a:b :p 7.
:s :p [ :q """long . 
:not :a :triple .
""" ], (1 2.5 'x . y') .
:s :p :o. :t :p <http://e.org/a/../b>, <rel>, true .
@prefix : <http://other.org/> .
:a :p : , _:n1 ;
   :q :b\.c .
:last :p :o .
"#;
    let pieces = [
        "", " ", "\n", "\r", ".", ". ", ",", ";", ":", "#", "\"", "\"\"\"", "'", "<", ">", "\\", "-", "_",
        "a", "@", "^^", "1", "é", "%41", "[", "]",
    ];
    let triples = |text: &str| {
        let parser =
            oxttl::TurtleParser::new().with_base_iri(foldlog_terms::vocabulary::DEFAULT_BASE).unwrap();
        parser.for_slice(text).collect::<Result<Vec<_>, _>>().ok().map(|triples| triples.len())
    };
    assert_eq!(load(Format::Turtle, DOCUMENT).unwrap().len(), 27);
    for seed in 0..1500 {
        let text = mutate(DOCUMENT, &pieces, &mut fastrand::Rng::with_seed(seed));
        assert_eq!(load(Format::Turtle, &text).ok().map(|facts| facts.len()), triples(&text), "{text}");
    }
}
