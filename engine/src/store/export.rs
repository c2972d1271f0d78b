//! Writing facts to streams and files.

use std::io::Write;

use super::predicate::Target;
use super::read::{Listing, Shape};
use super::{Predicate, Store};
use crate::io::write::{RdfWriter, Sort, TableWriter};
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
    /// # Errors
    ///
    /// If the format cannot hold the facts, or the file cannot be written. No part of it is left.
    pub fn export(
        &self,
        predicate: Option<Predicate>,
        mut file: OutputFile,
        options: WriteOptions,
    ) -> Result<Written> {
        let format = file.format();
        let written = match predicate {
            Some(predicate) if format.is_table() => {
                self.write_table(&[(None, predicate)], &mut file, format, options)
            }
            Some(predicate) => self.write_triples(self.triples_of(predicate)?, &mut file, format, options),
            None => {
                let all = self.predicates_where(|name| matches!(name, Name::Class(_) | Name::Property(_)));
                self.write_triples(all, &mut file, format, options)
            }
        }?;
        file.commit()?;
        Ok(written)
    }

    fn triples_of(&self, predicate: Predicate) -> Result<Vec<PredicateId>> {
        if let Target::One(predicate) = self.refresh(predicate).target
            && let Name::Table(name) = self.program.catalog[predicate].name
        {
            let message = format!("`{}` is a table, and RDF holds only triples", self.short_name(name));
            return Err(Error::new(ErrorKind::Invalid, message).with_help("write it to a .tsv or .csv file"));
        }
        Ok(self.parts(predicate))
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
        writer.finish()
    }

    fn write_triples(
        &self,
        predicates: Vec<PredicateId>,
        out: &mut dyn Write,
        format: Format,
        options: WriteOptions,
    ) -> Result<Written> {
        let mut triples = Listing::new(self, predicates, Shape::Triples, options.derived_only);
        if format.is_table() {
            let mut writer = TableWriter::new(out, format, &self.dictionary, self.sort(options));
            writer.write(None, 3, &mut triples)?;
            return writer.finish();
        }
        let prefixes: Vec<_> = self.prefixes.unambiguous().collect();
        let mut writer = RdfWriter::new(out, format, &prefixes, &self.dictionary, self.sort(options))?;
        writer.write(&mut triples)?;
        writer.finish()
    }
}
