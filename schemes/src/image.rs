//! A table as sections of 32-bit words, to be saved. `docs/store-format.md` gives each scheme's.
//!
//! A section is cut into blocks of whole records, so that they can be decoded in parallel. Nothing in
//! an image depends on shards, threads or hashes.

use crate::{Cutoffs, ID_LIMIT, INLINE_START, Id};

/// Small enough to be checked and decoded while it is in a core's cache.
const BLOCK_WORDS: usize = 1 << 16;

/// Why an image cannot be restored.
#[derive(Debug)]
#[non_exhaustive]
pub struct Damage {
    /// A clause, such as "a row is cut short".
    pub cause: String,
}

impl Damage {
    /// Damage with this cause.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into() }
    }
}

pub(crate) fn ensure(is_sound: bool, cause: &str) -> Result<(), Damage> {
    if is_sound { Ok(()) } else { Err(Damage::new(cause)) }
}

/// Takes an image in.
pub trait ImageSink {
    /// Opens the next section.
    fn start_section(&mut self);
    /// Adds a block to the open section.
    fn block(&mut self, words: &[u32]);
}

/// Gives an image back, to any number of threads.
pub trait ImageSource: Sync {
    /// The number of words in each block of `section`.
    fn block_lengths(&self, section: usize) -> Result<Vec<usize>, Damage>;
    /// Fills `words` with a whole block.
    fn read(&self, section: usize, block: usize, words: &mut [u32]) -> Result<(), Damage>;
}

/// Writes one section, which ends when this is dropped.
pub(crate) struct SectionWriter<'a> {
    sink: &'a mut dyn ImageSink,
    words: Vec<u32>,
}

impl<'a> SectionWriter<'a> {
    pub(crate) fn new(sink: &'a mut dyn ImageSink) -> Self {
        sink.start_section();
        Self { sink, words: Vec::new() }
    }

    /// A section whose records are single words.
    pub(crate) fn array(sink: &'a mut dyn ImageSink, words: impl IntoIterator<Item = u32>) {
        let mut section = Self::new(sink);
        words.into_iter().for_each(|word| section.record(|words| words.push(word)));
    }

    #[inline]
    pub(crate) fn record(&mut self, write: impl FnOnce(&mut Vec<u32>)) {
        if self.words.len() >= BLOCK_WORDS {
            self.sink.block(&self.words);
            self.words.clear();
        }
        write(&mut self.words);
    }
}

impl Drop for SectionWriter<'_> {
    fn drop(&mut self) {
        if !self.words.is_empty() {
            self.sink.block(&self.words);
        }
    }
}

/// The ids that an image may have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ValidIds {
    terms: Id,
    has_inline: bool,
}

impl ValidIds {
    #[inline]
    pub(crate) fn has(self, id: Id) -> bool {
        id < self.terms || self.has_inline && (INLINE_START..ID_LIMIT).contains(&id)
    }

    /// Whether it has all the ascending `ids`.
    #[inline]
    pub(crate) fn has_all(self, ids: &[Id]) -> bool {
        let beyond = &ids[ids.partition_point(|&id| id < self.terms)..];
        beyond.first().into_iter().chain(beyond.last()).all(|&id| self.has(id))
    }

    /// The end of the stretch of valid ids that a bitmap from `start` on must keep to.
    pub(crate) fn end_from(self, start: u64) -> Id {
        if self.has_inline && start >= INLINE_START.into() { ID_LIMIT } else { self.terms }
    }
}

/// Reads the sections of an image in turn.
pub struct ImageReader<'a> {
    source: &'a dyn ImageSource,
    next_section: usize,
    pub(crate) ids: ValidIds,
    pub(crate) cutoffs: Cutoffs,
}

impl<'a> ImageReader<'a> {
    /// Every id in the image must be below `terms`.
    pub fn new(source: &'a dyn ImageSource, terms: Id, cutoffs: Cutoffs) -> Self {
        Self { source, next_section: 0, ids: ValidIds { terms, has_inline: false }, cutoffs }
    }

    /// Also allows the ids from [`INLINE_START`] up, if `has_inline`.
    #[must_use]
    pub fn with_inline_ids(self, has_inline: bool) -> Self {
        Self { ids: ValidIds { has_inline, ..self.ids }, ..self }
    }

    fn advance(&mut self) -> Result<(usize, Vec<usize>), Damage> {
        self.next_section += 1;
        Ok((self.next_section - 1, self.source.block_lengths(self.next_section - 1)?))
    }

    /// The words of the next section, which must all be below `limit`.
    pub(crate) fn array(&mut self, limit: u64) -> Result<Vec<u32>, Damage> {
        let (section, lengths) = self.advance()?;
        let total = lengths.iter().sum();
        let mut words = self.cutoffs.tabulate(total, |_| 0);
        let mut rest = words.as_mut_slice();
        let places = lengths.iter().map(|&len| rest.split_off_mut(..len).expect("the lengths add up"));
        let outcomes = self.cutoffs.map(total as u64, places.enumerate(), |(block, place)| {
            self.source.read(section, block, place)?;
            ensure(place.iter().max().is_none_or(|&most| u64::from(most) < limit), "a number is out of range")
        });
        outcomes.into_iter().collect::<Result<(), _>>().map(|()| words)
    }

