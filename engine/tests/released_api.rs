//! Every public item of the first release, with its signature. If this file stops compiling, a user's program has too.
//! Add to it when more is released, and change nothing that is here.

#![allow(dead_code, reason = "compiling is the check")]
#![allow(clippy::implied_bounds_in_impls, reason = "each trait is a promise of its own")]

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use foldlog::*;

mod error {
    use super::*;

    fn traits(it: Error) -> impl Debug + fmt::Display + std::error::Error + Send + Sync {
        it
    }
    fn kind(it: &Error) -> ErrorKind {
        Error::kind(it)
    }
    fn message(it: &Error) -> &str {
        Error::message(it)
    }
    fn location(it: &Error) -> Option<&Location> {
        Error::location(it)
    }
    fn help(it: &Error) -> Option<&str> {
        Error::help(it)
    }
}

mod error_kind {
    use super::*;

    fn traits(it: ErrorKind) -> impl Clone + Copy + Debug + PartialEq + Eq + Send + Sync {
        it
    }
    fn parts(it: &ErrorKind) {
        if let ErrorKind::Io(a) = it {
            let _: &io::ErrorKind = a;
        }
        let _: ErrorKind = ErrorKind::Syntax;
        let _: ErrorKind = ErrorKind::Invalid;
        let _: ErrorKind = ErrorKind::Unsupported;
        let _: ErrorKind = ErrorKind::UnknownName;
        let _: ErrorKind = ErrorKind::Limit;
        let _: ErrorKind = ErrorKind::Cancelled;
        let _: ErrorKind = ErrorKind::TimedOut;
    }
}

mod location {
    use super::*;

    fn traits(it: Location) -> impl Clone + Debug + PartialEq + Eq + fmt::Display + Send + Sync {
        it
    }
    fn parts(it: &Location) {
        let _: &String = &it.file;
        let _: &u64 = &it.line;
        let _: &u64 = &it.column;
        let _: &Option<String> = &it.source_line;
    }
}

mod format {
    use super::*;

    fn traits(it: Format) -> impl Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync {
        it
    }
    fn parts() {
        let _: Format = Format::Rules;
        let _: Format = Format::NTriples;
        let _: Format = Format::Turtle;
        let _: Format = Format::NQuads;
        let _: Format = Format::TriG;
        let _: Format = Format::RdfXml;
        let _: Format = Format::JsonLd;
        let _: Format = Format::Tsv;
        let _: Format = Format::Csv;
        let _: Format = Format::Txt;
    }
    fn is_table(it: Format) -> bool {
        Format::is_table(it)
    }
}

mod input {
    use super::*;

    fn traits(it: Input) -> impl Clone + Debug + PartialEq + Eq + Send + Sync {
        it
    }
    fn path(path: impl Into<PathBuf>) -> Input {
        Input::path(path)
    }
    fn table(name: impl Into<String>, path: impl Into<PathBuf>) -> Input {
        Input::table(name, path)
    }
    fn text(format: Format, name: impl Into<String>, text: impl Into<String>) -> Input {
        Input::text(format, name, text)
    }
    fn ruleset(ruleset: Ruleset) -> Input {
        Input::ruleset(ruleset)
    }
}

mod encoding {
    use super::*;

    fn traits(it: Encoding) -> impl Clone + Copy + Debug + PartialEq + Eq + FromStr + Send + Sync {
        it
    }
}

mod separator {
    use super::*;

    fn traits(it: Separator) -> impl Clone + Copy + Debug + PartialEq + Eq + Send + Sync {
        it
    }
    fn parts() {
        let _: Separator = Separator::Tab;
        let _: Separator = Separator::Comma;
        let _: Separator = Separator::Semicolon;
        let _: Separator = Separator::Pipe;
        let _: Separator = Separator::Colon;
        let _: Separator = Separator::Space;
    }
}

mod atomic_file {
    use super::*;

