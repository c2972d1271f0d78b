//! Corrects the result of an aggregation for the matches that came and went, without the others.

use super::Environment;
use super::extreme::rank;
use super::outcome::Outcome;
use crate::builtin::{DECIMAL_UNIT, Number};
use crate::ir::{AggregateFunction, Aggregation, Arithmetic};
use crate::terms::Id;

impl Aggregation {
    /// Whether [`Self::adjust`] ever has an answer.
    pub(crate) fn is_adjustable(&self) -> bool {
        match self.function {
            AggregateFunction::Count | AggregateFunction::Sum => !self.is_distinct,
            function => matches!(function, AggregateFunction::Extreme(_)),
        }
    }

    /// What the result `old` becomes, given the results over the `gained` and the `lost` matches.
    ///
    /// None if only all matches can tell, also whether any is left.
    pub(crate) fn adjust(
        &self,
        old: Id,
        gained: Option<Id>,
        lost: Option<Id>,
        environment: Environment<'_>,
    ) -> Option<Id> {
        if let AggregateFunction::Extreme(end) = self.function {
            let wins =
                |&new: &Id| rank(&Outcome::Stored(new), &Outcome::Stored(old), environment) == end.ordering();
            return gained.filter(wins).or((lost != Some(old)).then_some(old));
        }
        // Doubles round, and near the limit an overflow depends on the order.
        let exact = |total: Option<Id>| {
            let number = total.map_or(Some(Number::Integer(0)), |id| environment.number(id))?;
            let is_exact = matches!(number, Number::Integer(_) | Number::Decimal(_));
            (is_exact && number.to_double().abs() < 1e18).then_some(number)
        };
        let lost = exact(lost)?;
        match exact(Some(old))?.apply(Arithmetic::Add, exact(gained)?)?.apply(Arithmetic::Subtract, lost)? {
            Number::Integer(0) | Number::Decimal(0) => None,
            // The last decimal may have gone, which would make it an integer.
            Number::Decimal(units) if units % DECIMAL_UNIT == 0 && matches!(lost, Number::Decimal(_)) => None,
            total => Outcome::Number(total).intern(environment).ok(),
        }
    }
}
