use foldlog_terms::vocabulary::{RDF_TYPE, XSD};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfParser};

use super::*;
use foldlog_terms::to_oxrdf;

const PREFIXES: [(&str, &str); 9] = [
    ("", "http://example.org/"),
    ("base", "http://example.org/deep/"),
    ("xsd", XSD),
    ("rdf", "urn:"),
    ("xmlns", "http://example.org/"),
    ("x", "http://www.w3.org/2000/xmlns/"),
    ("1st", "http://example.org/"),
    ("dot.", "http://example.org/"),
    ("bad", "not an IRI"),
];

fn parse(format: Format, text: &str) -> Vec<[oxrdf::Term; 3]> {
    let format = match format {
        Format::NTriples => RdfFormat::NTriples,
        Format::NQuads => RdfFormat::NQuads,
        Format::Turtle => RdfFormat::Turtle,
        Format::TriG => RdfFormat::TriG,
        Format::RdfXml => RdfFormat::RdfXml,
        _ => RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() },
    };
    let quads = RdfParser::from_format(format).for_slice(text).map(Result::unwrap);
    quads.map(|quad| [quad.subject.into(), quad.predicate.into(), quad.object]).collect()
}

fn assert_reads_back(format: Format, text: &str, triples: &[Vec<Term<'_>>]) {
    let parsed = parse(format, text);
    assert_eq!(parsed.len(), triples.len(), "{format:?}");
    for (read, written) in parsed.iter().flatten().zip(triples.concat()) {
        assert_eq!(read.as_ref(), to_oxrdf(written), "{format:?}");
    }
}

pub(super) fn nasty_triples<'a>(format: Format, texts: &'a mut Vec<String>) -> Vec<Vec<Term<'a>>> {
    let random = &mut fastrand::Rng::with_seed(1);
    *texts = nasty_texts(random, 1000);
    texts.retain(|text| format != Format::RdfXml || !text.contains(['\0', '\u{1}', '\u{c}', '\u{ffff}']));
    let predicates = [RDF_TYPE, "http://example.org/p", "http://example.org/deep/1é.x", "urn:p", "urn:a&b"];
    let mut triples = Vec::new();
    for _ in 0..2000 {
        let predicate = Term::Iri(random.choice(predicates).unwrap());
        triples.push(vec![nasty_iri(random), predicate, nasty_term(random, texts)]);
    }
    triples.sort();
    triples.dedup();
    random.shuffle(&mut triples);
    triples
}

#[test]
fn oxrdfio_reads_back_every_format() {
    for format in RDF_FORMATS {
        let mut texts = Vec::new();
        let triples = nasty_triples(format, &mut texts);
        for (prefixes, triples) in [(&PREFIXES[..], &triples[..]), (&[], &triples), (&PREFIXES, &[])] {
            let (text, written) = rdf_text(format, prefixes, triples, None).unwrap();
            assert_eq!(written, Written { facts: triples.len() as u64, ..Written::default() });
            assert_reads_back(format, &text, triples);
        }
    }
}

#[test]
fn sorted_triples_follow_their_ntriples_lines() {
    let pool = pool();
    for format in RDF_FORMATS {
        let mut texts = Vec::new();
        let triples = nasty_triples(format, &mut texts);
        let mut sorted = triples.clone();
        sorted.sort_by_cached_key(|triple| format!("{} {} {} .", triple[0], triple[1], triple[2]));
        for sort in sorts(&pool) {
            assert_reads_back(format, &rdf_text(format, &PREFIXES, &triples, sort).unwrap().0, &sorted);
        }
    }
}

#[test]
fn blank_nodes_keep_their_identity() {
    let [one, other, link] = [Term::Blank("1"), Term::Blank("_1"), Term::Iri("urn:p")];
    for format in RDF_FORMATS {
        let (text, _) =
            rdf_text(format, &[], &[vec![one, link, other], vec![other, link, one]], None).unwrap();
        let [[a, _, b], [c, _, d]] = parse(format, &text).try_into().unwrap();
        assert!(a.is_blank_node() && b.is_blank_node() && a != b && a == d && b == c, "{text}");
    }
}

#[test]
fn what_rdf_forbids_is_left_out_and_counted() {
    let [iri, blank, literal] = [Term::Iri("urn:a"), Term::Blank("b"), Term::Typed("1", XSD_INTEGER)];
    let triples =
        [[iri, iri, literal], [literal, iri, iri], [iri, blank, iri], [iri, literal, iri]].map(Vec::from);
    for format in RDF_FORMATS {
        let (text, written) = rdf_text(format, &[], &triples, None).unwrap();
        assert_eq!(written, Written { facts: 1, left_out: 3, ..Written::default() });
        assert_reads_back(format, &text, &triples[..1]);
    }
    let error = rdf_text(Format::NTriples, &[], &[vec![iri, iri]], None).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Invalid);
}

#[test]
fn prefixes_shorten_the_output() {
    let triples = [vec![Term::Iri("urn:ex:s"), Term::Iri("urn:ex:p"), Term::String("a\r")]];
    let text = |format| rdf_text(format, &[("ex", "urn:ex:")], &triples, None).unwrap().0;
    assert_eq!(text(Format::NTriples), "<urn:ex:s> <urn:ex:p> \"a\\r\" .\n");
    assert_eq!(text(Format::Turtle), "@prefix ex: <urn:ex:> .\nex:s ex:p \"a\\r\" .\n");
    assert!(text(Format::RdfXml).contains("<ex:p>a&#13;</ex:p>"));
}

#[test]
fn rdf_xml_refuses_what_it_cannot_express() {
    for (predicate, value, cause) in [
        ("http://example.org/123", "", "<http://example.org/123>"),
        ("http://example.org/", "", "XML name"),
        ("http://www.w3.org/1999/02/22-rdf-syntax-ns#li", "", "reserved"),
        ("http://www.w3.org/2000/xmlns/a", "", "reserved"),
        ("urn:p", "a\u{1}", "U+0001"),
        ("urn:p", "\u{ffff}", "U+FFFF"),
    ] {
        let triple = vec![Term::Iri("urn:s"), Term::Iri(predicate), Term::String(value)];
        let error = rdf_text(Format::RdfXml, &[], &[triple], None).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().contains(cause), "{error}");
    }
}