    fn traits(it: AtomicFile) -> impl Write + Send + Sync {
        it
    }
    fn create(path: &Path) -> io::Result<AtomicFile> {
        AtomicFile::create(path)
    }
    fn commit(it: AtomicFile) -> io::Result<()> {
        AtomicFile::commit(it)
    }
}

mod output_file {
    use super::*;

    fn traits(it: OutputFile) -> impl Write + Send + Sync {
        it
    }
    fn create(path: &Path) -> Result<OutputFile> {
        OutputFile::create(path)
    }
}

mod written {
    use super::*;

    fn traits(it: Written) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + Send + Sync {
        it
    }
    fn parts(it: &Written) {
        let _: &u64 = &it.facts;
        let _: &u64 = &it.left_out;
        let _: &u64 = &it.left_in_named_graphs;
    }
}

mod mode {
    use super::*;

    fn traits(
        it: Mode,
    ) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + Hash + fmt::Display + Send + Sync {
        it
    }
    fn parts() {
        let _: Mode = Mode::Standard;
        let _: Mode = Mode::TcModule;
        let _: Mode = Mode::MultiScheme;
    }
}

mod scheme {
    use super::*;

    fn traits(it: Scheme) -> impl Clone + Copy + Debug + PartialEq + Eq + Hash + fmt::Display + Send + Sync {
        it
    }
    fn parts() {
        let _: Scheme = Scheme::Plain;
        let _: Scheme = Scheme::Closure;
        let _: Scheme = Scheme::Union;
    }
}

mod cited_rule {
    use super::*;

    fn traits(it: CitedRule) -> impl Clone + Debug + PartialEq + Eq + Send + Sync {
        it
    }
    fn parts(it: &CitedRule) {
        let _: &String = &it.file;
        let _: &u64 = &it.line;
        let _: &u64 = &it.column;
        let _: &String = &it.text;
    }
}

mod proof {
    use super::*;

    fn traits(it: Proof) -> impl fmt::Debug + fmt::Display + Send + Sync {
        it
    }
    fn holds(it: &Proof) -> bool {
        Proof::holds(it)
    }
    fn root(it: &Proof) -> ProofStep<'_> {
        Proof::root(it)
    }
    fn steps(it: &Proof) -> impl ExactSizeIterator<Item = ProofStep<'_>> {
        Proof::steps(it)
    }
    fn rules(it: &Proof) -> &[CitedRule] {
        Proof::rules(it)
    }
    fn search_time(it: &Proof) -> Duration {
        Proof::search_time(it)
    }
    fn write(it: &Proof, format: ProofFormat, out: &mut dyn Write) -> Result<()> {
        Proof::write(it, format, out)
    }
}

mod proof_format {
    use super::*;

    fn traits(it: ProofFormat) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Send + Sync {
        it
    }
    fn parts() {
        let _: ProofFormat = ProofFormat::Text;
        let _: ProofFormat = ProofFormat::Json;
        let _: ProofFormat = ProofFormat::Dot;
    }
}

mod proof_step {
    use super::*;

    fn traits(it: ProofStep<'static>) -> impl Clone + Copy + fmt::Debug + Send + Sync {
        it
    }
    fn number<'p>(it: ProofStep<'p>) -> usize {
        ProofStep::number(it)
    }
    fn kind<'p>(it: ProofStep<'p>) -> StepKind {
        ProofStep::kind(it)
    }
    fn text<'p>(it: ProofStep<'p>) -> &'p str {
        ProofStep::text(it)
    }
    fn table<'p>(it: ProofStep<'p>) -> Option<Term<'p>> {
        ProofStep::table(it)
    }
    fn terms<'p>(it: ProofStep<'p>) -> impl ExactSizeIterator<Item = Term<'p>> {
        ProofStep::terms(it)
    }
    fn rules<'p>(it: ProofStep<'p>) -> impl ExactSizeIterator<Item = &'p CitedRule> {
        ProofStep::rules(it)
    }
    fn bindings<'p>(it: ProofStep<'p>) -> impl Iterator<Item = (&'p str, Term<'p>)> {
        ProofStep::bindings(it)
    }
    fn premises<'p>(it: ProofStep<'p>) -> impl ExactSizeIterator<Item = ProofStep<'p>> + DoubleEndedIterator {
        ProofStep::premises(it)
    }
    fn count<'p>(it: ProofStep<'p>) -> Option<usize> {
        ProofStep::count(it)
    }
}

