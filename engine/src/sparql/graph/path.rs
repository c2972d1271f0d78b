//! Turns a property path into a [`Link`], using a stored closure where one is just that path.

use foldhash::HashMap;
use foldlog_schemes::{Domain, Lazy, Member, Table};

use super::repetition::Repetition;
use super::{Graph, HeldClosure, Link, Scope, Snapshot};
use crate::plan::Work;
use crate::sparql::algebra::Path;
use crate::sparql::cell::Terms;

fn invert_if(is_inverted: bool, members: impl IntoIterator<Item = Member>) -> Vec<Member> {
    members.into_iter().map(|member| Member::new(member.table, member.inverted ^ is_inverted)).collect()
}

impl<'a> Graph<'a> {
    pub(crate) fn path(&self, path: &Path, terms: &Terms<'_>) -> Link<'a> {
        match path {
            Path::Property(property) => self.property(terms.constant(*property)),
            _ => self.oriented(path, false, terms),
        }
    }

    fn oriented(&self, path: &Path, is_inverted: bool, terms: &Terms<'_>) -> Link<'a> {
        let orient = |inner| self.oriented(inner, is_inverted, terms);
        match path {
            Path::Property(property) => {
                self.stored(invert_if(is_inverted, self.property_members(terms.constant(*property))), None)
            }
            Path::AnyBut(excluded) => {
                let excluded: Vec<_> = excluded.iter().map(|&property| terms.constant(property)).collect();
                self.stored(invert_if(is_inverted, self.any_but(&excluded)), None)
            }
            Path::Inverse(inner) => self.oriented(inner, !is_inverted, terms),
            Path::Sequence(legs) => Link::Sequence(Box::new([
                orient(&legs[usize::from(is_inverted)]),
                orient(&legs[usize::from(!is_inverted)]),
            ])),
            Path::Alternative(choices) => match [orient(&choices[0]), orient(&choices[1])] {
                [Link::Stored { members, .. }, Link::Stored { members: more, .. }] => {
                    self.stored([members, more].concat(), None)
                }
                choices => Link::Alternative(Box::new(choices)),
            },
            Path::ZeroOrOne(inner) => match orient(inner) {
                reflexive @ Link::OrSame(_) => reflexive,
                inner => Link::OrSame(Box::new(inner)),
            },
            Path::OneOrMore(step, number) => self.repeated(orient(step), *number),
        }
    }

    fn repeated(&self, step: Link<'a>, number: usize) -> Link<'a> {
        let closure = match step {
            Link::Repeated(_) => return step,
            Link::OrSame(inner) => return Link::OrSame(Box::new(self.repeated(*inner, number))),
            Link::Stored { ref members, ref relation, .. } => match self.stored_closure(members) {
                Some(closure) => return self.stored(vec![closure], None),
                None => self.held_closure(number, members, relation.len_bound()),
            },
            _ => None,
        };
        Link::Repeated(Box::new(Repetition::new(step, closure)))
    }

    /// The place for the closure of a step of `pairs`. A small named graph has none, as there may be many.
    fn held_closure(&self, number: usize, members: &[Member], pairs: u64) -> Option<&'a Lazy<Table>> {
        let held = &self.held[number];
        let place = match self.scope {
            Scope::Named(_) if !self.snapshot.workers.cutoffs().is_large(pairs.saturating_mul(pairs)) => {
                return None;
            }
            Scope::Named(graph) => {
                let places = || (0..self.named_graphs().len()).map(|_| HeldClosure::new()).collect();
                &held.in_named.get_or_init(places)[graph.position as usize]
            }
            _ => &held.in_default,
        };
        Some(place.get_or_init(|| self.built.closure(members)))
    }

    /// The table that is the transitive closure of the union of the ascending `members`, if the store has one.
    fn stored_closure(&self, members: &[Member]) -> Option<Member> {
        if let [only] = *members
            && matches!(self.snapshot.tables.get(only.table), Some(Table::Closure(_)))
        {
            return Some(only);
        }
        self.built.stored_closures.get_or_init(|| stored_closures(self.snapshot)).get(members).copied()
    }
}

fn stored_closures(Snapshot { plan, tables, roles, .. }: Snapshot<'_>) -> HashMap<Vec<Member>, Member> {
    let mut sources = vec![0_usize; roles.len()];
    plan.tasks.iter().for_each(|task| sources[task.target] += 1);
    let mut closures = HashMap::default();
    for task in plan.tasks.iter().filter(|task| sources[task.target] == 1) {
        let (Work::Feed(view), true) = (&task.work, roles[task.target].is_closure()) else { continue };
        let is_symmetric = roles[task.target].is_symmetric();
        for is_inverted in [false, true] {
            let fed = || plan.views[*view].occupied(tables, Domain::All);
            let mut edges = invert_if(is_inverted, fed());
            edges.extend(invert_if(!is_inverted, fed().filter(|_| is_symmetric)));
            edges.sort_unstable();
            edges.dedup();
            closures.entry(edges).or_insert(Member::new(task.target, is_inverted));
        }
    }
    closures
}
