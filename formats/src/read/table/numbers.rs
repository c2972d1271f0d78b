//! Numbers as spreadsheets show them: with a decimal comma, or with their digits in groups.

use crate::{Error, ErrorKind, Result};

/// Which cells are numbers, besides plain ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Plain,
    /// `1,5` and `1.234,5`.
    Comma,
    /// `1,234.5`.
    Point,
    /// `1,5`, while `1,500` is an error.
    Unsettled,
}

impl Notation {
    /// Spreadsheets separate cells by semicolons where the comma is the decimal mark.
    pub(super) fn detect<'a>(
        decimal_comma: Option<bool>,
        separator: u8,
        cells: impl Iterator<Item = &'a str> + Clone,
    ) -> Self {
        let shows = |mark, other| {
            cells.clone().any(|cell| cell.contains(mark) && is_number(cell, mark) && !is_number(cell, other))
        };
        match decimal_comma {
            Some(true) => Self::Comma,
            Some(false) => Self::Point,
            None if separator != b';' => Self::Plain,
            None => match (shows(',', '.'), shows('.', ',')) {
                (true, false) => Self::Comma,
                (false, true) => Self::Plain,
                _ => Self::Unsettled,
            },
        }
    }

    /// The plain number that `cell` stands for, or else `cell`.
    pub(super) fn respell<'a>(self, cell: &'a str, scratch: &'a mut String) -> Result<&'a str> {
        let mark = match self {
            Self::Comma => ',',
            Self::Point => '.',
            Self::Unsettled if cell.contains(',') => ',',
            Self::Plain | Self::Unsettled => return Ok(cell),
        };
        if write_plain(cell, mark, scratch).is_none() {
            return Ok(cell);
        }
        if self == Self::Unsettled && is_number(cell, '.') {
            let message = format!("{cell} could mean {scratch} or {}", cell.replace(',', ""));
            return Err(Error::new(ErrorKind::Invalid, message)
                .with_help("say which with --decimal-mark comma or --decimal-mark point"));
        }
        Ok(scratch)
    }
}

pub(super) fn is_number(cell: &str, mark: char) -> bool {
    write_plain(cell, mark, &mut String::new()).is_some()
}

/// Replaces `out` by the plain form of `cell`, if that is a number with the decimal mark `mark`.
fn write_plain(cell: &str, mark: char, out: &mut String) -> Option<()> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    let (first, rest) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
    if first.is_empty() || (first.len() > 1 && first.starts_with('0')) {
        return None;
    }
    let (groups, fraction) = rest.split_once(mark).map_or((rest, None), |(groups, it)| (groups, Some(it)));
    out.clear();
    out.push_str(&cell[..cell.len() - rest.len()]);
    if let Some(between) = groups.chars().next() {
        let groups = groups.split(between).skip(1);
        // Without a fraction, these could as well be a telephone number or an IP address.
        let is_usual = match between {
            ' ' => fraction.is_some(),
            '.' => fraction.is_some() || groups.clone().count() < 3,
            _ => matches!(between, ',' | '\'' | '’' | '\u{a0}' | '\u{202f}'),
        };
        let are_thousands = groups.clone().all(|group| group.len() == 3 && is_digits(group));
        (is_usual && are_thousands && first.len() <= 3 && first != "0").then(|| out.extend(groups))?;
    }
    fraction.map_or(Some(()), |fraction| is_digits(fraction).then(|| out.extend([".", fraction])))
}
