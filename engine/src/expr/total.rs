//! Sums and products that do not depend on the order of their numbers.
//!
//! Rounding and overflow do depend on it, so numbers that could meet either wait in a [`Bag`], and
//! are combined at the end in an order of their own.

use std::collections::BTreeMap;

use crate::builtin::{DECIMAL_UNIT, Number};
use crate::ir::Arithmetic;

/// A number that can be a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Bits {
    Integer(i128),
    Decimal(i128),
    Float(u32),
    Double(u64),
}

/// Numbers, and how often each occurs.
#[derive(Debug, Default)]
pub(crate) struct Bag(BTreeMap<Bits, u64>);

impl Bag {
    pub(super) fn add(&mut self, number: Number, times: u64) {
        let bits = match number {
            Number::Integer(number) => Bits::Integer(number),
            Number::Decimal(units) => Bits::Decimal(units),
            Number::Float(number) => Bits::Float(number.to_bits()),
            Number::Double(number) => Bits::Double(number.to_bits()),
        };
        let count = self.0.entry(bits).or_default();
        *count = count.saturating_add(times);
    }

    pub(super) fn merge(&mut self, mut other: Self) {
        if other.0.len() > self.0.len() {
            std::mem::swap(self, &mut other);
        }
        other.numbers().for_each(|(number, times)| self.add(number, times));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// From the narrowest type to the widest.
    fn numbers(&self) -> impl DoubleEndedIterator<Item = (Number, u64)> {
        self.0.iter().map(|(&bits, &times)| {
            let number = match bits {
                Bits::Integer(number) => Number::Integer(number),
                Bits::Decimal(units) => Number::Decimal(units),
                Bits::Float(bits) => Number::Float(f32::from_bits(bits)),
                Bits::Double(bits) => Number::Double(f64::from_bits(bits)),
            };
            (number, times)
        })
    }

    /// How to give a result its type, if any number is a float or a double.
    fn floating_type(&self) -> Option<fn(f64) -> Number> {
        match self.numbers().next_back()?.0 {
            Number::Double(_) => Some(Number::Double),
            Number::Float(_) => Some(|number| Number::Float(number as f32)),
            _ => None,
        }
    }

    /// `None` for an overflow.
    pub(super) fn product(&self) -> Option<Number> {
        if let Some(typed) = self.floating_type() {
            // The exponent is kept apart, so that only the result can overflow or vanish.
            let times = |(left, high): (f64, i128), (right, low): (f64, i128)| {
                let (fraction, exponent) = libm::frexp(left * right);
                Some((fraction, high + low + i128::from(exponent)))
            };
            let (fraction, exponent) = self.numbers().try_fold((1.0, 0), |product, (number, count)| {
                times(product, power(times((number.to_double(), 0), (1.0, 0))?, count, times)?)
            })?;
            return Some(typed(libm::ldexp(fraction, exponent.clamp(-9999, 9999) as i32)));
        }
        let times = |left: Number, right| left.apply(Arithmetic::Multiply, right);
        if self.numbers().any(|(number, _)| number.to_double() == 0.0) {
            return times(self.numbers().next_back()?.0, Number::Integer(0));
        }
        // Large factors first, since a small product has few digits left.
        let mut factors: Vec<_> = self.numbers().collect();
        factors.sort_by(|left, right| right.0.to_double().abs().total_cmp(&left.0.to_double().abs()));
        factors.into_iter().try_fold(Number::Integer(1), |product, (number, count)| {
            times(product, power(number, count, times)?)
        })
    }
}

/// `base` to an `exponent` of at least 1.
fn power<T: Copy>(base: T, exponent: u64, times: impl Fn(T, T) -> Option<T>) -> Option<T> {
    (0..exponent.checked_ilog2()?).rev().try_fold(base, |result, bit| {
        let squared = times(result, result)?;
        if exponent >> bit & 1 == 1 { times(squared, base) } else { Some(squared) }
    })
}

#[derive(Debug, Default)]
pub(crate) struct Sum {
    pub(super) count: u64,
    /// The sum of whole parts that fit 64 bits. Fewer than 2⁶⁴ of those cannot overflow.
    wholes: i128,
    /// Likewise for what follows the point, if there was a decimal.
    fractions: Option<i128>,
    others: Bag,
}

impl Sum {
    /// The sum of `count` integers.
    pub(super) fn of_integers(total: i64, count: u64) -> Self {
        Self { count, wholes: total.into(), ..Self::default() }
    }

    pub(super) fn add(&mut self, number: Number, times: u64) {
        self.count = self.count.saturating_add(times);
        let (whole, fraction) = match number {
            Number::Integer(whole) => (whole, None),
            Number::Decimal(units) => (units / DECIMAL_UNIT, Some(units % DECIMAL_UNIT)),
            Number::Float(_) | Number::Double(_) => return self.others.add(number, times),
        };
        if i64::try_from(whole).is_err() {
            return self.others.add(number, times);
        }
        self.add_exact(whole * i128::from(times), fraction.map(|fraction| fraction * i128::from(times)));
    }

    fn add_exact(&mut self, wholes: i128, fractions: Option<i128>) {
        self.wholes = self.wholes.wrapping_add(wholes);
        if let Some(fractions) = fractions {
            self.fractions = Some(self.fractions.unwrap_or(0).wrapping_add(fractions));
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.count = self.count.saturating_add(other.count);
        self.add_exact(other.wholes, other.fractions);
        self.others.merge(other.others);
    }

    /// `None` for an overflow.
    pub(super) fn total(&self) -> Option<Number> {
        let exact = [Some(Number::Integer(self.wholes)), self.fractions.map(Number::Decimal)];
        let mut numbers = exact.into_iter().flatten().map(|number| (number, 1)).chain(self.others.numbers());
        match self.others.floating_type() {
            Some(typed) => Some(typed(compensated_sum(
                numbers.map(|(number, times)| (number.to_double(), times as f64)),
            ))),
            None => numbers.try_fold(Number::Integer(0), |sum, (number, times)| {
                sum.apply(Arithmetic::Add, number.apply(Arithmetic::Multiply, Number::Integer(times.into()))?)
            }),
        }
    }
}

/// The sum of the products, with what each step rounds away added back at the end.
fn compensated_sum(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut sum, mut lost) = (0.0_f64, 0.0);
    for (number, times) in pairs {
        let (product, before) = (number * times, sum);
        sum += product;
        let (larger, smaller) =
            if before.abs() >= product.abs() { (before, product) } else { (product, before) };
        lost += (larger - sum) + smaller + number.mul_add(times, -product);
    }
    if sum.is_finite() { sum + lost } else { sum }
}
