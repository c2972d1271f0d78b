//! Reads and checks inputs, without changing the store.

use std::sync::Arc;

use foldhash::HashMap;
use foldlog_schemes::Batch;

use super::{Progress, Store};
use crate::io::read::{self, LoadedTable, ReadOptions, RuleFile};
use crate::io::saved::manifest::{BlankFile, Load, RuleText};
use crate::ir::Argument;
use crate::program::{Clause, Name, Pattern, UNIT, Visibility};
use crate::syntax::{self, Atom, PredicateName, Prefixes, Source, Statement};
use crate::terms::{BlankScope, Id};
use crate::{Error, ErrorKind, Input, Location, Result, Term, rulesets};

/// Facts from a rule file go into batches of this many ids, so that workers can share them.
const BATCH_IDS: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Staged {
    /// In the order of their names, which follows the terms and not the timing of threads.
    pub(super) facts: Vec<(Name, Batch)>,
    pub(super) arities: HashMap<Name, usize>,
    pub(super) clauses: Vec<Clause>,
    /// The files that have rules.
    pub(super) rule_files: Vec<RuleText>,
    /// The store's prefixes, with those of the inputs.
    pub(super) prefixes: Prefixes,
    /// The new tables, with their arity and the file that first used each.
    pub(super) tables: HashMap<Id, (usize, String)>,
    pub(super) empty_tables: Vec<Id>,
    pub(super) files: u32,
    pub(super) blank_files: Vec<(String, BlankFile)>,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl Staged {
    pub(super) fn is_monotone(&self) -> bool {
        self.clauses.iter().all(Clause::is_monotone)
    }
}

impl Store {
    /// An input that is one of the `earlier` files has the blank nodes that it had then.
    pub(super) fn stage(&self, inputs: &[Input], earlier: &[BlankFile]) -> Result<Staged> {
        let options = self.options.for_reading(self.threads(), self.files);
        let options =
            ReadOptions { earlier_files: earlier.iter().copied().map(Into::into).collect(), ..options };
        let report = |bytes, total_bytes| self.options.report(Progress::Loading { bytes, total_bytes });
        let loaded = read::read(inputs.iter().map(|input| &input.0), &self.dictionary, &options, &report)?;

        let mut prefixes = self.prefixes.clone();
        loaded.prefixes.iter().for_each(|prefix| prefixes.declare(&prefix.name, &prefix.iri, &prefix.file));
        for RuleFile { name: file, text, .. } in loaded.rule_files.iter().filter(|file| !file.is_built_in) {
            for (name, iri) in syntax::declared_prefixes(&Source { name: file, text }) {
                prefixes.declare(&name, &iri, file);
            }
        }
        let mut checker = Checker::new(self, &prefixes);
        loaded.properties.into_iter().for_each(|(property, pairs)| checker.add_pairs(property, pairs));
        for ([graph, property], pairs) in loaded.graph_properties {
            checker.facts.push((Name::InGraph { graph, property }, 2, pairs));
        }
        loaded.tables.into_iter().try_for_each(|table| checker.add_table(table))?;
        loaded
            .rule_files
            .iter()
            .try_for_each(|file| checker.add_rule_file(file, options.shared_blank_nodes))?;
        let staged = checker.finish();
        Ok(Staged {
            prefixes,
            files: loaded.files,
            blank_files: loaded.blank_files.into_iter().map(|(name, file)| (name, file.into())).collect(),
            notes: loaded.notes,
            warnings: loaded.warnings,
            ..staged
        })
    }

    /// The rules of a step that was saved.
    pub(super) fn parse_saved_rules(&self, load: &Load) -> Result<Vec<Clause>> {
        let mut prefixes = Prefixes::default();
        load.prefixes.iter().for_each(|(name, iri)| prefixes.declare(name, iri, ""));
        let mut checker = Checker::new(self, &prefixes);
        for saved in &load.rule_files {
            let RuleText { name, file_number, text, .. } = saved.clone();
            let file = RuleFile { name, text, file_number, is_built_in: saved.is_built_in() };
            checker.add_rule_file(&file, load.shared_blank_nodes)?;
        }
        Ok(checker.staged.clauses)
    }
}

fn atoms_of(rule: &syntax::Rule) -> impl Iterator<Item = &Atom> {
    let negations =
        rule.negations.iter().chain(rule.aggregates.iter().flat_map(|aggregate| &aggregate.negations));
    let aggregated = rule.aggregates.iter().flat_map(|aggregate| &aggregate.body);
    rule.head.iter().chain(&rule.body).chain(aggregated).chain(negations.flat_map(|negation| &negation.atoms))
}

fn split_by_class(pairs: Vec<Id>) -> HashMap<Id, Vec<Id>> {
    let mut members = HashMap::<Id, Vec<Id>>::default();
    for same_class in pairs.as_chunks::<2>().0.chunk_by(|a, b| a[1] == b[1]) {
        members.entry(same_class[0][1]).or_default().extend(same_class.iter().map(|pair| pair[0]));
    }
    members
}

struct Checker<'a> {
    store: &'a Store,
    prefixes: &'a Prefixes,
    /// A predicate, its arity, and tuples end to end.
    facts: Vec<(Name, usize, Vec<Id>)>,
    /// By predicate: the entry of `facts` that takes its next fact from a rule file.
    open_batches: HashMap<Name, usize>,
    /// Members and classes, end to end.
    type_pairs: Vec<Vec<Id>>,
    staged: Staged,
}

