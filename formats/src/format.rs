//! What a file's name says about its content.

use std::path::Path;

use crate::{Error, ErrorKind, Result};

/// The syntax of an input or an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Rules and facts: `.dlog`, `.dl`.
    Rules,
    /// N-Triples: `.nt`.
    NTriples,
    /// Turtle: `.ttl`.
    Turtle,
    /// N-Quads: `.nq`.
    NQuads,
    /// TriG: `.trig`.
    TriG,
    /// RDF/XML: `.rdf`, `.owl`.
    RdfXml,
    /// JSON-LD: `.jsonld`.
    JsonLd,
    /// A table with tabs and no header: `.tsv`, `.facts`.
    Tsv,
    /// A table with commas or another detected separator, and usually a header: `.csv`.
    Csv,
    /// A table with no header, read with a detected separator and written with tabs: `.txt`.
    Txt,
}

/// How a file is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    None,
    Gzip,
    Bzip2,
    Zstd,
}

const FORMATS: [(&str, Format); 13] = [
    ("dlog", Format::Rules),
    ("dl", Format::Rules),
    ("nt", Format::NTriples),
    ("ttl", Format::Turtle),
    ("nq", Format::NQuads),
    ("trig", Format::TriG),
    ("rdf", Format::RdfXml),
    ("owl", Format::RdfXml),
    ("jsonld", Format::JsonLd),
    ("tsv", Format::Tsv),
    ("csv", Format::Csv),
    ("facts", Format::Tsv),
    ("txt", Format::Txt),
];

const COMPRESSIONS: [(&str, Compression); 3] =
    [("gz", Compression::Gzip), ("bz2", Compression::Bzip2), ("zst", Compression::Zstd)];

impl Format {
    /// Whether the format holds the rows of one predicate.
    pub fn is_table(self) -> bool {
        matches!(self, Self::Tsv | Self::Csv | Self::Txt)
    }

    pub(crate) fn is_rdf(self) -> bool {
        !self.is_table() && self != Self::Rules
    }
}

/// The parts of a file name such as `edge.tsv.gz`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileKind {
    pub stem: String,
    pub format: Format,
    pub compression: Compression,
}

impl FileKind {
    pub fn of(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let (name, compression) = strip_extension(&name, &COMPRESSIONS).unwrap_or((&name, Compression::None));
        if let Some((stem, format)) = strip_extension(name, &FORMATS) {
            return Ok(Self { stem: stem.to_owned(), format, compression });
        }
        let path = path.display();
        if is_saved_store(Path::new(name)) {
            let message = format!("{path} names a saved store, which cannot be used here");
            let help = "`--save` writes a store, and it is read as a plain INPUT, without compression";
            return Err(Error::new(ErrorKind::Invalid, message).with_help(help));
        }
        let message = format!("cannot tell the format of {path} from its extension");
        Err(Error::new(ErrorKind::Invalid, message).with_help(Self::known_extensions()))
    }

    pub(super) fn known_extensions() -> String {
        let (formats, compressions) = (list(&FORMATS), list(&COMPRESSIONS));
        format!("the known extensions are {formats}, each optionally followed by one of {compressions}")
    }
}

pub fn is_saved_store(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fold"))
}

fn strip_extension<'a, T: Copy>(name: &'a str, known: &[(&str, T)]) -> Option<(&'a str, T)> {
    let (stem, extension) = name.rsplit_once('.')?;
    known.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension)).map(|&(_, meaning)| (stem, meaning))
}

fn list<T>(known: &[(&str, T)]) -> String {
    known.iter().map(|(extension, _)| format!(".{extension}")).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extensions_are_read_in_any_case() {
        let kind = FileKind::of(Path::new("data.v2/TG.cedge.TSV.Gz")).unwrap();
        let stem = "TG.cedge".to_owned();
        assert_eq!(kind, FileKind { stem, format: Format::Tsv, compression: Compression::Gzip });
        assert_eq!(FileKind::of(Path::new("a.owl")).unwrap().compression, Compression::None);
    }

    #[test]
    fn an_unknown_extension_lists_the_known_ones() {
        for name in ["a.xlsx", "a.gz", "nt", ".."] {
            assert!(FileKind::of(Path::new(name)).unwrap_err().help().unwrap().contains(".jsonld"));
        }
        assert!(FileKind::of(Path::new("a.FOLD.gz")).unwrap_err().message().contains("saved store"));
    }
}
