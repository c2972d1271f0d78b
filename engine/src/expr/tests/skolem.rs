use std::collections::HashSet;

use super::{rule, show, value};
use crate::expr::Environment;
use crate::terms::{BlankScope, Dictionary, Id, Term};

const TERMS: [&str; 14] = [
    "''",
    "a",
    "'a-sa'",
    "'_2D'",
    "'-'",
    "'é 😀.'",
    "'a'@en",
    "'a'@en-gb",
    "<e:a>",
    "_:a.b",
    "7",
    "07",
    "'7'^^<e:t>",
    "SKOLEM(a, 7)",
];

fn id(expression: &str, dictionary: &Dictionary) -> Id {
    value(expression, dictionary).unwrap().unwrap()
}

#[test]
fn each_list_of_terms_has_its_own_node_which_gives_them_back() {
    let dictionary = Dictionary::default();
    let condition = &rule("p(E) :- q(X, Y), SKOLEM(X, Y, E) .", &dictionary).conditions[0];
    let (terms, mut nodes) = (TERMS.map(|term| id(term, &dictionary)), HashSet::new());
    for (x, y) in terms.iter().flat_map(|&x| terms.map(|y| (x, y))) {
        let node = condition.value(0, &[0, x, y], Environment::new(&dictionary)).unwrap().unwrap();
        let Term::Blank(label) = dictionary.term(node) else { panic!("{node} is not blank") };
        assert!(oxrdf::BlankNode::new(label).is_ok() && nodes.insert(node), "{label}");
        assert_eq!(
            [1, 2].map(|term| condition.value(term, &[node, 0, 0], Environment::new(&dictionary)).unwrap()),
            [Some(x), Some(y)]
        );
        assert!(condition.holds(&[node, x, y], Environment::new(&dictionary)).unwrap());
        assert_eq!(condition.holds(&[node, y, x], Environment::new(&dictionary)).unwrap(), x == y);
        for shared in [false, true] {
            assert_ne!(BlankScope { file_number: 0, shared }.label(label, &mut String::new()), label);
        }
    }
}

#[test]
fn other_nodes_do_not_match() {
    let dictionary = Dictionary::default();
    let condition = &rule("p(X) :- q(E), SKOLEM(a, X, X, E) .", &dictionary).conditions[0];
    for (node, expected) in [
        ("SKOLEM(a, 1, 2 - 1)", "1"),
        ("SKOLEM(b, 1, 1)", "nothing"),
        ("SKOLEM(a, 1, 2)", "nothing"),
        ("SKOLEM(a, 1)", "nothing"),
        ("'sk-sa-sb-sb'", "nothing"),
        ("_:sk", "nothing"),
        ("_:sk-sa-n99-é", "nothing"),
        ("_:sk-sa-s_F-s_F", "nothing"),
    ] {
        let found = condition.value(0, &[0, id(node, &dictionary)], Environment::new(&dictionary));
        assert_eq!(show(found, &dictionary), expected, "{node}");
    }
}

#[test]
fn labels_are_fixed_and_nest_linearly() {
    let dictionary = Dictionary::default();
    let label = |expression: &str| show(value(expression, &dictionary), &dictionary);
    assert_eq!(label("SKOLEM('a b', <e:c>, 7, SKOLEM('d'@en))"), "_:sk-sa_20b-ie_3Ac-x7-integer-n8-sk-ld-en");
    assert!(label(&format!("{}'-'{}", "SKOLEM(".repeat(100), ")".repeat(100))).len() < 1000);
}
