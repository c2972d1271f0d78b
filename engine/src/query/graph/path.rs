//! Turns a property path into a [`Link`], using a stored closure where one is just that path.

use std::collections::BTreeSet;

use foldlog_schemes::{Domain, Member, Table};

use super::link::Repetition;
use super::{Graph, Link, Snapshot};
use crate::plan::{Role, Work};
use crate::program::Name;
use crate::query::algebra::Path;
use crate::query::cell::Terms;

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
            Path::Property(property) => self.stored(
                invert_if(is_inverted, self.members(Name::Property(terms.constant(*property)))),
                None,
            ),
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
            Link::Stored { ref members, .. } => match self.stored_closure(members) {
                Some(closure) => return self.stored(vec![closure], None),
                None => Some(&**self.held[number].get_or_init(|| self.built.closure(members))),
            },
            _ => None,
        };
        Link::Repeated(Box::new(Repetition::new(step, closure)))
    }

    /// The table that is the transitive closure of the union of `members`, if the store has one.
    fn stored_closure(&self, members: &[Member]) -> Option<Member> {
        let Snapshot { plan, tables, roles, .. } = self.snapshot;
        if let [only] = *members
            && matches!(tables.get(only.table), Some(Table::Closure(_)))
        {
            return Some(only);
        }
        let wanted: BTreeSet<Member> = members.iter().copied().collect();
        plan.tasks.iter().find_map(|task| {
            let (Work::Feed(view), Role::Closure { is_symmetric, .. }) = (&task.work, roles[task.target])
            else {
                return None;
            };
            let edges = |is_inverted: bool| {
                let fed = || plan.views[*view].occupied(tables, Domain::All);
                let mirrored = invert_if(!is_inverted, fed().filter(|_| is_symmetric));
                BTreeSet::from_iter(invert_if(is_inverted, fed()).into_iter().chain(mirrored))
            };
            let is_inverted = [false, true].into_iter().find(|&is_inverted| edges(is_inverted) == wanted)?;
            let has_one_source = plan.tasks.iter().filter(|other| other.target == task.target).count() == 1;
            has_one_source.then(|| Member::new(task.target, is_inverted))
        })
    }
}
