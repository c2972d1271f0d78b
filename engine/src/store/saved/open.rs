use std::path::Path;

use foldlog_schemes::{Damage, ImageReader, Scheme, Table};

use super::named_role;
use crate::database::{Role, Support};
use crate::io::saved::StoreReader;
use crate::io::saved::manifest::{Derived, DerivedTable, Image, Manifest, Step};
use crate::plan::PLANNER_VERSION;
use crate::program::PredicateId;
use crate::store::names::name_of;
use crate::store::replay::as_damage;
use crate::syntax::Prefixes;
use crate::terms::{Dictionary, Id};
use crate::{Result, Store};

impl Store {
    /// A store with these options and the contents of the file at `path`.
    pub(in crate::store) fn opened(&self, path: &Path) -> Result<Self> {
        let (reader, manifest) = StoreReader::open(path)?;
        let mut store = Self::new(self.options.clone())?;
        store.restore(&reader, &manifest).map_err(|damage| reader.damaged(damage))?;
        Ok(store)
    }

    fn restore(&mut self, reader: &StoreReader, manifest: &Manifest) -> Result<(), Damage> {
        let (counts, cutoffs) =
            (Vec::from_iter(manifest.terms.iter().map(|terms| terms.count)), self.options.cutoffs);
        let read = |block: usize| reader.bytes(manifest.terms[block].block);
        self.dictionary = self.pool.install(|| Dictionary::restore(&counts, read, cutoffs))?;
        if manifest.inline_integers {
            self.dictionary.open_window();
            if !self.dictionary.window().is_open() {
                return Err(Damage::new("its integers are both inline and stored"));
            }
        }
        self.restore_names(manifest)?;

        let has_same_planner =
            manifest.derived.planner == PLANNER_VERSION && manifest.derived.mode == self.mode().to_string();
        let is_reusable = has_same_planner && {
            self.restore_program(manifest, true)?;
            let roles = self.saved_roles(&manifest.derived)?;
            self.materialisation.plan_with(&roles, &self.program);
            self.materialisation.database.registry.roles() == roles
                && self.materialisation.plan.checksum() == manifest.derived.plan
        };
        if !is_reusable {
            self.restore_program(manifest, false)?;
            self.materialisation.plan_with(&[], &self.program);
            let cause = if manifest.derived.mode == self.mode().to_string() {
                "by another release".to_owned()
            } else {
                format!("in mode {}", manifest.derived.mode)
            };
            self.notes.push(format!("{}: saved {cause}, so its facts are derived again", reader.name()));
        }
        self.restore_tables(reader, manifest, is_reusable)?;
        if is_reusable {
            let support = |table: &DerivedTable| match (table.is_inherited, table.is_linked) {
                (true, _) => Support::Inherited,
                (_, true) => Support::Linked,
                _ => Support::Exact,
            };
            self.materialisation.skip_derivation(manifest.derived.tables.iter().map(support));
            self.forget_answers();
        }
        Ok(())
    }

    fn restore_names(&mut self, manifest: &Manifest) -> Result<(), Damage> {
        let mut prefixes = Prefixes::default();
        for prefix in &manifest.prefixes {
            match &prefix.file {
                Some(file) => prefixes.declare(&prefix.name, &prefix.iri, file),
                None => prefixes.set(&prefix.name, &prefix.iri).map_err(as_damage)?,
            }
        }
        self.options
            .prefixes
            .iter()
            .try_for_each(|(name, iri)| prefixes.set(name, iri))
            .map_err(as_damage)?;
        self.prefixes = prefixes;
        self.files = manifest.files;
        self.blank_files.clone_from(&manifest.blank_files);
        self.table_files = manifest.table_files.iter().cloned().collect();
        self.empty_tables.clone_from(&manifest.empty_tables);
        self.check_terms(self.table_files.keys().chain(&self.empty_tables))
    }

    /// Builds the program as the saved steps did, and forgets any tables.
    fn restore_program(&mut self, manifest: &Manifest, with_matches: bool) -> Result<(), Damage> {
        self.materialisation = self.options.materialisation();
        let is_wanted = |step: &&Step| with_matches || matches!(step, Step::Load(_) | Step::Remove(_));
        self.replay(manifest.steps.iter().filter(is_wanted).cloned().collect())
    }

    fn saved_roles(&self, derived: &Derived) -> Result<Vec<Role>, Damage> {
        let is_known = |table: &DerivedTable| table.predicate < self.program.catalog.len();
        let role = |table: &DerivedTable| named_role(PredicateId::from_index(table.predicate), &table.role);
        let roles = derived.tables.iter().map(|table| is_known(table).then(|| role(table))?);
        roles.collect::<Option<_>>().ok_or_else(|| Damage::new("a table has an unknown role"))
    }

    fn restore_tables(
        &mut self,
        reader: &StoreReader,
        manifest: &Manifest,
        with_derived: bool,
    ) -> Result<(), Damage> {
        let mut images: Vec<Option<(&Image, Option<usize>)>> =
            vec![None; self.materialisation.database.tables.len()];
        if with_derived {
            images
                .iter_mut()
                .zip(&manifest.derived.tables)
                .for_each(|(image, table)| *image = Some((&table.image, table.set_column)));
        }
        for (image, role) in images.iter_mut().zip(self.materialisation.database.registry.roles()) {
            image.take_if(|_| matches!(role, Role::Constants { .. }));
        }
        for given in &manifest.given {
            let table = self
                .program
                .catalog
                .find(name_of(given.name))
                .and_then(|id| self.materialisation.database.registry.find(Role::Edb(id)));
            images[table.ok_or_else(|| Damage::new("it has facts of an unknown predicate"))?] =
                Some((&given.image, given.set_column));
        }
        let (terms, cutoffs) = (self.dictionary.len() as Id, self.options.cutoffs);
        let tables = self
            .materialisation
            .database
            .tables
            .iter_mut()
            .zip(images)
            .filter_map(|(table, image)| Some((table, image?)));
        let tables: Vec<_> = tables.collect();
        let outcomes = self.pool.install(|| {
            cutoffs.map(u64::MAX, tables, |(table, (image, set_column))| {
                match (&mut *table, set_column) {
                    (_, None) => {}
                    (Table::Plain(plain), Some(column))
                        if plain.set_column().is_some_and(|last| column < last) =>
                    {
                        plain.start_with_set_column(column)
                    }
                    _ => return Err(Damage::new("a table has a strange layout")),
                }
                table.restore(
                    &mut ImageReader::new(&reader.image(image), terms, cutoffs)
                        .with_inline_ids(manifest.inline_integers),
                )
            })
        });
        outcomes.into_iter().collect()
    }
}
