//! Lists the derivations of a fact a few at a time, the likeliest first.

use std::rc::Rc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::closures::{Closure, Closures};
use super::effort::Effort;
use super::fact::{Fact, Terms};
use super::graph::{Graph, NodeId};
use super::group::Group;
use super::matcher::Matcher;
use super::matches::Matches;
use super::path::{Over, Path};
use super::rules::{Instance, RuleId};
use super::shape::pair;
use crate::Result;
use crate::program::Name;

/// What a derivation costs to enter into the graph, for itself and for each premise.
const ENTRY_WORK: usize = 2;

/// What the next expansion of a fact will add.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// A shortest path, or else some matches among the facts that have the shortest proofs.
    First,
    /// A path over given edges, which may have a smaller proof than a shorter one over derived edges.
    GivenPath,
    /// More matches, but for a closure only of the rules that give it edges.
    Wider(u8),
    /// Matches of all the rules of a closure, for a fact whose path needs the fact itself.
    LastResort(u8),
    Done,
}

pub(super) struct Expander<'c, 'a> {
    pub(super) closures: &'c Closures<'c, 'a>,
    pub(super) effort: Effort,
    pub(super) graph: Graph,
    pub(super) groups: HashMap<NodeId, Group>,
    /// By node.
    stages: Vec<Stage>,
    matcher: Matcher<'c, 'a>,
}

impl<'c, 'a> Expander<'c, 'a> {
    pub(super) fn new(closures: &'c Closures<'c, 'a>, effort: Effort) -> Self {
        let (graph, groups, stages) = Default::default();
        Self { closures, effort, graph, groups, stages, matcher: Matcher::new(closures, effort) }
    }

    /// The node of `fact`, which must be true.
    pub(super) fn node(&mut self, fact: Fact) -> NodeId {
        self.graph.node(fact, |fact| {
            let is_given = self.closures.tables.given(fact.name).contains(&fact.terms);
            self.stages.push(if is_given { Stage::Done } else { Stage::First });
            is_given
        })
    }

    pub(super) fn stage(&self, node: NodeId) -> Stage {
        self.stages[node as usize]
    }

    /// Takes `node` through its next stage, and on until it has some derivation.
    pub(super) fn expand(&mut self, node: NodeId) -> Result<()> {
        let fact = self.graph.fact(node).clone();
        if let Name::Part(_) = fact.name {
            self.stages[node as usize] = Stage::Done;
            return self.add_group(node, &fact);
        }
        let closure = self.closures.around(&fact)?;
        loop {
            self.stages[node as usize] = self.take_stage(node, &fact, closure.as_ref())?;
            if self.stage(node) == Stage::Done || !self.graph.derivations(node).is_empty() {
                return Ok(());
            }
        }
    }

    /// Returns the stage that follows.
    fn take_stage(&mut self, node: NodeId, fact: &Fact, closure: Option<&Rc<Closure<'a>>>) -> Result<Stage> {
        let stage = self.stage(node);
        let mut after_edge = None;
        if let (Stage::First | Stage::GivenPath, Some(closure)) = (stage, closure) {
            let ends = [0, 1].map(|end| fact.terms[closure.slice.column(end)]);
            let over = if stage == Stage::First { Over::AllEdges } else { Over::GivenEdges };
            let path = Path::shortest(self.closures, closure, ends, over)?;
            let is_added = path.as_ref().map_or(Ok(false), |path| self.add_path(closure, path))?;
            match path {
                _ if stage == Stage::GivenPath => return Ok(Stage::Wider(1)),
                None => closure.is_refuted.set(closure.anchor.is_some()),
                Some(path) if !path.is_given(self.closures, closure)? => after_edge = Some(Stage::GivenPath),
                Some(_) => {}
            }
            if is_added {
                return Ok(after_edge.unwrap_or(Stage::LastResort(0)));
            }
        }
        let (level, direct) = match stage {
            Stage::Wider(level) => (level, closure),
            Stage::LastResort(level) => (level, None),
            _ => (0, closure),
        };
        let (rules, most) = (
            self.closures.rules,
            self.effort.first_matches.saturating_mul(4_usize.saturating_pow(level.into())),
        );
        let instances: Vec<Instance> = match direct {
            Some(closure) => {
                let fit =
                    |each: &Instance| Some(Instance { bindings: each.bindings_for(fact, rules)?, ..*each });
                closure.direct.iter().filter_map(fit).collect()
            }
            None => {
                let fit = |rule| Some(Instance { rule, bindings: rules[rule].bindings_for(fact)? });
                rules.deriving(fact.name).filter_map(fit).collect()
            }
        };
        let mut is_all = true;
        for instance in instances {
            let (matches, has_no_more) =
                self.matcher.matches(fact, &instance, most, stage == Stage::First)?;
            is_all &= has_no_more;
            matches.into_iter().try_for_each(|found| self.add(node, instance.rule, found).map(drop))?;
        }
        Ok(after_edge.unwrap_or(match (stage, is_all) {
            (_, true) if direct.is_none() => Stage::Done,
            (_, true) => Stage::LastResort(0),
            (Stage::LastResort(_), false) => Stage::LastResort(level + 1),
            (_, false) => Stage::Wider(level + 1),
        }))
    }

    /// Enters a derivation of `head` unless that is its own premise, and says whether it did.
    fn add(&mut self, head: NodeId, rule: RuleId, bindings: Terms) -> Result<bool> {
        let premises = self.closures.rules[rule].premises(&bindings);
        let premises: SmallVec<_> = premises.map(|premise| self.node(premise)).collect();
        self.closures.tables.meter.spend(ENTRY_WORK * (1 + premises.len()))?;
        let is_useful = !premises.contains(&head);
        if is_useful {
            self.graph.add(head, rule, bindings, premises);
        }
        Ok(is_useful)
    }

    /// Derives ever longer starts of `path`, and says whether that came to its whole. One edge is no path.
    fn add_path(&mut self, closure: &Closure<'a>, path: &Path) -> Result<bool> {
        let (rules, join) = (self.closures.rules, Matches::new(self.closures.tables));
        'steps: for step in path.terms[1..].windows(2) {
            let fact = closure.slice.fact(pair(path.anchor, path.terms[0], step[1]));
            for link in &closure.links {
                let Some(mut bindings) = link.instance.bindings_for(&fact, rules) else { continue };
                bindings[link.middle as usize] = step[0];
                let Some(found) = join.first(&rules[link.instance.rule].parts, &bindings)? else { continue };
                let node = self.node(fact.clone());
                if self.add(node, link.instance.rule, found)? {
                    // The start of a shortest path is a shortest path, so it needs no search of its own.
                    if self.stage(node) == Stage::First {
                        self.stages[node as usize] = Stage::LastResort(0);
                    }
                    continue 'steps;
                }
            }
            return Ok(false);
        }
        Ok(path.terms.len() > 2)
    }

    /// A row of an aggregate rests on the matches that are shown for it.
    fn add_group(&mut self, node: NodeId, row: &Fact) -> Result<()> {
        let id = self.closures.rules.deriving(row.name).next().expect("an aggregate has a rule");
        let rule = &self.closures.rules[id];
        let bindings = rule.bindings_for(row).expect("the row is its own");
        let group = Group::of(rule, &bindings, self.closures)?;
        let premises = group.shown.iter().flat_map(|found| rule.premises(found));
        let premises = premises.map(|fact| self.node(fact)).collect();
        self.graph.add(node, id, bindings, premises);
        self.groups.insert(node, group);
        Ok(())
    }
}
