//! Writing facts to streams and files.

use std::io::Write;

use foldlog_schemes::Domain;

use super::predicate::Target;
use super::read::{Listing, Shape};
use super::{Predicate, Store};
use crate::io::write::{RdfWriter, Sort, TableWriter, holds_graphs};
use crate::program::{Name, PredicateId};
use crate::{Error, ErrorKind, Format, OutputFile, Result, Written};

/// Which facts are written, and in what order.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct WriteOptions {
    sorted: bool,
    derived_only: bool,
}

impl WriteOptions {
    /// Writes in byte order, so that two runs can be compared. Large outputs are sorted on disk.
    pub fn sorted(self, sorted: bool) -> Self {
        Self { sorted, ..self }
    }

    /// Leaves out the facts that were given, also those that rules derive as well.
    pub fn derived_only(self, derived_only: bool) -> Self {
        Self { derived_only, ..self }
    }
}

impl Store {
    /// Streams the facts of `predicates` to `out` as TSV. A row starts with its label, if it has one.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn print(
        &self,
        predicates: &[(Option<&str>, Predicate)],
        out: &mut dyn Write,
        options: WriteOptions,
    ) -> Result<Written> {
        self.write_table(predicates, out, Format::Tsv, options)
    }

    /// Streams the facts of `predicate`, or else every triple, to `file` in the format of its name.
    ///
    /// N-Quads, TriG and JSON-LD keep each triple in its graph. In other formats, every triple means those
    /// of the default graph, and [`Written::left_in_named_graphs`] counts the rest.
    ///
    /// # Errors
    ///
    /// If the format cannot hold the facts, or the file cannot be written. No part of it is left.
    pub fn export(
        &self,
        predicate: Option<Predicate>,
        file: OutputFile,
        options: WriteOptions,
    ) -> Result<Written> {
        let OutputFile(mut file) = file;
        let format = file.format();
        let written = match predicate {
            Some(predicate) if format.is_table() => {
                self.write_table(&[(None, predicate)], &mut file, format, options)
            }
            Some(predicate) => {
                self.refuse_table(predicate)?;
                self.write_triples(self.listing(predicate, options.derived_only), &mut file, format, options)
            }
            None => self.write_graphs(&mut file, format, options),
        }?;
        file.commit()?;
        Ok(written)
    }

    fn refuse_table(&self, predicate: Predicate) -> Result<()> {
        if let Target::One(predicate) = self.refresh(predicate).target
            && let Name::Table(name) = self.program.catalog[predicate].name
        {
            let message = format!("`{}` is a table, and RDF holds only triples", self.short_name(name));
            return Err(Error::new(ErrorKind::Invalid, message).with_help("write it to a .tsv or .csv file"));
        }
        Ok(())
    }

    fn write_graphs(&self, out: &mut dyn Write, format: Format, options: WriteOptions) -> Result<Written> {
        let mut predicates = self.predicates_where(|name| matches!(name, Name::Class(_) | Name::Property(_)));
        let mut in_named_graphs = self.predicates_where(|name| matches!(name, Name::InGraph { .. }));
        if holds_graphs(format) {
            // So each graph is one block.
            in_named_graphs.sort_unstable_by_key(|&predicate| self.program.catalog[predicate].name);
            predicates.append(&mut in_named_graphs);
        }
        let skipped = |&predicate: &PredicateId| {
            self.materialisation
                .database
                .edb(predicate)
                .filter(|_| options.derived_only)
                .map_or(0, |given| given.len(Domain::All))
        };
        let left_in_named_graphs = (self.count_each(&in_named_graphs).iter().sum::<u64>())
            .saturating_sub(in_named_graphs.iter().map(skipped).sum());
        let listing = Listing::new(self, predicates, Shape::Triples, options.derived_only);
        let mut written = self.write_triples(listing, out, format, options)?;
        written.left_in_named_graphs = left_in_named_graphs;
        Ok(written)
    }

    fn sort(&self, options: WriteOptions) -> Option<Sort<'_>> {
        options.sorted.then(|| Sort::new(&self.pool))
    }

    fn write_table(
        &self,
        predicates: &[(Option<&str>, Predicate)],
        out: &mut dyn Write,
        format: Format,
        options: WriteOptions,
    ) -> Result<Written> {
        let mut writer = TableWriter::new(out, format, &self.dictionary, self.sort(options));
        for &(label, predicate) in predicates {
            let predicate = self.refresh(predicate);
            writer.write(label, predicate.arity(), &mut self.listing(predicate, options.derived_only))?;
        }
        Ok(writer.finish()?)
    }

    fn write_triples(
        &self,
        listing: Listing<'_>,
        out: &mut dyn Write,
        format: Format,
        options: WriteOptions,
    ) -> Result<Written> {
        let mut triples = listing.shaped(if holds_graphs(format) { Shape::Quads } else { Shape::Triples });
        if format.is_table() {
            let mut writer = TableWriter::new(out, format, &self.dictionary, self.sort(options));
            writer.write(None, 3, &mut triples)?;
            return Ok(writer.finish()?);
        }
        let prefixes: Vec<_> = self.prefixes.unambiguous().collect();
        let mut writer = RdfWriter::new(out, format, &prefixes, &self.dictionary, self.sort(options))?;
        writer.write(&mut triples)?;
        Ok(writer.finish()?)
    }
}
