//! Cutting a table into chunks of rows, without the lines and rows that the user wants skipped.

use std::collections::VecDeque;

use super::Shape;
use super::scanner::{Field, Scanner, whole_rows};
use crate::Result;
use crate::read::chunks::{Chunk, Chunker, line_end, whole_lines};

pub(super) fn skip_lines(chunker: &mut Chunker<'_>, mut count: usize) {
    let mut wanted = 64 << 10;
    while count > 0 {
        let text = &chunker.peek(wanted).bytes;
        let is_all = text.len() < wanted;
        let (lines, mut length) = (if is_all { text } else { &text[..whole_lines(text)] }, 0);
        while count > 0 && length < lines.len() {
            (length, count) = (line_end(lines, length).1, count - 1);
        }
        chunker.take(length);
        if is_all {
            break;
        }
        wanted *= if length == 0 { 2 } else { 1 };
    }
}

/// Submits all rows but the last `skipped`, for as long as `submit` wants more.
pub(in crate::read) fn cut<'a>(
    mut chunker: Chunker<'a>,
    shape: Shape,
    skipped: usize,
    submit: &mut dyn FnMut(Chunk<'a>) -> bool,
) -> Result<()> {
    // Chunks that may hold some of the last rows, each with the starts of its rows.
    let (mut held, mut held_rows) = (VecDeque::<(Chunk<'a>, Vec<usize>)>::new(), 0);
    while let Some(chunk) = chunker.next(|text| whole_rows(text, shape.separator))? {
        let starts = if skipped == 0 { Vec::new() } else { row_starts(&chunk, shape)? };
        held_rows += starts.len();
        held.push_back((chunk, starts));
        while held.front().is_some_and(|(_, starts)| held_rows - starts.len() >= skipped)
            && let Some((chunk, starts)) = held.pop_front()
        {
            held_rows -= starts.len();
            if !submit(chunk) {
                return Ok(());
            }
        }
    }
    if let Some((mut chunk, starts)) = held.pop_front().filter(|_| held_rows > skipped) {
        submit(chunk.take(starts[held_rows - skipped]));
    }
    Ok(())
}

fn row_starts(chunk: &Chunk<'_>, shape: Shape) -> Result<Vec<usize>> {
    chunk.parse(|text| {
        let mut scanner = Scanner::new(text.as_bytes(), shape.separator, 0);
        let (mut fields, mut starts) = (Vec::new(), Vec::new());
        while !scanner.has_ended() {
            let start = scanner.offset;
            scanner.next_row(&mut fields)?;
            starts.extend((!fields.iter().all(Field::is_empty)).then_some(start));
        }
        Ok(starts)
    })
}