mod step_kind {
    use super::*;

    fn traits(it: StepKind) -> impl Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync {
        it
    }
    fn parts() {
        let _: StepKind = StepKind::Given;
        let _: StepKind = StepKind::Rule;
        let _: StepKind = StepKind::Path;
        let _: StepKind = StepKind::Condition;
        let _: StepKind = StepKind::Negation;
        let _: StepKind = StepKind::Aggregate;
        let _: StepKind = StepKind::Match;
        let _: StepKind = StepKind::Missing;
        let _: StepKind = StepKind::Attempt;
        let _: StepKind = StepKind::Holds;
        let _: StepKind = StepKind::Fails;
    }
}

mod answered {
    use super::*;

    fn traits(it: Answered) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + Send + Sync {
        it
    }
    fn parts(it: &Answered) {
        let _: &u64 = &it.rows;
    }
}

mod cancellation {
    use super::*;

    fn traits(it: Cancellation) -> impl Clone + Debug + Default + Send + Sync {
        it
    }
    fn new() -> Cancellation {
        Cancellation::new()
    }
    fn cancel(it: &Cancellation) {
        Cancellation::cancel(it)
    }
    fn is_cancelled(it: &Cancellation) -> bool {
        Cancellation::is_cancelled(it)
    }
}

mod query {
    use super::*;

    fn traits(it: Query) -> impl fmt::Debug + Send + Sync {
        it
    }
    const MAX_BYTES: usize = Query::MAX_BYTES;
    fn form(it: &Query) -> QueryForm {
        Query::form(it)
    }
    fn variables(it: &Query) -> impl ExactSizeIterator<Item = &str> {
        Query::variables(it)
    }
    fn check_format(it: &Query, format: ResultFormat) -> Result<()> {
        Query::check_format(it, format)
    }
}

mod query_form {
    use super::*;

    fn traits(it: QueryForm) -> impl Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync {
        it
    }
    fn parts() {
        let _: QueryForm = QueryForm::Select;
        let _: QueryForm = QueryForm::Ask;
        let _: QueryForm = QueryForm::Construct;
        let _: QueryForm = QueryForm::Describe;
    }
    fn gives_triples(it: QueryForm) -> bool {
        QueryForm::gives_triples(it)
    }
}

mod query_options {
    use super::*;

    fn traits(it: QueryOptions) -> impl Clone + Debug + Default + Send + Sync {
        it
    }
    fn format(it: QueryOptions, format: ResultFormat) -> QueryOptions {
        QueryOptions::format(it, format)
    }
    fn guard_formulas(it: QueryOptions, guards_formulas: bool) -> QueryOptions {
        QueryOptions::guard_formulas(it, guards_formulas)
    }
    fn timeout(it: QueryOptions, timeout: Duration) -> QueryOptions {
        QueryOptions::timeout(it, timeout)
    }
    fn cancellation(it: QueryOptions, cancellation: Cancellation) -> QueryOptions {
        QueryOptions::cancellation(it, cancellation)
    }
    fn dataset(it: QueryOptions, default: Vec<String>, named: Vec<String>) -> QueryOptions {
        QueryOptions::dataset(it, default, named)
    }
}

mod result_format {
    use super::*;

    fn traits(it: ResultFormat) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Send + Sync {
        it
    }
    fn parts() {
        let _: ResultFormat = ResultFormat::Tsv;
        let _: ResultFormat = ResultFormat::Csv;
        let _: ResultFormat = ResultFormat::Json;
        let _: ResultFormat = ResultFormat::Xml;
        let _: ResultFormat = ResultFormat::Table;
        let _: ResultFormat = ResultFormat::NTriples;
        let _: ResultFormat = ResultFormat::Turtle;
    }
    fn media_type(it: ResultFormat, form: QueryForm) -> Option<&'static str> {
        ResultFormat::media_type(it, form)
    }
}

