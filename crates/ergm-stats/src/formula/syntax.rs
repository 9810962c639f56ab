//! The grammar of a formula: the small part of R that models are written in.

use crate::Error;

/// Deeper nesting is refused, so that no formula can overflow the stack.
const MAX_DEPTH: usize = 64;

/// A name with its arguments. A bare name has none.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Call {
    pub(super) name: String,
    pub(super) arguments: Vec<(Option<String>, Expression)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expression {
    Number(f64),
    Text(String),
    Name(String),
    Call(Call),
    Negative(Box<Expression>),
    Binary(char, Box<(Expression, Expression)>),
}

/// Reads `[network] ~ term + term + ...`, where the part up to the tilde may be left out.
pub(super) fn parse(text: &str) -> Result<Vec<Call>, Error> {
    let mut parser = Parser { text, rest: text, depth: 0 };
    parser.skip_prefix(|parser| {
        parser.name();
        parser.eat('~').then_some(())
    });
    if parser.peek().is_none() {
        return Err(Error::EmptyFormula);
    }
    let mut calls = Vec::new();
    loop {
        let name = parser.name().ok_or_else(|| parser.expected("a term"))?;
        let arguments = if parser.eat('(') { parser.arguments()? } else { Vec::new() };
        calls.push(Call { name, arguments });
        if parser.peek().is_none() {
            return Ok(calls);
        }
        if !parser.eat('+') {
            return Err(parser.expected("`+` between terms"));
        }
    }
}

#[derive(Clone, Copy)]
struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// The binary operators, from the loosest binding to the tightest.
    const OPERATORS: [&'static [char]; 3] = [&['+', '-'], &['*', '/'], &[':']];

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, symbol: char) -> bool {
        let found = self.peek() == Some(symbol);
        if found {
            self.rest = &self.rest[symbol.len_utf8()..];
        }
        found
    }

    fn take_while(&mut self, mut belongs: impl FnMut(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// Runs `attempt`, and goes back unless it finds something.
    fn skip_prefix<T>(&mut self, attempt: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        attempt(&mut ahead).inspect(|_| *self = ahead)
    }

    fn fail(&self, problem: String) -> Error {
        let position = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Error::Syntax { position, problem }
    }

    fn expected(&mut self, what: &str) -> Error {
        let found = self.peek().map_or_else(|| "the end".into(), |c| format!("`{c}`"));
        self.fail(format!("expected {what}, found {found}"))
    }

    fn name(&mut self) -> Option<String> {
        self.peek().filter(|c| c.is_alphabetic())?;
        Some(self.take_while(|c| c.is_alphanumeric() || matches!(c, '.' | '_')).into())
    }

    /// Reads up to and including the closing parenthesis.
    fn arguments(&mut self) -> Result<Vec<(Option<String>, Expression)>, Error> {
        let mut arguments = Vec::new();
        while !self.eat(')') {
            if !arguments.is_empty() && !self.eat(',') {
                return Err(self.expected("`,` or `)`"));
            }
            let name = self.skip_prefix(|parser| parser.name().filter(|_| parser.eat('=')));
            arguments.push((name, self.expression(0)?));
        }
        Ok(arguments)
    }

    fn descend(&mut self) -> Result<(), Error> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.fail(format!("nested more than {MAX_DEPTH} deep")));
        }
        Ok(())
    }

    fn expression(&mut self, level: usize) -> Result<Expression, Error> {
        let depth = self.depth;
        let expression = match Self::OPERATORS.get(level) {
            Some(operators) => self.operations(operators, level + 1)?,
            None => self.operand()?,
        };
        self.depth = depth;
        Ok(expression)
    }

    fn operations(&mut self, operators: &[char], tighter: usize) -> Result<Expression, Error> {
        let mut left = self.expression(tighter)?;
        while let Some(&operator) = operators.iter().find(|&&operator| self.eat(operator)) {
            self.descend()?;
            left = Expression::Binary(operator, Box::new((left, self.expression(tighter)?)));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expression, Error> {
        self.descend()?;
        if self.eat('-') {
            return Ok(Expression::Negative(Box::new(self.operand()?)));
        }
        if self.eat('+') {
            return self.operand();
        }
        if self.eat('~') {
            // `~Grade` is ergm's other way to name an attribute.
            return self.name().map(Expression::Text).ok_or_else(|| self.expected("an attribute"));
        }
        if self.eat('(') {
            let inner = self.expression(0)?;
            return if self.eat(')') { Ok(inner) } else { Err(self.expected("`)`")) };
        }
        if let Some(name) = self.name() {
            if !self.eat('(') {
                return Ok(Expression::Name(name));
            }
            return Ok(Expression::Call(Call { name, arguments: self.arguments()? }));
        }
        match self.peek() {
            Some(quote @ ('\'' | '"')) => self.text_between(quote, quote),
            // Word processors and slides curl the quotes of a copied formula.
            Some('‘') => self.text_between('‘', '’'),
            Some('“') => self.text_between('“', '”'),
            Some('0'..='9' | '.') => self.number(),
            _ => Err(self.expected("a value")),
        }
    }

    fn text_between(&mut self, open: char, close: char) -> Result<Expression, Error> {
        let (text, rest) = (self.rest[open.len_utf8()..].split_once(close))
            .ok_or_else(|| self.fail("this quote is never closed".into()))?;
        self.rest = rest;
        Ok(Expression::Text(text.into()))
    }

    fn number(&mut self) -> Result<Expression, Error> {
        let start = *self;
        let mut previous = ' ';
        let digits = self.take_while(|c| {
            let is_sign = matches!(c, '+' | '-') && matches!(previous, 'e' | 'E');
            previous = c;
            c.is_ascii_alphanumeric() || c == '.' || is_sign
        });
        // R marks a whole number with L.
        let number = digits.strip_suffix('L').unwrap_or(digits).parse();
        number
            .map(Expression::Number)
            .map_err(|_| start.fail(format!("`{digits}` is not a number")))
    }
}
