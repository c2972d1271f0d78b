//! Reads the facts of a predicate by whichever columns are known.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use foldlog_schemes::{Access, Domain, Member, Table, View};
use smallvec::{SmallVec, smallvec};

use super::fact::{ANY, Terms};
use super::meter::{Flow, Meter};
use super::question::{Atom, Plans, Question};
use crate::database::{Limits, Pairs, Role};
use crate::expr::Environment;
use crate::ir::Argument;

use crate::program::{Name, PredicateId, UNIT};
use crate::snapshot::Snapshot;
use crate::terms::Id;

/// Ids that can be listed for one unit of work.
const IDS_PER_WORK: usize = 16;

pub(super) struct Tables<'a> {
    pub(super) store: Snapshot<'a>,
    pub(super) environment: Environment<'a>,
    pub(super) meter: Meter<'a>,
    pub(super) plans: Plans<'a>,
    given_tables: HashMap<PredicateId, usize>,
    /// By name, and by whether only the given facts are meant.
    opened: RefCell<HashMap<(Name, bool), Rc<Facts<'a>>>>,
}

impl<'a> Tables<'a> {
    pub(super) fn new(store: Snapshot<'a>, environment: Environment<'a>, limits: &'a Limits) -> Self {
        let given =
            |(table, role): (usize, &Role)| matches!(role, Role::Edb(_)).then(|| (role.predicate(), table));
        let given_tables = store.roles.iter().enumerate().filter_map(given).collect();
        let meter = Meter::new(limits);
        Self { store, environment, meter, plans: Plans::default(), given_tables, opened: RefCell::default() }
    }

    /// Visits those of `facts` that agree with `pattern`.
    pub(super) fn each(
        &self,
        facts: &Rc<Facts<'a>>,
        pattern: &[Id],
        visit: &mut dyn FnMut(&[Id]) -> Flow,
    ) -> Flow {
        if facts.is_empty() {
            return Ok(());
        }
        if !pattern.contains(&ANY) {
            return if facts.contains(pattern) { visit(pattern) } else { Ok(()) };
        }
        let Some((pairs, from)) = facts.row(pattern) else {
            return facts.question().answer(&mut Terms::from_slice(pattern), self, &mut |fact| visit(fact));
        };
        let key = pattern[from];
        let mut row = Vec::new();
        pairs.list(from, key, &mut row);
        self.meter.spend(1 + row.len() / IDS_PER_WORK)?;
        row.into_iter().try_for_each(|id| visit(&if from == 0 { [key, id] } else { [id, key] }))
    }

    /// An estimate of the work of [`Self::each`].
    pub(super) fn cost(&self, facts: &Rc<Facts<'a>>, pattern: &[Id]) -> u64 {
        match facts.row(pattern).and_then(|(pairs, from)| pairs.row_len(from, pattern[from])) {
            _ if facts.is_empty() => 0,
            Some(len) => len as u64,
            None => facts.question().cost(pattern, self),
        }
    }

    pub(super) fn all(&self, name: Name) -> Rc<Facts<'a>> {
        self.open(name, false)
    }

    pub(super) fn given(&self, name: Name) -> Rc<Facts<'a>> {
        self.open(name, true)
    }

    fn open(&self, name: Name, only_given: bool) -> Rc<Facts<'a>> {
        let catalog = self.store.catalog;
        let members = |predicate: PredicateId| -> Option<Vec<Member>> {
            if only_given {
                return Some(vec![Member::new(*self.given_tables.get(&predicate)?, false)]);
            }
            Some(self.store.members(predicate))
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
    pub(super) view: View<'a>,
    tables: SmallVec<[&'a Table; 2]>,
    /// The same tables, if they have two columns.
    pairs: Option<Pairs<'a>>,
}

impl<'a> Facts<'a> {
    fn new(store: Snapshot<'a>, width: usize, mut members: Vec<Member>) -> Self {
        members.retain(|member| store.tables[member.table].len(Domain::All) > 0);
        let oriented = || members.iter().map(|member| (&store.tables[member.table], member.inverted));
        Self {
            view: View::new(width, Domain::All, oriented()),
            tables: oriented().map(|(table, _)| table).collect(),
            pairs: (width == 2).then(|| Pairs::new(2, oriented(), store.workers)),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }

    pub(super) fn contains(&self, fact: &[Id]) -> bool {
        if let Some(pairs) = &self.pairs {
            return pairs.contains(fact[0], fact[1]);
        }
        let stored = if fact.is_empty() { &[UNIT] } else { fact };
        self.tables.iter().any(|table| table.contains(Domain::All, stored))
    }

    /// The pairs and the known column, if `pattern` asks for one of their rows.
    fn row(&self, pattern: &[Id]) -> Option<(&Pairs<'a>, usize)> {
        let pairs = self.pairs.as_ref()?;
        ((pattern[0] == ANY) != (pattern[1] == ANY)).then(|| (pairs, usize::from(pattern[0] == ANY)))
    }

    /// The question whose variables are the columns.
    fn question(self: &Rc<Self>) -> Question<'static, 'a> {
        let arguments = (0..).take(self.view.arity()).map(Argument::Variable).collect();
        Question { atoms: smallvec![Atom { facts: Rc::clone(self), arguments }], conditions: SmallVec::new() }
    }

    /// What one lookup with `pattern`, which has one gap, costs for want of an index.
    pub(super) fn surcharge(&self, pattern: &[Id]) -> u64 {
        match (self.row(pattern), pattern.iter().position(|&term| term == ANY)) {
            _ if self.is_empty() => 0,
            (Some((pairs, from)), _) if pairs.row_len(from, pattern[from]).is_some() => 0,
            // Rows of a closure differ widely in length, so its search is taken to reach everything.
            (Some((pairs, from)), _) if pairs.view.has_closure() => pairs.distinct(1 - from).max(1),
            (_, gap) => {
                gap.map_or(0, |gap| self.view.preparation_cost(&Access::whole(pattern.len(), gap), 1))
            }
        }
    }
}
