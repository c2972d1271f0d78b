//! Statements of a made-up object-oriented program, in wide tables with few rows under each key.
//!
//! Calls stay inside a package, so results grow with the input. All packages share a few signatures and fields, so
//! a join that goes by one of those alone is quadratic.

use std::io::{self, Write};

use crate::random::{Random, Stream};

const CLASSES_PER_PACKAGE: u64 = 5;
const SIGNATURES: u64 = 6;
/// Each class has a method for each signature.
const METHODS_PER_PACKAGE: u64 = CLASSES_PER_PACKAGE * SIGNATURES;
const FIELDS: u64 = 6;
const VARIABLES_PER_METHOD: u64 = 12;
const POINTS_PER_METHOD: u64 = 40;

/// A table that the analyses of an object-oriented program read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum ObjectTable {
    /// A method that is called from outside.
    Entry,
    /// A method, and the variables of its receiver, its parameter and its result.
    Method,
    /// A class, a signature, and the method that the class has for it.
    Implements,
    /// A method, a variable, the object that is made for it, and the object's class.
    Alloc,
    /// A method, a variable, and the variable that is copied to it.
    Copy,
    /// A method, a variable, and the base and field that it is read from.
    Load,
    /// A method, a base, a field, and the variable that is written there.
    Store,
    /// A method, a call site, its receiver, signature and argument, and the variable that takes its result.
    Call,
    /// A method, a point in it, and a point that can follow.
    Next,
    /// A method, a point, and a variable that is read there.
    Reads,
    /// A method, a point, and a variable that is written there.
    Writes,
}

impl ObjectTable {
    /// The name by which the programs know the table.
    pub fn name(self) -> &'static str {
        match self {
            Self::Entry => "entry",
            Self::Method => "method",
            Self::Implements => "implements",
            Self::Alloc => "alloc",
            Self::Copy => "copy",
            Self::Load => "load",
            Self::Store => "store",
            Self::Call => "call",
            Self::Next => "next",
            Self::Reads => "reads",
            Self::Writes => "writes",
        }
    }

    fn statements_per_method(self) -> u64 {
        match self {
            Self::Entry | Self::Method | Self::Implements => 1,
            Self::Load | Self::Store => 2,
            Self::Alloc | Self::Copy => 4,
            Self::Call => 3,
            Self::Next => POINTS_PER_METHOD - 1,
            Self::Reads | Self::Writes => POINTS_PER_METHOD / 2,
        }
    }
}

pub(crate) fn write(table: ObjectTable, packages: u32, seed: u64, out: &mut impl Write) -> io::Result<()> {
    // Each table needs draws of its own, or every statement of a method would use the same variables.
    let mut random = Random::new(seed ^ ((table as u64) << 32), Stream::Edges);
    for method in 0..u64::from(packages) * METHODS_PER_PACKAGE {
        for statement in 0..table.statements_per_method() {
            write_statement(table, method, statement, &mut random, out)?;
        }
    }
    Ok(())
}

fn write_statement(
    table: ObjectTable,
    method: u64,
    statement: u64,
    random: &mut Random,
    out: &mut impl Write,
) -> io::Result<()> {
    let first_variable = method * VARIABLES_PER_METHOD;
    let [a, b, c] = [(); 3].map(|()| first_variable + random.below(VARIABLES_PER_METHOD));
    let first_point = method * POINTS_PER_METHOD;
    let site = method * table.statements_per_method() + statement;
    match table {
        ObjectTable::Entry if random.chance(20) => writeln!(out, "m{method}"),
        ObjectTable::Entry => Ok(()),
        ObjectTable::Method => {
            writeln!(out, "m{method}\tv{first_variable}\tv{}\tv{}", first_variable + 1, first_variable + 2)
        }
        ObjectTable::Implements => {
            writeln!(out, "c{}\tg{}\tm{method}", method / SIGNATURES, method % SIGNATURES)
        }
        ObjectTable::Alloc => {
            let class =
                method / METHODS_PER_PACKAGE * CLASSES_PER_PACKAGE + random.below(CLASSES_PER_PACKAGE);
            writeln!(out, "m{method}\tv{a}\to{site}\tc{class}")
        }
        ObjectTable::Copy => writeln!(out, "m{method}\tv{a}\tv{b}"),
        ObjectTable::Load => writeln!(out, "m{method}\tv{a}\tv{b}\tf{}", random.below(FIELDS)),
        ObjectTable::Store => writeln!(out, "m{method}\tv{a}\tf{}\tv{b}", random.below(FIELDS)),
        ObjectTable::Call => {
            writeln!(out, "m{method}\ts{site}\tv{a}\tg{}\tv{b}\tv{c}", random.below(SIGNATURES))
        }
        ObjectTable::Next => {
            let point = first_point + statement;
            if random.chance(10) {
                writeln!(out, "m{method}\tp{point}\tp{}", first_point + random.below(POINTS_PER_METHOD))?;
            }
            writeln!(out, "m{method}\tp{point}\tp{}", point + 1)
        }
        ObjectTable::Reads | ObjectTable::Writes => {
            writeln!(out, "m{method}\tp{}\tv{a}", first_point + random.below(POINTS_PER_METHOD))
        }
    }
}