impl<'a> Checker<'a> {
    fn new(store: &'a Store, prefixes: &'a Prefixes) -> Self {
        let (facts, open_batches, type_pairs, staged) = Default::default();
        Self { store, prefixes, facts, open_batches, type_pairs, staged }
    }

    fn finish(self) -> Staged {
        let Self { store, mut facts, type_pairs, mut staged, .. } = self;
        let (work, cutoffs) =
            (type_pairs.iter().map(|pairs| pairs.len() as u64).sum(), store.options.cutoffs);
        if !type_pairs.is_empty() {
            for members in store.pool.install(|| cutoffs.map(work, type_pairs, split_by_class)) {
                facts.extend(members.into_iter().map(|(class, members)| (Name::Class(class), 1, members)));
            }
        }
        facts.sort_by_key(|(name, ..)| *name);
        for (name, arity, tuples) in facts {
            staged.arities.insert(name, arity);
            staged.facts.push((name, Batch::from_tuples(arity.max(1), tuples)));
        }
        staged
    }

    fn add_pairs(&mut self, property: Id, pairs: Vec<Id>) {
        if property == self.store.program.catalog.rdf_type {
            self.type_pairs.push(pairs);
        } else {
            self.facts.push((Name::Property(property), 2, pairs));
        }
    }

    fn add_table(&mut self, table: LoadedTable) -> Result<()> {
        let LoadedTable { name, arity, location, mut batches } = table;
        let location = Location::from(location);
        let name =
            syntax::parse_predicate_name(&name, self.prefixes).map_err(|error| error.at(location.clone()))?;
        let (id, is_iri) = match &name {
            PredicateName::Plain(text) => (self.store.dictionary.intern(Term::String(text))?, false),
            PredicateName::Iri(iri) => (self.store.dictionary.intern(Term::Iri(iri))?, true),
        };
        if batches.iter().all(Vec::is_empty) {
            self.staged.empty_tables.push(id);
        }
        // A header alone declares the table.
        batches.resize(batches.len().max(1), Vec::new());
        let Some(arity) = arity else { return Ok(()) };
        if !is_iri || arity > 2 {
            self.check_arity(id, arity, &location.file, || location.clone())?;
        }
        for tuples in batches {
            match (is_iri, arity) {
                (true, 1) => self.facts.push((Name::Class(id), 1, tuples)),
                (true, 2) => self.add_pairs(id, tuples),
                _ => self.facts.push((Name::Table(id), arity, tuples)),
            }
        }
        Ok(())
    }