mod ruleset {
    use super::*;

    fn traits(it: Ruleset) -> impl Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync {
        it
    }
    fn parts() {
        let _: Ruleset = Ruleset::Rdfs;
        let _: Ruleset = Ruleset::Skos;
        let _: Ruleset = Ruleset::OwlRl;
    }
    const ALL: &[Ruleset] = Ruleset::ALL;
    fn name(it: Ruleset) -> &'static str {
        Ruleset::name(it)
    }
    fn text(it: Ruleset) -> &'static str {
        Ruleset::text(it)
    }
}

mod changes {
    use super::*;

    fn traits(it: Changes) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + Send + Sync {
        it
    }
    fn parts(it: &Changes) {
        let _: &u64 = &it.added;
        let _: &u64 = &it.removed;
        let _: &u64 = &it.not_given;
        let _: &u64 = &it.unknown_rules;
        let _: &Duration = &it.duration;
    }
}

mod contradiction {
    use super::*;

    fn traits(it: Contradiction<'static>) -> impl Clone + Debug + PartialEq + Eq + Send + Sync {
        it
    }
    fn parts<'a>(it: &Contradiction<'a>) {
        let _: &String = &it.rule;
        let _: &Vec<[Term<'a>; 3]> = &it.facts;
        let _: &Vec<String> = &it.short_facts;
    }
}

mod contradictions {
    use super::*;

    fn traits(it: Contradictions<'static>) -> impl Clone + Debug + Default + Send + Sync {
        it
    }
    fn parts<'a>(it: &Contradictions<'a>) {
        let _: &u64 = &it.total;
        let _: &Vec<Contradiction<'a>> = &it.examples;
    }
}

mod facts {
    use super::*;

    fn traits(it: Facts<'static>) -> impl Iterator + fmt::Debug + Send {
        it
    }
}

mod options {
    use super::*;

    fn traits(it: Options) -> impl Clone + Default + fmt::Debug + Send + Sync {
        it
    }
    fn mode(it: Options, mode: Mode) -> Options {
        Options::mode(it, mode)
    }
    fn threads(it: Options, threads: usize) -> Options {
        Options::threads(it, threads)
    }
    fn prefix(it: Options, name: impl Into<String>, iri: impl Into<String>) -> Options {
        Options::prefix(it, name, iri)
    }
    fn shared_blank_nodes(it: Options, shared_blank_nodes: bool) -> Options {
        Options::shared_blank_nodes(it, shared_blank_nodes)
    }
    fn header(it: Options, has_header: bool) -> Options {
        Options::header(it, has_header)
    }
    fn encoding(it: Options, encoding: Encoding) -> Options {
        Options::encoding(it, encoding)
    }
    fn separator(it: Options, separator: Separator) -> Options {
        Options::separator(it, separator)
    }
    fn decimal_comma(it: Options, is_comma: bool) -> Options {
        Options::decimal_comma(it, is_comma)
    }
    fn skip_rows(it: Options, skip_rows: usize) -> Options {
        Options::skip_rows(it, skip_rows)
    }
    fn skip_last_rows(it: Options, skip_last_rows: usize) -> Options {
        Options::skip_last_rows(it, skip_last_rows)
    }
    fn strict_rdf(it: Options, is_strict: bool) -> Options {
        Options::strict_rdf(it, is_strict)
    }
    fn timeout(it: Options, timeout: Duration) -> Options {
        Options::timeout(it, timeout)
    }
    fn memory_limit(it: Options, bytes: u64) -> Options {
        Options::memory_limit(it, bytes)
    }
    fn skip_recovery(it: Options) -> Options {
        Options::skip_recovery(it)
    }
    fn measure_parallelism(it: Options) -> Options {
        Options::measure_parallelism(it)
    }
    fn on_progress(it: Options, on_progress: impl Fn(Progress) + Send + Sync + 'static) -> Options {
        Options::on_progress(it, on_progress)
    }
    fn decode(it: &Options, name: &str, bytes: &[u8]) -> Result<(String, Option<String>)> {
        Options::decode(it, name, bytes)
    }
}

