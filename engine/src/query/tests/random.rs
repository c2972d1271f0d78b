//! Random queries must give what spareval gives, without its optimiser, on a plain list of the triples.

use std::convert::Infallible;
use std::ops::ControlFlow;

use foldlog_schemes::Cutoffs;
use spareval::{InternalQuad, QueryEvaluator, QueryResults, QueryableDataset};
use spargebra::SparqlParser;

use super::generate::{Generator, PROPERTIES, RULES};
use super::{PREFIX, store_with};
use crate::query::cell::own;
use crate::terms::vocabulary::RDF_TYPE;
use crate::{Format, Input, Mode, Options, QueryOptions, Store};

const QUERIES_PER_STEP: usize = 20;

/// Unlike an RDF dataset, it can hold a literal subject.
struct PlainCopy(Vec<[oxrdf::Term; 3]>);

impl<'a> QueryableDataset<'a> for &'a PlainCopy {
    type InternalTerm = oxrdf::Term;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&oxrdf::Term>,
        predicate: Option<&oxrdf::Term>,
        object: Option<&oxrdf::Term>,
        _graph: Option<Option<&oxrdf::Term>>,
    ) -> impl Iterator<Item = Result<InternalQuad<oxrdf::Term>, Infallible>> + use<'a> {
        let pattern = [subject, predicate, object].map(|term| term.cloned());
        let agrees = move |triple: &&[oxrdf::Term; 3]| {
            pattern.iter().zip(*triple).all(|(want, term)| want.as_ref().is_none_or(|want| want == term))
        };
        let quad = |[subject, predicate, object]: [oxrdf::Term; 3]| {
            Ok(InternalQuad { subject, predicate, object, graph_name: None })
        };
        self.0.iter().filter(agrees).cloned().map(quad)
    }

    fn internalize_term(&self, term: oxrdf::Term) -> Result<oxrdf::Term, Infallible> {
        Ok(term)
    }

    fn externalize_term(&self, term: oxrdf::Term) -> Result<oxrdf::Term, Infallible> {
        Ok(term)
    }
}

impl PlainCopy {
    fn of(store: &Store) -> Self {
        let triples = PROPERTIES.iter().flat_map(|&name| {
            let iri =
                if name == "rdf:type" { RDF_TYPE.to_owned() } else { name.replace(':', "http://e.org/") };
            let facts = store.predicate(name).into_iter().flat_map(|predicate| store.facts(predicate));
            facts.map(move |fact| [own(fact[0]), oxrdf::NamedNode::new_unchecked(&iri).into(), own(fact[1])])
        });
        Self(triples.collect())
    }

    fn answer(&self, text: &str, columns: &[&str]) -> Vec<String> {
        let parser = SparqlParser::new().with_prefix("", "http://e.org/").unwrap();
        let query =
            parser.with_prefix("rdf", RDF_TYPE.trim_end_matches("type")).unwrap().parse_query(text).unwrap();
        match QueryEvaluator::new().without_optimizations().prepare(&query).execute(self).unwrap() {
            QueryResults::Solutions(solutions) => {
                let row = |solution: spareval::QuerySolution| {
                    line(columns.iter().map(|&column| solution.get(column)))
                };
                solutions.map(Result::unwrap).map(row).collect()
            }
            QueryResults::Boolean(truth) => Vec::from_iter(truth.then(String::new)),
            QueryResults::Graph(triples) => {
                let mut triples: Vec<_> = triples.map(|triple| triple.unwrap().to_string()).collect();
                triples.sort();
                triples.dedup();
                triples
            }
        }
    }
}

fn line(cells: impl Iterator<Item = Option<impl ToString>>) -> String {
    cells.map(|cell| cell.map_or("-".to_owned(), |term| term.to_string())).collect::<Vec<_>>().join(" ")
}

/// Says whether the answer had a row.
fn compare(store: &Store, copy: &PlainCopy, [ours, theirs]: &[String; 2], seed: u64) -> bool {
    let query = store.parse_query("q", ours).unwrap_or_else(|error| panic!("seed {seed}: {ours}\n{error}"));
    let mut found = Vec::new();
    let collect = |row: &[Option<crate::Term<'_>>]| {
        found.push(line(row.iter().copied()));
        ControlFlow::Continue(())
    };
    store.query_rows(&query, &QueryOptions::default(), collect).unwrap();
    let mut expected = copy.answer(theirs, &query.variables().collect::<Vec<_>>());
    if !ours.rsplit('}').next().unwrap().contains("ORDER BY") {
        found.sort();
        expected.sort();
    }
    let lengths = (found.len(), expected.len());
    let difference =
        (0..lengths.0.max(lengths.1)).map(|at| (found.get(at), expected.get(at))).find(|(a, b)| a != b);
    assert!(
        difference.is_none(),
        "seed {seed}: {ours}\nfound and expected: {lengths:?} rows, {difference:?}"
    );
    !found.is_empty()
}

/// `FOLDLOG_QUERY_SEEDS=FIRST..END` runs other seeds.
#[test]
fn random_queries_agree_with_spareval_on_a_plain_copy() {
    let chosen = std::env::var("FOLDLOG_QUERY_SEEDS").unwrap_or("0..60".to_owned());
    let (first, end) = chosen.split_once("..").unwrap();
    let (mut queries, mut answered) = (0, 0);
    for seed in first.parse().unwrap()..end.parse::<u64>().unwrap() {
        let mode = [Mode::MultiScheme, Mode::MultiScheme, Mode::MultiScheme, Mode::Standard, Mode::TcModule]
            [seed as usize % 5];
        let mut options = Options::default().mode(mode).threads(1 + seed as usize % 3);
        options.cutoffs = if seed % 4 == 0 { Cutoffs::default() } else { Cutoffs::forced() };
        let mut generator = Generator::new(seed);
        let mut store = store_with(options, &format!("{RULES}{}", generator.facts()));
        for _ in 0..2 {
            let copy = PlainCopy::of(&store);
            answered +=
                (0..QUERIES_PER_STEP).filter(|_| compare(&store, &copy, &generator.query(), seed)).count();
            queries += QUERIES_PER_STEP;
            store
                .add(&[Input::text(Format::Rules, "more", format!("{PREFIX}{}", generator.facts()))])
                .unwrap();
        }
    }
    assert!(answered * 3 > queries, "only {answered} of {queries} queries had a row");
}
