use foldlog::{Input, Options, Store};
use foldlog_datasets::{DEFAULT_SEED, Dataset};

pub(crate) fn text(dataset: Dataset) -> String {
    let mut bytes = Vec::new();
    dataset.write(DEFAULT_SEED, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The generators name a node by a letter and its number.
pub(crate) fn edges(graph: Dataset) -> Vec<[u32; 2]> {
    let edge =
        |line: &str| <[&str; 2]>::from(line.split_once('\t').unwrap()).map(|node| node[1..].parse().unwrap());
    text(graph).lines().map(edge).collect()
}

pub(crate) fn loaded(inputs: &[Input]) -> Store {
    let mut store = Store::new(Options::default().threads(1)).unwrap();
    store.load(inputs).unwrap();
    store
}
