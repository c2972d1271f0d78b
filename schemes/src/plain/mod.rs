//! The plain scheme: every fact is stored.
//!
//! A table is rows: one column's values as a set, for each combination of the others. Other accesses get an
//! index when a reader asks for one.
//!
//! With one or two columns, I and Δ are apart until `merge`. A wider table takes Δ in at `derive` and keeps a
//! copy, since each probe of it costs a hash and several cache misses, and I ∪ Δ then takes only one.

mod index;
mod layout;
mod project;
mod read;
mod shared;
mod unindexed;

use std::cmp::Reverse;

use self::index::Index;
use self::layout::Layout;
use crate::append_list::AppendList;
use crate::rows::{Key, Stored};
use crate::scheme::{FactRun, FactRuns};
use crate::store::Store;
use crate::{Access, Batch, Cutoffs, Damage, Domain, Id, ImageReader, ImageSink, Reader, Scheme, Spread};

/// A table of any arity above zero that stores its facts as they are.
#[derive(Debug)]
pub struct Plain {
    primary: Access,
    /// I, or in a wide table I ∪ Δ.
    stored: Store,
    delta: Store,
    old_facts: u64,
    scheduled: Vec<Batch>,
    scheduled_facts: u64,
    indexes: AppendList<Index>,
    /// Only a wide table has a choice.
    layout: Option<Box<Layout>>,
}

impl Plain {
    /// An empty table of `arity` columns.
    pub fn new(arity: usize) -> Self {
        let primary = Access::primary(arity);
        Self {
            stored: Store::new(&primary),
            delta: Store::new(&primary),
            primary,
            old_facts: 0,
            scheduled: Vec::new(),
            scheduled_facts: 0,
            indexes: AppendList::default(),
            layout: (arity > 2).then(Box::default),
        }
    }

    #[inline]
    fn arity(&self) -> usize {
        self.primary.width()
    }

    #[inline]
    fn is_wide(&self) -> bool {
        self.layout.is_some()
    }

    /// The stores that hold `domain`: `Old` stands for `stored`, and `Delta` for `delta`.
    #[inline]
    fn halves(&self, domain: Domain) -> impl Iterator<Item = Domain> + Clone + Send + use<> {
        let reads_stored = domain != Domain::Delta && self.stored.facts() > 0 && self.len(domain) > 0;
        let reads_delta =
            self.delta.facts() > 0 && (domain == Domain::Delta || domain == Domain::All && !self.is_wide());
        [Domain::Old, Domain::Delta]
            .into_iter()
            .take(1 + usize::from(reads_delta))
            .skip(usize::from(!reads_stored))
    }

    #[inline]
    fn half(&self, half: Domain) -> &Store {
        if half == Domain::Delta { &self.delta } else { &self.stored }
    }

    /// Stores that hold `domain`, and no fact twice. For I, a wide table gives I ∪ Δ.
    pub(crate) fn stores(&self, domain: Domain) -> impl Iterator<Item = &Store> + Send + use<'_> {
        self.halves(domain).map(|half| self.half(half))
    }

    /// The number of keys in Δ, or else about that in I.
    pub fn rows(&self, half: Domain) -> u64 {
        self.half(half).keys()
    }

    /// The access that the table's own rows serve.
    pub(crate) fn primary(&self) -> &Access {
        &self.primary
    }

    /// A copy of [`Self::stores`], in batches keyed as `access` says. It must name every column.
    pub(crate) fn project(&self, domain: Domain, access: &Access, cutoffs: Cutoffs) -> Vec<Batch> {
        self.stores(domain).flat_map(|store| self.batches_of(store, access, cutoffs)).collect()
    }

    fn batches_of(&self, store: &Store, access: &Access, cutoffs: Cutoffs) -> Vec<Batch> {
        match store {
            Store::Wide(runs) => {
                self.laid_out_for(access, runs.to_batches(self.primary.value(), cutoffs), cutoffs)
            }
            Store::Narrow(_) => project::batches(store, &self.primary, access, cutoffs),
        }
    }

    /// `batches` with their sets in the value column of `access`.
    fn laid_out_for(&self, access: &Access, batches: Vec<Batch>, cutoffs: Cutoffs) -> Vec<Batch> {
        let misfits = batches.iter().filter(|batch| batch.set_column() != access.value());
        match misfits.map(|batch| batch.len() + 1).sum() {
            0 => batches,
            work => cutoffs.map(work, batches, |batch| batch.transposed(access.value())),
        }
    }

    /// Brings the indexes up to the new Δ, or past it if `absorbs`.
    fn update_indexes(&mut self, absorbs: bool, cutoffs: Cutoffs) {
        if self.indexes.iter().next().is_none() {
            return;
        }
        let Self { primary, stored, delta, indexes, .. } = self;
        let update = |index: &mut Index| index.follow(delta, stored, primary, absorbs, cutoffs);
        cutoffs.map(delta.weight() * 4, indexes.iter_mut(), update);
    }

    /// An index with more columns goes first, since it may tell what supports one with fewer.
    fn remove_from_indexes(&mut self, lost: &Store, cutoffs: Cutoffs) {
        let mut stale: Vec<&mut Index> = self.indexes.iter_mut().collect();
        stale.sort_by_key(|index| Reverse(index.access.width()));
        for position in 0..stale.len() {
            let (exact, rest) = stale.split_at_mut(position);
            let exact =
                exact.iter().filter_map(|index| Some((&index.access, index.half(Domain::Old).get()?)));
            rest[0].remove(lost, (&self.primary, &self.stored), exact, cutoffs);
        }
        self.indexes.retain(|index| index.is_in_use());
    }
}

