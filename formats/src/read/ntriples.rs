//! N-Triples and N-Quads, a line at a time.
//!
//! Ordinary lines are scanned here, without allocating. Any other line goes to oxttl, which alone
//! decides what is an error.

use memchr::memchr;
use oxttl::{NQuadsParser, NTriplesParser};

use super::chunks::{Fault, line_end};
use super::sources::Source;
use super::triples::{ParsedTriples, graph_of, terms_of};
use crate::ntriples_term::{RawLiteral, Suffix, is_absolute_iri, is_ordinary_language};
use crate::{Error, ErrorKind, Format, Term};

/// Adds the triples in `text`, which holds whole lines.
pub(super) fn parse(text: &str, source: &Source<'_>, out: &mut ParsedTriples) -> Result<(), Fault> {
    if source.format == Format::NQuads {
        parse_lines::<true>(text, source, out)
    } else {
        parse_lines::<false>(text, source, out)
    }
}

fn parse_lines<const HAS_GRAPHS: bool>(
    text: &str,
    source: &Source<'_>,
    out: &mut ParsedTriples,
) -> Result<(), Fault> {
    let (mut scratch, mut label) = (String::new(), String::new());
    // The last subject and predicate as written, and their positions in the batch.
    let mut previous: [Option<(&str, u32)>; 2] = [None; 2];
    let mut previous_graph: Option<(&str, u32)> = None;
    let mut rest = text;
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let mut push = |term: Term<'_>| out.terms.push(source.scope.apply(term, &mut label));
        let known = [previous[0], previous[1], previous_graph].map(|known| Some(known?.0));
        if let Some((line, after)) = scan_line::<HAS_GRAPHS>(rest, known, &mut scratch) {
            let mut triple = [0; 3];
            for (place, written) in line.subject_and_predicate.into_iter().enumerate() {
                triple[place] = match previous[place] {
                    Some((known, position)) if std::ptr::eq(known, written) => position,
                    _ => push(node(written)).map_err(Fault::at(start))?,
                };
                previous[place] = Some((written, triple[place]));
            }
            triple[2] = push(line.object).map_err(Fault::at(start))?;
            let mut graph = None;
            if HAS_GRAPHS && let Some(written) = line.graph {
                let position = match previous_graph {
                    Some((known, position)) if std::ptr::eq(known, written) => position,
                    _ => push(node(written)).map_err(Fault::at(start))?,
                };
                (graph, previous_graph) = (Some(position), Some((written, position)));
            }
            out.push(triple, graph);
            rest = after;
        } else {
            // Files that were joined end to end have byte-order marks inside.
            if let Some(after) = rest.strip_prefix('\u{feff}').filter(|_| !source.dialect.is_strict) {
                rest = after;
                continue;
            }
            let (end, next) = line_end(text.as_bytes(), start);
            let line = &text[start..end];
            let placed = |fault: Fault| Fault { offset: start + fault.offset, ..fault };
            if let Some(quad) = parse_strictly(line, source.format).map_err(placed)? {
                let mut push = |term| push(term).map_err(Fault::at(start));
                let [subject, predicate, object] = terms_of(&quad).map(&mut push);
                let graph = graph_of(&quad).map(push).transpose();
                out.push([subject?, predicate?, object?], graph?);
            }
            rest = &text[next..];
        }
    }
    Ok(())
}

