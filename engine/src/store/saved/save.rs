use std::path::Path;

use super::role_name;
use crate::database::{Role, Support};
use crate::io::format::is_saved_store;
use crate::io::saved::manifest::{Derived, DerivedTable, GivenTable, Manifest, Prefix, TermBlock};
use crate::io::saved::{FORMAT_VERSION, StoreWriter};
use crate::plan::PLANNER_VERSION;
use crate::store::names::saved_name;
use crate::{AtomicFile, Error, ErrorKind, Result, Store};

impl Store {
    /// Writes the rules, the facts and the compressed tables to `path`, which must end in `.fold`.
    ///
    /// [`load`](Self::load) reads such a file without reasoning. Inputs that were loaded but not yet
    /// materialised are materialised first.
    ///
    /// # Errors
    ///
    /// If the file cannot be written. Any earlier file at `path` is then as it was.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if !is_saved_store(path) {
            let message = format!("{} must end in .fold to hold a saved store", path.display());
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        let unwritable = |cause| Error::io(format_args!("write {}", path.display()), &cause);
        let mut writer = StoreWriter::new(AtomicFile::create(path).map_err(unwritable)?);
        if !self.materialisation.is_finished(&self.program) {
            self.materialise()?;
        }
        let manifest = self.write_blocks(&mut writer);
        writer.finish(&manifest).map_err(unwritable)
    }

    fn write_blocks(&self, writer: &mut StoreWriter) -> Manifest {
        let mut terms = Vec::new();
        self.dictionary.save(|count, bytes| terms.push(TermBlock { count, block: writer.bytes(bytes) }));
        let (mut given, mut tables) = (Vec::new(), Vec::new());
        for (&role, table) in
            self.materialisation.database.registry.roles().iter().zip(&self.materialisation.database.tables)
        {
            let predicate = role.predicate();
            // Planning fills a table of constants, so it only holds its place.
            let table = Some(table).filter(|_| !matches!(role, Role::Constants { .. }));
            let mut image = table.map(|table| writer.table(table)).unwrap_or_default();
            let mut set_column = table
                .and_then(|table| table.set_column())
                .filter(|&column| column + 1 < self.program.catalog[predicate].width());
            if let (Role::Edb(_), Some(name)) = (role, saved_name(self.program.catalog[predicate].name)) {
                given.push(GivenTable {
                    name,
                    image: std::mem::take(&mut image),
                    set_column: set_column.take(),
                });
            }

            let support = self.materialisation.database.support[tables.len()];
            tables.push(DerivedTable {
                role: role_name(role),
                predicate: predicate.index(),
                is_inherited: support == Support::Inherited,
                is_linked: support == Support::Linked,

                image,
                set_column,
            });
        }
        let prefixes = self.prefixes.chosen().map(|(name, iri, file)| Prefix {
            name: name.to_owned(),
            iri: iri.to_owned(),
            file: file.map(str::to_owned),
        });
        let mut table_files: Vec<_> =
            self.table_files.iter().map(|(&name, file)| (name, file.clone())).collect();
        table_files.sort();
        Manifest {
            format: Some(FORMAT_VERSION),
            terms,
            inline_integers: self.dictionary.window().is_open(),
            prefixes: prefixes.collect(),
            files: self.files,
            blank_files: self.blank_files.clone(),
            table_files,
            empty_tables: self.empty_tables.clone(),
            steps: self.steps.clone(),
            given,
            derived: Derived {
                mode: self.mode().to_string(),
                planner: PLANNER_VERSION,
                plan: self.materialisation.plan.checksum(),
                tables,
            },
        }
    }
}
