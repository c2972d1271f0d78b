//! The plan, in words.

use std::fmt::{self, Write};

use foldhash::HashSet;
use foldlog_schemes::{Access, Cutoffs, Domain, Reader, Spread};

use super::Store;
use crate::database::Role;
use crate::fixpoint::problem;
use crate::ir::Argument;
use crate::join::{Action, Relation, choose_order};
use crate::plan::{Claim, JoinRule, Placement, Reason, Task, TaskKey, ViewAtom, ViewId, Work};
use crate::program::{Atom, Body, Origin, PredicateId, Rule};
use crate::{Mode, Result};

impl Store {
    /// Describes each predicate's scheme and why it has it, the strata, and the join orders.
    ///
    /// The text is for people, and may change between releases. Nothing is derived for it, unless the
    /// store was materialised before or has rules over the schema, whose instances depend on facts.
    ///
    /// # Errors
    ///
    /// As for [`materialise`](Self::materialise).
    pub fn explain(&mut self) -> Result<String> {
        if self.program.has_schema_rules() || !self.counts.is_empty() {
            self.materialise()?;
        } else {
            self.materialisation.follow(&self.program);
        }
        Ok(Explanation(self).to_string())
    }

    #[cfg(test)]
    pub(crate) fn plan(&self) -> (&crate::plan::Plan, &[Role]) {
        (&self.materialisation.plan, self.materialisation.database.registry.roles())
    }
}

struct Explanation<'a>(&'a Store);

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_predicates(out)?;
        self.write_strata(out)
    }
}

