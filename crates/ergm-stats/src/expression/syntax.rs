//! The grammar: R's operators at R's precedence, by precedence climbing.

use super::{Call, Expression};
use crate::Error;

/// Deeper nesting is refused, so that no formula can overflow the stack.
const MAX_DEPTH: usize = 128;

/// How tightly operators bind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Nothing,
    Tilde,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Special,
    Range,
    Sign,
    Power,
}

/// An operator comes before any other that it starts with.
const BINARY: [(&str, Binding); 18] = [
    ("~", Binding::Tilde),
    ("||", Binding::Or),
    ("|", Binding::Or),
    ("&&", Binding::And),
    ("&", Binding::And),
    ("==", Binding::Comparison),
    ("!=", Binding::Comparison),
    ("<=", Binding::Comparison),
    (">=", Binding::Comparison),
    ("<", Binding::Comparison),
    (">", Binding::Comparison),
    ("+", Binding::Sum),
    ("-", Binding::Sum),
    ("**", Binding::Power),
    ("*", Binding::Product),
    ("/", Binding::Product),
    (":", Binding::Range),
    ("^", Binding::Power),
];

/// Word processors and slides curl the quotes of a copied formula.
const QUOTES: [(char, char); 5] = [('\'', '\''), ('"', '"'), ('‘', '’'), ('“', '”'), ('`', '`')];

/// Reads the summands of `anything ~ a + b + ...`, where the part up to the tilde may be left out.
pub(crate) fn parse_sum(text: &str) -> Result<Vec<Expression>, Error> {
    let mut parser = Parser { text, rest: text, depth: 0 };
    parser.attempt(Parser::skip_left_side);
    if parser.peek().is_none() {
        return Err(Error::EmptyFormula);
    }
    let mut summands = Vec::new();
    loop {
        while parser.eat("+") {}
        if !parser.peek().is_some_and(|c| c.is_alphabetic() || "(`.".contains(c)) {
            return Err(parser.expected("a term"));
        }
        summands.push(parser.expression(Binding::Sum)?);
        if parser.peek().is_none() {
            return Ok(summands);
        }
        if !parser.eat("+") {
            return Err(parser.expected("`+` between terms"));
        }
    }
}

pub(crate) fn parse_expression(text: &str) -> Result<Expression, Error> {
    let mut parser = Parser { text, rest: text, depth: 0 };
    let expression = parser.expression(Binding::Nothing)?;
    if parser.peek().is_none() { Ok(expression) } else { Err(parser.expected("the end")) }
}