    fn add_rule_file(&mut self, file: &RuleFile, shared_blank_nodes: bool) -> Result<()> {
        let (store, prefixes) = (self.store, self.prefixes);
        let (source, name) =
            (Source { name: &file.name, text: &file.text }, Arc::<str>::from(file.name.as_str()));
        let scope = BlankScope { file_number: file.file_number, shared: shared_blank_nodes };
        let rdf_type = store.program.catalog.rdf_type;
        let mut scratch = String::new();
        let mut intern = |term: Term<'_>| Ok(store.dictionary.intern(scope.apply(term, &mut scratch))?);
        let is_ruleset = file.is_built_in;
        let visibility = |table| {
            if is_ruleset { rulesets::visibility(&store.full_name(table)) } else { Visibility::Public }
        };
        let earlier_clauses = self.staged.clauses.len();
        let text = syntax::parse(&source, prefixes, &mut intern, &mut |statement| {
            match statement {
                Statement::Fact(atom) => {
                    self.check_atom(&atom, &source)?;
                    self.add_fact(Pattern::new(atom, rdf_type, &|_| Visibility::Public));
                }
                Statement::Rule(rule) => {
                    if !is_ruleset {
                        atoms_of(&rule).try_for_each(|atom| self.check_atom(atom, &source))?;
                    }
                    self.staged.clauses.extend(Clause::split(
                        rule,
                        Arc::clone(&name),
                        is_ruleset,
                        rdf_type,
                        &visibility,
                    ));
                }
            }
            Ok(())
        })?;
        if self.staged.clauses.len() > earlier_clauses {
            self.staged.rule_files.push(RuleText {
                name: file.name.clone(),
                file_number: file.file_number,
                text,
                built_in: Some(file.is_built_in),
            });
        }
        Ok(())
    }

    fn add_fact(&mut self, fact: Pattern) {
        let Pattern::Fixed(name, arguments) = fact else { unreachable!("a fact has no variables") };
        let Self { facts, open_batches, .. } = self;
        let batch = open_batches.entry(name).or_insert(usize::MAX);
        if facts.get(*batch).is_none_or(|(.., tuples)| tuples.len() >= BATCH_IDS) {
            *batch = facts.len();
            facts.push((name, arguments.len(), Vec::new()));
        }
        let constants = arguments.iter().map(|argument| match *argument {
            Argument::Constant(id) => id,
            Argument::Variable(_) => unreachable!("a fact has no variables"),
        });
        facts[*batch].2.extend(constants.chain(arguments.is_empty().then_some(UNIT)));
    }

    fn check_atom(&mut self, atom: &Atom, source: &Source<'_>) -> Result<()> {
        match atom {
            Atom::Table { name, arguments, span } => {
                self.check_arity(*name, arguments.len(), source.name, || source.locate(*span))
            }
            Atom::Triple { .. } => Ok(()),
        }
    }

    fn check_arity(
        &mut self,
        table: Id,
        arity: usize,
        file: &str,
        locate: impl FnOnce() -> Location,
    ) -> Result<()> {
        let catalog = &self.store.program.catalog;
        let (expected, first_file) = match catalog.find(Name::Table(table)) {
            Some(predicate) => (catalog[predicate].arity, &self.store.table_files[&table]),
            None => {
                let (expected, first_file) =
                    self.staged.tables.entry(table).or_insert_with(|| (arity, file.to_owned()));
                (*expected, &*first_file)
            }
        };
        if arity == expected {
            return Ok(());
        }
        let columns = |count| if count == 1 { "1 column".to_owned() } else { format!("{count} columns") };
        let name = self.store.short_name(table);
        let message = format!(
            "`{name}` has {} here, but {} where {first_file} first uses it",
            columns(arity),
            columns(expected)
        );
        let help = "give it the same number of columns everywhere, with `_` for one that a rule ignores";
        Err(Error::new(ErrorKind::Invalid, message).at(locate()).with_help(help))
    }
}
