//! Finding what separates a table's cells.

use super::layout::{Layout, Row};
use super::numbers::is_number;
use crate::cell::{is_string, may_be_split};
use crate::read::{Remarks, Separator};
use crate::{Error, ErrorKind, Format, Result};

pub(super) fn byte_of(separator: Separator) -> u8 {
    match separator {
        Separator::Tab => b'\t',
        Separator::Comma => b',',
        Separator::Semicolon => b';',
        Separator::Pipe => b'|',
        Separator::Colon => b':',
        Separator::Space => b' ',
    }
}

/// What `--separator` calls it.
pub(super) fn name_of(separator: u8) -> &'static str {
    match separator {
        b'\t' => "tab",
        b',' => "comma",
        b';' => "semicolon",
        b'|' => "pipe",
        b':' => "colon",
        _ => "space",
    }
}

/// The first rows with the separator that fits them. `read` gives them with any.
pub(super) fn detect(format: Format, read: impl Fn(u8) -> Layout, remarks: &mut Remarks) -> Result<Layout> {
    let layout = choose(format, &read, remarks)?;
    if layout.width == 1 && has_spaced_cells(format, &read(b' ')) {
        remarks.warnings.push("is read as one column; --separator space splits it at its spaces".to_owned());
    }
    Ok(layout)
}

/// Whether most rows fall into several cells. Where spaces are no usual separator, those must not be words.
fn has_spaced_cells(format: Format, split: &Layout) -> bool {
    let is_split = |row: &&Row| {
        row.filled > 1 && (format == Format::Txt || !row.cells.iter().any(|cell| is_string(cell)))
    };
    split.rows.iter().filter(is_split).count() * 2 > split.rows.len()
}

fn choose(format: Format, read: impl Fn(u8) -> Layout, remarks: &mut Remarks) -> Result<Layout> {
    let usual = if format == Format::Csv { b',' } else { b'\t' };
    let layout = read(usual);
    if format != Format::Csv && layout.width > 1 {
        return Ok(layout);
    }
    let mut candidates: Vec<Layout> =
        [b',', b';', b'\t'].map(&read).into_iter().filter(|it| it.width > 1).collect();
    if format == Format::Tsv {
        candidates.retain(|it| it.is_regular() && it.table_rows()[0].filled > 1);
        if is_one_column(&layout, &candidates, remarks) {
            return Ok(layout);
        }
    } else if candidates.is_empty() {
        let rare: &[u8] = if format == Format::Txt { b"| " } else { b"|" };
        candidates.extend(rare.iter().copied().map(&read).find(|it| it.width > 1 && it.is_regular()));
    }
    if candidates.iter().any(|it| it.separator != b',' && it.is_regular() && has_decimal_commas(it)) {
        candidates.retain(|it| it.separator != b',');
    }
    candidates.sort_by_key(|it| !it.is_regular());
    if let [one, other, ..] = &candidates[..]
        && other.is_regular()
    {
        let (one, other) = (name_of(one.separator), name_of(other.separator));
        return Err(Error::new(
            ErrorKind::Invalid,
            format!("cells could be separated by {one}s or by {other}s"),
        )
        .with_help(format!("say which with --separator {one} or --separator {other}")));
    }
    let layout = candidates.into_iter().next().unwrap_or(layout);
    let name = name_of(layout.separator);
    if layout.separator != usual && format == Format::Tsv {
        remarks
            .warnings
            .push(format!("has no tabs, so it is split at {name}s; --separator tab reads one column"));
    } else if layout.separator != usual {
        remarks.notes.push(format!("cells are separated by {name}s"));
    }
    Ok(layout)
}

/// Whether a `.tsv` without tabs holds terms or prose, although `candidates` would split it evenly.
fn is_one_column(unsplit: &Layout, candidates: &[Layout], remarks: &mut Remarks) -> bool {
    let Some(candidate) = candidates.first() else { return true };
    if !unsplit.cells().all(is_string) {
        return true;
    }
    let is_prose = !unsplit.cells().any(may_be_split);
    if is_prose {
        let name = name_of(candidate.separator);
        remarks
            .warnings
            .push(format!("has no tabs, so it is read as one column; --separator {name} splits it"));
    }
    is_prose
}

/// Whether there are commas, and all of them are in numbers.
fn has_decimal_commas(layout: &Layout) -> bool {
    let mut with_commas = layout.cells().filter(|cell| cell.contains(',')).peekable();
    with_commas.peek().is_some() && with_commas.all(|cell| is_number(cell, ','))
}
