//! Gives each family its tables, and says how to read it.

use foldhash::HashSet;
use foldlog_schemes::Member;

use super::Mode;
use super::families::{Families, Relation};
use super::recognise::Claims;
use super::separable::grows_at_both_ends;
use crate::database::{Role, Scheme, TableId, TableKind, TableRegistry};
use crate::program::Program;

/// A union of more plain tables than this copies them into its own. That bounds the cost of a
/// lookup, and keeps the plan of a deep hierarchy linear in its depth.
const MOST_MEMBERS: usize = 128;

/// The tables of one family. Members are in the order of the family's columns.
#[derive(Debug)]
pub(super) struct Layout {
    pub(super) scheme: Scheme,
    pub(super) facts: Vec<Member>,
    /// `facts` with each closure's generating edges in its place.
    pub(super) edges: Vec<Member>,
    /// The closures that the family includes, however deeply.
    inner_closures: Vec<Member>,
    /// Where its rules write.
    pub(super) derived: Option<TableId>,
    /// Where its prepending rules write instead, if it grows at both ends.
    pub(super) prepended: Option<TableId>,
    /// Tables that are scheduled with copies of others.
    pub(super) feeds: Vec<(TableId, Vec<Member>)>,
}

pub(super) fn lay_out(
    program: &Program,
    families: &Families,
    claims: &Claims,
    mode: Mode,
    registry: &mut TableRegistry,
) -> Vec<Layout> {
    let mut builder = Builder { families, registry, layouts: Vec::new() };
    for (index, family) in families.all.iter().enumerate() {
        let with_facts =
            family.predicates.iter().filter(|&&predicate| program.catalog[predicate].has_given_facts);
        let given = with_facts.map(|&predicate| {
            let table = builder.registry.id(Role::Edb(program.catalog.whole(predicate)));
            Member::new(table, families.of(predicate).is_inverted)
        });
        let given = given.collect();
        let rules = family.rules.iter().copied().filter(|&rule| !claims.is_redundant[rule]);
        let has_rules = rules.clone().next().is_some();
        let is_union = family.is_symmetric || family.predicates.len() > 1 || !family.includes.is_empty();
        let mut layout = match &claims.by_family[index] {
            Some(_) if mode == Mode::TcModule => builder.paths(index, given),
            Some(claim) => builder.compressed(index, claim.kind, given, has_rules),
            None if is_union => builder.union(index, given, has_rules),
            None => builder.plain(index, given, has_rules),
        };
        let may_separate =
            mode == Mode::MultiScheme && claims.by_family[index].is_none() && !family.is_symmetric;
        if may_separate && grows_at_both_ends(program, families, rules) {
            let table = builder.registry.id(Role::Prepended(family.predicates[0]));
            layout.prepended = Some(table);
            layout.facts.push(Member::new(table, false));
            layout.edges.push(Member::new(table, false));
        }
        builder.layouts.push(layout);
    }
    builder.layouts
}

struct Builder<'a> {
    families: &'a Families,
    registry: &'a mut TableRegistry,
    layouts: Vec<Layout>,
}

