//! Results as Markdown, JSON and SVG.

mod chart;
mod grid;
mod page;

pub(crate) use chart::{Bar, Chart};
pub(crate) use grid::Grid;
pub(crate) use page::{Page, Setup};
