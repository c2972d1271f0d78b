//! Checks every way of reading a relation against a plain set of facts.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use crate::{
    Access, Accumulator, Batch, Cutoffs, Damage, Domain, Id, IdSet, ImageReader, ImageSink, ImageSource,
    RowView, StoredRows, Table, Union, Values, View,
};

pub(crate) type FactSet = BTreeSet<Vec<Id>>;

/// Runs `check` for each seed, in turn serially and with the parallel paths forced.
pub(crate) fn for_seeds(seeds: u64, check: impl Fn(&mut fastrand::Rng, Cutoffs) + Sync) {
    let pools =
        [1, 2, 8].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for seed in 0..seeds {
        println!("seed {seed}");
        let cutoffs = if seed % 4 == 3 { Cutoffs::default() } else { Cutoffs::forced() };
        pools[seed as usize % 3].install(|| check(&mut fastrand::Rng::with_seed(seed), cutoffs));
    }
}

pub(crate) fn batches(arity: usize, facts: &FactSet) -> Vec<Batch> {
    let batch =
        |chunk: &[&Vec<Id>]| Batch::from_tuples(arity, chunk.iter().copied().flatten().copied().collect());
    facts.iter().collect::<Vec<_>>().chunks(7).map(batch).collect()
}

pub(crate) fn schedule(table: &mut Table, arity: usize, facts: &FactSet) {
    batches(arity, facts).into_iter().for_each(|batch| table.schedule(batch));
}

/// The facts of `batches`, which must have each once.
pub(crate) fn facts_of(batches: &[Batch]) -> FactSet {
    let mut facts = FactSet::new();
    for batch in batches {
        batch.for_each(|fact| assert!(facts.insert(fact.to_vec()), "{fact:?} came twice"));
    }
    facts
}

pub(crate) fn random_facts(random: &mut fastrand::Rng, arity: usize, count: usize, ids: u32) -> FactSet {
    (0..count).map(|_| (0..arity).map(|_| random.u32(..ids) * 3).collect()).collect()
}

/// By section, then by block.
pub(crate) type Image = Vec<Vec<Vec<u32>>>;

impl ImageSink for Image {
    fn start_section(&mut self) {
        self.push(Vec::new());
    }

    fn block(&mut self, words: &[u32]) {
        self.last_mut().unwrap().push(words.to_vec());
    }
}

impl ImageSource for Image {
    fn block_lengths(&self, section: usize) -> Result<Vec<usize>, Damage> {
        Ok(self.get(section).ok_or(Damage::new("no section"))?.iter().map(Vec::len).collect())
    }

    fn read(&self, section: usize, block: usize, words: &mut [u32]) -> Result<(), Damage> {
        words.copy_from_slice(&self[section][block]);
        Ok(())
    }
}

pub(crate) fn image_of(table: &Table) -> Image {
    let mut image = Image::new();
    table.save(&mut image);
    image
}

/// The `empty` table, restored from the image of `table`.
pub(crate) fn reopened(table: &Table, mut empty: Table, cutoffs: Cutoffs) -> Table {
    empty.restore(&mut ImageReader::new(&image_of(table), 1 << 20, cutoffs)).unwrap();
    empty
}

pub(crate) fn inverse(facts: &FactSet) -> FactSet {
    facts.iter().map(|fact| vec![fact[1], fact[0]]).collect()
}

pub(crate) fn naive_closure(edges: &FactSet) -> FactSet {
    let mut closure = edges.clone();
    let mut open: Vec<_> = edges.iter().cloned().collect();
    while let Some(path) = open.pop() {
        for edge in edges.range(vec![path[1]]..vec![path[1] + 1]) {
            if closure.insert(vec![path[0], edge[1]]) {
                open.push(vec![path[0], edge[1]]);
            }
        }
    }
    closure
}

fn listed(union: &Union, tables: &[Table], domain: Domain, pattern: Vec<Option<Id>>) -> FactSet {
    let (mut cursor, mut facts) = (union.matching(tables, domain, pattern), FactSet::new());
    while let Some(fact) = cursor.advance() {
        assert!(facts.insert(fact.to_vec()), "{fact:?} came twice");
    }
    facts
}

