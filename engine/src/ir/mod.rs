//! Rule bodies and expressions, as every dialect compiles to them.

mod body;

pub(crate) use self::body::{Body, HasArguments, variables};
