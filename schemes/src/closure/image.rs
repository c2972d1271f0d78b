//! A closure in an image: its graph, and the labels of one direction with their sharing.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::Closure;
use super::adjacency::{Adjacency, Node};
use super::body::Body;
use super::graph::Graph;
use super::label::Label;
use super::labelling::Labelling;
use super::run::Run;
use crate::ID_LIMIT;
use crate::image::{Damage, ImageReader, ImageSink, SectionWriter, Words, ensure};
use crate::set::BitWindow;

// The forms of a base.
const RUNS: u32 = 0;
const BITS: u32 = 1;

/// Ends the header if there is a section of bodies with holes.
const HAS_HOLES: u32 = 1;

impl Closure {
    pub(super) fn save_image(&self, sink: &mut dyn ImageSink) {
        let (graph, nodes) = (&self.graph, 0..self.graph.len() as Node);
        let Some(labelling) = self.labellings.first() else { return SectionWriter::array(sink, []) };
        let patched_edges = self.patched_edges.min(graph.edges()).try_into().unwrap_or(u32::MAX);
        let has_holes = labelling.labels.iter().any(|label| matches!(label.body, Body::Holed(_)));
        let header = [labelling.direction as u32, patched_edges];
        SectionWriter::array(sink, header.into_iter().chain(has_holes.then_some(HAS_HOLES)));
        SectionWriter::array(sink, nodes.clone().map(|node| graph.id(node)));
        for neighbours in [0, 1].map(|direction| graph.oriented(direction).successors) {
            SectionWriter::array(sink, nodes.clone().map(|node| neighbours.of(node).count() as u32));
            SectionWriter::array(sink, nodes.clone().flat_map(|node| neighbours.of(node)));
        }
        save_labels(&labelling.labels, has_holes, sink);
        SectionWriter::array(sink, labelling.component.iter().copied());
        SectionWriter::array(sink, labelling.rank.iter().copied());
    }

    pub(super) fn restore_image(&mut self, image: &mut ImageReader<'_>) -> Result<(), Damage> {
        let (direction, patched_edges, has_holes) = match image.array(u64::MAX)?[..] {
            [] => return Ok(()),
            [direction @ 0..=1, patched_edges, ref flag @ ..] if matches!(flag, [] | [HAS_HOLES]) => {
                (direction as usize, patched_edges as usize, !flag.is_empty())
            }
            _ => return Err(Damage::new("a closure has a strange header")),
        };
        let ids = image.array(u64::MAX)?;
        ensure(ids.iter().all(|&id| image.ids.has(id)), "an id is out of range")?;
        let nodes = ids.len();
        ensure((1..=ID_LIMIT as usize).contains(&nodes), "a closure has a strange number of nodes")?;
        let mut neighbours = || {
            let (degrees, targets) = (image.array(u64::MAX)?, image.array(nodes as u64)?);
            let edges = targets.len();
            let adjacency =
                Adjacency::from_degrees(&degrees, targets).filter(|_| degrees.len() == nodes && edges > 0);
            adjacency
                .map(|adjacency| (adjacency, edges))
                .ok_or_else(|| Damage::new("a closure's edges do not add up"))
        };
        let ((successors, edges), (predecessors, reversed)) = (neighbours()?, neighbours()?);
        ensure(edges == reversed && patched_edges <= edges, "a closure's edges do not add up")?;
        self.graph = Graph::new(ids, [successors, predecessors]);
        self.patched_edges = patched_edges;

        let labels = restore_labels(image, nodes as u32, has_holes)?;
        let (component, rank) = (image.array(labels.len() as u64)?, image.array(nodes as u64)?);
        ensure(component.len() == nodes && rank.len() == nodes, "a closure lacks some of its nodes")?;
        let (graph, cutoffs) = (&self.graph, image.cutoffs);
        let labelling = Labelling::assemble(graph, direction, component, rank, labels, cutoffs);
        self.old_facts = labelling.facts;
        self.labellings = vec![labelling];
        self.columns = graph.columns(cutoffs);
        Ok(())
    }
}

