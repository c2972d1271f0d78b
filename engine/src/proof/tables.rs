//! Reads the facts of a predicate by whichever columns are known.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;
use foldlog_schemes::{Domain, Member, Table, Union};
use smallvec::SmallVec;

use super::fact::{ANY, Terms};
use super::meter::{Flow, Meter};
use crate::database::Limits;
use crate::database::Pairs;
use crate::plan::Role;
use crate::program::{Name, PredicateId, UNIT};
use crate::sparql::Snapshot;
use crate::terms::Id;

/// A table of three or more columns is scanned this often for a set of columns, and then indexed by them.
const SCANS_BEFORE_INDEXING: u64 = 4;
/// Ids that can be listed for one unit of work.
const IDS_PER_WORK: usize = 16;

pub(super) struct Tables<'a> {
    pub(super) store: Snapshot<'a>,
    pub(super) meter: Meter<'a>,
    given_tables: HashMap<PredicateId, usize>,
    /// By name, and by whether only the given facts are meant.
    opened: RefCell<HashMap<(Name, bool), Rc<Facts<'a>>>>,
}

impl<'a> Tables<'a> {
    pub(super) fn new(store: Snapshot<'a>, budget: &'a Limits) -> Self {
        let given =
            |(table, role): (usize, &Role)| matches!(role, Role::Given(_)).then(|| (role.predicate(), table));
        let given_tables = store.roles.iter().enumerate().filter_map(given).collect();
        Self { store, meter: Meter::new(budget), given_tables, opened: RefCell::default() }
    }

    pub(super) fn all(&self, name: Name) -> Rc<Facts<'a>> {
        self.open(name, false)
    }

    pub(super) fn given(&self, name: Name) -> Rc<Facts<'a>> {
        self.open(name, true)
    }

    fn open(&self, name: Name, only_given: bool) -> Rc<Facts<'a>> {
        let Snapshot { catalog, plan, .. } = self.store;
        let members = |predicate: PredicateId| -> Option<Vec<Member>> {
            if only_given {
                return Some(vec![Member::new(*self.given_tables.get(&predicate)?, false)]);
            }
            let placement = plan.predicates.get(predicate.index())?;
            let orient = |member: &Member| Member::new(member.table, member.inverted ^ placement.is_inverted);
            Some(plan.views[placement.view].members().iter().map(orient).collect())
        };
        let open = || {
            let predicate = catalog.find(name);
            let width = predicate.map_or(1, |predicate| catalog[predicate].width());
            Rc::new(Facts::new(self.store, width, predicate.and_then(members).unwrap_or_default()))
        };
        Rc::clone(self.opened.borrow_mut().entry((name, only_given)).or_insert_with(open))
    }
}

/// A union of tables. A pattern has a term or [`ANY`] for each column.
pub(super) struct Facts<'a> {
    tables: &'a [Table],
    union: Union,
    /// The same tables, if they have two columns.
    pairs: Option<Pairs<'a>>,
    len: u64,
    distinct: Vec<OnceCell<u64>>,
    /// By the columns that are known.
    lookups: RefCell<HashMap<SmallVec<[bool; 8]>, Rc<Lookup>>>,
}

#[derive(Default)]
struct Lookup {
    estimates: Cell<u64>,
    scans: Cell<u64>,
    /// From a pattern to its facts, end to end.
    index: OnceCell<HashMap<Terms, Terms>>,
}

fn count_up(counter: &Cell<u64>) -> u64 {
    counter.set(counter.get() + 1);
    counter.get()
}

