//! Horizontal bars for time and peak memory, side by side.
//!
//! Each group has its own linear scale and each bar shows its figure, so there is no axis.

use svg::Document;
use svg::node::element::{Group, Rectangle, Text, Title};

use crate::measure::{Series, Stop};
use crate::units;

const WIDTH: f64 = 860.0;
const MARGIN: f64 = 24.0;
const ROW_HEIGHT: f64 = 22.0;
const BAR_HEIGHT: f64 = 14.0;
const LONGEST_BAR: f64 = 240.0;
const TIME_LEFT: f64 = 190.0;
const MEMORY_LEFT: f64 = 525.0;

const INK: &str = "#1f2328";
const FAINT_INK: &str = "#59636e";
const OUR_COLOUR: &str = "#0969da";
const THEIR_COLOUR: &str = "#afb8c1";

#[derive(Debug)]
pub(crate) struct Chart {
    pub(super) file_stem: &'static str,
    pub(super) title: String,
    groups: Vec<(String, Vec<Bar>)>,
}

#[derive(Debug)]
pub(crate) struct Bar {
    pub(crate) label: String,
    pub(crate) is_ours: bool,
    pub(crate) seconds: Option<f64>,
    pub(crate) peak_bytes: Option<f64>,
    pub(crate) stop: Option<Stop>,
}

impl Bar {
    pub(crate) fn of(series: &Series, is_ours: bool) -> Self {
        Self {
            label: series.contestant.clone(),
            is_ours,
            seconds: series.seconds(),
            peak_bytes: series.peak_bytes(),
            stop: series.stop.clone(),
        }
    }
}

impl Chart {
    pub(crate) fn new(file_stem: &'static str, title: impl Into<String>) -> Self {
        Self { file_stem, title: title.into(), groups: Vec::new() }
    }

    pub(crate) fn push(&mut self, heading: impl Into<String>, bars: impl IntoIterator<Item = Bar>) {
        let present = bars.into_iter().filter(|bar| bar.stop != Some(Stop::NotInstalled));
        self.groups.push((heading.into(), present.collect()));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    pub(super) fn render(&self, machine: &str) -> Document {
        let mut content = Group::new().add(bold(text(&self.title, MARGIN, 36.0, INK)).set("font-size", 18));
        let mut y = 66.0;
        content = content.add(text("Time", TIME_LEFT, y, FAINT_INK));
        if self.groups.iter().flat_map(|(_, bars)| bars).any(|bar| bar.peak_bytes.is_some()) {
            content = content.add(text("Peak memory", MEMORY_LEFT, y, FAINT_INK));
        }
        for (heading, bars) in &self.groups {
            y += ROW_HEIGHT + 6.0;
            content = content.add(bold(text(heading, MARGIN, y, INK)));
            let largest = |value: fn(&Bar) -> Option<f64>| bars.iter().filter_map(value).fold(0.0, f64::max);
            for bar in bars {
                y += ROW_HEIGHT;
                content = content.add(row(bar, y, largest(|bar| bar.seconds), largest(|bar| bar.peak_bytes)));
            }
            y += 4.0;
        }
        let footer = format!("Shorter is better; each group has its own scale. {machine}.");
        content = content.add(text(&footer, MARGIN, y + 30.0, FAINT_INK).set("font-size", 11));
        let height = y + 48.0;
        // The white ground keeps the chart readable on a dark page.
        let ground =
            Rectangle::new().set("width", WIDTH).set("height", height).set("rx", 8).set("fill", "#fff");
        Document::new()
            .set("viewBox", (0.0, 0.0, WIDTH, height))
            .set("width", WIDTH)
            .set("font-family", "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif")
            .set("font-size", 13)
            .add(Title::new(&self.title))
            .add(ground)
            .add(content)
    }
}

fn row(bar: &Bar, y: f64, most_seconds: f64, most_bytes: f64) -> Group {
    let (ink, colour) = if bar.is_ours { (OUR_COLOUR, OUR_COLOUR) } else { (INK, THEIR_COLOUR) };
    let mut row = Group::new().add(text(&bar.label, TIME_LEFT - 10.0, y, ink).set("text-anchor", "end"));
    if let Some(stop) = &bar.stop {
        return row.add(text(&stop.to_string(), TIME_LEFT, y, FAINT_INK).set("font-style", "italic"));
    }
    let time = bar.seconds.map(|seconds| (TIME_LEFT, seconds / most_seconds, units::seconds(seconds)));
    let memory = bar.peak_bytes.map(|bytes| (MEMORY_LEFT, bytes / most_bytes, units::bytes(bytes)));
    for (left, share, figure) in time.into_iter().chain(memory) {
        let length = (share * LONGEST_BAR).round().max(2.0);
        let shape = Rectangle::new().set("x", left).set("y", y - BAR_HEIGHT + 2.0).set("width", length);
        row = row.add(shape.set("height", BAR_HEIGHT).set("fill", colour));
        row = row.add(text(&figure, left + length + 6.0, y, ink));
    }
    row
}

fn text(content: &str, x: f64, y: f64, colour: &str) -> Text {
    Text::new(content).set("x", x).set("y", y).set("fill", colour)
}

fn bold(text: Text) -> Text {
    text.set("font-weight", "bold")
}