/// The batches of `list` that have facts, if they are wanted and weigh at most `most_work`.
fn within(most_work: u64, list: impl FnOnce() -> Vec<Batch>) -> Option<Vec<Batch>> {
    let mut batches = (most_work > 0).then(list)?;
    batches.retain(|batch| !batch.is_empty());
    (batches.iter().map(Batch::weight).sum::<u64>() <= most_work).then_some(batches)
}

/// `items` without the one at `position`.
#[inline]
fn without<T: Copy>(items: &[T], position: usize) -> impl Iterator<Item = T> + '_ {
    items[..position].iter().chain(&items[position + 1..]).copied()
}

impl Scheme for Plain {
    fn schedule(&mut self, batch: Batch) {
        if !batch.is_empty() {
            self.scheduled_facts += batch.len();
            self.scheduled.push(batch);
        }
    }

    fn scheduled(&self) -> u64 {
        self.scheduled_facts
    }

    fn derive(&mut self, cutoffs: Cutoffs) {
        debug_assert_eq!(self.delta.facts(), 0);
        self.scheduled_facts = 0;
        let mut batches = std::mem::take(&mut self.scheduled);
        if self.is_wide() && self.stored.facts() == 0 {
            self.adopt_layout(&batches);
            batches = self.laid_out_for(&self.primary, batches, cutoffs);
            self.adopt_order(&batches);
        } else if self.is_wide() {
            batches = self.laid_out_for(&self.primary, batches, cutoffs);
        }
        self.delta = self.stored.collect_missing(batches, cutoffs);
        self.update_indexes(self.is_wide(), cutoffs);
        if let (Store::Wide(stored), Store::Wide(delta)) = (&mut self.stored, &self.delta) {
            stored.absorb(delta, cutoffs);
            self.review_layout(cutoffs);
        }
    }

    fn merge(&mut self, cutoffs: Cutoffs) {
        let empty = self.delta.emptied();
        let delta = std::mem::replace(&mut self.delta, empty);
        let is_absorbed = self.is_wide();
        let Self { primary, stored, indexes, .. } = self;
        indexes.retain(|index| {
            if !is_absorbed {
                index.absorb(&delta, stored, primary, cutoffs);
            }
            index.drop_delta()
        });
        if !is_absorbed {
            stored.absorb(delta, cutoffs);
        }
        self.old_facts = self.stored.facts();
    }

    fn take_scheduled(&mut self) -> Vec<Batch> {
        self.scheduled_facts = 0;
        std::mem::take(&mut self.scheduled).into_iter().map(Batch::perhaps_known).collect()
    }

    fn remove(&mut self, facts: Vec<Batch>, most_work: u64, cutoffs: Cutoffs) -> Option<Vec<Batch>> {
        debug_assert_eq!(self.delta.facts(), 0);
        let facts = self.laid_out_for(&self.primary, facts, cutoffs);
        let lost = self.stored.remove(facts, cutoffs);
        self.old_facts = self.stored.facts();
        if lost.facts() > 0 {
            self.remove_from_indexes(&lost, cutoffs);
        }
        within(most_work, || self.batches_of(&lost, &self.primary, cutoffs))
    }

    fn resting_on(&self, facts: &[Batch], most_work: u64, cutoffs: Cutoffs) -> Option<Vec<Batch>> {
        within(most_work, || {
            let facts = self.laid_out_for(&self.primary, facts.to_vec(), cutoffs);
            match &self.stored {
                Store::Narrow(rows) => rows.held(facts, cutoffs),
                Store::Wide(runs) => runs.held(&facts, cutoffs).to_batches(self.primary.value(), cutoffs),
            }
        })
    }

