//! Works out from the rules as written which relations are closures, and what their edges are.
//!
//! It does not ask the planner, so all modes explain alike. All of it is advice: each step that it
//! suggests is matched against a rule, and the search falls back on the rules if the advice leads nowhere.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;

use super::edges::{Edges, Source};
use super::fact::{ANY, Fact};
use super::matches::Matches;
use super::rules::{Instance, RuleId, Rules};
use super::shape::{Chain, Guards, Slice, copied};
use super::tables::{Facts, Tables};
use crate::Result;
use crate::ir::Variable;

const MOST_GUARD_MATCHES: usize = 4096;

/// The rules of a slice, by shape.
#[derive(Default)]
struct Definition {
    copies: Vec<(Instance, Slice)>,
    links: Vec<Link>,
    others: Vec<Instance>,
}

/// A [`Chain`] whose guards hold.
#[derive(Clone)]
pub(super) struct Link {
    pub(super) instance: Instance,
    pub(super) middle: Variable,
    legs: [Slice; 2],
}

/// What a slice includes through copy rules.
#[derive(Default)]
pub(super) struct Sources<'a> {
    /// Its facts, but for those that chain two others.
    pub(super) edges: Vec<Source<'a>>,
    /// Those that are given for some predicate.
    pub(super) given: Vec<Source<'a>>,
}

struct Family<'a> {
    /// The slice itself comes first.
    members: indexmap::IndexSet<Slice, foldhash::fast::RandomState>,
    sources: Rc<Sources<'a>>,
    /// Whether its edges may be fewer than its facts.
    has_paths: bool,
}

impl Family<'_> {
    fn absorbs(&self, link: &Link) -> bool {
        link.legs.iter().all(|leg| self.members.contains(leg))
    }
}

/// A slice whose facts are paths: one edge, and then any number of steps.
pub(super) struct Closure<'a> {
    pub(super) slice: Slice,
    pub(super) first: Rc<Sources<'a>>,
    pub(super) steps: Rc<Sources<'a>>,
    /// The end at which a linear rule's paths start. A transitive rule has none.
    pub(super) anchor: Option<usize>,
    /// The rules that add a step.
    pub(super) links: Vec<Link>,
    /// The rules that give an edge.
    pub(super) direct: Vec<Instance>,
    /// Set once a fact has turned out to be no such path.
    pub(super) is_refuted: Cell<bool>,
}

type Cache<T> = RefCell<HashMap<Slice, T>>;

fn cached<T: Clone>(cache: &Cache<T>, slice: &Slice, make: impl FnOnce() -> Result<T>) -> Result<T> {
    if let Some(known) = cache.borrow().get(slice) {
        return Ok(known.clone());
    }
    make().inspect(|made| _ = cache.borrow_mut().insert(slice.clone(), made.clone()))
}

pub(super) struct Closures<'c, 'a> {
    pub(super) rules: &'c Rules<'a>,
    pub(super) tables: &'c Tables<'a>,
    /// By rule.
    chains: Vec<OnceCell<Vec<Chain>>>,
    definitions: Cache<Rc<Definition>>,
    families: Cache<Rc<Family<'a>>>,
    closures: Cache<Option<Rc<Closure<'a>>>>,
}

impl<'c, 'a> Closures<'c, 'a> {
    pub(super) fn new(rules: &'c Rules<'a>, tables: &'c Tables<'a>) -> Self {
        let (definitions, families, closures) = Default::default();
        Self { rules, tables, chains: vec![OnceCell::new(); rules.len()], definitions, families, closures }
    }

    pub(super) fn chains(&self, rule: RuleId) -> &[Chain] {
        self.chains[rule].get_or_init(|| Chain::all_of(&self.rules[rule]))
    }

