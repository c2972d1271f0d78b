//! The threads of a load: read and decompress → parse → intern → batches.
//!
//! Every worker can do every stage. One that finds the queue empty opens the next source and cuts it
//! into jobs. While the queue is full it runs the oldest job itself, so memory is bounded, no thread
//! waits while there is work, and terms reach the dictionary nearly in file order.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::{panic, thread};

use crossbeam::channel::{self, Receiver, Sender, TrySendError};
use foldlog_schemes::Section;
use foldlog_terms::Dictionary;

use super::chunks::{Chunk, Chunker, whole_lines};
use super::harvest::{Harvest, Outcome, Turn, assemble};
use super::sources::{Content, Source};
use super::spans::{self, Span};
use super::stream::unreadable;
use super::table::{self, Shape, TableHead};
use super::triples::{ParsedTriples, PropertyBatches};
use super::{Loaded, ReadOptions, decode, document, ntriples};
use crate::format::Compression;
use crate::{Error, Format, Result};

enum Job<'a> {
    Lines(Chunk<'a>),
    Span(Span<'a>),
    Rows(Chunk<'a>, Shape),
    Triples(ParsedTriples),
}

struct Load<'a> {
    sources: &'a [Source<'a>],
    dictionary: &'a Dictionary,
    is_metered: bool,
    chunk_bytes: usize,
    next_source: AtomicUsize,
    bytes_read: AtomicU64,
    total_bytes: u64,
    progress: Mutex<&'a (dyn Fn(u64, u64) + Sync)>,
    /// The earliest turn that has failed. Later ones are dropped, and earlier ones still run.
    failed_turn: AtomicU64,
}

pub(super) fn run(
    sources: &[Source<'_>],
    dictionary: &Dictionary,
    options: &ReadOptions,
    progress: &(dyn Fn(u64, u64) + Sync),
    chunk_bytes: usize,
    loaded: &mut Loaded,
) -> Result<()> {
    let total_bytes = sources.iter().map(|source| source.bytes).sum();
    let load = &Load {
        sources,
        dictionary,
        is_metered: options.is_metered,
        chunk_bytes,
        next_source: AtomicUsize::new(0),
        bytes_read: AtomicU64::new(0),
        total_bytes,
        progress: Mutex::new(progress),
        failed_turn: AtomicU64::new(u64::MAX),
    };
    // The rules come first, since they decide how integers are numbered.
    let mut rules = Harvest::default();
    for (index, source) in sources.iter().enumerate().filter(|(_, source)| source.format == Format::Rules) {
        match cut_into_jobs(load, source, &mut |_| true) {
            Ok(outcome) => {
                if matches!(&outcome, Outcome::Rules(text) if !source.is_built_in && (options.wants_window)(text))
                {
                    dictionary.open_window();
                }
                rules.outcomes.push((index, outcome));
            }
            Err(error) => {
                load.failed_turn.fetch_min(Turn::first_of(index).0, Relaxed);
                rules.errors.push((Turn::first_of(index), error));
            }
        }
    }
    let helpers = options.threads.saturating_sub(1).min(estimated_text_bytes(sources) / chunk_bytes);
    let (sender, queue) = channel::bounded(2 * helpers);
    let harvests = thread::scope(|scope| {
        let spawn = |_| {
            let (sender, queue) = (sender.clone(), &queue);
            // The load finishes with however many threads the system grants.
            thread::Builder::new().spawn_scoped(scope, move || Worker::new(load, queue).work(sender)).ok()
        };
        let helpers: Vec<_> = (0..helpers).map_while(spawn).collect();
        let mut harvests = vec![rules, Worker::new(load, &queue).work(sender)];
        harvests.extend(
            helpers
                .into_iter()
                .map(|helper| helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause))),
        );
        harvests
    });
    assemble(harvests, sources, dictionary, loaded)?;
    progress(total_bytes, total_bytes);
    Ok(())
}

/// Generous, since it only keeps a small load from starting threads.
fn estimated_text_bytes(sources: &[Source<'_>]) -> usize {
    let estimate = |source: &Source<'_>| match source.content {
        Content::File(_, compression) if compression != Compression::None => source.bytes.saturating_mul(50),
        _ => source.bytes,
    };
    sources.iter().map(estimate).fold(0, u64::saturating_add).try_into().unwrap_or(usize::MAX)
}

struct Worker<'a, 'queue> {
    load: &'a Load<'a>,
    queue: &'queue Receiver<(Turn, Job<'a>)>,
    /// Reused from job to job.
    parsed: ParsedTriples,
    properties: PropertyBatches,
    harvest: Harvest,
    section: Option<Section>,
}

