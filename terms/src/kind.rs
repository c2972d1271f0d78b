//! What sort of term an id stands for.

/// The sorts of term that can be told apart without reading any text.
///
/// Two terms that are not [`Other`](Self::Other) have equal values just if they have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    Iri,
    Blank,
    String,
    LangString,
    /// An `xsd:integer` in its canonical spelling that fits in an `i64`.
    Integer,
    /// Any other typed literal, such as `07`, `7.0` or a date.
    Other,
}

impl Kind {
    #[inline]
    pub(super) fn from_bits(bits: u8) -> Self {
        match bits {
            0 => Self::Iri,
            1 => Self::Blank,
            2 => Self::String,
            3 => Self::LangString,
            4 => Self::Integer,
            _ => Self::Other,
        }
    }
}
