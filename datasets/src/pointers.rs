//! Statements of a made-up program. They stay inside their function, so results grow with the input.

use std::io::{self, Write};

use crate::random::{Random, Stream};

const VARIABLES_PER_FUNCTION: u64 = 200;
const FIELDS: u64 = 4;

/// A table that the pointer analyses read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum PointerTable {
    /// Pairs of variables, one copied to the other.
    Assign,
    /// A pointer, and the variable that holds what it points to.
    Dereference,
    /// A record, the variable that holds one of its fields, and the field's number.
    Field,
}

impl PointerTable {
    /// The name by which the programs know the table.
    pub fn name(self) -> &'static str {
        match self {
            Self::Assign => "assign",
            Self::Dereference => "dereference",
            Self::Field => "field",
        }
    }
}

pub(crate) fn write(table: PointerTable, functions: u32, seed: u64, out: &mut impl Write) -> io::Result<()> {
    // Any three streams do: they only have to differ.
    let (stream, rows_per_function) = match table {
        PointerTable::Assign => (Stream::Edges, 130),
        PointerTable::Dereference => (Stream::EdgeSample, 35),
        PointerTable::Field => (Stream::Articles, 35),
    };
    let mut random = Random::new(seed, stream);
    for function in 0..u64::from(functions) {
        for _ in 0..rows_per_function {
            let [from, to] =
                [(); 2].map(|()| function * VARIABLES_PER_FUNCTION + random.below(VARIABLES_PER_FUNCTION));
            match table {
                PointerTable::Field => writeln!(out, "v{from}\tv{to}\t{}", random.below(FIELDS))?,
                _ => writeln!(out, "v{from}\tv{to}")?,
            }
        }
    }
    Ok(())
}
