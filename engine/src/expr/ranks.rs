//! Comparisons by rank. Ids are in order of arrival, so comparing two means reading both terms.
//! Once that has cost as much as sorting the dictionary, each term gets its place in that order.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::builtin::small_integer;
use crate::ir::{Argument, Condition, Expression, Variable};
use crate::terms::{Dictionary, Id, Term};

/// The top bits of a rank tell IRIs, strings and integers apart. They are zero for any other term.
const KIND_SHIFT: u32 = 30;

pub(crate) struct Ranks {
    /// The terms that are ranked. Later ones may be half written while a join reads.
    terms: Id,
    comparisons: AtomicU64,
    /// By id. Terms of equal value have one rank.
    table: OnceLock<Vec<u32>>,
}

/// A comparison of one variable with a term that is known.
pub(crate) struct Cut<'a> {
    table: &'a [u32],
    pivot: u32,
    /// Whether it accepts a rank below the pivot, equal to it, and above it.
    accepts: [bool; 3],
}

impl Ranks {
    /// Nothing may be adding to `dictionary` at this moment.
    pub(crate) fn new(dictionary: &Dictionary) -> Self {
        let terms = dictionary.len().min(1 << KIND_SHIFT) as Id;
        Self { terms, comparisons: AtomicU64::new(0), table: OnceLock::new() }
    }

    /// `condition` as a cut, if it is one and the ranks are there. It is about to test `values` values.
    #[inline]
    pub(crate) fn cut(
        &self,
        condition: &Condition,
        variable: Variable,
        bindings: &[Id],
        values: usize,
        dictionary: &Dictionary,
    ) -> Option<Cut<'_>> {
        let Condition::Filter(Expression::Compare(comparison, pair)) = condition else { return None };
        let (left, right, tested) =
            (pair[0].as_argument()?, pair[1].as_argument()?, Argument::Variable(variable));
        let mut accepts = [-1, 0, 1].map(|side: i8| comparison.accepts(side.cmp(&0)));
        if right == tested {
            accepts.reverse();
        }
        let known = match if left == tested { right } else { left } {
            _ if (left == tested) == (right == tested) => return None,
            Argument::Variable(other) => bindings[other as usize],
            Argument::Constant(id) => id,
        };
        let table = self.table.get().or_else(|| self.charge(values as u64, dictionary))?;
        let pivot = table.get(known as usize).copied().filter(|pivot| pivot >> KIND_SHIFT != 0)?;
        Some(Cut { table, pivot, accepts })
    }

    /// The worker whose comparisons reach the price sorts the terms, while the others go on without.
    fn charge(&self, comparisons: u64, dictionary: &Dictionary) -> Option<&Vec<u32>> {
        let price = u64::from(self.terms) * u64::from(self.terms.max(4).ilog2() / 2);
        let before = self.comparisons.fetch_add(comparisons, Relaxed);
        (before..before + comparisons)
            .contains(&price)
            .then(|| self.table.get_or_init(|| self.sort(dictionary)))
    }

    fn sort(&self, dictionary: &Dictionary) -> Vec<u32> {
        fn rank<K: Ord>(kind: u32, mut terms: Vec<(K, Id)>, table: &mut [u32]) {
            terms.sort_unstable();
            for (rank, equals) in (kind << KIND_SHIFT..=u32::MAX).zip(terms.chunk_by(|a, b| a.0 == b.0)) {
                equals.iter().for_each(|&(_, id)| table[id as usize] = rank);
            }
        }
        let (mut iris, mut strings, mut integers) = (Vec::new(), Vec::new(), Vec::new());
        for id in 0..self.terms {
            match dictionary.term(id) {
                Term::Iri(iri) => iris.push((iri, id)),
                Term::String(text) => strings.push((text, id)),
                term => integers.extend(small_integer(term).map(|integer| (integer, id))),
            }
        }
        let mut table = vec![0; self.terms as usize];
        rank(1, iris, &mut table);
        rank(2, strings, &mut table);
        rank(3, integers, &mut table);
        table
    }
}

impl Cut<'_> {
    /// Keeps the `values` that pass. `holds` decides for those of another kind than the known term.
    #[inline]
    pub(crate) fn filter(&self, values: &mut Vec<Id>, mut holds: impl FnMut(Id) -> bool) {
        // The outcome is unpredictable, so this loop avoids a branch on it.
        let mut kept = 0;
        for index in 0..values.len() {
            let id = values[index];
            let rank = self.table.get(id as usize).copied().unwrap_or(0);
            let side = usize::from(rank >= self.pivot) + usize::from(rank > self.pivot);
            values[kept] = id;
            kept += usize::from(if (rank ^ self.pivot) >> KIND_SHIFT == 0 {
                self.accepts[side]
            } else {
                holds(id)
            });
        }
        values.truncate(kept);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    use crate::terms::vocabulary::{XSD_DECIMAL, XSD_INTEGER};

    #[test]
    fn a_cut_keeps_what_the_comparison_accepts() {
        let dictionary = Dictionary::default();
        let integers = ["7", "-3", "07", "+7", "10", "9", "99999999999999999999", "x"];
        let others = [Term::Typed("7.0", XSD_DECIMAL), Term::Blank("b"), Term::LangString("a", "en")];
        let texts =
            ["e:b", "e:a", "e:é", "e:ab"].into_iter().flat_map(|text| [Term::Iri(text), Term::String(text)]);
        let terms =
            integers.map(|lexical| Term::Typed(lexical, XSD_INTEGER)).into_iter().chain(others).chain(texts);
        let mut ids: Vec<Id> = terms.map(|term| dictionary.intern(term).unwrap()).collect();
        let (ranks, mut cuts) = (Ranks::new(&dictionary), 0);
        ids.push(dictionary.intern(Term::Typed("8", XSD_INTEGER)).unwrap());

        for comparison in [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual] {
            for (operands, &known) in
                [[0, 1], [1, 0]].iter().flat_map(|order| ids.iter().map(move |id| (order, id)))
            {
                let pair = operands.map(|variable| Expression::Term(Argument::Variable(variable)));
                let condition = Condition::Filter(Expression::Compare(comparison, Box::new(pair)));
                let holds = |id| {
                    matches!(
                        condition.holds(&[id, known], crate::expr::Environment::new(&dictionary)),
                        Ok(true)
                    )
                };
                let Some(cut) = ranks.cut(&condition, 0, &[0, known], 1000, &dictionary) else { continue };
                let mut kept = ids.clone();
                cut.filter(&mut kept, holds);
                assert_eq!(
                    kept,
                    Vec::from_iter(ids.iter().copied().filter(|&id| holds(id))),
                    "{condition:?} {known}"
                );
                cuts += 1;
            }
        }
        assert_eq!(cuts, 6 * 2 * 14, "each IRI, string and small integer that was there makes a cut");
    }
}
