use std::collections::HashSet;

use super::*;
use crate::vocabulary::XSD_DECIMAL;

fn intern_all(dictionary: &Dictionary, texts: &[String]) -> Vec<Id> {
    let mut batch = dictionary.batch();
    let positions: Vec<u32> = texts.iter().map(|text| batch.push(Term::Iri(text)).unwrap()).collect();
    let ids = dictionary.intern_batch(&batch).unwrap();
    positions.iter().map(|&position| ids[position as usize]).collect()
}

#[test]
fn every_kind_of_term_comes_back_as_it_went_in() {
    let dictionary = Dictionary::default();
    let texts = [0, 1, 31, 32, 64, 2048, 5000].map(|length| "é".repeat(length));
    for text in &texts {
        for term in [
            Term::Iri(text),
            Term::Blank(text),
            Term::String(text),
            Term::LangString(text, "en"),
            Term::Typed(text, "en"),
            Term::Typed(text, XSD_INTEGER),
        ] {
            assert_eq!(dictionary.find(term), None);
            let id = dictionary.intern(term).unwrap();
            assert_eq!(id as usize + 1, dictionary.len());
            assert_eq!((dictionary.term(id), dictionary.find(term)), (term, Some(id)));
            assert_eq!(dictionary.intern(term).unwrap(), id);
        }
    }
}

#[test]
fn batches_number_terms_by_first_appearance() {
    let mut random = fastrand::Rng::with_seed(3);
    let (batched, single) = (Dictionary::default(), Dictionary::default());
    for _ in 0..5 {
        let texts: Vec<String> = (0..4000).map(|_| random.u32(..8000).to_string()).collect();
        let expected: Vec<Id> = texts.iter().map(|text| single.intern(Term::Iri(text)).unwrap()).collect();
        assert_eq!(intern_all(&batched, &texts), expected);
    }
}

#[test]
fn racing_threads_agree_and_leave_no_holes() {
    race(&Dictionary::default());
}

#[test]
fn terms_with_one_hash_stay_apart() {
    race(&Dictionary { hash_mask: 0x3_0000_0fff, ..Dictionary::default() });
}

fn race(dictionary: &Dictionary) {
    let work = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut seen = HashSet::new();
        for round in 0..60 {
            let mut texts: Vec<String> = (0..500).map(|_| format!("{round}/{}", random.u32(..600))).collect();
            texts.extend((0..10).map(|_| format!("again{}", random.u32(..=round))));
            assert_eq!(
                dictionary.term(dictionary.intern(Term::Iri(&texts[0])).unwrap()),
                Term::Iri(&texts[0])
            );
            for (text, id) in texts.iter().zip(intern_all(dictionary, &texts)) {
                assert_eq!(dictionary.term(id), Term::Iri(text));
            }
            seen.extend(texts);
        }
        seen
    };
    let distinct: HashSet<String> = thread::scope(|scope| {
        let workers: Vec<_> = (0..8).map(|seed| scope.spawn(move || work(seed))).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    assert_eq!(dictionary.len(), distinct.len());
}

#[test]
fn a_term_costs_at_most_32_bytes_beyond_its_text() {
    let dictionary = Dictionary::default();
    // Just after the index has doubled.
    let texts: Vec<String> = (0..122_000).map(|number| format!("{number:030}")).collect();
    for texts in texts.chunks(5000) {
        intern_all(&dictionary, texts);
    }
    assert!((50..=62).contains(&(dictionary.heap_bytes() / texts.len())));
}

#[test]
fn an_oversized_term_is_refused() {
    let text = "a".repeat(MAX_TERM_BYTES + 1);
    assert_eq!(
        Dictionary::default().intern(Term::String(&text)),
        Err(LimitExceeded::TermTooLong { bytes: text.len() })
    );
    assert_eq!(
        TermBatch::default().push(Term::String(&text)),
        Err(LimitExceeded::TermTooLong { bytes: text.len() })
    );
}

fn with_and_without_window() -> [Dictionary; 2] {
    let dictionaries = [Dictionary::default(), Dictionary::default()];
    dictionaries[0].open_window();
    dictionaries
}

#[test]
fn an_integer_has_one_id_however_it_arrives() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut integers =
        vec![0, -1, i64::MIN, i64::MAX, -(1 << 28), -(1 << 28) - 1, (3 << 28) - 2, (3 << 28) - 1];
    integers.extend((0..300).map(|_| random.i64(..) >> random.u32(20..62)));
    for dictionary in with_and_without_window() {
        let mut ids = vec![7];
        dictionary.intern_integers(&integers[..5], &mut ids).unwrap();
        dictionary.intern_integers(&integers[5..], &mut ids).unwrap();
        assert_eq!((ids.remove(0), ids.len()), (7, integers.len()));
        let mut batch = dictionary.batch();
        let mut positions = Vec::new();
        for (&integer, &id) in integers.iter().zip(&ids) {
            let text = integer.to_string();
            let term = Term::Typed(&text, XSD_INTEGER);
            assert_eq!([dictionary.term(id), dictionary.term_in(id, &mut itoa::Buffer::new())], [term; 2]);
            assert_eq!([dictionary.find(term), dictionary.find_integer(integer)], [Some(id); 2]);
            assert_eq!(
                [dictionary.intern(term).unwrap(), dictionary.intern_integer(integer).unwrap()],
                [id; 2]
            );
            assert_eq!([dictionary.integer(id), dictionary.integer(id)], [Some(integer); 2]);
            assert_eq!(dictionary.kind(id), Kind::Integer);
            positions.push(batch.push(term).unwrap());
        }
        let by_position = dictionary.intern_batch(&batch).unwrap();
        assert_eq!(Vec::from_iter(positions.iter().map(|&at| by_position[at as usize])), ids);
        let stored: HashSet<_> =
            integers.iter().filter(|&&each| dictionary.inline_id(each).is_none()).collect();
        assert_eq!(dictionary.len(), stored.len());
        assert!(dictionary.equality_is_identity());
    }
}

#[test]
fn other_spellings_of_a_number_stay_terms_of_their_own() {
    for dictionary in with_and_without_window() {
        for (term, kind) in [
            (Term::Iri("7"), Kind::Iri),
            (Term::Blank("7"), Kind::Blank),
            (Term::String("7"), Kind::String),
            (Term::LangString("7", "en"), Kind::LangString),
        ] {
            let id = dictionary.intern(term).unwrap();
            assert_eq!((dictionary.kind(id), dictionary.integer(id)), (kind, None));
        }
        assert!(dictionary.equality_is_identity());
        let integers = ["07", "+7", "-0", "-07", "", "-", "7 ", "9223372036854775808"];
        for term in integers
            .map(|text| Term::Typed(text, XSD_INTEGER))
            .into_iter()
            .chain([Term::Typed("7", XSD_DECIMAL)])
        {
            let id = dictionary.intern(term).unwrap();
            assert_eq!(
                (dictionary.term(id), dictionary.kind(id), dictionary.integer(id)),
                (term, Kind::Other, None)
            );
        }
        assert!(!dictionary.equality_is_identity());
    }
}

#[test]
fn the_window_stays_closed_once_an_integer_is_stored() {
    let dictionary = Dictionary::default();
    let id = dictionary.intern_integer(7).unwrap();
    dictionary.open_window();
    assert_eq!(dictionary.find_integer(7), Some(id));
}
