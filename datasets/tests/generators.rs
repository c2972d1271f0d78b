//! The generators, through the library and the command.

use std::collections::HashSet;
use std::io::{ErrorKind, Read};
use std::process::{Command, Stdio};

use clap::{Command as Parser, FromArgMatches, Subcommand};
use foldlog_datasets::{DEFAULT_CATEGORIES, DEFAULT_SEED, Dataset, ObjectTable, PointerTable};

const COMMAND: &str = env!("CARGO_BIN_EXE_foldlog-datasets");

fn generate(dataset: Dataset, seed: u64) -> String {
    let mut bytes = Vec::new();
    dataset.write(seed, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn lines(dataset: Dataset) -> HashSet<String> {
    generate(dataset, DEFAULT_SEED).lines().map(str::to_owned).collect()
}

fn fnv1a(text: &str) -> u64 {
    text.bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

#[test]
fn output_is_pinned_and_follows_the_seed() {
    for (dataset, checksum) in [
        (Dataset::Dag { nodes: 100, edges: 1000 }, 0x4187_61f2_fc43_e921),
        (Dataset::Categories { percent: 75, categories: 5000 }, 0x5ec9_0fe9_e7e7_f942),
        (Dataset::Skos { percent: 50, articles: 100, categories: 1000 }, 0x99f9_4aca_7813_5d23),
        (Dataset::Ontology { individuals: 500 }, 0x410e_1999_fff1_f573),
    ] {
        assert_eq!(fnv1a(&generate(dataset, DEFAULT_SEED)), checksum, "{dataset:?}");
        assert_ne!(fnv1a(&generate(dataset, 1)), checksum, "{dataset:?}");
    }
}

#[test]
fn ontology_rules_are_pinned_for_every_seed() {
    for seed in [DEFAULT_SEED, u64::MAX] {
        assert_eq!(fnv1a(&generate(Dataset::OntologyRules, seed)), 0xfde1_2fa4_3f87_5043);
    }
}

#[test]
fn a_dag_can_be_complete() {
    let pairs = (0..20).flat_map(|to| (0..to).map(move |from| format!("n{from}\tn{to}")));
    assert_eq!(lines(Dataset::Dag { nodes: 20, edges: 190 }), pairs.collect());
}

#[test]
fn a_tree_gives_each_node_one_earlier_parent() {
    let tree = generate(Dataset::Tree { edges: 500 }, DEFAULT_SEED);
    assert_eq!(tree.lines().count(), 500);
    for (child, line) in (1..).zip(tree.lines()) {
        let parent: u32 = line.strip_prefix(&format!("n{child}\tn")).unwrap().parse().unwrap();
        assert!(parent < child);
    }
}

#[test]
fn pointer_statements_stay_inside_their_function() {
    for (table, width) in
        [(PointerTable::Assign, 2), (PointerTable::Dereference, 2), (PointerTable::Field, 3)]
    {
        for line in lines(Dataset::Pointers { table, functions: 5 }) {
            let cells: Vec<u32> =
                line.split('\t').map(|cell| cell.trim_start_matches('v').parse().unwrap()).collect();
            assert_eq!((cells.len(), cells[0] / 200), (width, cells[1] / 200), "{line}");
        }
    }
}

#[test]
fn a_data_set_displays_as_its_arguments() {
    for dataset in [
        Dataset::Dag { nodes: 3, edges: 2 },
        Dataset::Categories { percent: 50, categories: DEFAULT_CATEGORIES },
        Dataset::Skos { percent: 50, articles: 7, categories: 100 },
        Dataset::Chain { edges: 1 },
        Dataset::Tree { edges: 1 },
        Dataset::Grid { width: 2, height: 3 },
        Dataset::Pointers { table: PointerTable::Dereference, functions: 2 },
        Dataset::Ontology { individuals: 10 },
        Dataset::OntologyRules,
        Dataset::Campus { departments: 2 },
        Dataset::Objects { table: ObjectTable::Call, packages: 2 },
        Dataset::Hub { nodes: 2 },
    ] {
        let parser = Dataset::augment_subcommands(Parser::new("datasets").no_binary_name(true));
        let matches = parser.try_get_matches_from(dataset.to_string().split(' ')).unwrap();
        assert_eq!(Dataset::from_arg_matches(&matches).unwrap(), dataset);
    }
}

#[test]
fn a_grid_leads_right_and_down() {
    let grid = generate(Dataset::Grid { width: 3, height: 2 }, DEFAULT_SEED);
    assert_eq!(grid, "n0\tn1\nn0\tn3\nn1\tn2\nn1\tn4\nn2\tn5\nn3\tn4\nn4\tn5\n");
}

#[test]
fn empty_graphs_have_no_lines() {
    for dataset in [
        Dataset::Dag { nodes: 0, edges: 0 },
        Dataset::Chain { edges: 0 },
        Dataset::Grid { width: 0, height: u32::MAX },
        Dataset::Skos { percent: 0, articles: 3, categories: 40 },
    ] {
        assert_eq!(generate(dataset, DEFAULT_SEED), "", "{dataset:?}");
    }
}

#[test]
fn a_larger_share_of_categories_contains_a_smaller_one() {
    for categories in 40..200 {
        let [half, all] = [50, 100].map(|percent| lines(Dataset::Categories { percent, categories }));
        assert!(half.is_subset(&all) && half.len() < all.len());
    }
}

#[test]
fn every_individual_has_one_class() {
    for individuals in (10..30).chain([10_001]) {
        let triples = generate(Dataset::Ontology { individuals }, DEFAULT_SEED);
        let typed = triples.lines().filter(|line| line.contains("#type>"));
        let subjects: Vec<_> = typed.map(|line| line.split(' ').next()).collect();
        assert_eq!(subjects.len() as u64, individuals);
        assert_eq!(subjects.iter().collect::<HashSet<_>>().len(), subjects.len());
    }
}

#[test]
fn impossible_arguments_fail_before_any_output() {
    for dataset in [
        Dataset::Dag { nodes: 20, edges: 191 },
        Dataset::Dag { nodes: 0, edges: 1 },
        Dataset::Dag { nodes: u32::MAX, edges: u64::MAX },
        Dataset::Categories { percent: 101, categories: 1000 },
        Dataset::Skos { percent: 100, articles: 1, categories: 39 },
        Dataset::Ontology { individuals: 9 },
    ] {
        let mut bytes = Vec::new();
        assert_eq!(dataset.write(DEFAULT_SEED, &mut bytes).unwrap_err().kind(), ErrorKind::InvalidInput);
        assert!(bytes.is_empty());
    }
}

#[test]
fn the_command_reports_bad_usage() {
    let output = Command::new(COMMAND).args(["dag", "3", "4"]).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(output.stderr, b"error: a DAG of 3 nodes has at most 3 edges, not 4\n");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut command = Command::new(COMMAND);
    command.args(["chain", "1000000000000"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut start = [0; 6];
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(&start, b"n0\tn1\n");
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn a_hub_is_joined_to_each_node_of_a_path() {
    assert_eq!(
        generate(Dataset::Hub { nodes: 2 }, DEFAULT_SEED),
        "n0\tn1\nhub\tn0\nn0\thub\nhub\tn1\nn1\thub\n"
    );
}

#[test]
fn objects_are_of_a_class_of_their_own_package() {
    let allocations = lines(Dataset::Objects { table: ObjectTable::Alloc, packages: 3 });
    assert_eq!(allocations.len(), 3 * 30 * 4);
    for line in allocations {
        let cells: Vec<u32> = line.split('\t').map(|cell| cell[1..].parse().unwrap()).collect();
        assert_eq!((cells[0], cells[0] / 30), (cells[1] / 12, cells[3] / 5), "{line}");
    }
}