#[derive(Clone, Copy)]
struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// The next character that is neither space nor comment.
    fn peek(&mut self) -> Option<char> {
        loop {
            self.rest = self.rest.trim_start();
            if !self.rest.starts_with('#') {
                return self.rest.chars().next();
            }
            self.take_while(|c| !matches!(c, '\n' | '\r'));
        }
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.peek();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn close(&mut self, symbol: &str) -> Result<(), Error> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn take_while(&mut self, mut belongs: impl FnMut(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// Runs `read`, and goes back unless it finds something.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    fn fail(&self, problem: String) -> Error {
        let position = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Error::Syntax { position, problem }
    }

    fn expected(&mut self, what: &str) -> Error {
        let found = self.peek().map_or_else(|| "the end".into(), |c| format!("`{c}`"));
        self.fail(format!("expected {what}, found {found}"))
    }

    fn descend(&mut self) -> Result<(), Error> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.fail(format!("nested more than {MAX_DEPTH} deep")));
        }
        Ok(())
    }

    /// Passes the first tilde that is outside all brackets. What stands before it may be any R.
    fn skip_left_side(&mut self) -> Option<()> {
        let mut open = 0_usize;
        loop {
            if self.quoted().ok()?.is_some() {
                continue;
            }
            let next = self.peek()?;
            self.rest = &self.rest[next.len_utf8()..];
            match next {
                '(' | '[' | '{' => open += 1,
                ')' | ']' | '}' => open = open.checked_sub(1)?,
                '~' if open == 0 => return Some(()),
                _ => {}
            }
        }
    }

    /// Reads as far as the operators bind more tightly than `outer`.
    fn expression(&mut self, outer: Binding) -> Result<Expression, Error> {
        let depth = self.depth;
        let mut left = self.operand()?;
        while let Some((name, binding)) =
            self.attempt(|parser| parser.binary().filter(|&(_, binding)| binding > outer))
        {
            self.descend()?;
            // A power groups to the right.
            let right =
                self.expression(if binding == Binding::Power { Binding::Sign } else { binding })?;
            left = Expression::call(if name == "**" { "^" } else { name }, vec![left, right]);
        }
        self.depth = depth;
        Ok(left)
    }

    fn binary(&mut self) -> Option<(&'a str, Binding)> {
        if self.peek()? != '%' {
            return BINARY.into_iter().find(|(symbol, _)| self.eat(symbol));
        }
        let name;
        (name, self.rest) = self.rest.split_at(self.rest[1..].find('%')? + 2);
        Some((name, Binding::Special))
    }

    fn operand(&mut self) -> Result<Expression, Error> {
        self.descend()?;
        let prefixes = [
            ("-", Binding::Sign),
            ("+", Binding::Sign),
            ("!", Binding::Not),
            ("~", Binding::Tilde),
        ];
        if let Some((name, binding)) = prefixes.into_iter().find(|(name, _)| self.eat(name)) {
            return Ok(Expression::call(name, vec![self.expression(binding)?]));
        }
        let mut operand = self.atom()?;
        while let Some(opening) = ["[[", "[", "$"].into_iter().find(|symbol| self.eat(symbol)) {
            self.descend()?;
            let mut parts = vec![operand];
            if opening == "$" {
                parts.push(Expression::Name(self.name().ok_or_else(|| self.expected("a name"))?));
            } else {
                self.indices(&mut parts)?;
                (0..opening.len()).try_for_each(|_| self.close("]"))?;
            }
            operand = Expression::call(opening, parts);
        }
        Ok(operand)
    }

    /// An index that is left out, as in `x[, , 1]`, is an empty name.
    fn indices(&mut self, parts: &mut Vec<Expression>) -> Result<(), Error> {
        loop {
            parts.push(match self.peek() {
                Some(',' | ']') => Expression::Name(String::new()),
                _ => self.expression(Binding::Nothing)?,
            });
            if !self.eat(",") {
                return Ok(());
            }
        }
    }

    fn atom(&mut self) -> Result<Expression, Error> {
        if self.eat("(") {
            let inner = self.expression(Binding::Nothing)?;
            return self.close(")").map(|()| Expression::call("(", vec![inner]));
        }
        if let Some(name) = self.name() {
            if !self.eat("(") {
                return Ok(Expression::Name(name));
            }
            return Ok(Expression::Call(Call { name, arguments: self.arguments()? }));
        }
        match (self.quoted()?, self.peek()) {
            (Some(text), _) => Ok(Expression::Text(text.into())),
            (_, Some('0'..='9' | '.')) => self.number(),
            _ => Err(self.expected("a value")),
        }
    }

    /// A package before it, as in `base::log`, is dropped.
    fn name(&mut self) -> Option<String> {
        let word = |parser: &mut Self| match parser.peek()? {
            '`' => parser.quoted().ok()?,
            '.' if parser.rest[1..].starts_with(|c: char| c.is_ascii_digit()) => None,
            first => (first.is_alphabetic() || first == '.')
                .then(|| parser.take_while(|c| c.is_alphanumeric() || matches!(c, '.' | '_'))),
        };
        let first = word(self)?;
        let own = self.attempt(|parser| parser.eat("::").then(|| word(parser)).flatten());
        Some(own.unwrap_or(first).into())
    }

    /// Reads up to and including the closing parenthesis.
    fn arguments(&mut self) -> Result<Vec<(Option<String>, Expression)>, Error> {
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            let name = self
                .attempt(|parser| parser.name().filter(|_| !parser.eat("==") && parser.eat("=")));
            arguments.push((name, self.expression(Binding::Nothing)?));
        }
        Ok(arguments)
    }

    /// What stands between quotes, if one opens here.
    fn quoted(&mut self) -> Result<Option<&'a str>, Error> {
        let next = self.peek();
        let Some((open, close)) = QUOTES.into_iter().find(|&(open, _)| Some(open) == next) else {
            return Ok(None);
        };
        let (text, rest) = (self.rest[open.len_utf8()..].split_once(close))
            .ok_or_else(|| self.fail("this quote is never closed".into()))?;
        self.rest = rest;
        Ok(Some(text))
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
