//! Tests of the whole engine, through [`Store`](crate::Store).
//!
//! [`generate`] makes random programs in the terms of [`model`], [`verdict`] says whether they are
//! stratified and [`naive`] what they imply. [`replay`] takes stores through their steps, and has
//! [`compare`] check them after each. [`properties`] ties them together, and tells how to run more
//! seeds. [`coverage`] checks that the programs reach what they are meant to.
//! [`proofs`] checks explanations of the same programs. The other modules hold examples.

mod added_scheme;
mod compare;
mod coverage;
mod failed_steps;
mod flows;
mod generate;
mod joins;
mod model;
mod naive;
mod names;
mod numbers;
mod planning;
mod proofs;
mod properties;
mod replay;
mod saved;
mod scale;
mod shrink;
mod updates;
mod verdict;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::{Format, Input, Mode, Options, Progress, Store, WriteOptions};

const MODES: [Mode; 3] = [Mode::MultiScheme, Mode::TcModule, Mode::Standard];

fn rules(text: impl Into<String>) -> Input {
    Input::text(Format::Rules, "rules.dlog", text)
}

/// A store that has reasoned over `text`, in which `:` is a known prefix.
fn store_of(mode: Mode, text: &str) -> Store {
    let mut store =
        Store::new(Options::default().mode(mode).threads(2).prefix("", model::NAMESPACE)).unwrap();
    store.add(&[rules(text)]).unwrap();
    store
}

/// A store with `options`, and the number of rounds that it has run.
fn counting_rounds(options: Options) -> (Store, Arc<AtomicU64>) {
    let rounds = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&rounds);
    let options = options.prefix("", model::NAMESPACE).on_progress(move |progress| {
        counter.fetch_add(matches!(progress, Progress::Reasoning { .. }).into(), Relaxed);
    });
    (Store::new(options).unwrap(), rounds)
}

fn count(store: &Store, name: &str) -> u64 {
    store.count(store.predicate(name).unwrap())
}

/// The sorted facts of `name`, with spaces between columns.
fn printed(store: &Store, name: &str) -> Vec<String> {
    let (mut out, sorted) = (Vec::new(), WriteOptions::default().sorted(true));
    store.print(&[(None, store.predicate(name).unwrap())], &mut out, sorted).unwrap();
    String::from_utf8(out).unwrap().lines().map(|line| line.replace('\t', " ")).collect()
}