struct Line<'text, 'scratch> {
    /// As written. One that repeats the previous line's is that very slice.
    subject_and_predicate: [&'text str; 2],
    object: Term<'scratch>,
    graph: Option<&'text str>,
}

/// An ordinary line at the start of `text`, and the text after it.
#[inline]
fn scan_line<'text: 'scratch, 'scratch, const HAS_GRAPHS: bool>(
    text: &'text str,
    previous: [Option<&'text str>; 3],
    scratch: &'scratch mut String,
) -> Option<(Line<'text, 'scratch>, &'text str)> {
    let repeated = |text: &'text str, known: Option<&'text str>| {
        let rest = text.strip_prefix(known?).filter(|rest| starts_with_space(rest))?;
        Some((known?, rest))
    };
    let (subject, rest) = repeated(text, previous[0]).or_else(|| split_node(text))?;
    let rest = skip_spaces(rest);
    let (predicate, rest) = repeated(rest, previous[1]).or_else(|| split_iri(rest))?;
    let rest = skip_spaces(rest);
    let (object, rest) = match split_node(rest) {
        Some((written, rest)) => (node(written), rest),
        None => {
            let (literal, rest) =
                RawLiteral::split(rest).filter(|(literal, _)| is_ordinary(literal.suffix))?;
            (literal.decode(scratch)?, rest)
        }
    };
    let (mut rest, mut graph) = (skip_spaces(rest), None);
    if HAS_GRAPHS && let Some((written, after)) = repeated(rest, previous[2]).or_else(|| split_node(rest)) {
        (rest, graph) = (skip_spaces(after), Some(written));
    }
    let rest = skip_spaces(rest.strip_prefix('.')?);
    let after = match rest.as_bytes() {
        [] => rest,
        [b'\r', b'\n', ..] => &rest[2..],
        [b'\n' | b'\r', ..] => &rest[1..],
        _ => return None,
    };
    Some((Line { subject_and_predicate: [subject, predicate], object, graph }, after))
}

#[inline]
fn starts_with_space(text: &str) -> bool {
    matches!(text.as_bytes(), [b' ' | b'\t', ..])
}

#[inline]
fn skip_spaces(mut text: &str) -> &str {
    while starts_with_space(text) {
        text = &text[1..];
    }
    text
}

#[inline]
fn split_iri(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('<')?;
    let length = memchr(b'>', inner.as_bytes())?;
    is_absolute_iri(&inner[..length]).then(|| text.split_at(length + 2))
}

#[inline]
fn split_node(text: &str) -> Option<(&str, &str)> {
    let Some(label) = text.strip_prefix("_:") else { return split_iri(text) };
    let length =
        label.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-')).count();
    (length > 0 && !label.starts_with('-') && starts_with_space(&label[length..]))
        .then(|| text.split_at(length + 2))
}

/// `written` is from [`split_node`].
#[inline]
fn node(written: &str) -> Term<'_> {
    written.strip_prefix("_:").map_or_else(|| Term::Iri(&written[1..written.len() - 1]), Term::Blank)
}

/// oxttl checks language tags against BCP 47, and refuses `rdf:langString` as a datatype.
fn is_ordinary(suffix: Suffix<'_>) -> bool {
    match suffix {
        Suffix::None => true,
        Suffix::Datatype(iri) => !iri.ends_with("angString"),
        Suffix::Language(tag) => is_ordinary_language(tag),
    }
}

fn parse_strictly(line: &str, format: Format) -> Result<Option<oxrdf::Quad>, Fault> {
    if line.is_empty() || line.starts_with('#') {
        return Ok(None);
    }
    let ended = format!("{line}\n");
    let quads: Result<Vec<_>, _> = if format == Format::NQuads {
        NQuadsParser::new().for_slice(&ended).collect()
    } else {
        let triples = NTriplesParser::new().for_slice(&ended);
        triples.map(|triple| Ok(triple?.in_graph(oxrdf::GraphName::DefaultGraph))).collect()
    };
    quads.map(|mut quads| quads.pop()).map_err(|cause: oxttl::TurtleSyntaxError| {
        let error = Error::new(ErrorKind::Syntax, cause.message().replace("end of file", "end of line"))
            .with_help(
                "a line holds one triple with full IRIs, as in `<http://a.org/s> <http://a.org/p> \"o\" .`; \
                 prefixes and relative IRIs need a .ttl file",
            );
        Fault { offset: line.len().min(cause.location().start.offset as usize), error }
    })
}