/// Checks the three domains, as the contract has them, by listing and by patterns.
pub(crate) fn check_domains(
    union: &Union,
    tables: &[Table],
    old: &FactSet,
    all: &FactSet,
    random: &mut fastrand::Rng,
) {
    for (domain, expected) in [(Domain::Old, old), (Domain::Delta, &(all - old)), (Domain::All, all)] {
        assert_eq!(&listed(union, tables, domain, vec![None; union.arity()]), expected, "{domain:?}");
        for sample in random.choose_multiple(all.iter(), 3) {
            let pattern: Vec<_> = sample.iter().map(|&id| random.bool().then_some(id)).collect();
            let agrees =
                |fact: &&Vec<Id>| fact.iter().zip(&pattern).all(|(&id, want)| want.is_none_or(|w| w == id));
            let matching: FactSet = expected.iter().filter(agrees).cloned().collect();
            assert_eq!(listed(union, tables, domain, pattern.clone()), matching, "{domain:?} {pattern:?}");
        }
    }
}

/// Checks a reader for a random access that covers all columns, prepared or not.
pub(crate) fn check_reader(
    union: &Union,
    tables: &mut [Table],
    (domain, expected): (Domain, &FactSet),
    random: &mut fastrand::Rng,
    cutoffs: Cutoffs,
) {
    let value = random.usize(..union.arity());
    let access = Access::new((0..union.arity()).filter(|&column| column != value), value);
    let reads = [0, 1 << 20][random.usize(..2)];
    for member in union.members().iter().filter(|_| random.bool()) {
        tables[member.table].prepare(domain, &member.translate(&access), reads, cutoffs);
    }
    let reader = union.view(tables, domain).reader(&access, reads, cutoffs);
    let mut rows = BTreeMap::<Vec<Id>, BTreeSet<Id>>::from([(vec![1; access.key().len()], BTreeSet::new())]);
    for fact in expected {
        rows.entry(access.key().map(|column| fact[column]).collect()).or_default().insert(fact[value]);
    }
    let (mut scratch, probes) = (Accumulator::default(), (0..120).collect::<BTreeSet<Id>>());
    for (key, row) in &rows {
        let mut list = Vec::new();
        reader.list(key, &mut list, &mut scratch);
        assert_eq!(list, Vec::from_iter(row.iter().copied()), "{domain:?} {access:?} {key:?}");
        assert!(reader.len_bound(key) >= row.len());
        assert!(probes.iter().all(|&id| reader.contains(key, id) == row.contains(&id)));
        let mut kept = Vec::from_iter(probes.iter().copied());
        reader.intersect(key, &mut kept);
        assert_eq!(kept, Vec::from_iter(&probes & row));
        let mut kept = Vec::from_iter(probes.iter().copied());
        reader.subtract(key, &mut kept);
        assert_eq!(kept, Vec::from_iter(&probes - row));
        assert_eq!(reader.total(key, None, &mut scratch), row.len() as u64);
        check_view(&reader.row(key), row, &probes);
        probes.iter().for_each(|&id| scratch.insert(id));
        assert_eq!(reader.take_missing(key, &mut scratch).to_vec(), Vec::from_iter(&probes - row));
    }
    if union.arity() > 2 {
        check_scans(&union.view(tables, domain), value, expected, random, cutoffs);
    }
    if union.arity() == 2 {
        let keys: Vec<Id> = rows.keys().map(|key| key[0]).filter(|_| random.bool()).collect();
        reader.unite_image(&mut [0], 0, &keys, &mut scratch);
        let image: BTreeSet<Id> = keys.iter().flat_map(|&key| rows[&vec![key]].iter().copied()).collect();
        let found = BTreeSet::from_iter(scratch.take().to_vec());
        union.view(tables, Domain::All).reader(&access, reads, cutoffs).unite_image(
            &mut [0],
            0,
            &keys,
            &mut scratch,
        );
        let most =
            if domain == Domain::All { image.clone() } else { BTreeSet::from_iter(scratch.take().to_vec()) };
        assert!(found.is_superset(&image) && found.is_subset(&most), "{domain:?} {access:?}");
    }
}

