use std::fmt;

/// A Markdown table, padded so that it reads well in a terminal too.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Grid {
    caption: String,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    /// The columns from here on hold figures, and are set flush right.
    #[serde(skip)]
    first_figure: usize,
}

impl Grid {
    pub(crate) fn new(caption: impl Into<String>, labels: &[&str], figures: &[&str]) -> Self {
        let header = labels.iter().chain(figures).map(|&title| title.to_owned()).collect();
        Self { caption: caption.into(), header, rows: Vec::new(), first_figure: labels.len() }
    }

    pub(crate) fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        let row: Vec<_> = cells.into_iter().collect();
        assert_eq!(row.len(), self.header.len(), "a row has a cell for each column");
        self.rows.push(row);
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.caption.is_empty() {
            writeln!(f, "### {}\n", self.caption)?;
        }
        let width = |column: usize| {
            self.rows.iter().chain([&self.header]).map(|row| row[column].chars().count()).fold(3, usize::max)
        };
        let widths: Vec<_> = (0..self.header.len()).map(width).collect();
        let rule = widths.iter().enumerate().map(|(column, &width)| {
            "-".repeat(width - 1) + if column < self.first_figure { "-" } else { ":" }
        });
        for row in [&self.header, &rule.collect()].into_iter().chain(&self.rows) {
            for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
                if column < self.first_figure {
                    write!(f, "| {cell:<width$} ")
                } else {
                    write!(f, "| {cell:>width$} ")
                }?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}
