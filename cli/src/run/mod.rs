//! `foldlog run`.

mod arguments;
mod profile;
mod query;
mod report;
mod results;
mod summary;

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use foldlog::{AtomicFile, OutputFile, Store, WriteOptions};

pub(crate) use self::arguments::RunArguments;
use self::profile::{Profile, RuleReport};
use self::query::Queries;
use self::report::{Phase, Report, Seconds};
use self::results::Wanted;
use self::summary::Summary;
use crate::contradictions::ContradictionsReport;
use crate::failure::Failure;
use crate::session::Session;
use crate::stderr::tell;

pub(crate) fn run(arguments: &RunArguments) -> Result<(), Failure> {
    // Whatever can be refused is refused before the long work.
    let files =
        arguments.output.iter().map(|output| OutputFile::create(&output.path)).collect::<Result<_, _>>()?;
    let writable =
        |path: &Path| AtomicFile::create(path).map_err(|cause| Failure::OutputFile(path.to_owned(), cause));
    let report_file = arguments.report.as_deref().map(writable).transpose()?;
    let queries = Queries::read(&arguments.queries, &arguments.store)?;
    if !queries.is_empty() {
        queries.check(&Store::new(arguments.store.options().threads(1))?, true)?;
    }
    if let Some(path) = &arguments.save {
        writable(path)?;
    }
    let is_measured = report_file.is_some() || !arguments.store.quiet;

    let (steps, mut seconds) = (&arguments.steps.0, Seconds::default());
    let options = arguments.store.options().profile(arguments.profile);
    let options = if arguments.measure_parallelism { options.measure_parallelism() } else { options };
    let mut session = timed(&mut seconds.load, || Session::load(&arguments.store, options))?;
    let mut phases = vec![Phase::new("load", seconds.load, session.store.take_parallelism())];
    if steps.is_empty() {
        Wanted::resolve(&session.store, arguments)?;
    }
    queries.check(&session.store, !steps.is_empty())?;
    timed(&mut seconds.reason, || session.reason("reasoning", Store::materialise))?;
    phases.push(Phase::new("reason", seconds.reason, session.store.take_parallelism()));
    let mut updates = Vec::new();
    for step in steps {
        let mut seconds = 0.0;
        updates.extend(
            timed(&mut seconds, || session.reason("updating", |store| step.take(store, is_measured)))?
                .map(Into::into),
        );
        phases.push(Phase::new("update", seconds, session.store.take_parallelism()));
    }
    session.tell_remarks();

    let Session { store, bar, .. } = &mut session;
    let wanted = Wanted::resolve(store, arguments)?;
    if let Some(path) = &arguments.save {
        timed(&mut seconds.output, || bar.during(format!("saving {}", path.display()), || store.save(path)))?;
    }
    let options = WriteOptions::default().sorted(arguments.sort).derived_only(arguments.derived_only);
    timed(&mut seconds.output, || wanted.export(store, files, options, bar))?;
    // A reader that leaves early has no say over the files, so the report is still written.
    let printed = timed(&mut seconds.output, || wanted.print(store, options, bar));
    let mut answered = Vec::new();
    let printed = printed.and_then(|()| timed(&mut seconds.output, || queries.answer(store, &mut answered)));
    let rules: Vec<RuleReport> = store.profile().into_iter().map(Into::into).collect();
    if arguments.profile && printed.is_ok() {
        tell(Profile(&rules));
    }
    let has_report_to_write = report_file.is_some() && printed.as_ref().is_err_and(Failure::is_closed_stdout);
    if (printed.is_ok() && is_measured) || has_report_to_write {
        let statistics = timed(&mut seconds.output, || bar.during("counting", || store.statistics()));
        let mut report = Report::new(store, statistics, seconds, updates);
        report.queries = answered;
        report.rules = arguments.profile.then_some(rules);
        if arguments.measure_parallelism {
            phases.push(Phase::new("output", seconds.output, store.take_parallelism()));
            report.parallelism = phases;
        }
        if let Some((file, path)) = report_file.zip(arguments.report.clone()) {
            report.contradictions = ContradictionsReport::new(store);
            write_report(&report, file).map_err(|cause| Failure::OutputFile(path, cause))?;
        }
        if printed.is_ok() && !arguments.store.quiet {
            tell(Summary(&report));
        }
    }
    printed
}

/// Adds the time that `work` takes to `seconds`.
fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds += start.elapsed().as_secs_f64();
    result
}

fn write_report(report: &Report, mut file: AtomicFile) -> io::Result<()> {
    file.write_all((serde_json::to_string_pretty(report)? + "\n").as_bytes())?;
    file.commit()
}
