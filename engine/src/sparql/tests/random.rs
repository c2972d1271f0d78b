//! Random queries must give what spareval gives, without its optimiser, on a plain list of the triples.

use std::convert::Infallible;
use std::ops::ControlFlow;

use foldlog_schemes::Cutoffs;
use spareval::{InternalQuad, QueryEvaluator, QueryResults, QueryableDataset};
use spargebra::SparqlParser;

use super::generate::{GRAPHS, Generator, PROPERTIES, RULES, Sample};
use super::{PREFIX, store_with};
use crate::terms::own;
use crate::terms::vocabulary::RDF_TYPE;
use crate::{Format, Input, Mode, Options, QueryOptions, Store};

const QUERIES_PER_STEP: usize = 20;

type Quad = (Option<oxrdf::Term>, [oxrdf::Term; 3]);

/// Unlike an RDF dataset, it can hold a literal subject.
struct PlainCopy(Vec<Quad>);

fn iri(name: &str) -> oxrdf::Term {
    let iri = if name == "rdf:type" { RDF_TYPE.to_owned() } else { name.replace(':', "http://e.org/") };
    oxrdf::NamedNode::new_unchecked(iri).into()
}

impl<'a> QueryableDataset<'a> for &'a PlainCopy {
    type InternalTerm = oxrdf::Term;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&oxrdf::Term>,
        predicate: Option<&oxrdf::Term>,
        object: Option<&oxrdf::Term>,
        graph: Option<Option<&oxrdf::Term>>,
    ) -> impl Iterator<Item = Result<InternalQuad<oxrdf::Term>, Infallible>> + use<'a> {
        let pattern = [subject, predicate, object].map(|term| term.cloned());
        let graph = graph.map(|graph| graph.cloned());
        let agrees = move |(name, triple): &&Quad| {
            graph.as_ref().map_or(name.is_some(), |graph| graph == name)
                && pattern
                    .iter()
                    .zip(triple)
                    .all(|(want, term)| want.as_ref().is_none_or(|want| want == term))
        };
        let quad = |(graph_name, [subject, predicate, object]): Quad| {
            Ok(InternalQuad { subject, predicate, object, graph_name })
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
        let mut quads = Vec::new();
        for graph in [None].into_iter().chain(GRAPHS.map(Some)) {
            for property in PROPERTIES {
                let name = graph.map_or(property.to_owned(), |graph| format!("{property} {graph}"));
                let facts = store.predicate(&name).into_iter().flat_map(|predicate| store.facts(predicate));
                quads.extend(facts.map(|fact| (graph.map(iri), [own(fact[0]), iri(property), own(fact[1])])));
            }
        }
        Self(quads)
    }

    /// With the merge of `graphs` as its default graph.
    fn merging(&self, graphs: &[&str]) -> Self {
        let mut quads: Vec<Quad> = self.0.iter().filter(|(graph, _)| graph.is_some()).cloned().collect();
        for (graph, triple) in &self.0 {
            let copy = (None, triple.clone());
            if graphs.iter().any(|name| *graph == Some(iri(name))) && !quads.contains(&copy) {
                quads.push(copy);
            }
        }
        Self(quads)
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
fn compare(store: &Store, copy: &PlainCopy, Sample { ours, theirs, merged }: &Sample, seed: u64) -> bool {
    let query = store.parse_query("q", ours).unwrap_or_else(|error| panic!("seed {seed}: {ours}\n{error}"));
    let mut found = Vec::new();
    let collect = |row: &[Option<crate::Term<'_>>]| {
        found.push(line(row.iter().copied()));
        ControlFlow::Continue(())
    };
    store.query_rows(&query, &QueryOptions::default(), collect).unwrap();
    let merged = merged.as_ref().map(|graphs| copy.merging(graphs));
    let mut expected = merged.as_ref().unwrap_or(copy).answer(theirs, &query.variables().collect::<Vec<_>>());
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
    let chosen = std::env::var("FOLDLOG_QUERY_SEEDS").unwrap_or("0..90".to_owned());
    let (first, end) = chosen.split_once("..").unwrap();
    let (mut queries, mut answered) = (0, 0);
    for seed in first.parse().unwrap()..end.parse::<u64>().unwrap() {
        let mode = [Mode::MultiScheme, Mode::MultiScheme, Mode::MultiScheme, Mode::Standard, Mode::TcModule]
            [seed as usize % 5];
        let mut options = Options::default().mode(mode).threads(1 + seed as usize % 3);
        options.cutoffs = if seed % 4 == 0 { Cutoffs::default() } else { Cutoffs::forced() };
        let mut generator = Generator::new(seed);
        let mut store = store_with(options, &format!("{RULES}{}", generator.facts()));
        let has_graphs = seed % 7 < 3;
        for _ in 0..2 {
            if has_graphs {
                store
                    .add(&[Input::text(
                        Format::TriG,
                        "graphs",
                        format!("{PREFIX}{}", generator.named_graphs()),
                    )])
                    .unwrap();
            }
            let copy = PlainCopy::of(&store);
            answered += (0..QUERIES_PER_STEP)
                .filter(|_| compare(&store, &copy, &generator.query(has_graphs), seed))
                .count();
            queries += QUERIES_PER_STEP;
            store
                .add(&[Input::text(Format::Rules, "more", format!("{PREFIX}{}", generator.facts()))])
                .unwrap();
        }
    }
    assert!(answered * 3 > queries, "only {answered} of {queries} queries had a row");
}
