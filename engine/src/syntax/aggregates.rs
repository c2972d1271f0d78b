//! `AGGREGATE(parts ON variables BIND function AS variable …)`.

use super::Aggregate;
use super::body::Place;
use super::calls::{nearest, wrong_count};
use super::lexer::{Kind, Token};
use super::mistakes::quote;
use super::parser::Parser;
use crate::error::{ErrorKind, Result};
use crate::ir::{AggregateFunction, Aggregation};

const EXAMPLE: &str = "AGGREGATE(p(?g, ?v) ON ?g BIND SUM(?v) AS ?s)";

impl<'a> Parser<'a, '_> {
    pub(super) fn aggregate(&mut self) -> Result<Aggregate> {
        let keyword = self.cursor.advance();
        self.cursor.advance();
        let group_tokens = self.preview_groups()?;
        let mut groups = Vec::new();
        for &token in &group_tokens {
            let variable = self.variable(token)?;
            if !groups.contains(&variable) {
                groups.push(variable);
            }
        }
        let outer = self.variables.enter_aggregate(&groups);
        let body = self.body(Place::Aggregate)?;
        self.groups()?;
        if body.atoms.is_empty() {
            let error =
                self.cursor.error(ErrorKind::Invalid, keyword.span(), "AGGREGATE needs at least one atom");
            return Err(error.with_help(format!("write `{EXAMPLE}`")));
        }
        let (mut results, mut hidden) = (Vec::new(), outer);
        while self.cursor.token.is_keyword("bind") {
            let keyword = self.cursor.advance();
            self.lengthen_body(1, keyword)?;
            let aggregation = self.aggregation()?;
            self.variables.swap_names(&mut hidden);
            results.push((aggregation, self.target(EXAMPLE)?));
            self.variables.swap_names(&mut hidden);
        }
        self.variables.swap_names(&mut hidden);
        if !self.cursor.eat(Kind::CloseParen) {
            let expected =
                if results.is_empty() && groups.is_empty() { "`,`, `ON` or `BIND`" } else { "`BIND` or `)`" };
            return Err(self.cursor.unexpected_or(expected, &format!("write `{EXAMPLE}`")));
        }
        Ok(Aggregate {
            body: body.atoms,
            conditions: body.conditions,
            negations: body.negations,
            groups,
            results,
        })
    }

    /// Only `ON` tells which variables are the rule's, so the parts before it are read twice.
    fn preview_groups(&mut self) -> Result<Vec<Token<'a>>> {
        let saved = (self.cursor, self.body_length, std::mem::take(&mut self.variables));
        self.body(Place::Aggregate)?;
        let groups = self.groups()?;
        (self.cursor, self.body_length, self.variables) = saved;
        Ok(groups)
    }

    fn groups(&mut self) -> Result<Vec<Token<'a>>> {
        if !self.cursor.eat_keyword("on") {
            return Ok(Vec::new());
        }
        let tokens = self.variable_list("bind")?;
        if tokens.is_empty() {
            return Err(self
                .cursor
                .unexpected_or("a variable", "leave out `ON` to make one group of all matches"));
        }
        Ok(tokens)
    }

    fn aggregation(&mut self) -> Result<Aggregation> {
        if !self.cursor.at_call() {
            return Err(self
                .cursor
                .unexpected_or("a function such as `COUNT(*)`", &format!("write `{EXAMPLE}`")));
        }
        let name = self.cursor.advance();
        let function = self.aggregate_function(name)?;
        self.cursor.advance();
        // `COUNT(Distinct)` counts a variable.
        let is_distinct = !matches!(self.cursor.peek().kind, Kind::CloseParen | Kind::Comma)
            && self.cursor.eat_keyword("distinct");
        if function == AggregateFunction::Count && self.cursor.token.text == "*" {
            self.cursor.advance();
            self.close("`)`")?;
            return Ok(Aggregation { function, is_distinct, arguments: Vec::new() });
        }
        let arguments = self.rest_of_list(0, &mut |_, _| {})?;
        if arguments.len() != function.arity() {
            return Err(self.cursor.place(
                wrong_count(name, function.arity()..=function.arity(), arguments.len()),
                name.span(),
            ));
        }
        Ok(Aggregation { function, is_distinct, arguments })
    }

    fn aggregate_function(&self, name: Token<'a>) -> Result<AggregateFunction> {
        if let Some((_, function)) = AggregateFunction::NAMED.iter().find(|(known, _)| name.is_keyword(known))
        {
            return Ok(*function);
        }
        if ["SAMPLE", "SAMPLE_ARGMIN", "SAMPLE_ARGMAX", "GROUP_CONCAT"]
            .iter()
            .any(|known| name.is_keyword(known))
        {
            let message = format!(
                "a rule cannot use {}, whose result depends on the order of the matches",
                quote(name.text)
            );
            return Err(self
                .cursor
                .error(ErrorKind::Invalid, name.span(), message)
                .with_help("use MIN, MAX or MIN_ARGMIN, or a query"));
        }
        let names = AggregateFunction::NAMED.map(|(name, _)| name);
        let help = match nearest(name.text, names) {
            Some(known) => format!("did you mean `{known}`?"),
            None => format!("the aggregate functions are {}", names.join(", ")),
        };
        let message = format!("unknown aggregate function {}", quote(name.text));
        Err(self.cursor.error(ErrorKind::UnknownName, name.span(), message).with_help(help))
    }
}
