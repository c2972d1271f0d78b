//! The contract of a storage scheme.

use std::fmt::Debug;

use smallvec::SmallVec;

use crate::reader::Reader;
use crate::{Access, Batch, Cutoffs, Damage, Id, ImageReader, ImageSink};

/// A part of a table's facts, as seminaive evaluation divides them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_enums, reason = "seminaive evaluation has these three")]
pub enum Domain {
    /// I: the facts up to the last merge.
    Old,
    /// Δ: the facts derived since. None of them is in I.
    Delta,
    /// I ∪ Δ.
    All,
}

/// How the facts of a table spread over the values of some columns.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Spread {
    /// An estimate of the number of combinations.
    pub distinct: f64,
    /// The size-biased group Σd²/Σd, in mean groups. It is 1 for even groups, and high where there are hubs.
    pub skew: f64,
}

impl Spread {
    /// Groups of equal size.
    pub fn even(distinct: f64) -> Self {
        Self { distinct, skew: 1.0 }
    }
}

/// The columns of a fact.
pub(crate) type Tuple = SmallVec<[Id; 4]>;

/// Facts that differ in one column only.
#[derive(Debug)]
pub struct FactRun {
    /// The facts' columns, with anything at `column`.
    pub(crate) tuple: Tuple,
    pub(crate) column: usize,
    pub(crate) values: Vec<Id>,
}

/// The facts that match a pattern, as a stream of runs.
pub type FactRuns<'a> = Box<dyn Iterator<Item = FactRun> + Send + 'a>;

/// A table that holds the facts of one relation.
///
/// A round of reasoning calls [`schedule`](Self::schedule) with new facts, [`merge`](Self::merge)
/// to retire the last Δ, and [`derive`](Self::derive) to make the next one.
pub trait Scheme: Debug + Send + Sync {
    /// Queues facts for the next `derive`. No domain changes.
    fn schedule(&mut self, batch: Batch);

    /// The number of queued facts, counting repeats.
    fn scheduled(&self) -> u64;

    /// Sets Δ to the queued facts and what the scheme infers from them, less I. Δ must be empty.
    fn derive(&mut self, cutoffs: Cutoffs);

    /// Adds Δ to I and empties it.
    fn merge(&mut self, cutoffs: Cutoffs);

    /// Empties the queue, and returns its facts without any promise that they are new.
    fn take_scheduled(&mut self) -> Vec<Batch>;

    /// Takes back `facts` that were scheduled and derived, and ignores others. Δ must be empty.
    ///
    /// Returns exactly the facts that the table loses, or `None` if listing them would take more than
    /// about `most_work` ids or bitmap words. With a `most_work` of zero it is always `None`.
    fn remove(&mut self, facts: Vec<Batch>, most_work: u64, cutoffs: Cutoffs) -> Option<Vec<Batch>>;

    /// A superset, within I, of the facts that have some derivation from one of `facts`.
    ///
    /// Δ must be empty. `most_work` is as for [`remove`](Self::remove).
    fn resting_on(&self, facts: &[Batch], most_work: u64, cutoffs: Cutoffs) -> Option<Vec<Batch>>;

    /// The number of facts in `domain`.
    fn len(&self, domain: Domain) -> u64;

    /// Whether `domain` holds `fact`.
    fn contains(&self, domain: Domain, fact: &[Id]) -> bool;

    /// The facts of `domain` that agree with `pattern` wherever it has a value, each once.
    fn matching(&self, domain: Domain, pattern: &[Option<Id>]) -> FactRuns<'_>;

    /// An estimate of the number of distinct values in `column`.
    fn distinct(&self, domain: Domain, column: usize) -> u64;

    /// An estimate for the ascending `columns`.
    fn spread(&self, domain: Domain, columns: &[usize]) -> Spread {
        let independent: f64 = columns.iter().map(|&column| self.distinct(domain, column) as f64).product();
        Spread::even(independent.min(self.len(domain) as f64))
    }

    /// The column that a table of three or more holds as sets, if it can [list](Access::listing) the others.
    fn set_column(&self) -> Option<usize> {
        None
    }

    /// An estimate of what `reads` lookups through `access` cost for want of an index: building it, or doing without.
    ///
    /// The unit is about one id added to a set.
    fn preparation_cost(&self, domain: Domain, access: &Access, reads: u64) -> u64;

    /// Builds the index that about `reads` lookups through `access` would pay for. It changes speed, never answers.
    ///
    /// It waits for no lock, so two threads that ask at once may both do the work.
    fn prepare(&self, domain: Domain, access: &Access, reads: u64, cutoffs: Cutoffs);

    /// Lets `reader` see `domain` through `access`.
    ///
    /// Unless the table has at most two columns and `access` names them all, it may see more of I ∪ Δ than
    /// `domain`. That can repeat a derivation, but not make a wrong one.
    fn open<'a>(&'a self, domain: Domain, access: &Access, reader: &mut Reader<'a>);

    /// Writes I. There must be no Δ and no queued facts.
    fn save(&self, sink: &mut dyn ImageSink);

    /// Makes I of this empty table what `save` wrote.
    fn restore(&mut self, image: &mut ImageReader<'_>) -> Result<(), Damage>;

    /// The memory that the table holds.
    fn heap_bytes(&self) -> usize;
}