    pub(super) fn edges<'e>(&'e self, sources: &'e [Source<'a>]) -> Edges<'e, 'a> {
        Edges { sources, rules: self.rules, tables: self.tables }
    }

    /// The closure that `fact` is a pair of.
    pub(super) fn around(&self, fact: &Fact) -> Result<Option<Rc<Closure<'a>>>> {
        for id in self.rules.deriving(fact.name).filter(|&id| !self.chains(id).is_empty()) {
            let rule = &self.rules[id];
            let Some(bindings) = rule.bindings_for(fact) else { continue };
            for slice in
                self.chains(id).iter().filter_map(|chain| Slice::of(rule, None, chain.ends, &bindings))
            {
                let closure = cached(&self.closures, &slice, || Ok(self.recognise(&slice)?.map(Rc::new)))?;
                if closure.as_ref().is_some_and(|closure| !closure.is_refuted.get()) {
                    return Ok(closure);
                }
            }
        }
        Ok(None)
    }

    /// The generating edges of `slice`, if they may be fewer than its facts.
    pub(super) fn folded(&self, slice: &Slice) -> Result<Option<Rc<Sources<'a>>>> {
        let family = self.family(slice)?;
        Ok(family.has_paths.then(|| Rc::clone(&family.sources)))
    }

    fn recognise(&self, slice: &Slice) -> Result<Option<Closure<'a>>> {
        let definition = self.definition(slice)?;
        if !definition.links.iter().any(|link| link.legs.contains(slice)) {
            return Ok(None);
        }
        let family = self.family(slice)?;
        let (absorbed, foreign): (Vec<_>, Vec<_>) =
            definition.links.iter().partition(|link| family.absorbs(link));
        let recursive_at = |ends: &[usize]| -> Vec<Link> {
            let is_recursive = |link: &&Link| ends.iter().all(|&end| link.legs[end] == *slice);
            absorbed.iter().copied().filter(is_recursive).cloned().collect()
        };
        let kinds =
            [(None, recursive_at(&[0, 1])), (Some(0), recursive_at(&[0])), (Some(1), recursive_at(&[1]))];
        let Some((anchor, links)) = kinds.into_iter().find(|(_, links)| !links.is_empty()) else {
            return Ok(None);
        };
        let mut steps = Rc::clone(&family.sources);
        if let Some(anchor) = anchor {
            let mut union = Sources::default();
            for link in &links {
                let sources = Rc::clone(&self.family(&link.legs[1 - anchor])?.sources);
                union.edges.extend_from_slice(&sources.edges);
                union.given.extend_from_slice(&sources.given);
            }
            steps = Rc::new(union);
        }
        let direct = definition.copies.iter().map(|(instance, _)| instance).chain(&definition.others);
        Ok(Some(Closure {
            slice: slice.clone(),
            first: Rc::clone(&family.sources),
            steps,
            anchor,
            links,
            direct: direct.chain(foreign.iter().map(|link| &link.instance)).cloned().collect(),
            is_refuted: Cell::new(false),
        }))
    }

    fn family(&self, slice: &Slice) -> Result<Rc<Family<'a>>> {
        cached(&self.families, slice, || {
            let members = [slice.clone()].into_iter().collect();
            let mut family = Family { members, sources: Rc::default(), has_paths: false };
            let (mut definitions, mut includers) = (Vec::new(), vec![Vec::new()]);
            while let Some(member) = family.members.get_index(definitions.len()) {
                let definition = self.definition(member)?;
                for (_, included) in &definition.copies {
                    let (position, _) = family.members.insert_full(included.clone());
                    includers.resize(family.members.len(), Vec::new());
                    includers[position].push(definitions.len());
                }
                definitions.push(definition);
            }
            // A member has paths if it chains two members, or includes one that has.
            let mut has_paths = vec![false; definitions.len()];
            let chains = |&at: &usize| definitions[at].links.iter().any(|link| family.absorbs(link));
            let mut waiting: Vec<_> = (0..definitions.len()).filter(chains).collect();
            while let Some(at) = waiting.pop() {
                if !std::mem::replace(&mut has_paths[at], true) {
                    waiting.extend(&includers[at]);
                }
            }
            let mut sources = Sources::default();
            for (at, member) in family.members.iter().enumerate() {
                let table =
                    |facts: Rc<Facts<'a>>| (!facts.is_empty()).then(|| Source::Table(member.clone(), facts));
                let given = table(self.tables.given(member.name()));
                sources.given.extend(given.clone());
                if has_paths[at] {
                    let Definition { links, others, .. } = &*definitions[at];
                    let foreign =
                        links.iter().filter(|link| !family.absorbs(link)).map(|link| &link.instance);
                    let rules =
                        others.iter().chain(foreign).map(|rule| Source::Rule(member.clone(), rule.clone()));
                    sources.edges.extend(given.into_iter().chain(rules));
                } else if at == 0 || includers[at].iter().any(|&includer| has_paths[includer]) {
                    sources.edges.extend(table(self.tables.all(member.name())));
                }
            }
            Ok(Rc::new(Family { sources: Rc::new(sources), has_paths: has_paths[0], ..family }))
        })
    }

    fn definition(&self, slice: &Slice) -> Result<Rc<Definition>> {
        cached(&self.definitions, slice, || {
            let mut definition = Definition::default();
            for id in self.rules.deriving(slice.name()) {
                let rule = &self.rules[id];
                // Asking first spares a source that each step of a path would try in vain.
                let mut names = rule.parts.iter().filter_map(|part| part.pattern()?.name());
                let is_idle = names.any(|name| self.tables.all(name).is_empty());
                if let Some(bindings) = rule.bindings_for(&slice.fact([ANY; 2]))
                    && !is_idle
                    && !self.classify(id, slice, &mut definition)?
                {
                    definition.others.push(Instance { rule: id, bindings });
                }
            }
            Ok(Rc::new(definition))
        })
    }

    /// Enters the rule `id` into `definition` if it is a copy or a chain, and says whether it is.
    fn classify(&self, id: RuleId, slice: &Slice, definition: &mut Definition) -> Result<bool> {
        let rule = &self.rules[id];
        let Some((ends, bindings)) = slice.unify(rule) else { return Ok(false) };
        let instances = |guards: &Guards| -> Result<_> {
            let parts = guards.parts.iter().map(|&at| &rule.parts[at]);
            let (matches, _) = Matches::new(self.tables).some(parts, &bindings, MOST_GUARD_MATCHES)?;
            Ok(matches.into_iter().map(move |bindings| Instance { rule: id, bindings }))
        };
        if let Some((atom, guards)) = copied(rule, ends) {
            for instance in instances(&guards)? {
                match Slice::of(rule, Some(atom), ends, &instance.bindings) {
                    Some(included) => definition.copies.push((instance, included)),
                    None => definition.others.push(instance),
                }
            }
        } else if let Some(chain) = self.chains(id).iter().find_map(|chain| chain.along(ends)) {
            for instance in instances(&chain.guards)? {
                match [0, 1].map(|end| chain.leg(rule, end, &instance.bindings)) {
                    [Some(left), Some(right)] => {
                        definition.links.push(Link { instance, middle: chain.middle, legs: [left, right] })
                    }
                    _ => definition.others.push(instance),
                }
            }
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}
