//! Right answers that come from outside foldlog: the yardstick, the peers, or a formula.

use foldlog_datasets::{DEFAULT_CATEGORIES, Dataset};

use super::Program;
use crate::counts::{ALL_FACTS, Counts};

pub(super) const DAG_R_PATHS: u64 = 22_786_066;
const RELATIONS_FACTS: u64 = 212_220_650;

pub(super) fn of(counts: &[(&str, u64)]) -> Counts {
    counts.iter().map(|&(name, count)| (name.to_owned(), count)).collect()
}

/// The pairs in the closure of the category graph, and those that hold both ways.
fn category_pairs(percent: u8, categories: u32) -> Option<(u64, Option<u64>)> {
    match (percent, categories) {
        (25, DEFAULT_CATEGORIES) => Some((1_973_011, None)),
        (50, DEFAULT_CATEGORIES) => Some((121_736_612, Some(234))),
        (75, DEFAULT_CATEGORIES) => Some((2_794_209_548, Some(3_441_045))),
        (100, DEFAULT_CATEGORIES) => Some((9_889_219_877, Some(49_914_229))),
        (100, 82_000) => Some((41_191_155, Some(164_852))),
        (100, 730_000) => Some((2_881_569_283, Some(14_447_601))),
        _ => None,
    }
}

pub(super) fn closure(graph: Dataset) -> Counts {
    let paths = match graph {
        Dataset::Dag { nodes: 10_000, edges: 100_000 } => Some(22_547_459),
        Dataset::Categories { percent, categories } => {
            category_pairs(percent, categories).map(|pairs| pairs.0)
        }
        Dataset::Chain { edges } => Some(edges * (edges + 1) / 2),
        _ => None,
    };
    paths.map(|paths| of(&[("path", paths)])).unwrap_or_default()
}

pub(super) fn skos(percent: u8, categories: u32) -> Counts {
    let Some((paths, mutual)) = category_pairs(percent, categories) else { return Counts::new() };
    let related = mutual.map(|mutual| ("semanticRelation", 2 * paths - mutual));
    let counts = [("broaderTransitive", paths), ("narrowerTransitive", paths)].into_iter().chain(related);
    counts.map(|(name, count)| (format!("<http://www.w3.org/2004/02/skos/core#{name}>"), count)).collect()
}

pub(super) fn relations() -> Counts {
    of(&[(ALL_FACTS, RELATIONS_FACTS)])
}

/// The 540 members of faculty, and the 547 research assistants, who are employees by the rule scm-svf1.
pub(super) fn lubm_in_owl() -> Counts {
    of(&[("<http://swat.cse.lehigh.edu/onto/univ-bench.owl#Employee>", 540 + 547)])
}

pub(super) fn public(program: Program, data: &str) -> Counts {
    of(match (program, data) {
        (Program::SAME_GENERATION, "ego-Facebook") => &[("same", 15_018_986)],
        (Program::CLIQUES, "ego-Facebook") => &[("triangle", 1_612_010), ("clique", 30_004_668)],
        (Program::VALUE_FLOW, "nab") => &[("flows", 45_622), ("sameCell", 15_289), ("sameValue", 5_618_922)],
        (Program::VALUE_FLOW, "leela") => {
            &[("flows", 65_000), ("sameCell", 17_971), ("sameValue", 4_288_965)]
        }
        (Program::FIELD_ALIAS, "nab") => &[("alias", 5_824_831)],
        (Program::FIELD_ALIAS, "leela") => &[("alias", 6_350_250)],
        _ => &[],
    })
}
