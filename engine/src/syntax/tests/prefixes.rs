use super::normalise_with;
use crate::error::ErrorKind;
use crate::syntax::{PredicateName, Prefixes, Source, declared_prefixes, parse_predicate_name};

fn declared(declarations: &[(&str, &str, &str)]) -> Prefixes {
    let mut prefixes = Prefixes::default();
    for (name, iri, file) in declarations {
        prefixes.declare(name, iri, file);
    }
    prefixes
}

#[test]
fn a_file_beats_the_option_which_beats_inputs_which_beat_the_well_known() {
    let mut prefixes = declared(&[("owl", "input:", "a.ttl")]);
    assert_eq!(prefixes.namespace("owl").unwrap(), "input:");
    prefixes.set("owl:", "<option:>").unwrap();
    prefixes.declare("owl", "later:", "b.ttl");
    let text = "p(owl:a) . PREFIX owl: <file:> p(owl:a) .";
    assert_eq!(normalise_with(text, &prefixes).unwrap(), "p(<option:a>) . p(<file:a>) .");
}

#[test]
fn a_disputed_prefix_names_both_files_in_any_order() {
    let mut declarations = [("x", "one:", "c.ttl"), ("x", "two:", "b.ttl"), ("x", "one:", "a.ttl")];
    for _ in 0..3 {
        declarations.rotate_left(1);
        let error = normalise_with("p(x:a) .", &declared(&declarations)).unwrap_err();
        assert_eq!(
            error.message(),
            "the prefix `x:` is ambiguous: it is <one:> in a.ttl and <two:> in b.ttl"
        );
    }
    assert!(normalise_with("PREFIX x: <e:> p(x:a) .", &declared(&declarations)).is_ok());
}

#[test]
fn a_set_prefix_is_validated() {
    for (name, iri) in
        [("1x", "e:"), ("a b", "e:"), ("a:b", "e:"), ("a.", "e:"), ("x", "relative"), ("x", "e: f")]
    {
        assert_eq!(Prefixes::default().set(name, iri).unwrap_err().kind(), ErrorKind::Syntax, "{name} {iri}");
    }
}

#[test]
fn the_first_pass_finds_only_real_declarations() {
    let text = "# PREFIX no: <e:>\np('PREFIX no: <e:>') . prefix(a) . BASE <http://e/> q :- not r, X<Y,Y>1 .\n\
                @prefix : <a#> . Prefix x: <f:> p(1) . broken(";
    let expected = [("", "http://e/a#"), ("x", "f:")].map(|(name, iri)| (name.to_owned(), iri.to_owned()));
    assert_eq!(declared_prefixes(&Source { name: "p.dlog", text }), expected);
}

#[test]
fn abbreviations_read_back() {
    let prefixes = declared(&[
        ("long", "http://e/", "a.ttl"),
        ("e", "http://e/", "a.ttl"),
        ("deep", "http://e/a_", "a.ttl"),
        ("x", "http://x/", "a.ttl"),
        ("x", "http://y/", "b.ttl"),
    ]);
    for (iri, expected) in [
        ("http://e/b", Some("e:b")),
        ("http://e/", Some("e:")),
        ("http://e/a_b", Some("deep:b")),
        ("http://e/a_-b", Some("e:a_-b")),
        ("http://www.w3.org/2002/07/owl#Thing", Some("owl:Thing")),
        ("http://e/b/c", None),
        ("http://e/b.", None),
        ("http://e/b:-c", None),
        ("http://x/b", None),
    ] {
        assert_eq!(prefixes.abbreviate(iri).as_deref(), expected);
        if let Some(short) = expected {
            assert_eq!(parse_predicate_name(short, &prefixes).unwrap(), PredicateName::Iri(iri.into()));
        }
    }
}

#[test]
fn predicate_names() {
    let parse = |text| parse_predicate_name(text, &Prefixes::default()).map_err(|error| error.kind());
    for plain in ["path", "ego-Facebook", "TG.cedge", "2024 sales"] {
        assert_eq!(parse(plain), Ok(PredicateName::Plain(plain.into())));
    }
    assert_eq!(parse("<e:p>"), Ok(PredicateName::Iri("e:p".into())));
    assert_eq!(parse("<p>"), Ok(PredicateName::Iri("http://foldlog.invalid/p".into())));
    assert_eq!(parse("zoo:Cat"), Err(ErrorKind::UnknownName));
    for broken in ["", "<e:p", "<a b>", "http://e/p"] {
        assert_eq!(parse(broken), Err(ErrorKind::Syntax));
    }
}
