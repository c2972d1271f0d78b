//! Arithmetic with SPARQL's promotion: integer to decimal to float to double.

use oxrdf::{Literal, NamedNodeRef};
use oxsdatatypes::{Decimal, Double, Float};

use crate::Term;
use crate::ir::Arithmetic;
use crate::terms::value::Value;
use crate::terms::vocabulary::{XSD, XSD_INTEGER};

/// A decimal is an integer number of these parts of one.
pub(crate) const DECIMAL_UNIT: i128 = 10_i128.pow(18);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Number {
    Integer(i128),
    /// In units of 10⁻¹⁸.
    Decimal(i128),
    Float(f32),
    Double(f64),
}

impl Number {
    /// The value of a numeric literal, unless it is out of range.
    pub(crate) fn of(term: Term<'_>) -> Option<Self> {
        let Term::Typed(lexical, datatype) = term else { return None };
        if datatype == XSD_INTEGER {
            return lexical.parse().ok().map(Self::Integer);
        }
        if !matches!(Value::of(term), Value::Number(_)) {
            return None;
        }
        Some(match datatype.strip_prefix(XSD)? {
            "decimal" => Self::Decimal(units(cut_fraction(lexical).parse().ok()?)),
            "float" => Self::Float(lexical.parse().ok()?),
            "double" => Self::Double(lexical.parse().ok()?),
            _ => Self::Integer(lexical.parse().ok()?),
        })
    }

    pub(crate) fn to_term(self) -> oxrdf::Term {
        match self {
            Self::Integer(number) => {
                Literal::new_typed_literal(number.to_string(), NamedNodeRef::new_unchecked(XSD_INTEGER))
            }
            Self::Decimal(number) => decimal(number).into(),
            Self::Float(number) => Float::from(number).into(),
            Self::Double(number) => Double::from(number).into(),
        }
        .into()
    }

    pub(crate) fn negated(self) -> Option<Self> {
        Some(match self {
            Self::Integer(number) => Self::Integer(number.checked_neg()?),
            Self::Decimal(number) => Self::Decimal(number.checked_neg()?),
            Self::Float(number) => Self::Float(-number),
            Self::Double(number) => Self::Double(-number),
        })
    }

    pub(super) fn magnitude(self) -> Option<Self> {
        if self.to_double().is_sign_negative() { self.negated() } else { Some(self) }
    }

    pub(super) fn floor(self) -> Option<Self> {
        Some(match self {
            Self::Integer(_) => self,
            Self::Decimal(number) => Self::Decimal(number.checked_sub(number.rem_euclid(DECIMAL_UNIT))?),
            Self::Float(number) => Self::Float(number.floor()),
            Self::Double(number) => Self::Double(number.floor()),
        })
    }

    /// The nearest whole number, and the greater one of two that are as near.
    pub(super) fn rounded(self) -> Option<Self> {
        let nearest = |number: f64| if number.fract() == -0.5 { number.ceil() } else { number.round() };
        match self {
            Self::Integer(_) => Some(self),
            Self::Decimal(number) => Self::Decimal(number.checked_add(DECIMAL_UNIT / 2)?).floor(),
            Self::Float(number) => Some(Self::Float(nearest(number.into()) as f32)),
            Self::Double(number) => Some(Self::Double(nearest(number))),
        }
    }

    /// The value in units of 10⁻¹⁸, if it is exact.
    pub(super) fn to_units(self) -> Option<i128> {
        match self {
            Self::Integer(number) => number.checked_mul(DECIMAL_UNIT),
            Self::Decimal(number) => Some(number),
            Self::Float(_) | Self::Double(_) => None,
        }
    }

    pub(crate) fn to_double(self) -> f64 {
        match self {
            Self::Integer(number) => number as f64,
            Self::Decimal(number) => Double::from(decimal(number)).into(),
            Self::Float(number) => number.into(),
            Self::Double(number) => number,
        }
    }

