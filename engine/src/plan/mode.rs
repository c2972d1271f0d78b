use std::fmt;

/// The three approaches that the paper compares. They give the same facts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Seminaive evaluation on plain tables.
    Standard,
    /// Plain tables, with transitive rules evaluated linearly.
    TcModule,
    /// Closures and unions stay compressed.
    #[default]
    MultiScheme,
}

impl fmt::Display for Mode {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Standard => "standard",
            Self::TcModule => "tc-module",
            Self::MultiScheme => "multi-scheme",
        })
    }
}
