use std::collections::HashSet;

use super::*;
use crate::terms::vocabulary::XSD_INTEGER;

fn intern_all(dictionary: &Dictionary, texts: &[String]) -> Vec<Id> {
    let mut batch = TermBatch::default();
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
    let dictionary = Dictionary::default();
    let work = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut seen = HashSet::new();
        for round in 0..60 {
            let mut texts: Vec<String> = (0..500).map(|_| format!("{round}/{}", random.u32(..600))).collect();
            texts.extend((0..10).map(|_| format!("collide{}", random.u32(..=round))));
            assert_eq!(
                dictionary.term(dictionary.intern(Term::Iri(&texts[0])).unwrap()),
                Term::Iri(&texts[0])
            );
            for (text, id) in texts.iter().zip(intern_all(&dictionary, &texts)) {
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
    assert_eq!(Dictionary::default().intern(Term::String(&text)).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(TermBatch::default().push(Term::String(&text)).unwrap_err().kind(), ErrorKind::Limit);
}