    /// A value for each block of the next section, into which `add` decodes one record at a time.
    pub(crate) fn records<T: Send>(
        &mut self,
        start: impl Fn() -> T + Sync + Send,
        add: impl Fn(&mut T, &mut Words<'_>) -> Result<(), Damage> + Sync + Send,
    ) -> Result<Vec<T>, Damage> {
        let (section, lengths) = self.advance()?;
        let work = lengths.iter().sum::<usize>() as u64;
        let blocks = self.cutoffs.map(work, lengths.into_iter().enumerate(), |(block, len)| {
            let (mut buffer, mut decoded) = (vec![0; len], start());
            self.source.read(section, block, &mut buffer)?;
            let mut words = Words(&buffer);
            while !words.0.is_empty() {
                add(&mut decoded, &mut words)?;
            }
            Ok(decoded)
        });
        blocks.into_iter().collect()
    }

    /// The records of the next section.
    pub(crate) fn list<T: Send>(
        &mut self,
        decode: impl Fn(&mut Words<'_>) -> Result<T, Damage> + Sync + Send,
    ) -> Result<Vec<T>, Damage> {
        let blocks = self.records(Vec::new, |list, words| decode(words).map(|record| list.push(record)))?;
        let mut list = Vec::with_capacity(blocks.iter().map(Vec::len).sum());
        blocks.into_iter().for_each(|block| list.extend(block));
        Ok(list)
    }
}

/// What is left of a block.
pub(crate) struct Words<'a>(&'a [u32]);

impl<'a> Words<'a> {
    #[inline]
    pub(crate) fn take(&mut self, count: usize) -> Result<&'a [u32], Damage> {
        self.0.split_off(..count).ok_or_else(|| Damage::new("a record is cut short"))
    }

    #[inline]
    pub(crate) fn one(&mut self) -> Result<u32, Damage> {
        Ok(self.take(1)?[0])
    }

    /// A count, and then that many pairs of words.
    pub(crate) fn pairs(&mut self) -> Result<&'a [[u32; 2]], Damage> {
        let count = self.one()? as usize;
        Ok(self.take(count.saturating_mul(2))?.as_chunks().0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{FactSet, check_table, for_seeds, image_of, naive_closure, random_facts, schedule};
    use crate::{Closure, Domain, Plain, Table};

    fn empty(is_closure: bool, arity: usize) -> Table {
        if is_closure {
            Table::Closure(Box::new(Closure::new(false)))
        } else {
            Table::Plain(Plain::new(arity))
        }
    }

    fn filled(mut table: Table, arity: usize, facts: &FactSet, cutoffs: Cutoffs) -> Table {
        schedule(&mut table, arity, facts);
        table.derive(cutoffs);
        table.merge(cutoffs);
        table
    }

    #[test]
    fn a_restored_table_holds_its_facts_and_takes_more() {
        for_seeds(60, |random, cutoffs| {
            let is_closure = random.bool();
            let (arity, ids) = (if is_closure { 2 } else { random.usize(1..4) }, random.u32(2..40));
            let implied = |facts: &FactSet| if is_closure { naive_closure(facts) } else { facts.clone() };
            let (mut table, mut given) = (empty(is_closure, arity), FactSet::new());
            for _ in 0..4 {
                let image = image_of(&table);
                table = empty(is_closure, arity);
                table.restore(&mut ImageReader::new(&image, 200, cutoffs)).unwrap();
                let (old, count) = (implied(&given), [0, 2, 20, 200][random.usize(..4)]);
                let added = random_facts(random, arity, count, ids);
                schedule(&mut table, arity, &added);
                table.derive(cutoffs);
                given.extend(added);
                check_table(&mut table, arity, (&old, &implied(&given)), random, cutoffs);
                table.merge(cutoffs);
            }
        });
    }

    #[test]
    fn labels_of_every_form_are_restored() {
        let (random, cutoffs) = (&mut fastrand::Rng::with_seed(3), Cutoffs::default());
        let mut ascending = |count| -> FactSet {
            let edges = random_facts(random, 2, count, 6000).into_iter();
            edges.map(|edge| vec![edge[0].min(edge[1]), edge[0].max(edge[1])]).collect()
        };
        let table =
            filled(filled(empty(true, 2), 2, &ascending(20_000), cutoffs), 2, &ascending(100), cutoffs);
        let (image, mut restored) = (image_of(&table), empty(true, 2));
        assert!(image.iter().all(|section| !section.is_empty()));
        restored.restore(&mut ImageReader::new(&image, 18_000, cutoffs)).unwrap();
        assert_eq!(restored.len(Domain::All), table.len(Domain::All));
        assert!(restored.heap_bytes() <= table.heap_bytes());
        for key in (0..18_000).step_by(33) {
            let row = |table: &Table| {
                let runs = table
                    .matching(Domain::All, &[Some(key), None])
                    .chain(table.matching(Domain::All, &[None, Some(key)]));
                runs.map(|run| std::collections::BTreeSet::from_iter(run.values)).collect::<Vec<_>>()
            };
            assert_eq!(row(&restored), row(&table));
        }
    }

    #[test]
    fn a_number_out_of_range_is_refused_wherever_it_stands() {
        let (random, cutoffs) = (&mut fastrand::Rng::with_seed(1), Cutoffs::default());
        for is_closure in [false, true] {
            let image = image_of(&filled(empty(is_closure, 2), 2, &random_facts(random, 2, 40, 30), cutoffs));
            for (section, blocks) in image.iter().enumerate().filter(|entry| !entry.1.is_empty()) {
                for word in 0..blocks[0].len() {
                    let mut damaged = image.clone();
                    damaged[section][0][word] = u32::MAX - 7;
                    let outcome = empty(is_closure, 2).restore(&mut ImageReader::new(&damaged, 90, cutoffs));
                    assert!(outcome.is_err(), "word {word} of section {section}");
                }
            }
        }
    }
}
