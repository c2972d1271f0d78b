//! From the names of a statement's variables to their numbers.

use super::Variable;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use crate::error::{ErrorKind, Result};
use crate::maxima::MAX_VARIABLES;

#[derive(Default)]
pub(super) struct Variables<'a> {
    /// The first occurrence of each, by number.
    tokens: Vec<Token<'a>>,
    /// Whether each is `_` or listed after `EXISTS`.
    is_existential: Vec<bool>,
    /// The names of the rule, or of the aggregate that is being read.
    names: Vec<(&'a str, Variable)>,
    /// The names after the `EXISTS` that is being read. They are numbered when they are used.
    listed: Vec<(&'a str, Option<Variable>)>,
}

/// The names that are out of sight: a rule's inside its aggregate, or the other way round.
pub(super) struct Hidden<'a>(Vec<(&'a str, Variable)>);

/// `?X` and `X` are one variable, and `_` has no name.
fn name(written: &str) -> Option<&str> {
    (written != "_").then(|| written.trim_start_matches('?'))
}

impl<'a> Variables<'a> {
    pub(super) fn clear(&mut self) {
        self.tokens.clear();
        self.is_existential.clear();
        self.names.clear();
    }

    pub(super) fn tokens(&self) -> &[Token<'a>] {
        &self.tokens
    }

    pub(super) fn is_existential(&self, variable: Variable) -> bool {
        self.is_existential[variable as usize]
    }

    pub(super) fn has_name(&self, written: &str) -> bool {
        name(written).is_some_and(|wanted| self.tokens.iter().any(|token| name(token.text) == Some(wanted)))
    }

    /// Makes these names local, in place of the last ones.
    pub(super) fn set_listed(&mut self, tokens: &[Token<'a>]) {
        self.listed = tokens.iter().filter_map(|token| Some((name(token.text)?, None))).collect();
    }

    /// Hides all names but those of `shared`.
    pub(super) fn enter_aggregate(&mut self, shared: &[Variable]) -> Hidden<'a> {
        let inner = self.names.iter().copied().filter(|(_, variable)| shared.contains(variable)).collect();
        Hidden(std::mem::replace(&mut self.names, inner))
    }

    /// Goes from the names of an aggregate to those of its rule, or back.
    pub(super) fn swap_names(&mut self, hidden: &mut Hidden<'a>) {
        std::mem::swap(&mut self.names, &mut hidden.0);
    }

    fn number(&mut self, token: Token<'a>) -> Variable {
        let (fresh, name) = (self.tokens.len() as Variable, name(token.text));
        let listed = self.listed.iter_mut().find(|(known, _)| Some(*known) == name);
        let is_existential = listed.is_some() || name.is_none();
        let variable = match (listed, name) {
            (Some((_, number)), _) => *number.get_or_insert(fresh),
            (None, None) => fresh,
            (None, Some(name)) => match self.names.iter().find(|(known, _)| *known == name) {
                Some(&(_, variable)) => variable,
                None => {
                    self.names.push((name, fresh));
                    fresh
                }
            },
        };
        if variable == fresh {
            self.tokens.push(token);
            self.is_existential.push(is_existential);
        }
        variable
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn variable(&mut self, token: Token<'a>) -> Result<Variable> {
        let variable = self.variables.number(token);
        self.check_variable_count(self.variables.tokens.len(), token)?;
        Ok(variable)
    }

    pub(super) fn check_variable_count(&self, count: usize, last: Token<'a>) -> Result<()> {
        if count <= MAX_VARIABLES {
            return Ok(());
        }
        let message = format!("a rule may have at most {MAX_VARIABLES} variables, counting each `_`");
        Err(self.cursor.error(ErrorKind::Limit, last.span(), message).with_help("split the rule in two"))
    }

    /// The variable after `AS`.
    pub(super) fn target(&mut self, example: &str) -> Result<Variable> {
        let help = format!("write `{example}`");
        if !self.cursor.eat_keyword("as") {
            return Err(self.cursor.unexpected_or("`AS`", &help));
        }
        if !self.cursor.token.is_variable() {
            return Err(self.cursor.unexpected_or("a variable", &help));
        }
        let token = self.cursor.advance();
        self.variable(token)
    }

    /// Variables up to `keyword`, with or without commas between them.
    pub(super) fn variable_list(&mut self, keyword: &str) -> Result<Vec<Token<'a>>> {
        let mut tokens = Vec::new();
        while self.cursor.token.is_variable() && !self.cursor.token.is_keyword(keyword) {
            self.check_variable_count(tokens.len() + 1, self.cursor.token)?;
            tokens.push(self.cursor.advance());
            self.cursor.eat(Kind::Comma);
        }
        Ok(tokens)
    }
}
