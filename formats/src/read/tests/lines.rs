use super::*;
use crate::read::triples::terms_of;
use crate::{ErrorKind, Term};

const GOOD: &str = "<http://a.org/s> <http://a.org/p> <http://a.org/o> .";

#[test]
fn the_fast_path_accepts_exactly_what_the_strict_parser_does() {
    let subjects = ["<http://a.org/s#x>", "<urn:é>", "_:b1", "_:b1.c", "<https://a.org:80/%41?q>"];
    let objects = [
        r#""plain""#,
        r#""a\t\"\u00e9\U0001F600\\"@EN-gb"#,
        r#""x"@de"#,
        r#""1"^^<http://www.w3.org/2001/XMLSchema#integer>"#,
        r#""1"^^<http://www.w3.org/2001/XMLSchema#string>"#,
        r#""1"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>"#,
        r#""\uD83D\uDE00""#,
    ];
    let pieces = [
        "", " ", "\t", "\n", "\r", "\"", "\\", "<", ">", ".", "#", "%", "@", "-", "_", ":", "^", "é", "1",
        "\0", "[", "\\u0041", "{",
    ];
    let mut random = fastrand::Rng::with_seed(4);
    let options = ReadOptions { shared_blank_nodes: true, ..OPTIONS };
    let (dictionary, mut accepted) = (Dictionary::default(), 0);
    for _ in 0..30_000 {
        let subject = random.choice(subjects).unwrap();
        let object = if random.bool() { random.choice(subjects) } else { random.choice(objects) }.unwrap();
        let line = format!("{subject} <http://a.org/p>\t{object} .\n");
        let text = format!("{subject} <http://a.org/p> _:o .\n{}", mutate(&line, &pieces, &mut random));
        let show = |triple: oxrdf::Triple| {
            let quad = triple.in_graph(oxrdf::GraphName::DefaultGraph);
            terms_of(&quad).map(|term| term.to_string().replace(XSD, "")).join(" ")
        };
        let strict: Result<Vec<_>, _> =
            oxttl::NTriplesParser::new().for_slice(&text).map(|triple| triple.map(show)).collect();
        let mut strict = strict.ok();
        strict.iter_mut().for_each(|facts| facts.sort());
        let loaded = read_in_chunks(
            &[&Input::text(Format::NTriples, "in", &text)],
            &dictionary,
            &options,
            &|_, _| {},
            1024,
        );
        assert_eq!(loaded.ok().map(|loaded| facts(&loaded, &dictionary)), strict, "{text:?}");
        accepted += usize::from(strict.is_some());
    }
    assert!((5000..25_000).contains(&accepted));
}

#[test]
fn the_first_error_is_reported_with_its_place() {
    for line_end in ["\n", "\r\n", "\r"] {
        let bad = "<http://a.org/é> <http://a.org/p> .";
        let text = [&[GOOD; 30][..], &["", "# note", bad], &["nonsense"; 30]].concat().join(line_end);
        let inputs =
            [Input::text(Format::NTriples, "one", text), Input::text(Format::Turtle, "two", "nonsense")];
        let error = load_with(&inputs, &OPTIONS).unwrap_err();
        assert_eq!((error.kind(), place(&error)), (ErrorKind::Syntax, "one:33:35".to_owned()));
        assert_eq!(error.location().unwrap().source_line.as_deref(), Some(bad));
    }
}

#[test]
fn named_graphs_are_read_from_every_format() {
    let expected = [
        "<urn:s> <urn:p> \"a\"",
        "<urn:s> <urn:p> \"b\" <urn:g>",
        "<urn:s> <urn:p> \"c\" <urn:g>",
        "_:f0_g <urn:p> \"d\" _:f0_g",
    ];
    let quads = "<urn:s> <urn:p> \"b\" <urn:g> .\n<urn:s> <urn:p> \"a\" .\n\
                 <urn:s> <urn:p> \"c\" <urn:g> . # odd\n_:g <urn:p> \"d\" _:g .";
    let blocks = "<urn:g> {\n<urn:s> <urn:p> 'b' .\n<urn:s> <urn:p> \"c\" .\n}\n<urn:s> <urn:p> \"a\" .\n\
                  GRAPH _:g { _:g <urn:p> 'd' }\n";
    let json = r#"[{"@id": "urn:g", "@graph": {"@id": "urn:s", "urn:p": ["b", "c"]}},
        {"@id": "urn:s", "urn:p": "a"}, {"@id": "_:g", "@graph": {"@id": "_:g", "urn:p": "d"}}]"#;
    for (format, text) in
        [(Format::NQuads, quads), (Format::TriG, blocks), (Format::Turtle, blocks), (Format::JsonLd, json)]
    {
        let input = [Input::text(format, "in", text)];
        let (facts, loaded) = load_with(&input, &OPTIONS).unwrap();
        assert_eq!(facts, expected, "{format:?}");
        assert_eq!(loaded.warnings.len(), usize::from(format == Format::Turtle));
        let strict = ReadOptions { dialect: Dialect { is_strict: true, ..OPTIONS.dialect }, ..OPTIONS };
        assert_eq!(load_with(&input, &strict).is_err(), format == Format::Turtle);
    }
    assert_eq!(place(&load(Format::NTriples, quads).unwrap_err()), "in:1:21");
}

#[test]
fn one_thread_numbers_terms_by_first_appearance_and_keeps_batches_tight() {
    let text: String =
        (0..80_000).map(|n| format!("<urn:{n}> <urn:p{}> <urn:{}> .\n", n % 2, n / 2)).collect();
    let dictionary = Dictionary::default();
    let loaded =
        read(&[Input::text(Format::NTriples, "in", text)], &dictionary, &OPTIONS, &|_, _| {}).unwrap();
    assert_eq!(
        [1, 3, 80_001].map(|id| dictionary.term(id)),
        ["urn:p0", "urn:p1", "urn:79999"].map(Term::Iri)
    );
    assert_eq!(loaded.properties.len(), 4);
    assert_eq!(loaded.properties.iter().map(|(_, pairs)| pairs.capacity()).sum::<usize>(), 160_000);
}

#[test]
fn a_file_that_is_read_in_spans_gives_what_its_text_gives() {
    let long = "x".repeat(3000);
    let lines = format!(
        "\u{feff}<urn:a> <urn:p> \"é\" .\r\n\r\n_:b <urn:p> \"{long}\" .\r# note\n<urn:c> <urn:p> _:b .\n"
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("in.nt");
    let gist = |input| match load_with(&[input], &OPTIONS) {
        Ok((facts, _)) => Ok(facts),
        Err(error) => Err(error.location().map(|place| (place.line, place.column))),
    };
    for seed in 0..60 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let ending = mutate(
            "<urn:d> <urn:p> <urn:e> .\r\n<urn:f> <urn:p> \"g\" .",
            &["\n", "\r", "\r\n", " ", "é"],
            random,
        );
        let text = if seed % 6 == 0 { lines.clone() } else { lines.replace(&long, "") } + &ending;
        std::fs::write(&path, &text).unwrap();
        assert_eq!(
            gist(Input::path(&path)),
            gist(Input::text(Format::NTriples, "in", text.as_str())),
            "{text:?}"
        );
    }
}