impl<'a> Facts<'a> {
    fn new(store: Snapshot<'a>, width: usize, mut members: Vec<Member>) -> Self {
        let tables = store.tables;
        members.retain(|member| tables[member.table].len(Domain::All) > 0);
        let indexed = |member: &Member| (&tables[member.table], member.inverted);
        let pairs = (width == 2).then(|| Pairs::new(2, members.iter().map(indexed), store.workers));
        let union = Union::new(width, members);
        let (len, distinct) = (union.len_bound(tables, Domain::All), vec![OnceCell::new(); width]);
        Self { tables, union, pairs, len, distinct, lookups: RefCell::default() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(super) fn contains(&self, fact: &[Id]) -> bool {
        if let Some(pairs) = &self.pairs {
            return pairs.contains(fact[0], fact[1]);
        }
        let stored = if fact.is_empty() { &[UNIT] } else { fact };
        self.union.members().iter().any(|member| self.tables[member.table].contains(Domain::All, stored))
    }

    /// The pairs and the known column, if `pattern` asks for one of their rows.
    fn row(&self, pattern: &[Id]) -> Option<(&Pairs<'a>, usize)> {
        let pairs = self.pairs.as_ref()?;
        ((pattern[0] == ANY) != (pattern[1] == ANY)).then(|| (pairs, usize::from(pattern[0] == ANY)))
    }

    fn lookup(&self, pattern: &[Id]) -> Rc<Lookup> {
        let known = pattern.iter().map(|&term| term != ANY).collect();
        Rc::clone(self.lookups.borrow_mut().entry(known).or_default())
    }

    fn distinct(&self, column: usize) -> u64 {
        *self.distinct[column].get_or_init(|| {
            (self.union.view(self.tables, Domain::All).spread(&[column]).distinct as u64).max(1)
        })
    }

    /// What one lookup with `pattern` costs for want of an index.
    pub(super) fn surcharge(&self, pattern: &[Id]) -> u64 {
        match self.row(pattern) {
            _ if self.is_empty() => 0,
            Some((pairs, from)) if pairs.row_len(from, pattern[from]).is_some() => 0,
            // Rows of a closure differ widely in length, so its search is taken to reach everything.
            Some((pairs, from)) if pairs.view.has_closure() => self.distinct(1 - from),
            Some((pairs, from)) => pairs.lookup_cost(from, 1),
            None if self.is_direct(pattern) || self.lookup(pattern).index.get().is_some() => 0,
            None => self.len,
        }
    }

    /// Whether the tables' own order finds the facts of `pattern` with no search.
    fn is_direct(&self, pattern: &[Id]) -> bool {
        pattern.iter().all(|&term| term == ANY) || !pattern[..pattern.len() - 1].contains(&ANY)
    }

    /// An estimate of the work of [`Self::each`]. The surcharge falls with each estimate, so that a lookup
    /// which is wanted again and again gets chosen in the end, and earns its index.
    pub(super) fn cost(&self, pattern: &[Id]) -> u64 {
        if self.is_empty() {
            return 0;
        }
        if let Some(len) = self.row(pattern).and_then(|(pairs, from)| pairs.row_len(from, pattern[from])) {
            return len as u64;
        }
        let lookup = self.lookup(pattern);
        if let Some(index) = lookup.index.get() {
            return index.get(pattern).map_or(0, |facts| facts.len() / pattern.len()) as u64;
        }
        let known = (0..pattern.len()).filter(|&column| pattern[column] != ANY);
        let mean = known.fold(self.len, |len, column| len.div_ceil(self.distinct(column)));
        mean + self.surcharge(pattern) / count_up(&lookup.estimates)
    }

    /// Visits the facts that agree with `pattern`.
    pub(super) fn each(
        &self,
        pattern: &[Id],
        meter: &Meter<'_>,
        visit: &mut dyn FnMut(&[Id]) -> Flow,
    ) -> Flow {
        if self.is_empty() {
            return Ok(());
        }
        if !pattern.contains(&ANY) {
            return if self.contains(pattern) { visit(pattern) } else { Ok(()) };
        }
        if let Some((pairs, from)) = self.row(pattern) {
            let (key, mut row) = (pattern[from], Vec::new());
            pairs.list(from, key, &mut row);
            meter.spend(1 + row.len() / IDS_PER_WORK)?;
            return row.into_iter().try_for_each(|id| visit(&if from == 0 { [key, id] } else { [id, key] }));
        }
        if self.is_direct(pattern) {
            return self.scan(pattern, visit);
        }
        let lookup = self.lookup(pattern);
        if count_up(&lookup.scans) <= SCANS_BEFORE_INDEXING {
            return self.scan(pattern, visit);
        }
        if lookup.index.get().is_none() {
            let mut index = HashMap::<Terms, Terms>::default();
            self.scan(&vec![ANY; pattern.len()], &mut |fact| {
                let key =
                    fact.iter().zip(pattern).map(|(&term, &wanted)| if wanted == ANY { ANY } else { term });
                index.entry(key.collect()).or_default().extend_from_slice(fact);
                Ok(meter.spend(1)?)
            })?;
            _ = lookup.index.set(index);
        }
        let facts = lookup.index.get().and_then(|index| index.get(pattern));
        facts.map_or(Ok(()), |facts| facts.chunks(pattern.len()).try_for_each(visit))
    }

    fn scan(&self, pattern: &[Id], visit: &mut dyn FnMut(&[Id]) -> Flow) -> Flow {
        let pattern = pattern.iter().map(|&term| (term != ANY).then_some(term)).collect();
        let mut facts = self.union.matching(self.tables, Domain::All, pattern);
        while let Some(fact) = facts.advance() {
            visit(fact)?;
        }
        Ok(())
    }
}
