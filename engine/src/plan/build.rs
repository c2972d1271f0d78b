use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use foldlog_schemes::{Member, Union};

use super::families::Families;
use super::idle::idle_tasks;
use super::layout::{Layout, lay_out};
use super::recognise::Claims;
use super::rewrite::{Rewrite, rewrites};
use super::separable::{appended_atom, prepends};
use super::{
    JoinRule, Mode, Placement, Plan, Reason, Role, Scheme, Strata, TableId, TableRegistry, Task, TaskKey,
    ViewAtom, ViewId, Work,
};
use crate::program::{Body, Kind, PredicateId, Program, Rule};

impl Plan {
    /// Plans `program`, and enters the tables that it needs in `registry`.
    pub(crate) fn new(program: &Program, mode: Mode, registry: &mut TableRegistry) -> Self {
        let mut families = Families::new(program, mode == Mode::MultiScheme);
        let claims = Claims::new(program, &families, mode);
        super::orientation::orient(program, &mut families, &claims);
        let layouts = lay_out(program, &families, &claims, mode, registry);
        let mut builder = Builder {
            program,
            families: &families,
            claims: &claims,
            layouts: &layouts,
            mode,
            plan: Self::default(),
            view_ids: HashMap::default(),
            waits: Vec::new(),
        };
        (0..layouts.len()).for_each(|family| builder.add_tasks(family));
        builder.plan.predicates =
            program.catalog.iter().map(|(predicate, _)| builder.place(predicate)).collect();
        builder.plan.merge_rules(registry);
        builder.stratify(registry.roles());
        builder.forget_later_tables();
        if mode == Mode::MultiScheme {
            builder.plan.kernels = super::kernels::find(&builder.plan, registry.roles());
            builder.plan.flows = super::flows::find(&builder.plan, registry.roles());
        }
        builder.plan
    }
}

struct Builder<'a> {
    program: &'a Program,
    families: &'a Families,
    claims: &'a Claims,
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
        self.number(Union::new(width, members.iter().copied()))
    }

    fn number(&mut self, view: Union) -> ViewId {
        *self.view_ids.entry(view).or_insert_with_key(|view| {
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
            if !self.claims.is_redundant[rule] {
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
            _ => vec![None; rule.body.atoms.len()],
        };
        if layout.scheme == Scheme::Union
            || prepended.is_some()
            || rewrites.contains(&Some(Rewrite::LastEdge))
        {
            self.waits.push((known, target));
        }
        let mut position = 0;
        let body = rule.body.map(&mut |atom| {
            let (at, (family, arguments)) = (position, self.families.orient(atom));
            let rewrite = rewrites.get(at).copied().flatten();
            position += 1;
            if appended == Some(at) && rewrite.is_none() {
                return ViewAtom::new(self.view(family, &visible(&layout.facts)), arguments);
            }
            let facts = self.view(family, &self.layouts[family].facts);
            let view = rewrite.map_or(facts, |_| self.view(family, &self.layouts[family].edges));
            ViewAtom { view, arguments, rewrite: rewrite.filter(|_| view != facts) }
        });
        let head = ViewAtom::new(known, self.families.orient(&rule.head).1);
        self.add_join(rule, target, head, body);
    }

    fn add_join(&mut self, rule: &Arc<Rule>, target: TableId, head: ViewAtom, body: Body<ViewAtom>) {
        let aggregations =
            if let Kind::Groups(aggregations) = &rule.kind { aggregations.clone() } else { Vec::new() };
        let work =
            Work::Join(JoinRule { head, body, aggregations, variables: rule.origin.variable_names.len() });
        self.plan.tasks.push(Task { key: TaskKey::Rule(Arc::clone(rule)), target, work });
    }

    /// The transitive rule at `position` with edges in place of its first leg, for `tc-module`.
    fn add_linear_rule(&mut self, family: usize, position: usize) {
        let (rule, layout) = (&self.program.rules[position], &self.layouts[family]);
        let (paths, edges) = (self.view(family, &layout.facts), self.view(family, &layout.edges));
        let head = ViewAtom::new(paths, rule.head.arguments.clone());
        let body = rule.body.map(&mut |atom| {
            let reads_edges = atom.arguments[0] == head.arguments[0];
            ViewAtom {
                view: if reads_edges { edges } else { paths },
                arguments: atom.arguments.clone(),
                rewrite: reads_edges.then_some(Rewrite::Step),
            }
        });
        self.add_join(rule, layout.facts[0].table, head, body);
    }

    fn place(&mut self, predicate: PredicateId) -> Placement {
        let relation = self.families.of(predicate);
        let (family, layout) = (&self.families.all[relation.family], &self.layouts[relation.family]);
        let reason = match &self.claims.by_family[relation.family] {
            _ if predicate != family.predicates[0] => Reason::SameAs(family.predicates[0]),
            Some(claim) => Reason::Claimed(claim.clone()),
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
        let is_idle = idle_tasks(&self.plan, roles);
        let Plan { views, tasks, .. } = &self.plan;
        let members = views
            .iter()
            .enumerate()
            .flat_map(|(id, view)| view.members().iter().map(move |member| (member.table, id)));
        let busy = tasks.iter().zip(is_idle).filter(|(_, is_idle)| !is_idle);
        let reads = busy.flat_map(|(task, _)| task.inputs().map(|view| (view, task.target)));
        self.plan.strata =
            Strata::new(roles.len(), views.len(), members, reads.chain(self.waits.iter().copied()));
    }

    /// A task may only leave out the facts of tables that it waits for. If a later table lost such a
    /// fact, the task's turn to store it would be over.
    fn forget_later_tables(&mut self) {
        let waits: HashSet<_> = self.waits.iter().copied().collect();
        let mut tasks = std::mem::take(&mut self.plan.tasks);
        for Task { target, work, .. } in &mut tasks {
            if let Work::Join(JoinRule { head, .. }) = work
                && !waits.contains(&(head.view, *target))
            {
                let (known, strata) = (&self.plan.views[head.view], &self.plan.strata);
                let is_beside = |member: &Member| strata.component(member.table) == strata.component(*target);
                head.view =
                    self.number(Union::new(known.arity(), known.members().iter().copied().filter(is_beside)));
            }
        }
        self.plan.tasks = tasks;
    }
}
