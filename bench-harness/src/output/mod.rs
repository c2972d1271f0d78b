//! Results as Markdown, JSON and SVG.

mod chart;
mod grid;
mod machine;
mod page;
pub(crate) mod units;

pub(crate) use chart::{Bar, Chart};
pub(crate) use grid::Grid;
pub(crate) use machine::{Machine, proc_bytes, proc_field};
pub(crate) use page::{Page, Setup};