    #[inline]
    fn len(&self, domain: Domain) -> u64 {
        match domain {
            Domain::Old => self.old_facts,
            Domain::Delta => self.delta.facts(),
            Domain::All => self.old_facts + self.delta.facts(),
        }
    }

    fn contains(&self, domain: Domain, fact: &[Id]) -> bool {
        let column = self.primary.value();
        let gathered: Key;
        let key = if column + 1 == fact.len() {
            &fact[..column]
        } else {
            gathered = without(fact, column).collect();
            &gathered
        };
        let holds =
            |store: &Store| store.get(key).is_some_and(|values| values.as_row().contains(fact[column]));
        self.stores(domain).any(holds) && !(self.is_wide() && domain == Domain::Old && holds(&self.delta))
    }

    fn matching(&self, domain: Domain, pattern: &[Option<Id>]) -> FactRuns<'_> {
        let column = self.primary.value();
        let key_pattern: Vec<_> = without(pattern, column).collect();
        let wanted = pattern[column];
        let excluded = (self.is_wide() && domain == Domain::Old).then_some(&self.delta);
        let run = move |(mut tuple, stored): (Key, Stored<'_>)| {
            let mut values = match wanted {
                Some(value) => stored.as_row().contains(value).then(|| vec![value])?,
                None => stored.as_row().to_vec(),
            };
            excluded
                .and_then(|delta| delta.get(&tuple))
                .inspect(|new| new.as_row().filter(&mut values, false));
            tuple.insert(column, 0);
            Some(FactRun { tuple, column, values })
        };
        if let Some(key) = key_pattern.iter().copied().collect::<Option<Key>>() {
            return Box::new(
                self.stores(domain).filter_map(move |store| run((key.clone(), store.get(&key)?))),
            );
        }
        let agrees =
            move |key: &Key| key.iter().zip(&key_pattern).all(|(&id, want)| want.is_none_or(|w| w == id));
        Box::new(
            self.stores(domain).flat_map(Store::iter).filter(move |(key, _)| agrees(key)).filter_map(run),
        )
    }

    fn distinct(&self, domain: Domain, column: usize) -> u64 {
        let facts = self.len(domain);
        let keys = self.stores(domain).map(Store::keys).sum::<u64>();
        let distinct = match (self.arity(), column) {
            (1, _) => facts,
            (2, 0) => keys,
            // Without an index to ask, take the columns to be alike.
            (2, _) => self
                .indexes
                .iter()
                .find_map(|index| index.distinct(column))
                .unwrap_or(keys.max(facts.isqrt())),
            _ => self.spread(domain, &[column]).distinct as u64,
        };
        distinct.clamp(facts.min(1), facts)
    }

    fn spread(&self, domain: Domain, columns: &[usize]) -> Spread {
        match *columns {
            [] => Spread::even(1.0),
            _ if columns.len() == self.arity() => Spread::even(self.len(domain) as f64),
            [column] if !self.is_wide() => Spread::even(self.distinct(domain, column) as f64),
            _ => self.sampled_spread(domain, columns),
        }
    }

    fn set_column(&self) -> Option<usize> {
        self.is_wide().then(|| self.primary.value())
    }

    fn preparation_cost(&self, domain: Domain, access: &Access, reads: u64) -> u64 {
        self.halves(domain).map(|half| self.cost_of_reading(half, access, reads)).sum()
    }

    fn prepare(&self, domain: Domain, access: &Access, reads: u64, cutoffs: Cutoffs) {
        self.halves(domain).for_each(|half| self.prepare_half(half, access, reads, cutoffs));
    }

    fn open<'a>(&'a self, domain: Domain, access: &Access, reader: &mut Reader<'a>) {
        self.halves(domain).for_each(|half| self.open_half(half, access, reader));
    }

    fn save(&self, sink: &mut dyn ImageSink) {
        self.stored.save(sink);
    }

    fn restore(&mut self, image: &mut ImageReader<'_>) -> Result<(), Damage> {
        self.stored = self.stored.restore(self.arity(), image)?;
        self.old_facts = self.stored.facts();
        Ok(())
    }

    fn heap_bytes(&self) -> usize {
        let indexes = self.indexes.iter().flat_map(Index::stores);
        [&self.stored, &self.delta].into_iter().chain(indexes).map(Store::heap_bytes).sum()
    }
}

#[cfg(test)]
mod tests;
