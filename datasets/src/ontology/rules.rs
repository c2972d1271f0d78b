use std::io::{self, Write};

use super::{CLASSES, FAMILIES, FAMILY_SIZE, NAMESPACE};
use crate::random::{Random, Stream};

/// The rules ignore the user's seed, so that they fit the triples of any seed.
const SEED: u64 = 0;

pub(crate) fn write_rules(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "@prefix : <{NAMESPACE}> .\n\n{}", include_str!("core.dlog"))?;
    let random = &mut Random::new(SEED, Stream::Edges);
    writeln!(out, "# The class hierarchy.")?;
    for class in 1..CLASSES {
        writeln!(out, ":C{}[?x] :- :C{class}[?x] .", random.below(class))?;
    }
    for family in 0..FAMILIES {
        writeln!(out, "\n# Family {family}.")?;
        for property in family * FAMILY_SIZE..(family + 1) * FAMILY_SIZE {
            write_characteristics(property, random, out)?;
            write_chain(property, random, out)?;
            write_class_rules(property, random, out)?;
        }
    }
    Ok(())
}

fn write_characteristics(p: u64, random: &mut Random, out: &mut impl Write) -> io::Result<()> {
    let rank = p % FAMILY_SIZE;
    if rank > 0 {
        let (parent, other) = (p - 1 - random.below(rank), p - 1 - random.below(rank));
        writeln!(out, ":p{parent}[?x, ?y] :- :p{p}[?x, ?y] .")?;
        if other != parent && random.chance(60) {
            writeln!(out, ":p{other}[?x, ?y] :- :p{p}[?x, ?y] .")?;
        }
    }
    if random.chance(18) {
        writeln!(out, ":p{p}[?y, ?x] :- :p{p}[?x, ?y] .")?;
    } else if random.chance(29) {
        writeln!(out, ":inverse{p}[?y, ?x] :- :p{p}[?x, ?y] .")?;
        writeln!(out, ":p{p}[?y, ?x] :- :inverse{p}[?x, ?y] .")?;
    }
    if random.chance(9) {
        writeln!(out, ":p{p}[?x, ?z] :- :p{p}[?x, ?y], :p{p}[?y, ?z] .")?;
    }
    Ok(())
}

fn write_chain(p: u64, random: &mut Random, out: &mut impl Write) -> io::Result<()> {
    // Chains read this family and the one before, which gives many strata rather than one.
    let family = p / FAMILY_SIZE;
    let first = family.saturating_sub(1) * FAMILY_SIZE;
    let [q, r, s] = [(); 3].map(|()| first + random.below((family + 1) * FAMILY_SIZE - first));
    match random.below(100) {
        0..13 => writeln!(out, ":p{p}[?x, ?z] :- :p{q}[?x, ?y], :p{r}[?y, ?z] ."),
        13..20 => writeln!(out, ":p{p}[?x, ?z] :- :p{p}[?x, ?y], :p{q}[?y, ?z] ."),
        20..27 => writeln!(out, ":p{p}[?x, ?z] :- :p{q}[?x, ?y], :p{p}[?y, ?z] ."),
        27..30 => writeln!(out, ":p{p}[?x, ?w] :- :p{q}[?x, ?y], :p{r}[?y, ?z], :p{s}[?z, ?w] ."),
        30..32 => writeln!(out, ":p{p}[?x, ?w] :- :p{q}[?x, ?y], :p{r}[?y, ?z], :p{q}[?w, ?z] ."),
        32..33 => writeln!(out, ":p{p}[?x, ?z] :- :p{q}[?y, ?x], :p{q}[?y, ?z] ."),
        _ => Ok(()),
    }
}

fn write_class_rules(p: u64, random: &mut Random, out: &mut impl Write) -> io::Result<()> {
    let [c, d, e] = [(); 3].map(|()| random.below(CLASSES));
    if random.chance(29) {
        writeln!(out, ":C{c}[?x] :- :p{p}[?x, ?y] .")?;
    }
    if random.chance(29) {
        writeln!(out, ":C{d}[?y] :- :p{p}[?x, ?y] .")?;
    }
    match random.below(100) {
        0..4 => writeln!(out, ":C{e}[?y] :- :p{p}[?x, ?y], :C{e}[?x] ."),
        4..6 => writeln!(out, ":C{e}[?x] :- :C{c}[?x], :p{p}[?x, ?y], :C{d}[?y] ."),
        6..8 => writeln!(out, ":C{e}[?x] :- :C{c}[?x], :C{d}[?x] ."),
        _ => Ok(()),
    }
}
