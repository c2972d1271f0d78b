//! RDFox's mathematical functions. They take any numbers and give a double.
//!
//! libm gives the same bits on every platform, so a saved store can be continued on another.

use std::f64::consts::PI;

type Formula = fn(f64, f64) -> f64;

/// The name, the number of arguments, and the formula.
const FUNCTIONS: &[(&str, usize, Formula)] = &[
    ("PI", 0, |_, _| PI),
    ("POW", 2, libm::pow),
    ("SQRT", 1, |x, _| libm::sqrt(x)),
    ("CBRT", 1, |x, _| libm::cbrt(x)),
    ("EXP", 1, |x, _| libm::exp(x)),
    ("EXP2", 1, |x, _| libm::exp2(x)),
    ("EXP10", 1, |x, _| libm::exp10(x)),
    ("LOG", 1, |x, _| libm::log(x)),
    ("LOG2", 1, |x, _| libm::log2(x)),
    ("LOG10", 1, |x, _| libm::log10(x)),
    ("SIN", 1, |x, _| libm::sin(x)),
    ("COS", 1, |x, _| libm::cos(x)),
    ("TAN", 1, |x, _| libm::tan(x)),
    ("ASIN", 1, |x, _| libm::asin(x)),
    ("ACOS", 1, |x, _| libm::acos(x)),
    ("ATAN", 1, |x, _| libm::atan(x)),
    ("ATAN2", 2, libm::atan2),
    ("SINH", 1, |x, _| libm::sinh(x)),
    ("COSH", 1, |x, _| libm::cosh(x)),
    ("TANH", 1, |x, _| libm::tanh(x)),
    ("ASINH", 1, |x, _| libm::asinh(x)),
    ("ACOSH", 1, |x, _| libm::acosh(x)),
    ("ATANH", 1, |x, _| libm::atanh(x)),
    ("ERF", 1, |x, _| libm::erf(x)),
    ("ERFC", 1, |x, _| libm::erfc(x)),
    ("GAMMA", 1, |x, _| libm::tgamma(x)),
    ("LGAMMA", 1, |x, _| libm::lgamma(x)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Maths(usize);

impl Maths {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..FUNCTIONS.len()).map(Self)
    }

    pub(crate) fn name(self) -> &'static str {
        FUNCTIONS[self.0].0
    }

    pub(crate) fn arity(self) -> usize {
        FUNCTIONS[self.0].1
    }

    /// Arguments beyond the arity are ignored.
    pub(crate) fn apply(self, [first, second]: [f64; 2]) -> f64 {
        FUNCTIONS[self.0].2(first, second)
    }
}
