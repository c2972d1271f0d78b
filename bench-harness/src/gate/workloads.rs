//! Small workloads, each dominated by the part of the engine that it is named after.

use anyhow::Result;
use foldlog_datasets::Dataset;

use crate::contestants::{Foldlog, MULTI_SCHEME, STANDARD, TC_MODULE};
use crate::inputs::{Program, Removal, Step, Workload, Workloads, alternate, hold_out, remove};
use crate::measure::Launch;

pub(super) fn all(workloads: &Workloads, foldlog: &Foldlog) -> Result<Vec<(&'static str, Launch)>> {
    let launch = |(name, mode, workload)| (name, foldlog.launch(&workload, mode, 1));
    // Only a long proof costs more than its materialisation.
    let why = foldlog.why("path(n0, n4000)", &workloads.closure(Dataset::Chain { edges: 4_000 })?, 1);
    Ok(runs(workloads)?.into_iter().map(launch).chain([("why-path", why)]).collect())
}

/// Names, modes and workloads.
fn runs(workloads: &Workloads) -> Result<Vec<(&'static str, &'static str, Workload)>> {
    let dag = |nodes, edges| Dataset::Dag { nodes, edges };
    let categories = |categories| workloads.closure(Dataset::Categories { percent: 100, categories });
    let triples = Dataset::Skos { percent: 100, articles: 5_000, categories: 2_000 };
    // One round of the queries would be lost beside the materialisation.
    let mut queried = workloads.skos(100, 0, 4_000)?.with_paper_queries()?;
    queried.queries = [queried.queries.as_slice(); 8].concat();
    // One deletion would be lost too.
    let deleting = |whole: Workload, steps| {
        let steps = hold_out(&workloads.cache, &whole, steps)?.steps.iter().map(Step::opposite).collect();
        anyhow::Ok(Workload { steps, ..whole })
    };
    let mut toggled =
        remove(&workloads.cache, &workloads.pointers(Program::FIELD_ALIAS, 10)?, Removal::LastRule)?.stepwise;
    toggled.steps =
        std::iter::successors(toggled.steps.pop(), |step| Some(step.opposite())).take(5).collect();
    Ok(vec![
        ("load-ntriples", MULTI_SCHEME, workloads.loading(triples)?),
        ("load-table", MULTI_SCHEME, workloads.loading(dag(50_000, 100_000))?),
        ("closure-dag", MULTI_SCHEME, workloads.closure(dag(10_000, 100_000))?),
        ("closure-cycles", MULTI_SCHEME, categories(40_000)?),
        ("closure-chain", MULTI_SCHEME, workloads.closure(Dataset::Chain { edges: 50_000 })?),
        ("union-skos", MULTI_SCHEME, workloads.skos(100, 0, 15_000)?),
        ("union-ontology", MULTI_SCHEME, workloads.ontology(2_000)?),
        ("plain-same-generation", MULTI_SCHEME, workloads.over_graph("same-generation", dag(1_000, 5_000))?),
        ("plain-cliques", MULTI_SCHEME, workloads.over_graph("cliques", dag(300, 12_000))?),
        ("plain-wide-cycle", MULTI_SCHEME, workloads.over_graph("wide-cycle", dag(200, 3_000))?),
        (
            "plain-hub-triangles",
            MULTI_SCHEME,
            workloads.over_graph("triangles", Dataset::Hub { nodes: 20_000 })?,
        ),
        ("wide-call-graph", MULTI_SCHEME, workloads.objects(Program::CALL_GRAPH, 40)?),
        ("wide-contexts", MULTI_SCHEME, workloads.objects(Program::CONTEXTS, 4)?),
        ("wide-liveness", MULTI_SCHEME, workloads.objects(Program::LIVENESS, 20)?),
        ("negation", MULTI_SCHEME, workloads.over_graph("negation", dag(3_000, 15_000))?),
        ("aggregates", MULTI_SCHEME, workloads.over_graph("aggregates", dag(3_000, 20_000))?),
        ("expressions", MULTI_SCHEME, workloads.over_graph("expressions", dag(3_000, 12_000))?),
        ("mixed-value-flow", MULTI_SCHEME, workloads.pointers(Program::VALUE_FLOW, 30)?),
        ("ruleset-owl-rl", MULTI_SCHEME, workloads.campus(8)?),
        ("mode-tc-module", TC_MODULE, categories(8_000)?),
        ("mode-standard", STANDARD, categories(4_000)?),
        ("insert-closure", MULTI_SCHEME, hold_out(&workloads.cache, &categories(20_000)?, 6)?),
        ("insert-ontology", MULTI_SCHEME, hold_out(&workloads.cache, &workloads.ontology(1_200)?, 3)?),
        ("delete-closure", MULTI_SCHEME, deleting(categories(12_000)?, 4)?),
        (
            "delete-plain",
            MULTI_SCHEME,
            deleting(workloads.over_graph("same-generation", dag(6_000, 7_000))?, 3)?,
        ),
        (
            "delete-single-edges",
            MULTI_SCHEME,
            alternate(&workloads.cache, &categories(5_000)?, 400)?.stepwise,
        ),
        ("delete-wide", MULTI_SCHEME, deleting(workloads.objects(Program::LIVENESS, 10)?, 3)?),
        ("delete-rule", MULTI_SCHEME, toggled),
        ("query-skos", MULTI_SCHEME, queried),
    ])
}