impl<'a, 'queue> Worker<'a, 'queue> {
    fn new(load: &'a Load<'a>, queue: &'queue Receiver<(Turn, Job<'a>)>) -> Self {
        Self {
            load,
            queue,
            parsed: ParsedTriples::default(),
            properties: PropertyBatches::default(),
            harvest: Harvest::default(),
            section: load.is_metered.then(Section::default),
        }
    }

    fn work(mut self, sender: Sender<(Turn, Job<'a>)>) -> Harvest {
        loop {
            while let Ok((turn, job)) = self.queue.try_recv() {
                self.run_job(turn, job);
            }
            let index = self.load.next_source.fetch_add(1, Relaxed);
            let mut turn = Turn::first_of(index);
            if index >= self.load.sources.len() || !self.is_wanted(turn) {
                break;
            }
            if self.load.sources[index].format == Format::Rules {
                continue;
            }
            let outcome = cut_into_jobs(self.load, &self.load.sources[index], &mut |job| {
                self.submit(&sender, turn, job);
                turn.0 += 1;
                self.is_wanted(turn)
            });
            match outcome {
                Ok(outcome) => self.harvest.outcomes.push((index, outcome)),
                Err(error) => self.fail(turn, error),
            }
        }
        drop(sender);
        while let Ok((turn, job)) = self.queue.recv() {
            self.run_job(turn, job);
        }
        let (properties, graph_properties) = self.properties.finish();
        Harvest { properties, graph_properties, ..self.harvest }
    }

    fn is_wanted(&self, turn: Turn) -> bool {
        turn.0 < self.load.failed_turn.load(Relaxed)
    }

    fn fail(&mut self, turn: Turn, error: Error) {
        self.load.failed_turn.fetch_min(turn.0, Relaxed);
        self.harvest.errors.push((turn, error));
    }

    fn submit(&mut self, sender: &Sender<(Turn, Job<'a>)>, turn: Turn, job: Job<'a>) {
        if let Ok(progress) = self.load.progress.try_lock() {
            progress(self.load.bytes_read.load(Relaxed).min(self.load.total_bytes), self.load.total_bytes);
        }
        let Err((turn, job)) = sender.try_send((turn, job)).map_err(TrySendError::into_inner) else { return };
        let Ok((oldest_turn, oldest_job)) = self.queue.try_recv() else { return self.run_job(turn, job) };
        let refused = sender.try_send((turn, job)).map_err(TrySendError::into_inner);
        self.run_job(oldest_turn, oldest_job);
        if let Err((turn, job)) = refused {
            self.run_job(turn, job);
        }
    }

    fn run_job(&mut self, turn: Turn, job: Job<'_>) {
        if let Some(mut section) = self.section.take() {
            section.task(|| self.run_job(turn, job));
            self.section = Some(section);
        } else if self.is_wanted(turn)
            && let Err(error) = self.try_job(turn, job)
        {
            self.fail(turn, error);
        }
    }

    fn try_job(&mut self, turn: Turn, job: Job<'_>) -> Result<()> {
        let (source, dictionary) = (&self.load.sources[turn.source()], self.load.dictionary);
        self.parsed.clear();
        let outcome = match job {
            Job::Triples(parsed) => {
                source.note_blank_nodes(parsed.terms.has_blank_nodes());
                self.properties.add(&parsed, dictionary)
            }
            Job::Lines(chunk) => {
                chunk.parse(|text| ntriples::parse(text, source, &mut self.parsed))?;
                self.properties.add(&self.parsed, dictionary)
            }
            Job::Span(span) => {
                span.parse(|chunk| {
                    self.parsed.clear();
                    chunk.parse(|text| ntriples::parse(text, source, &mut self.parsed))
                })?;
                self.load.bytes_read.fetch_add(span.bytes.end - span.bytes.start, Relaxed);
                self.properties.add(&self.parsed, dictionary)
            }
            Job::Rows(chunk, shape) => {
                let terms = &mut self.parsed.terms;
                let mut cells =
                    chunk.parse(|text| table::parse(text, shape, source, terms, dictionary.window()))?;
                let ids = dictionary.intern_batch(terms)?;
                cells.iter_mut().for_each(|cell| *cell = ids.get(*cell as usize).copied().unwrap_or(*cell));
                cells.shrink_to_fit();
                self.harvest.rows.push((turn, cells));
                Ok(())
            }
        };
        source.note_blank_nodes(self.parsed.terms.has_blank_nodes());
        outcome
    }
}

/// `submit` says whether more jobs are wanted.
fn cut_into_jobs<'a>(
    load: &'a Load<'a>,
    source: &'a Source<'a>,
    submit: &mut dyn FnMut(Job<'a>) -> bool,
) -> Result<Outcome> {
    let failed = |cause| unreadable(&source.name, &cause);
    if let (Format::NTriples | Format::NQuads, Content::File(path, Compression::None)) =
        (source.format, &source.content)
        && source.bytes > load.chunk_bytes as u64
        && let Some(start) = decode::utf8_start(source).map_err(failed)?
    {
        spans::cut(path, source, start..source.bytes, load.chunk_bytes).all(|span| submit(Job::Span(span)));
        return Ok(Outcome::Lines);
    }
    let stream = decode::open(source, &load.bytes_read).map_err(failed)?;
    let mut chunker = Chunker::new(stream, &source.name, load.chunk_bytes);
    match source.format {
        Format::Rules => chunker.into_text().map(Outcome::Rules),
        Format::NTriples | Format::NQuads => {
            while chunker.next(whole_lines)?.is_some_and(|chunk| submit(Job::Lines(chunk))) {}
            Ok(Outcome::Lines)
        }
        Format::Tsv | Format::Csv | Format::Txt => {
            let head = TableHead::read(&mut chunker, source)?;
            if let Some(shape) = head.shape() {
                let kept_back = source.dialect.skip_last_rows;
                table::cut(chunker, shape, kept_back, &mut |chunk| submit(Job::Rows(chunk, shape)))?;
            }
            Ok(Outcome::Table(Box::new(head)))
        }
        Format::Turtle | Format::TriG | Format::RdfXml | Format::JsonLd => {
            let submit = &mut |parsed| submit(Job::Triples(parsed));
            document::parse(chunker, source, load.chunk_bytes, submit).map(Outcome::Document)
        }
    }
}
