//! Tells from its text alone whether a program works with numbers, before any term has an id.

use logos::Logos;

use super::lexer::Kind;

const NUMERIC_WORDS: [&str; 7] = ["idiv", "mod", "SUM", "AVG", "MUL", "MIN", "MAX"];

/// Whether some rule body seems to compute with numbers or to order terms. A wrong answer costs only speed.
///
/// Only bodies are read, since a file may have millions of facts.
pub(crate) fn works_with_numbers(text: &str) -> bool {
    let mut rest = text;
    while let Some(start) = memchr::memmem::find(rest.as_bytes(), b":-") {
        let mut tokens = Kind::lexer(&rest[start + 2..]);
        let mut follows_operand = false;
        while let Some(Ok(kind)) = tokens.next() {
            match kind {
                Kind::Dot => break,
                // In `COUNT(*)`, the star follows no operand.
                Kind::Arithmetic if !follows_operand && tokens.slice() == "*" => {}
                Kind::Less | Kind::LessOrEqual | Kind::Greater | Kind::GreaterOrEqual | Kind::Arithmetic => {
                    return true;
                }
                Kind::Word if NUMERIC_WORDS.iter().any(|word| word.eq_ignore_ascii_case(tokens.slice())) => {
                    return true;
                }
                // In `X+1`, the sign is read as part of the number.
                _ if follows_operand && kind.is_number() => return true,
                _ => {
                    follows_operand =
                        kind.is_number() || matches!(kind, Kind::Word | Kind::Variable | Kind::CloseParen)
                }
            }
        }
        rest = tokens.remainder();
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sees_arithmetic_and_order_in_bodies_only() {
        for body in [
            "p(X, Y), X < Y",
            "p(X), BIND(X+1 AS Y)",
            "p(?x), FILTER(?x mod 2 = 0)",
            "AGGREGATE(p(X) BIND sum(X) AS Y)",
        ] {
            assert!(works_with_numbers(&format!("q(1) . r(X) :- s(X) . q(Y) :- {body} .")), "{body}");
        }
        for body in ["p(X, 1), X != -2", "p(X, <urn:a>), r(\"a < b\")", "AGGREGATE(p(X) BIND COUNT(*) AS Y)"]
        {
            assert!(!works_with_numbers(&format!("min(1) . q(Y) :- {body} . max(2) .")), "{body}");
        }
    }
}
