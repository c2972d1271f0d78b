//! An external merge sort of byte strings.
//!
//! Records gather in memory up to a budget, and are then sorted in parallel and spilled as a run. All runs
//! share one anonymous file, so their number meets no limit on open files and one merge pass is enough.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use rayon::ThreadPool;
use rayon::slice::ParallelSliceMut;

use super::BUFFER_BYTES;
use crate::{Error, Result};

const DEFAULT_BUDGET_BYTES: usize = 256 << 20;
const MIN_READ_BYTES: usize = 4 << 10;

/// A request for output in byte order, with the means for it.
#[derive(Clone, Copy)]
pub struct Sort<'a> {
    pub pool: &'a ThreadPool,
    pub budget_bytes: usize,
}

impl<'a> Sort<'a> {
    pub fn new(pool: &'a ThreadPool) -> Self {
        Self { pool, budget_bytes: DEFAULT_BUDGET_BYTES }
    }
}

pub(super) struct Sorter<'a> {
    sort: Sort<'a>,
    bytes: Vec<u8>,
    records: Vec<Range<usize>>,
    spill: Option<Spill>,
}

impl<'a> Sorter<'a> {
    pub(super) fn new(sort: Sort<'a>) -> Self {
        Self { sort, bytes: Vec::new(), records: Vec::new(), spill: None }
    }

    /// Adds the record that `append` appends to its argument.
    #[inline]
    pub(super) fn push(&mut self, append: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        let start = self.bytes.len();
        append(&mut self.bytes);
        self.records.push(start..self.bytes.len());
        if self.bytes.len() + size_of_val(&*self.records) >= self.sort.budget_bytes {
            self.spill_run().map_err(cannot_spill)?;
        }
        Ok(())
    }

    /// Visits the records in ascending order.
    pub(super) fn finish(mut self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.sort_records();
        let mut records = self.records.iter().map(|record| &self.bytes[record.clone()]);
        let Some(mut spill) = self.spill else { return records.try_for_each(visit) };
        spill.append_run(records).map_err(cannot_spill)?;
        drop((self.bytes, self.records));
        spill.merge(self.sort.budget_bytes, &mut visit)
    }

    fn sort_records(&mut self) {
        let Self { sort, bytes, records, .. } = self;
        sort.pool.install(|| records.par_sort_unstable_by_key(|record| &bytes[record.clone()]));
    }

    fn spill_run(&mut self) -> io::Result<()> {
        self.sort_records();
        let spill = match &mut self.spill {
            Some(spill) => spill,
            none => none.insert(Spill { file: tempfile::tempfile()?, runs: Vec::new() }),
        };
        spill.append_run(self.records.drain(..).map(|record| &self.bytes[record]))?;
        self.bytes.clear();
        Ok(())
    }
}

/// Sorted runs of records, each record preceded by its length.
struct Spill {
    file: File,
    runs: Vec<Range<u64>>,
}

impl Spill {
    fn append_run<'r>(&mut self, records: impl Iterator<Item = &'r [u8]>) -> io::Result<()> {
        let start = self.file.stream_position()?;
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, &self.file);
        for record in records {
            out.write_all(&record.len().to_ne_bytes())?;
            out.write_all(record)?;
        }
        // Seeking flushes the buffer.
        self.runs.push(start..out.stream_position()?);
        Ok(())
    }

    fn merge(self, budget_bytes: usize, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let read_bytes = (budget_bytes / self.runs.len()).clamp(MIN_READ_BYTES, BUFFER_BYTES);
        let open = |unread| BufReader::with_capacity(read_bytes, Run { file: &self.file, unread });
        let mut runs: Vec<_> = self.runs.into_iter().map(open).collect();
        let mut heads = BinaryHeap::new();
        for (index, run) in runs.iter_mut().enumerate() {
            let mut record = Vec::new();
            if read_record(run, &mut record).map_err(cannot_spill)? {
                heads.push(Reverse((record, index)));
            }
        }
        while let Some(mut least) = heads.peek_mut() {
            let Reverse((record, index)) = &mut *least;
            visit(record)?;
            if !read_record(&mut runs[*index], record).map_err(cannot_spill)? {
                PeekMut::pop(least);
            }
        }
        Ok(())
    }
}

struct Run<'a> {
    file: &'a File,
    unread: Range<u64>,
}

impl Read for Run<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.unread.start))?;
        let count = self.file.take(self.unread.end - self.unread.start).read(buffer)?;
        self.unread.start += count as u64;
        Ok(count)
    }
}

/// Returns false at the end of the run.
fn read_record(run: &mut impl BufRead, record: &mut Vec<u8>) -> io::Result<bool> {
    if run.fill_buf()?.is_empty() {
        return Ok(false);
    }
    let mut length = [0; size_of::<usize>()];
    run.read_exact(&mut length)?;
    record.resize(usize::from_ne_bytes(length), 0);
    run.read_exact(record)?;
    Ok(true)
}

fn cannot_spill(cause: io::Error) -> Error {
    Error::io(format_args!("sort the output in {}", tempfile::env::temp_dir().display()), &cause)
        .with_help("set TMPDIR to a folder with room for the whole output")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_come_back_sorted_under_any_budget() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        let mut records: Vec<Vec<u8>> = (0..5000)
            .map(|_| (0..random.usize(..8)).map(|_| random.choice(*b"\0\t\na\xff").unwrap()).collect())
            .collect();
        records.insert(100, vec![b'a'; 3 * BUFFER_BYTES]);
        let mut expected = records.clone();
        expected.sort();
        for budget_bytes in [0, 100, 10_000, DEFAULT_BUDGET_BYTES] {
            let mut sorter = Sorter::new(Sort { pool: &pool, budget_bytes });
            for record in &records {
                sorter.push(|bytes| bytes.extend(record)).unwrap();
                assert!(sorter.bytes.len() <= budget_bytes);
            }
            assert_eq!(sorter.spill.is_some(), budget_bytes < DEFAULT_BUDGET_BYTES);
            let mut sorted = Vec::new();
            let collect = |record: &[u8]| {
                sorted.push(record.to_vec());
                Ok(())
            };
            sorter.finish(collect).unwrap();
            assert!(sorted == expected, "with a budget of {budget_bytes}");
        }
    }
}