impl Explanation<'_> {
    fn is_empty(&self, view: ViewId) -> bool {
        let Store { materialisation, counts, .. } = self.0;
        !counts.is_empty()
            && materialisation.plan.views[view].len_bound(&materialisation.database.tables, Domain::All) == 0
    }

    /// Most of a rule set's vocabulary is unused in any one ontology, and would bury the rest.
    fn unused_vocabulary(&self) -> HashSet<PredicateId> {
        let Store { program, materialisation, .. } = self.0;
        let named = |by_ruleset: bool| {
            let rules = program.rules.iter().filter(move |rule| rule.origin.is_built_in == by_ruleset);
            rules.flat_map(|rule| rule.body.all_atoms().chain([&rule.head])).map(|atom| atom.predicate)
        };
        let own: HashSet<_> = named(false).collect();
        let is_empty =
            |predicate: &PredicateId| self.is_empty(materialisation.plan.predicates[predicate.index()].view);
        named(true).filter(|predicate| !own.contains(predicate)).filter(is_empty).collect()
    }

    fn is_shown(&self, task: &Task) -> bool {
        let is_own = task.key.first_rule().is_some_and(|rule| !rule.origin.is_built_in);
        is_own || !task.required().any(|view| self.is_empty(view))
    }

    fn write_predicates(&self, out: &mut impl Write) -> fmt::Result {
        let Store { program, materialisation, .. } = self.0;
        let unused = self.unused_vocabulary();
        let named =
            program.catalog.iter().filter(|(id, entry)| entry.name.is_visible() && !unused.contains(id));
        let mut lines: Vec<_> =
            named.map(|(id, entry)| (format!("{}/{}", self.name(id), entry.arity), id)).collect();
        lines.sort();
        let width = lines
            .iter()
            .map(|(name, _)| name.chars().count())
            .filter(|&width| width <= 60)
            .max()
            .unwrap_or(0);
        writeln!(out, "Predicates, in mode {}", self.0.mode())?;
        lines.iter().try_for_each(|(name, predicate)| {
            let placement = &materialisation.plan.predicates[predicate.index()];
            writeln!(out, "  {name:width$}  {:7}  {}", placement.scheme, self.reason(*predicate, placement))
        })
    }

    fn reason(&self, predicate: PredicateId, placement: &Placement) -> String {
        let inverse = |predicate, is_inverted| {
            format!("{}{}", if is_inverted { "the inverse of " } else { "" }, self.name(predicate))
        };
        match &placement.reason {
            Reason::Stored => {
                let Store { materialisation, .. } = self.0;
                let is_derived = materialisation.plan.views[placement.view].members().iter().any(|member| {
                    !matches!(materialisation.database.registry.roles()[member.table], Role::Edb(_))
                });
                match (self.0.program.catalog[predicate].has_given_facts, is_derived) {
                    (true, true) => "given and derived",
                    (true, false) => "given",
                    (false, true) => "derived",
                    (false, false) => "no facts and no rules",
                }
                .to_owned()
                    + if placement.is_inverted { ", and stored by its second column" } else { "" }
            }
            Reason::SameAs(other) => {
                format!("is {}, and shares its tables", inverse(*other, placement.is_inverted))
            }
            Reason::Includes { members, is_symmetric } => {
                let members = members.iter().map(|&(member, is_inverted)| inverse(member, is_inverted));
                let members: Vec<_> =
                    members.chain(is_symmetric.then(|| "its own inverse".to_owned())).collect();
                format!("includes {}", members.join(", "))
            }
            Reason::Claimed(Claim { rule, words, .. }) => {
                let how = if self.0.mode() == Mode::TcModule { ", evaluated linearly" } else { "" };
                format!("{words} ({}:{}){how}", rule.file, rule.line)
            }
        }
    }

    fn write_strata(&self, out: &mut impl Write) -> fmt::Result {
        let plan = &self.0.materialisation.plan;
        let mut tasks: Vec<&Task> = plan.tasks.iter().filter(|task| self.is_shown(task)).collect();
        tasks.sort_by_key(|task| plan.strata.of(task.target));
        for (number, stratum) in
            tasks.chunk_by(|a, b| plan.strata.of(a.target) == plan.strata.of(b.target)).enumerate()
        {
            writeln!(out, "\nStratum {}", number + 1)?;
            for task in stratum {
                match (&task.work, &task.key) {
                    (Work::Join(join), TaskKey::Rule(rule)) => self.write_rule(rule, join, out)?,
                    (Work::Join(join), TaskKey::Merged(rules)) => {
                        self.write_rule(&rules[0], join, out)?;
                        let others = rules.len() - 1;
                        writeln!(
                            out,
                            "      run as one with {others} more that differ only in their constants"
                        )?;
                    }
                    _ => self.write_feed(task, out)?,
                }
            }
        }
        Ok(())
    }

    fn write_feed(&self, task: &Task, out: &mut impl Write) -> fmt::Result {
        let materialisation = &self.0.materialisation;
        let describe = |table: usize| {
            let role = materialisation.database.registry.roles()[table];
            let part = match role {
                Role::Edb(_) => "given",
                Role::Edges(_) => "edges of",
                Role::Idb(..) | Role::Inverse(_) | Role::Prepended(_) => "derived",
                Role::Paths(_) => "closure",
                Role::Constants { .. } => "constants of",
                Role::Compressed(_, kind) => &kind.scheme.to_string(),
            };
            format!("{part} {}", self.name(role.predicate()))
        };
        let members = task.sources().flat_map(|view| materialisation.plan.views[view].members());
        let sources: Vec<_> = members
            .map(|member| describe(member.table) + if member.inverted { " (inverted)" } else { "" })
            .collect();
        writeln!(out, "  {} <- {}", describe(task.target), sources.join(", "))
    }

    fn write_rule(&self, rule: &Rule, join: &JoinRule, out: &mut impl Write) -> fmt::Result {
        let argument = |argument| self.argument(argument, &rule.origin);
        let atom = |atom: &Atom| {
            let arguments = atom.arguments[..self.0.program.catalog[atom.predicate].arity].iter();
            format!(
                "{}({})",
                self.name(atom.predicate),
                arguments.map(|&each| argument(each)).collect::<Vec<_>>().join(", ")
            )
        };
        let atoms = rule.body.atoms.iter().zip(&join.body.atoms).map(|(written, read)| {
            if read.rewrite.is_some() { "edges of " } else { "" }.to_owned() + &atom(written)
        });
        let conditions =
            |body: &Body<Atom>| Vec::from_iter(body.conditions.iter().map(|each| each.display(&argument)));
        let negations = rule.body.negations.iter().map(|negation| {
            format!(
                "NOT ({})",
                Vec::from_iter(negation.atoms.iter().map(atom).chain(conditions(negation))).join(", ")
            )
        });
        let results = join.aggregations.iter().zip(&rule.head.arguments[join.group().len()..]);
        let results =
            results.map(|(each, &result)| format!("{} AS {}", each.display(&argument), argument(result)));
        let body: Vec<_> = atoms.chain(conditions(&rule.body)).chain(negations).chain(results).collect();
        writeln!(
            out,
            "  {} :- {} .  ({}:{})",
            atom(&rule.head),
            body.join(", "),
            rule.origin.file,
            rule.origin.line
        )?;

        let relations: Vec<_> =
            join.body.all_atoms().chain([&join.head]).map(|atom| self.relation(atom)).collect();
        let relations: Vec<&dyn Relation> = relations.iter().map(Box::as_ref).collect();
        let set_column = relations[relations.len() - 1].set_column().unwrap_or(join.head.arguments.len() - 1);
        // The order is that of a long run, in which indexes cost next to nothing.
        let order = choose_order(&problem(join, &[set_column]), &relations, 1 << 20).order;
        let steps = order.iter().map(|(action, variables)| {
            let verb = match action {
                Action::Loop => "for each",
                Action::Keep => "with all",
                Action::Exists => "if some",
                Action::Emit => "add all",
                Action::Count => "count",
            };
            let variables: Vec<_> = variables.iter().copied().map(Argument::Variable).map(argument).collect();
            format!("{verb} {}", variables.join(" "))
        });
        let steps: Vec<_> = steps.collect();
        if steps.is_empty() { Ok(()) } else { writeln!(out, "      join order: {}", steps.join(", ")) }
    }

    /// Before reasoning, a derived table is taken to be as large as the largest given one.
    fn relation(&self, atom: &ViewAtom) -> Box<dyn Relation + '_> {
        let materialisation = &self.0.materialisation;
        let view = &materialisation.plan.views[atom.view];
        let tables = &materialisation.database.tables;
        if !self.0.counts.is_empty() {
            return Box::new(view.view(tables, Domain::All));
        }
        let largest = || tables.iter().map(|table| table.scheduled()).max().unwrap_or(0);
        let facts = view
            .members()
            .iter()
            .map(|member| Some(tables[member.table].scheduled()).filter(|&given| given > 0));
        Box::new(Assumed {
            arity: view.arity(),
            facts: facts.sum::<Option<u64>>().unwrap_or_else(largest).max(1),
        })
    }

    fn argument(&self, argument: Argument, origin: &Origin) -> String {
        match argument {
            // The variables that have no name stand for the constants of merged rules.
            Argument::Variable(variable) => {
                origin.variable_names.get(variable as usize).map_or("constant", String::as_str).to_owned()
            }
            Argument::Constant(id) => self.0.short_term(id),
        }
    }

    fn name(&self, predicate: PredicateId) -> String {
        self.0.describe(predicate)
    }
}

/// A relation of which only the number of facts is known. It can be planned with, and has no rows to read.
struct Assumed {
    arity: usize,
    facts: u64,
}

impl Relation for Assumed {
    fn size(&self) -> u64 {
        self.facts
    }

    fn spread(&self, columns: &[usize]) -> Spread {
        let facts = self.facts as f64;
        Spread::even(if self.arity == 1 { facts } else { facts.powf(0.8 * columns.len() as f64).min(facts) })
    }

    fn set_column(&self) -> Option<usize> {
        (self.arity > 2).then_some(self.arity - 1)
    }

    fn preparation_cost(&self, _access: &Access, _reads: u64) -> u64 {
        0
    }

    fn prepare(&self, _access: &Access, _reads: u64, _cutoffs: Cutoffs) {}

    fn reader(&self, _access: &Access, _reads: u64, cutoffs: Cutoffs) -> Reader<'_> {
        Reader::new(cutoffs)
    }
}
