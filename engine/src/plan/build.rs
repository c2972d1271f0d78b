use std::sync::Arc;

use foldhash::HashMap;
use foldlog_schemes::{Member, Union};

use super::families::Families;
use super::idle::idle_tasks;
use super::layout::{Layout, lay_out};
use super::rewrite::{Rewrite, rewrites};
use super::separable::{appended_atom, prepends};
use super::transitive::Closures;
use super::{
    JoinRule, Mode, Placement, Plan, Reason, Role, Scheme, TableId, TableRegistry, Task, TaskKey, ViewAtom,
    ViewId, Work, strata,
};
use crate::program::{PredicateId, Program};

impl Plan {
    /// Plans `program`, and enters the tables that it needs in `registry`.
    pub(crate) fn new(program: &Program, mode: Mode, registry: &mut TableRegistry) -> Self {
        let families = Families::new(program, mode == Mode::MultiScheme);
        let closures = Closures::new(program, &families, mode);
        let layouts = lay_out(program, &families, &closures, mode, registry);
        let mut builder = Builder {
            program,
            families: &families,
            closures: &closures,
            layouts: &layouts,
            mode,
            plan: Self::default(),
            view_ids: HashMap::default(),
            waits: Vec::new(),
        };
        (0..layouts.len()).for_each(|family| builder.add_tasks(family));
        builder.plan.predicates =
            program.catalog.iter().map(|(predicate, _)| builder.place(predicate)).collect();
        builder.stratify(registry.roles());
        builder.plan
    }
}

struct Builder<'a> {
    program: &'a Program,
    families: &'a Families,
    closures: &'a Closures,
    layouts: &'a [Layout],
    mode: Mode,
    plan: Plan,
    view_ids: HashMap<Union, ViewId>,
    /// Tables that should not run ahead of a view, or they would store what it is about to hold.
    waits: Vec<(ViewId, TableId)>,
}