impl Builder<'_> {
    fn derived(&mut self, family: usize, scheme: Scheme) -> TableId {
        self.registry.id(Role::Idb(self.families.all[family].predicates[0], scheme))
    }

    fn plain(&mut self, family: usize, given: Vec<Member>, has_rules: bool) -> Layout {
        let predicate = self.families.all[family].predicates[0];
        let is_turned = self.families.of(predicate).is_inverted;
        let role = if is_turned { Role::Inverse(predicate) } else { Role::Idb(predicate, Scheme::Plain) };
        let derived = has_rules.then(|| self.registry.id(role));
        let facts = derived.map_or(given.clone(), |table| vec![Member::new(table, false)]);
        let feeds = derived.map(|table| (table, given)).into_iter().collect();
        Layout {
            scheme: Scheme::Plain,
            edges: facts.clone(),
            facts,
            inner_closures: Vec::new(),
            derived,
            prepended: None,
            feeds,
        }
    }

    /// A transitive predicate in `tc-module`: its other rules make edges, and the planner adds a
    /// linear rule that extends their paths.
    fn paths(&mut self, family: usize, given: Vec<Member>) -> Layout {
        let predicate = self.families.all[family].predicates[0];
        let (derived, paths) =
            (self.registry.id(Role::Edges(predicate)), self.registry.id(Role::Paths(predicate)));
        let (facts, edges) = (vec![Member::new(paths, false)], vec![Member::new(derived, false)]);
        let feeds = vec![(derived, given), (paths, edges.clone())];
        Layout {
            scheme: Scheme::Plain,
            facts,
            edges,
            inner_closures: Vec::new(),
            derived: Some(derived),
            prepended: None,
            feeds,
        }
    }

    fn compressed(
        &mut self,
        family: usize,
        kind: &'static TableKind,
        mut fed: Vec<Member>,
        has_rules: bool,
    ) -> Layout {
        let (predicate, scheme) = (self.families.all[family].predicates[0], kind.scheme);
        let table = self.registry.id(Role::Compressed(predicate, kind));
        // The edges of a closure generate all of it inside any other closure.
        let is_closure = scheme == Scheme::Closure;
        let included =
            self.included(family, if is_closure { |layout| &layout.edges } else { |layout| &layout.facts });
        let is_copied = included.len() > MOST_MEMBERS;
        let derived = (has_rules || is_copied).then(|| self.registry.id(Role::Edges(predicate)));
        fed.extend(derived.map(|table| Member::new(table, false)));
        let mut feeds = Vec::new();
        match derived {
            Some(table) if is_copied => feeds.push((table, included)),
            _ => fed.extend(included),
        }
        let (facts, mirrored) = (vec![Member::new(table, false)], self.mirrored(family, fed.clone()));
        feeds.push((table, if kind.is_symmetric { fed } else { mirrored.clone() }));
        let edges = if is_closure { mirrored } else { facts.clone() };
        let inner_closures = self.inner_closures(family);
        Layout { scheme, facts, edges, inner_closures, derived, prepended: None, feeds }
    }

    fn union(&mut self, family: usize, mut own: Vec<Member>, has_rules: bool) -> Layout {
        let included = self.mirrored(family, self.included(family, |layout| &layout.facts));
        let (mut closures, mut plain): (Vec<_>, Vec<_>) =
            included.into_iter().partition(|&member| self.is_closure(member));

        // What lies inside a closure of the union adds nothing to it.
        let inside = |closure: Member, part: fn(&Layout) -> &[Member]| {
            let layout =
                &self.layouts[self.families.of(self.registry.roles()[closure.table].predicate()).family];
            part(layout).iter().map(move |&member| (member, closure.inverted))
        };
        let orient = |(member, is_inverted)| self.invert_if(member, is_inverted);
        let inner: HashSet<Member> =
            closures.iter().flat_map(|&closure| inside(closure, |l| &l.inner_closures)).map(orient).collect();
        closures.retain(|closure| !inner.contains(closure));
        let mut edges: Vec<Member> =
            closures.iter().flat_map(|&closure| inside(closure, |l| &l.edges)).map(orient).collect();
        edges.sort_unstable();
        plain.retain(|member| edges.binary_search(member).is_err());

        let is_copied = plain.len() > MOST_MEMBERS;
        let derived = (has_rules || is_copied).then(|| self.derived(family, Scheme::Union));
        own.extend(derived.map(|table| Member::new(table, false)));
        let mut facts = self.mirrored(family, own);
        let mut feeds = Vec::new();
        match derived {
            Some(table) if is_copied => feeds.push((table, plain)),
            _ => facts.extend(plain),
        }
        edges.extend(&facts);
        facts.extend(closures);
        Layout {
            scheme: Scheme::Union,
            facts,
            edges,
            inner_closures: self.inner_closures(family),
            derived,
            prepended: None,
            feeds,
        }
    }

    fn inner_closures(&self, family: usize) -> Vec<Member> {
        let mut closures = self.included(family, |layout| &layout.facts);
        closures.retain(|&member| self.is_closure(member));
        closures.extend(self.included(family, |layout| &layout.inner_closures));
        let mut closures = self.mirrored(family, closures);
        // The list only serves to drop members, so a cut costs no facts.
        closures.truncate(MOST_MEMBERS);
        closures
    }

    /// One `part` of each family that `family` includes.
    fn included(&self, family: usize, part: fn(&Layout) -> &[Member]) -> Vec<Member> {
        let members = |&Relation { family, is_inverted }: &Relation| {
            part(&self.layouts[family]).iter().map(move |&member| self.invert_if(member, is_inverted))
        };
        distinct(self.families.all[family].includes.iter().flat_map(members).collect())
    }

    /// `members`, and their inverses if `family` is symmetric.
    fn mirrored(&self, family: usize, mut members: Vec<Member>) -> Vec<Member> {
        if self.families.all[family].is_symmetric {
            members.extend(members.clone().into_iter().map(|member| self.invert_if(member, true)));
        }
        distinct(members)
    }

    fn invert_if(&self, member: Member, inverts: bool) -> Member {
        let is_own_inverse = self.registry.roles()[member.table].is_symmetric();
        Member::new(member.table, member.inverted ^ (inverts && !is_own_inverse))
    }

    fn is_closure(&self, member: Member) -> bool {
        self.registry.roles()[member.table].is_closure()
    }
}

fn distinct(mut members: Vec<Member>) -> Vec<Member> {
    members.sort_unstable();
    members.dedup();
    members
}
