//! Tests of the whole engine, through [`Store`](crate::Store).
//!
//! [`generate`] makes random programs in the terms of [`model`], [`naive`] says what they imply, and
//! [`compare`] checks a store against that after every step. [`properties`] ties them together, and
//! tells how to run more seeds.

mod compare;
mod generate;
mod model;
mod naive;
mod properties;
mod shrink;