impl Builder<'_> {
    fn view(&mut self, family: usize, members: &[Member]) -> ViewId {
        let width = self.program.catalog[self.families.all[family].predicates[0]].width();
        *self.view_ids.entry(Union::new(width, members.iter().copied())).or_insert_with_key(|view| {
            self.plan.views.push(view.clone());
            self.plan.views.len() - 1
        })
    }

    fn add_tasks(&mut self, family: usize) {
        let layout = &self.layouts[family];
        for (target, members) in layout.feeds.iter().filter(|(_, members)| !members.is_empty()) {
            let work = Work::Feed(self.view(family, members));
            self.plan.tasks.push(Task { key: TaskKey::Feed(*target), target: *target, work });
        }
        let mut needs_linear_rule = self.mode == Mode::TcModule;
        for &rule in &self.families.all[family].rules {
            if !self.closures.is_redundant[rule] {
                self.add_rule(family, rule);
            } else if std::mem::take(&mut needs_linear_rule) {
                self.add_linear_rule(family, rule);
            }
        }
    }

    fn add_rule(&mut self, family: usize, position: usize) {
        let (rule, layout) = (&self.program.rules[position], &self.layouts[family]);
        let prepended = layout.prepended.filter(|_| prepends(rule, self.families));
        let target = prepended.or(layout.derived).expect("a family with rules has a table for them");
        // The other tables must be complete without the prepended facts, or appending would miss some.
        let hidden = layout.prepended.filter(|_| prepended.is_none());
        let visible = |members: &[Member]| -> Vec<Member> {
            members.iter().copied().filter(|member| Some(member.table) != hidden).collect()
        };
        let known = self.view(family, &[visible(&layout.facts), vec![Member::new(target, false)]].concat());
        let appended = hidden.and_then(|_| appended_atom(rule, self.families));
        let rewrites = match self.mode {
            Mode::MultiScheme => rewrites(rule, self.families, layout.scheme == Scheme::Closure),
            _ => vec![None; rule.body.len()],
        };
        if layout.scheme == Scheme::Union
            || prepended.is_some()
            || rewrites.contains(&Some(Rewrite::LastEdge))
        {
            self.waits.push((known, target));
        }
        let body = rule.body.iter().zip(rewrites).enumerate().map(|(at, (atom, rewrite))| {
            let (family, arguments) = self.families.orient(atom);
            if appended == Some(at) && rewrite.is_none() {
                return ViewAtom {
                    view: self.view(family, &visible(&layout.facts)),
                    arguments,
                    rewrite: None,
                };
            }
            let facts = self.view(family, &self.layouts[family].facts);
            let view = rewrite.map_or(facts, |_| self.view(family, &self.layouts[family].edges));
            ViewAtom { view, arguments, rewrite: rewrite.filter(|_| view != facts) }
        });
        let body = body.collect();
        let head = ViewAtom { view: known, arguments: self.families.orient(&rule.head).1, rewrite: None };
        let rule =
            JoinRule { head, body, conditions: rule.conditions.clone(), origin: Arc::clone(&rule.origin) };
        self.plan.tasks.push(Task { key: TaskKey::Rule(position), target, work: Work::Join(rule) });
    }

    /// The transitive rule at `position` with edges in place of its first leg, for `tc-module`.
    fn add_linear_rule(&mut self, family: usize, position: usize) {
        let (rule, layout) = (&self.program.rules[position], &self.layouts[family]);
        let (paths, edges) = (self.view(family, &layout.facts), self.view(family, &layout.edges));
        let head = ViewAtom { view: paths, arguments: rule.head.arguments.clone(), rewrite: None };
        let body = rule.body.iter().map(|atom| {
            let reads_edges = atom.arguments[0] == head.arguments[0];
            ViewAtom {
                view: if reads_edges { edges } else { paths },
                arguments: atom.arguments.clone(),
                rewrite: reads_edges.then_some(Rewrite::Step),
            }
        });
        let body = body.collect();
        let work =
            Work::Join(JoinRule { head, body, conditions: Vec::new(), origin: Arc::clone(&rule.origin) });
        self.plan.tasks.push(Task { key: TaskKey::Rule(position), target: layout.facts[0].table, work });
    }

    fn place(&mut self, predicate: PredicateId) -> Placement {
        let relation = self.families.of(predicate);
        let (family, layout) = (&self.families.all[relation.family], &self.layouts[relation.family]);
        let reason = match &self.closures.reasons[relation.family] {
            _ if predicate != family.predicates[0] => Reason::SameAs(family.predicates[0]),
            Some(reason) => reason.clone(),
            None if layout.scheme == Scheme::Plain => Reason::Stored,
            None => {
                let others =
                    family.predicates[1..].iter().map(|&other| (other, self.families.of(other).is_inverted));
                let included = family
                    .includes
                    .iter()
                    .map(|inner| (self.families.all[inner.family].predicates[0], inner.is_inverted));
                Reason::Includes {
                    members: others.chain(included).collect(),
                    is_symmetric: family.is_symmetric,
                }
            }
        };
        let view = self.view(relation.family, &layout.facts);
        Placement { scheme: layout.scheme, reason, view, is_inverted: relation.is_inverted }
    }

    fn stratify(&mut self, roles: &[Role]) {
        let (tables, is_idle) = (roles.len(), idle_tasks(&self.plan, roles));
        let Plan { views, tasks, .. } = &self.plan;
        let members = views
            .iter()
            .enumerate()
            .flat_map(|(id, view)| view.members().iter().map(move |member| (member.table, tables + id)));
        let busy = tasks.iter().zip(is_idle).filter(|(_, is_idle)| !is_idle);
        let reads = busy.flat_map(|(task, _)| task.sources().map(|view| (view, task.target)));
        let uses = reads.chain(self.waits.iter().copied()).map(|(view, table)| (tables + view, table));
        self.plan.strata =
            strata::stratify(tables, tables + views.len(), &members.chain(uses).collect::<Vec<_>>());
    }
}