mod parallelism {
    use super::*;

    fn traits(it: Parallelism) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + Send + Sync {
        it
    }
    fn parts(it: &Parallelism) {
        let _: &Duration = &it.parallel;
        let _: &Duration = &it.off_critical_path;
        let _: &Duration = &it.longest_task;
    }
}

mod predicate {
    use super::*;

    fn traits(it: Predicate) -> impl Clone + Copy + Debug + PartialEq + Eq + Hash + Send + Sync {
        it
    }
    fn arity(it: Predicate) -> usize {
        Predicate::arity(it)
    }
}

mod predicate_statistics {
    use super::*;

    fn traits(it: PredicateStatistics) -> impl Clone + Debug + Send + Sync {
        it
    }
    fn parts(it: &PredicateStatistics) {
        let _: &Predicate = &it.predicate;
        let _: &String = &it.name;
        let _: &Option<String> = &it.graph;
        let _: &String = &it.short_name;
        let _: &Scheme = &it.scheme;
        let _: &u64 = &it.given_facts;
        let _: &u64 = &it.facts;
        let _: &u64 = &it.bytes;
    }
}

mod progress {
    use super::*;

    fn traits(it: Progress) -> impl Clone + Copy + Debug + PartialEq + Eq + Send + Sync {
        it
    }
    fn parts(it: &Progress) {
        if let Progress::Loading { bytes, total_bytes, .. } = it {
            let _: &u64 = bytes;
            let _: &u64 = total_bytes;
        }
        if let Progress::Reasoning { stratum, strata, round, .. } = it {
            let _: &usize = stratum;
            let _: &usize = strata;
            let _: &u64 = round;
        }
    }
}

mod statistics {
    use super::*;

    fn traits(it: Statistics) -> impl Clone + Debug + Send + Sync {
        it
    }
    fn parts(it: &Statistics) {
        let _: &u64 = &it.given_facts;
        let _: &u64 = &it.facts;
        let _: &u64 = &it.terms;
        let _: &u64 = &it.dictionary_bytes;
        let _: &u64 = &it.table_bytes;
        let _: &Vec<PredicateStatistics> = &it.predicates;
    }
}

mod store {
    use super::*;

