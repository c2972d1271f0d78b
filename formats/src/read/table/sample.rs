//! Reading enough of a table to tell its layout.

use super::layout::Layout;
use crate::MAX_ROW_BYTES;
use crate::Result;
use crate::read::Remarks;
use crate::read::chunks::{Chunker, Fault, whole_lines};
use crate::read::sources::Source;

const SAMPLE_BYTES: usize = 64 << 10;

/// Looks at more and more of the file until it has seen enough rows.
pub(super) fn sample(chunker: &mut Chunker<'_>, source: &Source<'_>) -> Result<(Layout, Remarks)> {
    let mut wanted = SAMPLE_BYTES;
    loop {
        let sample = chunker.peek(wanted);
        let is_all = sample.bytes.len() < wanted;
        let bytes = &sample.bytes[..if is_all { sample.bytes.len() } else { whole_lines(&sample.bytes) }];
        let valid_length = std::str::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len);
        let mut remarks = Remarks::default();
        let mut detected = Layout::detect(&String::from_utf8_lossy(bytes), is_all, source, &mut remarks);
        if !is_all
            && wanted < MAX_ROW_BYTES
            && detected.as_ref().is_ok_and(|layout| !layout.has_enough_rows())
        {
            wanted *= 2;
            continue;
        }
        if let Ok(layout) = &detected
            && let (0, Some(bad_quote)) = (layout.width, layout.bad_quote)
        {
            detected = Err(bad_quote.into());
        }
        // Offsets beyond an invalid byte are not those of the file.
        let first_row_end =
            detected.as_ref().ok().and_then(|layout| Some(layout.rows.get(layout.titles)?.end));
        if valid_length < bytes.len() && first_row_end.is_none_or(|end| end > valid_length) {
            return Err(sample.invalid_utf8(valid_length));
        }
        let detected = detected.map_err(|Fault { offset, error }| error.at(sample.locate(offset)));
        if first_row_end.is_none() {
            if !is_all && detected.is_ok() {
                return Err(sample.row_too_long(bytes.len()));
            }
            chunker.check_stream()?;
        }
        return Ok((detected?, remarks));
    }
}
