//! Explaining a fact.

use std::time::Instant;

use super::Store;
use crate::database::Activity;
use crate::expr::{Environment, LocalTerms};
use crate::program::{HasArguments, Name, Pattern, Visibility};
use crate::proof::{self, Effort, Fact};
use crate::syntax::{self, Atom, Source, Span, Statement};
use crate::terms::Id;
use crate::{Error, ErrorKind, Proof, Result, Term};

/// What errors call the text of a fact.
const SOURCE_NAME: &str = "FACT";

impl Store {
    /// A short proof of `fact` from given facts, or else where each rule that could derive it fails.
    ///
    /// `fact` is an atom of the rule language, and may use the store's prefixes. A blank node has the label
    /// that the store prints for it. Reasoning keeps nothing for this: the proof is searched for now, under
    /// the store's limits, in the facts of the last materialisation.
    ///
    /// ```
    /// use foldlog::{Format, Input, Options, StepKind, Store};
    ///
    /// let rules = "edge(a, b) . edge(b, c) .
    ///              path(X, Y) :- edge(X, Y) .
    ///              path(X, Z) :- path(X, Y), path(Y, Z) .";
    /// let mut store = Store::new(Options::default())?;
    /// store.add(&[Input::text(Format::Rules, "paths", rules)])?;
    ///
    /// let proof = store.why("path(a, c)")?;
    /// assert_eq!(proof.root().kind(), StepKind::Path);
    /// let edges: Vec<&str> = proof.root().premises().map(|edge| edge.text()).collect();
    /// assert_eq!(edges, ["path(a, b)", "path(b, c)"]);
    /// assert!(!store.why("path(c, a)")?.holds());
    /// # Ok::<(), foldlog::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `fact` is malformed or has an unknown predicate, if the search reaches a limit, or if the answer
    /// depends on inputs that were loaded after the last materialisation.
    pub fn why(&self, fact: &str) -> Result<Proof> {
        self.why_with(fact, Effort::default())
    }

    pub(crate) fn why_with(&self, fact: &str, effort: Effort) -> Result<Proof> {
        let limits = self.options.budget(Instant::now()).of(Activity::Proof);
        self.check_fact(fact)?;
        let local = LocalTerms::beyond(&self.dictionary);
        let environment = Environment::new(&self.dictionary).with_local_terms(&local);
        let (pattern, _) = self.parse_fact(fact, &mut |term| environment.intern(term))?;
        let fact = Fact::of(&pattern, &[]).expect("a fact has no variables");
        self.with_snapshot(|snapshot| {
            proof::explain(&fact, &self.program, snapshot, environment, &limits, effort)
        })
    }

    /// Refuses what [`why`](Self::why) would refuse to read, without a search and before any reasoning.
    ///
    /// # Errors
    ///
    /// If `fact` is malformed or has an unknown predicate.
    pub fn check_fact(&self, fact: &str) -> Result<()> {
        // A slip must not make its name known, so new terms only get numbers from the top down.
        let mut new_names = Vec::new();
        let (pattern, span) = self.parse_fact(fact, &mut |term| {
            Ok(self.dictionary.find(term).unwrap_or_else(|| {
                new_names.push(if let Term::String(name) = term {
                    name.into()
                } else {
                    self.prefixes.spell(term)
                });
                Id::MAX - new_names.len() as Id
            }))
        })?;
        let place = |error: Error| error.at(Source { name: SOURCE_NAME, text: fact }.locate(span));
        let name = pattern.name().expect("a fact has no variables");
        let (Name::InGraph { property: term, .. }
        | Name::Property(term)
        | Name::Class(term)
        | Name::Table(term)) = name
        else {
            unreachable!("a user can name no other predicate")
        };
        let (catalog, columns) = (&self.program.catalog, pattern.arguments().len());
        // Until they have run, rules may yet compute a class or a property that no input has.
        let may_be_computed = self.counts.is_empty() && self.program.has_schema_rules();
        match (catalog.find(name), new_names.get((Id::MAX - 1 - term) as usize)) {
            (Some(predicate), _) if catalog[predicate].arity != columns => {
                let (name, arity) = (self.short_name(term), catalog[predicate].arity);
                let message = format!(
                    "`{name}` has {arity} column{}, not {columns}",
                    if arity == 1 { "" } else { "s" }
                );
                Err(place(Error::new(ErrorKind::Invalid, message)))
            }
            (None, Some(_)) if !matches!(name, Name::Table(_)) && may_be_computed => Ok(()),
            (None, Some(new_name)) => Err(place(self.unknown_predicate(new_name))),
            (None, None) if matches!(name, Name::Table(_)) && !self.empty_tables.contains(&term) => {
                Err(place(self.unknown_predicate(&self.short_name(term))))
            }
            _ => Ok(()),
        }
    }

    /// The one fact in `text`, whose final dot may be left out, and where it is.
    fn parse_fact(
        &self,
        text: &str,
        intern: &mut dyn FnMut(Term<'_>) -> Result<Id>,
    ) -> Result<(Pattern, Span)> {
        let text = text.trim_end();
        let statement = format!("{text}{}", if text.ends_with('.') { "" } else { " ." });
        let (source, mut statements) = (Source { name: SOURCE_NAME, text: &statement }, Vec::new());
        let help =
            "write one atom without variables, such as `path(a, b)`, `ex:p[ex:s, ex:o]` or `ex:C[ex:s]`";
        let parsed = syntax::parse(&source, &self.prefixes, intern, &mut |statement| {
            statements.push(statement);
            Ok(())
        });
        // Advice on writing rules is of no use here.
        let is_about_rules = |error: &Error| error.help().is_none_or(|own| own.contains(":-"));
        parsed.map_err(|error| if is_about_rules(&error) { error.with_help(help) } else { error })?;
        let Ok([Statement::Fact(atom)]) = <[Statement; 1]>::try_from(statements) else {
            let error = Error::new(ErrorKind::Invalid, "expected one fact to explain").with_help(help);
            return Err(error.at(source.locate(Span { start: 0, end: 0 })));
        };
        let span = Atom::span(&atom);
        Ok((Pattern::new(atom, self.program.catalog.rdf_type, &|_| Visibility::Public), span))
    }
}