/// Lists a wide relation whole, and by a random part of its key.
fn check_scans(
    view: &View<'_>,
    value: usize,
    expected: &FactSet,
    random: &mut fastrand::Rng,
    cutoffs: Cutoffs,
) {
    let add = |rows: StoredRows<'_>, facts: &mut FactSet| {
        let mut values = Values::default();
        for row in rows.iter() {
            values.load(&row.values(), &mut Accumulator::default());
            for &id in values.list().iter() {
                let mut fact = row.cells()[..view.arity() - 1].to_vec();
                fact.insert(value, id);
                facts.insert(fact);
            }
        }
        ControlFlow::<()>::Continue(())
    };
    let others = (0..view.arity()).filter(|&column| column != value);
    let reader = view.reader(&Access::new([], value).listing(others.clone()), 1, cutoffs);
    let cut = random.usize(..=reader.scan_len());
    let mut scanned = FactSet::new();
    for positions in [0..cut, cut..reader.scan_len()] {
        _ = reader.scan(positions, |rows| add(rows, &mut scanned));
    }
    assert_eq!(&scanned, expected);

    let listed = random.choice(Vec::from_iter(others.clone())).unwrap();
    let access = Access::new(others.filter(|&column| column != listed), value).listing([listed]);
    let keys: Vec<Id> = expected.iter().flat_map(|fact| access.key().map(|column| fact[column])).collect();
    let reader = view.reader(&access, 1, cutoffs);
    let groups = reader.seek_groups(&keys, access.key().len());
    for (position, fact) in expected.iter().enumerate().step_by(5) {
        let mut found = FactSet::new();
        _ = groups.visit(position, |rows| add(rows, &mut found));
        let agrees = |other: &&Vec<Id>| access.key().all(|column| other[column] == fact[column]);
        assert_eq!(found, expected.iter().filter(agrees).cloned().collect(), "{access:?}");
    }
}

fn check_view(view: &RowView<'_>, row: &BTreeSet<Id>, probes: &BTreeSet<Id>) {
    let (mut values, mut scratch) = (Values::default(), Accumulator::default());
    values.load(view, &mut scratch);
    assert!(values.list().iter().eq(row));
    let set = IdSet::from_sorted(&Vec::from_iter(probes.iter().copied()));
    values.assign(set.as_row());
    values.intersect(view);
    assert!(values.list().iter().eq(probes.intersection(row)));
    values.assign(set.as_row());
    values.subtract(view);
    assert!(values.list().iter().eq(probes.difference(row)));
}

/// Checks one column on its own, which may show more than `expected` but no more than `all`.
pub(crate) fn check_column(
    table: &Table,
    (domain, expected): (Domain, &FactSet),
    all: &FactSet,
    column: usize,
) {
    let (mut reader, mut list) = (crate::Reader::default(), Vec::new());
    table.open(domain, &Access::new([], column), &mut reader);
    reader.list(&[], &mut list, &mut Accumulator::default());
    let values = |facts: &FactSet| facts.iter().map(|fact| fact[column]).collect::<BTreeSet<Id>>();
    let seen = BTreeSet::from_iter(list);
    assert!(seen.is_superset(&values(expected)) && seen.is_subset(&values(all)), "{domain:?}");
}

/// Checks all of one table.
pub(crate) fn check_table(
    table: &mut Table,
    arity: usize,
    (old, all): (&FactSet, &FactSet),
    random: &mut fastrand::Rng,
    cutoffs: Cutoffs,
) {
    let union = Union::new(arity, [crate::Member::new(0, false)]);
    check_domains(&union, std::slice::from_ref(table), old, all, random);
    for (domain, expected) in [(Domain::Old, old), (Domain::Delta, &(all - old)), (Domain::All, all)] {
        assert_eq!(table.len(domain), expected.len() as u64, "{domain:?}");
        // A wide table holds I and Δ in the same rows.
        let is_merged = arity > 2 && domain == Domain::Old && !old.is_empty();
        check_reader(
            &union,
            std::slice::from_mut(table),
            (domain, if is_merged { all } else { expected }),
            random,
            cutoffs,
        );
        let column = random.usize(..arity);
        table.prepare(domain, &Access::new([], column), 1, cutoffs);
        check_column(table, (domain, expected), all, column);
    }
}