/// Writes the bases, the patched bodies, any with holes, and the labels. Bodies are numbered from 1 in that order.
fn save_labels(labels: &[Label], has_holes: bool, sink: &mut dyn ImageSink) {
    let wholes =
        labels.iter().map(|label| if let Body::Holed(holed) = &label.body { &holed.whole } else { label });
    let mut numbers = HashMap::with_hasher(FixedState::default());
    let mut number_of = |body: &Body| {
        let next = numbers.len() as u32 + 1;
        let number = body.address().map_or(0, |address| *numbers.entry(address).or_insert(next));
        (number, number == next)
    };
    let mut section = SectionWriter::new(sink);
    for base in wholes.clone().map(|label| label.body.parts().0).filter(|base| number_of(base).1) {
        section.record(|out| match base {
            Body::Bits(window) => {
                out.push(BITS);
                window.save(out);
            }
            Body::Runs(runs) => save_runs(RUNS, runs, out),
            _ => unreachable!("a numbered base is runs or bits"),
        });
    }
    drop(section);
    let mut section = SectionWriter::new(sink);
    for label in wholes {
        if number_of(&label.body).1 {
            let (base, patch) = label.body.parts();
            section.record(|out| save_runs(number_of(base).0, patch, out));
        }
    }
    drop(section);
    if has_holes {
        let mut section = SectionWriter::new(sink);
        for label in labels {
            if let (Body::Holed(holed), true) = (&label.body, number_of(&label.body).1) {
                section.record(|out| {
                    out.extend([holed.whole.run.start, holed.whole.run.end]);
                    save_runs(number_of(&holed.whole.body).0, &holed.holes, out);
                });
            }
        }
    }
    SectionWriter::array(
        sink,
        labels.iter().flat_map(|label| [label.run.start, label.run.end, number_of(&label.body).0]),
    );
}

fn save_runs(first: u32, runs: &[Run], out: &mut Vec<u32>) {
    out.extend([first, runs.len() as u32]);
    out.extend(runs.iter().flat_map(|run| [run.start, run.end]));
}

fn restore_labels(image: &mut ImageReader<'_>, ranks: u32, has_holes: bool) -> Result<Vec<Label>, Damage> {
    let missing = || Damage::new("a label's body is missing");
    let mut bodies = image.list(|words| match words.one()? {
        RUNS => restore_runs(words, 2, ranks).map(|runs| Label::from_runs(&runs)),
        BITS => BitWindow::restore(words, |_| ranks).map(Label::from_bits),
        _ => Err(Damage::new("a label has an unknown form")),
    })?;
    let patched = image.list(|words| {
        let base = bodies.get((words.one()? as usize).wrapping_sub(1)).ok_or_else(missing)?;
        Ok(base.base_with(&restore_runs(words, 2, ranks)?, &mut Vec::new()))
    })?;
    bodies.extend(patched);
    if has_holes {
        let holed = image.list(|words| {
            let run = Run { start: words.one()?, end: words.one()? };
            ensure(run.start <= run.end && run.end <= ranks, "a label is out of range")?;
            let body = bodies.get((words.one()? as usize).wrapping_sub(1)).ok_or_else(missing)?;
            let (whole, holes) = (body.body_with(run), restore_runs(words, 1, ranks)?);
            let mut outside = holes.clone();
            whole.subtract_from(&mut outside, &mut Vec::new());
            ensure(outside.is_empty(), "a label has holes outside it")
                .map(|()| Label::holed(whole, holes.into()))
        })?;
        bodies.extend(holed);
    }

    let words = image.array(u64::MAX)?;
    let (records, rest) = words.as_chunks::<3>();
    let is_sound =
        |&[start, end, body]: &[u32; 3]| start <= end && end <= ranks && body as usize <= bodies.len();
    ensure(rest.is_empty() && records.iter().all(is_sound), "a label is out of range")?;
    Ok(image.cutoffs.tabulate(records.len(), |at| {
        let [start, end, body] = records[at];
        let run = Run { start, end };
        body.checked_sub(1)
            .map_or_else(|| Label::default().body_with(run), |body| bodies[body as usize].body_with(run))
    }))
}

/// At least `least` runs, normalised and below `ranks`.
fn restore_runs(words: &mut Words<'_>, least: usize, ranks: u32) -> Result<Vec<Run>, Damage> {
    let pairs = words.pairs()?;
    let bounds = pairs.as_flattened();
    let ascends = bounds.iter().zip(bounds.iter().skip(1)).fold(true, |ascends, (a, b)| ascends & (a < b));
    ensure(
        pairs.len() >= least && ascends && bounds[bounds.len() - 1] <= ranks,
        "a label's intervals are out of order",
    )?;
    Ok(pairs.iter().map(|&[start, end]| Run { start, end }).collect())
}
