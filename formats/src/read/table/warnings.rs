//! Rows and cells that are read by the rules, and whose author may well have meant something else.

use foldlog_terms::{Dictionary, Id};

use super::excerpt;
use super::layout::{Layout, Row};
use super::numbers::{Notation, is_number};
use crate::Term;
use crate::cell::is_string;
use crate::read::Remarks;

const MAX_LABEL_ROWS: usize = 3;
const MISSING_VALUES: [&str; 8] = ["", "-", "?", "na", "n/a", "nan", "none", "null"];
const TOTALS: [&str; 14] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "totaal",
    "totale",
    "totalt",
    "suma",
    "итого",
    "合计",
    "合計",
];

fn is_text(cell: &str) -> bool {
    is_string(cell) && !is_number(cell, ',') && !is_number(cell, '.')
}

fn column(rows: &[Row], index: usize) -> impl Iterator<Item = &str> + Clone {
    rows.iter()
        .filter_map(move |row| row.cells.get(index))
        .map(String::as_str)
        .filter(|cell| !cell.is_empty())
}

/// How many of the first rows below the titles look like names of columns, or their units.
pub(super) fn count_label_rows(layout: &Layout) -> usize {
    let rows = layout.table_rows();
    let stand_above_values = |count: usize| {
        let (labels, values) = rows.split_at(count);
        let holds_values =
            |&index: &usize| column(values, index).count() > 1 && !column(values, index).any(is_text);
        let is_named = |index| {
            column(&labels[count - 1..], index).any(|cell| !MISSING_VALUES.contains(&&*cell.to_lowercase()))
        };
        labels.iter().flat_map(|row| &row.cells).all(|cell| is_text(cell))
            && (0..layout.width).filter(holds_values).any(is_named)
    };
    let by_type = (1..=MAX_LABEL_ROWS.min(rows.len())).rev().find(|&count| stand_above_values(count));
    let [first, second, rest @ ..] = rows else { return 0 };
    let is_unit =
        |cell: &String| matches!(cell.as_bytes(), [] | [b'-'] | [b'(', .., b')'] | [b'[', .., b']']);
    let has_units = second.cells.iter().all(is_unit) && !rest.iter().any(|row| row.cells.iter().all(is_unit));
    // A name that spans several columns is saved in the first of them.
    let has_groups = layout.expects_header
        && first.cells.iter().take(second.filled).skip(1).any(String::is_empty)
        && second.cells[..second.filled].iter().all(|cell| !cell.is_empty() && is_text(cell));
    by_type.unwrap_or(0).max(if !rest.is_empty() && (has_units || has_groups) { 2 } else { 0 })
}

/// What the first rows suggest about numbers, and about text that only looks like other text.
pub(super) fn about_cells(layout: &Layout, notation: Notation, is_settled: bool, remarks: &mut Remarks) {
    let respelled = |cell: &str| notation.respell(cell, &mut String::new()).map(str::to_owned).ok();
    let stays_string = |cell: &str| respelled(cell).is_some_and(|cell| is_string(&cell));
    let changed =
        |cell: &str| respelled(cell).filter(|plain| plain != cell).map(|it| format!("{cell} as {it}"));
    let has_thousands_point =
        |cell: &&str| cell.contains('.') && is_number(cell, ',') && is_number(cell, '.');
    if !is_settled {
        if let Some(example) =
            layout.cells().filter(has_thousands_point).chain(layout.cells()).find_map(changed)
        {
            let note =
                format!("numbers have a decimal comma, so it reads {example}; --decimal-mark point does not");
            remarks.notes.push(note);
        }
        if let Some(cell) =
            layout.cells().find(has_thousands_point).filter(|_| notation == Notation::Unsettled)
        {
            remarks.warnings.push(format!(
                "the point in cells such as {cell} is read as a decimal point; --decimal-mark settles it"
            ));
        }
    }
    if let Some(cell) = layout.cells().find(|cell| stays_string(cell) && !is_text(cell)) {
        remarks.warnings.push(format!(
            "cells such as {cell} are read as strings; --decimal-mark {} reads them as numbers",
            match (is_number(cell, ','), is_number(cell, '.')) {
                (true, true) => "comma or point",
                (true, false) => "comma",
                _ => "point",
            }
        ));
    }
    let has_exponent =
        |cell: &&str| cell.contains(['e', 'E']) && cell.replace(',', ".").parse::<f64>().is_ok();
    if let Some(cell) = layout.cells().find(has_exponent) {
        remarks.notes.push(format!("cells such as {cell} are read as strings; a number has no exponent"));
    }
    let values = layout.table_rows().get(count_label_rows(layout).max(1)..).unwrap_or_default();
    let stray_text = (0..layout.width).find_map(|index| {
        let cells = column(values, index);
        let numbers = cells.clone().filter(|cell| is_number(cell, '.') || is_number(cell, ',')).count();
        let text = cells.clone().find(|cell| is_text(cell) && !has_exponent(cell))?;
        (numbers * 2 > cells.count()).then(|| (index + 1, excerpt([text])))
    });
    if let Some((column, text)) = stray_text {
        remarks.notes.push(format!("column {column} holds numbers, and strings such as `{text}`"));
    }
    if let Some(cell) = layout.cells().find(|cell| cell.contains('\u{a0}') && is_text(cell)) {
        let cell = excerpt([cell]);
        remarks
            .notes
            .push(format!("cells such as `{cell}` hold a no-break space, which differs from a space"));
    }
}

/// A warning if the last row of a table looks like the sum of the others.
pub(super) fn about_last_row(row: &[Id], dictionary: &Dictionary) -> Option<String> {
    let mut terms = row.iter().map(|&id| dictionary.term(id)).filter(|term| *term != Term::String(""));
    let Term::String(label) = terms.next()? else { return None };
    let is_total = row.len() > 1
        && TOTALS.contains(&label.to_lowercase().trim_end_matches([':', ' ']))
        && terms.all(|term| if let Term::String(text) = term { !is_text(text) } else { true });
    is_total.then(|| {
        format!("the last row ({label}) looks like a total, and is read as data; --skip-last-rows 1 skips it")
    })
}