    /// `None` for an overflow, or an exact division by zero.
    pub(crate) fn apply(self, operator: Arithmetic, other: Self) -> Option<Self> {
        let floating = |left: f64, right: f64| match operator {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left * right,
            Arithmetic::Divide | Arithmetic::IntegerDivide => left / right,
            Arithmetic::Modulo => left % right,
        };
        let single = |number: Self| f64::from(number.to_double() as f32);
        let result = match (self, other) {
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                Self::Double(floating(self.to_double(), other.to_double()))
            }
            (Self::Float(_), _) | (_, Self::Float(_)) => {
                Self::Float(floating(single(self), single(other)) as f32)
            }
            (Self::Integer(left), Self::Integer(right)) => match operator {
                Arithmetic::Add => Self::Integer(left.checked_add(right)?),
                Arithmetic::Subtract => Self::Integer(left.checked_sub(right)?),
                Arithmetic::Multiply => Self::Integer(left.checked_mul(right)?),
                Arithmetic::Divide => Self::Decimal(scale(left, DECIMAL_UNIT, right)?),
                Arithmetic::IntegerDivide => Self::Integer(left.checked_div(right)?),
                Arithmetic::Modulo => Self::Integer(left.checked_rem(right)?),
            },
            _ => {
                let (left, right) = (self.to_units()?, other.to_units()?);
                Self::Decimal(match operator {
                    Arithmetic::Add => left.checked_add(right),
                    Arithmetic::Subtract => left.checked_sub(right),
                    Arithmetic::Multiply => scale(left, right, DECIMAL_UNIT),
                    Arithmetic::Divide => scale(left, DECIMAL_UNIT, right),
                    Arithmetic::IntegerDivide => return left.checked_div(right).map(Self::Integer),
                    Arithmetic::Modulo => left.checked_rem(right),
                }?)
            }
        };
        if operator == Arithmetic::IntegerDivide {
            result.truncated().map(Self::Integer)
        } else {
            Some(result)
        }
    }

    /// The part before the point, if it is in range.
    pub(super) fn truncated(self) -> Option<i128> {
        match self {
            Self::Integer(number) => Some(number),
            Self::Decimal(number) => Some(number / DECIMAL_UNIT),
            _ => Some(self.to_double())
                .filter(|number| number.abs() < i128::MAX as f64)
                .map(|number| number as i128),
        }
    }
}

pub(super) fn units(number: Decimal) -> i128 {
    i128::from_be_bytes(number.to_be_bytes())
}

fn decimal(units: i128) -> Decimal {
    Decimal::from_be_bytes(units.to_be_bytes())
}

/// Drops the digits that a decimal has no room for.
fn cut_fraction(lexical: &str) -> &str {
    lexical
        .find('.')
        .and_then(|point| lexical.get(..=point + DECIMAL_UNIT.ilog10() as usize))
        .unwrap_or(lexical)
}

/// `number * factor / divisor`, rounded towards zero. Only the result has to fit.
///
/// oxsdatatypes gives up on a product with too many digits, such as a third times a half.
fn scale(number: i128, factor: i128, divisor: i128) -> Option<i128> {
    if let Some(product) = number.checked_mul(factor) {
        return product.checked_div(divisor);
    }
    let is_negative = (number < 0) ^ (factor < 0) ^ (divisor < 0);
    let (number, factor, divisor) = (number.unsigned_abs(), factor.unsigned_abs(), divisor.unsigned_abs());
    let (whole, part) = (number.checked_div(divisor)?, number % divisor);
    // `part * factor`, a bit of the factor at a time. The remainder stays below 2^127, so it can be doubled.
    let (mut quotient, mut remainder) = (0_u128, 0_u128);
    for bit in (0..u128::BITS).rev() {
        let doubled = remainder * 2;
        let added = doubled % divisor + part * (factor >> bit & 1);
        quotient = quotient * 2 + doubled / divisor + added / divisor;
        remainder = added % divisor;
    }
    let magnitude = i128::try_from(whole.checked_mul(factor)?.checked_add(quotient)?).ok()?;
    Some(if is_negative { -magnitude } else { magnitude })
}
