//! `--count`, `--print` and `--output`.

use std::io::{self, Write};
use std::path::Path;

use foldlog::{OutputFile, Predicate, Store, WriteOptions};

use super::arguments::RunArguments;
use crate::failure::Failure;
use crate::progress::Bar;
use crate::stderr::tell;

/// The predicates that the options name, with their names as typed.
pub(super) struct Wanted<'a> {
    counted: Vec<(&'a str, Predicate)>,
    printed: Vec<(&'a str, Predicate)>,
    exported: Vec<(&'a Path, Option<Predicate>)>,
}

impl<'a> Wanted<'a> {
    pub(super) fn resolve(store: &Store, arguments: &'a RunArguments) -> foldlog::Result<Self> {
        let resolve = |names: &'a [String]| {
            names
                .iter()
                .map(|name| Ok((name.as_str(), store.predicate(name)?)))
                .collect::<foldlog::Result<_>>()
        };
        let exported = arguments.output.iter().map(|output| {
            Ok((
                output.path.as_path(),
                output.predicate.as_ref().map(|name| store.predicate(name)).transpose()?,
            ))
        });
        Ok(Self {
            counted: resolve(&arguments.count)?,
            printed: resolve(&arguments.print)?,
            exported: exported.collect::<foldlog::Result<_>>()?,
        })
    }

    pub(super) fn export(
        &self,
        store: &Store,
        files: Vec<OutputFile>,
        options: WriteOptions,
        bar: &Bar,
    ) -> foldlog::Result<()> {
        for (&(path, predicate), file) in self.exported.iter().zip(files) {
            let path = path.display();
            let written = bar.during(format!("writing {path}"), || store.export(predicate, file, options))?;
            let unwritten = written.left_in_named_graphs;
            if unwritten > 0 {
                tell(format_args!(
                    "warning: {path} holds only the default graph; use .nq, .trig or .jsonld for the triples in named graphs: {unwritten}"
                ));
            }
            if written.left_out > 0 {
                let count = written.left_out;
                tell(format_args!(
                    "warning: {path} leaves out triples that RDF forbids, as with a literal subject: {count}"
                ));
            } else if written.facts == 0 && unwritten == 0 && predicate.is_none() {
                tell(format_args!(
                    "warning: there are no triples for {path}; to write a table, use `--output PRED=FILE`"
                ));
            }
        }
        Ok(())
    }

    pub(super) fn print(&self, store: &Store, options: WriteOptions, bar: &Bar) -> Result<(), Failure> {
        let mut out = io::stdout().lock();
        for &(name, predicate) in &self.counted {
            let count = bar.during(format!("counting {name}"), || store.count(predicate));
            writeln!(out, "{name}\t{count}").map_err(Failure::Stdout)?;
        }
        let label = |name| (self.printed.len() > 1).then_some(name);
        let labelled: Vec<_> =
            self.printed.iter().map(|&(name, predicate)| (label(name), predicate)).collect();
        store.print(&labelled, &mut out, options).map_err(Failure::Print)?;
        out.flush().map_err(Failure::Stdout)
    }
}
