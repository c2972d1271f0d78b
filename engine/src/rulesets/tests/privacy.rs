//! Only a built-in rule set has private tables, whatever a file is called.

use tempfile::TempDir;

use super::{holds, turtle};
use crate::io::saved::manifest::RuleText;
use crate::{Format, Input, Options, Ruleset, Store};

fn count(store: &Store, name: &str) -> u64 {
    store.count(store.predicate(name).unwrap())
}

fn table_names(store: &Store) -> Vec<String> {
    let mut names = Vec::from_iter(store.statistics().predicates.into_iter().map(|found| found.short_name));
    names.sort();
    names
}

#[test]
fn a_file_named_like_a_rule_set_keeps_its_tables() {
    for name in ["ruleset:x.dl", "ruleset:owl-rl"] {
        let rule = Input::text(Format::Rules, name, "per_q(X) :- p(X) .");
        let facts = Input::text(Format::Rules, name, "p(a) . p(b) .");
        let data = turtle(":Cat rdfs:subClassOf :Pet . :tom a :Cat");
        let mut store = Store::new(Options::default()).unwrap();
        store.add(&[Input::ruleset(Ruleset::OwlRl), rule.clone(), facts, data]).unwrap();
        assert_eq!(count(&store, "per_q"), 2);
        assert!(store.explain().unwrap().contains("per_q/1"));

        let folder = TempDir::new().unwrap();
        let path = folder.path().join("kb.fold");
        store.save(&path).unwrap();
        let mut opened = Store::new(Options::default()).unwrap();
        opened.add(&[Input::path(path)]).unwrap();
        assert_eq!(count(&opened, "per_q"), 2);
        assert_eq!(table_names(&opened), table_names(&store));
        assert!(opened.predicate("per_clash").is_err());
        assert!(holds(&opened, ":tom a :Pet"));

        opened.remove(&[rule]).unwrap();
        assert_eq!(count(&opened, "per_q"), 0);
    }
}

#[test]
fn a_store_without_the_flag_goes_by_the_name() {
    let is_built_in = |fields: &str| {
        let saved = format!(r#"{{"file_number": 0, "text": "", {fields}}}"#);
        serde_json::from_str::<RuleText>(&saved).unwrap().is_built_in()
    };
    assert!(is_built_in(r#""name": "ruleset:x.dl""#));
    assert!(!is_built_in(r#""name": "x.dl""#));
    assert!(!is_built_in(r#""name": "ruleset:x.dl", "built_in": false"#));
}