    fn traits(it: Store) -> impl fmt::Debug + Send + Sync {
        it
    }
    fn contradictions(it: &Store, most: usize) -> Contradictions<'_> {
        Store::contradictions(it, most)
    }
    fn explain(it: &mut Store) -> Result<String> {
        Store::explain(it)
    }
    fn print(
        it: &Store,
        predicates: &[(Option<&str>, Predicate)],
        out: &mut dyn Write,
        options: WriteOptions,
    ) -> Result<Written> {
        Store::print(it, predicates, out, options)
    }
    fn export(
        it: &Store,
        predicate: Option<Predicate>,
        file: OutputFile,
        options: WriteOptions,
    ) -> Result<Written> {
        Store::export(it, predicate, file, options)
    }
    fn load(it: &mut Store, inputs: &[Input]) -> Result<()> {
        Store::load(it, inputs)
    }
    fn new(options: Options) -> Result<Store> {
        Store::new(options)
    }
    fn mode(it: &Store) -> Mode {
        Store::mode(it)
    }
    fn threads(it: &Store) -> usize {
        Store::threads(it)
    }
    fn take_parallelism(it: &Store) -> Parallelism {
        Store::take_parallelism(it)
    }
    fn predicate(it: &Store, name: &str) -> Result<Predicate> {
        Store::predicate(it, name)
    }
    fn parse_query(it: &Store, name: &str, text: &str) -> Result<Query> {
        Store::parse_query(it, name, text)
    }
    fn query(it: &Store, query: &Query, options: &QueryOptions, out: &mut dyn Write) -> Result<Answered> {
        Store::query(it, query, options, out)
    }
    fn query_rows(
        it: &Store,
        query: &Query,
        options: &QueryOptions,
        visit: impl FnMut(&[Option<Term<'_>>]) -> ControlFlow<()>,
    ) -> Result<Answered> {
        Store::query_rows(it, query, options, visit)
    }
    fn count(it: &Store, predicate: Predicate) -> u64 {
        Store::count(it, predicate)
    }
    fn facts(it: &Store, predicate: Predicate) -> Facts<'_> {
        Store::facts(it, predicate)
    }
    fn matching<'s>(it: &'s Store, predicate: Predicate, pattern: &[Option<Term<'_>>]) -> Result<Facts<'s>> {
        Store::matching(it, predicate, pattern)
    }
    fn materialise(it: &mut Store) -> Result<()> {
        Store::materialise(it)
    }
    fn notes(it: &Store) -> &[String] {
        Store::notes(it)
    }
    fn warnings(it: &Store) -> Vec<String> {
        Store::warnings(it)
    }
    fn save(it: &mut Store, path: impl AsRef<Path>) -> Result<()> {
        Store::save(it, path)
    }
    fn statistics(it: &Store) -> Statistics {
        Store::statistics(it)
    }
    fn add(it: &mut Store, inputs: &[Input]) -> Result<()> {
        Store::add(it, inputs)
    }
    fn remove(it: &mut Store, inputs: &[Input]) -> Result<()> {
        Store::remove(it, inputs)
    }
    fn update(it: &mut Store, update: &Update) -> Result<Changes> {
        Store::update(it, update)
    }
    fn set_timeout(it: &mut Store, timeout: Option<Duration>) {
        Store::set_timeout(it, timeout)
    }
    fn why(it: &Store, fact: &str) -> Result<Proof> {
        Store::why(it, fact)
    }
    fn check_fact(it: &Store, fact: &str) -> Result<()> {
        Store::check_fact(it, fact)
    }
}

mod update {
    use super::*;

    fn traits(it: Update) -> impl Clone + Debug + Default + Send + Sync {
        it
    }
    fn removing(it: Update, input: Input) -> Update {
        Update::removing(it, input)
    }
    fn adding(it: Update, input: Input) -> Update {
        Update::adding(it, input)
    }
}

mod write_options {
    use super::*;

    fn traits(it: WriteOptions) -> impl Clone + Copy + Debug + Default + Send + Sync {
        it
    }
    fn sorted(it: WriteOptions, sorted: bool) -> WriteOptions {
        WriteOptions::sorted(it, sorted)
    }
    fn derived_only(it: WriteOptions, derived_only: bool) -> WriteOptions {
        WriteOptions::derived_only(it, derived_only)
    }
}

mod term {
    use super::*;

    fn traits(
        it: Term<'static>,
    ) -> impl Clone + Copy + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + fmt::Display + Send + Sync
    {
        it
    }
    fn parts<'a>(it: &Term<'a>) {
        if let Term::Iri(a) = it {
            let _: &&'a str = a;
        }
        if let Term::Blank(a) = it {
            let _: &&'a str = a;
        }
        if let Term::String(a) = it {
            let _: &&'a str = a;
        }
        if let Term::LangString(a, b) = it {
            let _: &&'a str = a;
            let _: &&'a str = b;
        }
        if let Term::Typed(a, b) = it {
            let _: &&'a str = a;
            let _: &&'a str = b;
        }
    }
    fn typed<'a>(lexical: &'a str, datatype: &'a str) -> Term<'a> {
        Term::typed(lexical, datatype)
    }
    fn is_literal<'a>(it: Term<'a>) -> bool {
        Term::is_literal(it)
    }
}
