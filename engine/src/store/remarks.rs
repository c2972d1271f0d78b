//! What the user should know about a run.

use foldhash::HashSet;

use super::Store;
use crate::program::{Clause, Name, Pattern};

impl Store {
    /// What was skipped or assumed while reading the inputs, such as a table's header.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Likely mistakes: names that nothing defines, and conditions that met terms they cannot compare.
    pub fn warnings(&self) -> Vec<String> {
        let catalog = &self.program.catalog;
        let mut defined: HashSet<_> =
            self.program.clauses.iter().filter_map(|clause| clause.head.name()?.term()).collect();
        defined.extend(
            catalog
                .iter()
                .filter(|(_, entry)| entry.has_given_facts)
                .filter_map(|(_, entry)| entry.name.term()),
        );
        defined.extend(&self.empty_tables);
        let read: HashSet<_> =
            self.program.clauses.iter().flat_map(Clause::patterns).filter_map(Pattern::name).collect();
        let undefined = catalog.iter().filter_map(|(_, entry)| match entry.name {
            Name::Table(term) if !defined.contains(&term) && read.contains(&entry.name) => Some(term),
            _ => None,
        });
        let undefined = undefined.map(|term| {
            let (name, file) = (self.short_name(term), &self.table_files[&term]);
            let hint = self
                .nearest_name(&name, defined.iter().copied())
                .map(|nearest| format!("; did you mean `{nearest}`?"));
            format!("{file}: `{name}` has neither facts nor rules{}", hint.unwrap_or_default())
        });
        let dropped = self.materialisation.agenda.dropped.iter().map(|((file, line), times)| {
            let matches =
                if *times == 1 { "1 match was".to_owned() } else { format!("{times} matches were") };
            format!("{file}:{line}: {matches} dropped because an expression had no value, as in a division by zero or a comparison of unlike terms")
        });
        self.warnings.iter().cloned().chain(undefined).chain(dropped).collect()
    }
}
