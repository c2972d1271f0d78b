//! Chooses a result's format by the Accept header.

use std::cmp::Reverse;

use foldlog::{QueryForm, ResultFormat};

/// The formats for results of `form` with their media types, the preferred first.
pub(super) fn offers(form: QueryForm) -> impl Iterator<Item = (ResultFormat, &'static str)> {
    use ResultFormat::{Csv, Json, NTriples, Table, Tsv, Turtle, Xml};
    let own = [Turtle, NTriples, Json, Xml, Tsv, Csv]
        .into_iter()
        .filter_map(move |format| Some((format, format.media_type(form)?)));
    // Plain text is the old name of N-Triples.
    let plain = if form.gives_triples() { NTriples } else { Table };
    own.chain([
        (Json, "application/json"),
        (Xml, "application/xml"),
        (Xml, "text/xml"),
        (plain, "text/plain"),
    ])
}

/// The offer that `accepted` rates highest. No header accepts anything.
pub(super) fn choose(accepted: &str, form: QueryForm) -> Option<(ResultFormat, &'static str)> {
    let accepted = if accepted.trim().is_empty() { "*/*".to_owned() } else { accepted.to_ascii_lowercase() };
    let rated = offers(form).filter_map(|offer| Some((rating(&accepted, offer.1)?, offer)));
    rated.min_by_key(|&(rating, _)| Reverse(rating)).map(|(_, offer)| offer)
}

/// The quality in thousandths that the most exact matching range gives, and how exact that is.
fn rating(accepted: &str, media_type: &str) -> Option<(u32, u8)> {
    let matches = accepted.split(',').filter_map(|entry| {
        let mut fields = entry.split(';').map(str::trim);
        let exactness = match fields.next()? {
            range if range == media_type => 2,
            "*/*" | "*" => 0,
            range => range
                .strip_suffix('*')
                .filter(|kind| kind.ends_with('/') && media_type.starts_with(kind))
                .map(|_| 1)?,
        };
        let quality = fields.find_map(|field| field.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
        Some((exactness, (quality.clamp(0.0, 1.0) * 1000.0).round() as u32))
    });
    matches.max().map(|(exactness, quality)| (quality, exactness)).filter(|&(quality, _)| quality > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_rated_and_most_exact_type_wins() {
        let select = |accepted| choose(accepted, QueryForm::Select).map(|offer| offer.1);
        assert_eq!(select(""), Some("application/sparql-results+json"));
        assert_eq!(select("*/*, TEXT/CSV"), Some("text/csv"));
        assert_eq!(
            select("text/csv;q=0.5, application/sparql-results+xml; q=0.9"),
            Some("application/sparql-results+xml")
        );
        assert_eq!(select("text/*, text/tab-separated-values;q=0"), Some("text/csv"));
        assert_eq!(select("text/turtle, image/*"), None);
        assert_eq!(choose("*/*", QueryForm::Construct), Some((ResultFormat::Turtle, "text/turtle")));
        assert_eq!(choose("text/plain", QueryForm::Describe), Some((ResultFormat::NTriples, "text/plain")));
    }
}
