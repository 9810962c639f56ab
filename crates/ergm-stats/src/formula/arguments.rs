//! The arguments of one call of a term.

use std::cell::RefCell;
use std::fmt::Display;
use std::sync::Arc;

use super::conversions;
use super::signature::{Bound, Signature};
use crate::Error;
use crate::derived::{Derived, DyadSource};
use crate::expression::{Call, Expression, Items, Value, Variables, evaluate};
use crate::terms::{Groups, Levels};

/// What a formula gives to a [term of your own](crate::FormulaParser::term), by the names of its parameters.
///
/// Each method that reads an argument fails if it is not given or is of another type. One that is given and
/// never read is an error too, so that none is ignored.
#[derive(Debug)]
pub struct TermArguments<'a> {
    term: &'a str,
    pub(super) given: Bound<'a>,
    unread: RefCell<Vec<&'a str>>,
    derived: RefCell<Derived>,
}

#[expect(clippy::missing_errors_doc, reason = "the type says it once for all")]
impl TermArguments<'_> {
    /// Whether the argument is given, and is not `NULL`.
    pub fn has(&self, parameter: &str) -> bool {
        self.given.iter().any(|&(known, own)| known == parameter && !self.is_null(own))
    }

    /// One number.
    pub fn number(&self, parameter: &str) -> Result<f64, Error> {
        self.required(parameter, Value::number)
    }

    /// A list of numbers, such as `c(0.5, 2)`.
    pub fn numbers(&self, parameter: &str) -> Result<Vec<f64>, Error> {
        self.required(parameter, conversions::numbers)
    }

    /// A list of whole numbers, such as `0:3`.
    pub fn counts(&self, parameter: &str) -> Result<Vec<usize>, Error> {
        self.required(parameter, conversions::counts)
    }

    /// `TRUE` or `FALSE`.
    pub fn flag(&self, parameter: &str) -> Result<bool, Error> {
        self.required(parameter, Value::flag)
    }

    /// One text in quotes.
    pub fn text(&self, parameter: &str) -> Result<String, Error> {
        self.required(parameter, conversions::text)
    }

    /// The name of a node attribute. An expression such as `~log(age)` is computed, and the term finds it in
    /// the network under the name that this returns.
    pub fn attribute(&self, parameter: &str) -> Result<String, Error> {
        let only = self.attributes(parameter)?.try_into().map(|[only]: [String; 1]| only);
        only.map_err(|_| self.fail_in(parameter, "expected one attribute"))
    }
}

impl<'a> TermArguments<'a> {
    pub(super) fn bind(
        call: &'a Call,
        signature: Signature<'a>,
        variables: &Arc<Variables>,
    ) -> Result<Self, Error> {
        let given = signature.bind(call)?;
        let derived = Derived {
            term: call.name.clone(),
            variables: Arc::clone(variables),
            nodes: Vec::new(),
            dyads: Vec::new(),
        };
        let unread = RefCell::new(given.iter().map(|own| own.0).collect());
        Ok(Self { term: &call.name, given, unread, derived: RefCell::new(derived) })
    }

    /// The attributes that the arguments compute, unless one was left unread.
    pub(super) fn finish(&self) -> Result<Derived, Error> {
        match self.unread.borrow().iter().find(|parameter| self.has(parameter)) {
            Some(unread) => {
                Err(self.fail(format!("the argument `{unread}` is not supported in this call")))
            }
            None => Ok(self.derived.borrow().clone()),
        }
    }

    pub(super) fn fail(&self, problem: impl Display) -> Error {
        Error::term(self.term, problem)
    }

    fn fail_in(&self, parameter: &str, problem: impl Display) -> Error {
        self.fail(format!("`{parameter}`: {problem}"))
    }

    fn missing(&self, parameter: &str) -> Error {
        self.fail(format!("`{parameter}` is missing"))
    }

    fn is_null(&self, expression: &Expression) -> bool {
        self.value("", expression).is_ok_and(|value| value.items == Items::Null)
    }

    /// The argument as it was typed, which then counts as read.
    pub(super) fn expression(&self, parameter: &str) -> Option<&'a Expression> {
        self.unread.borrow_mut().retain(|&known| known != parameter);
        self.given.iter().find(|own| own.0 == parameter).map(|own| own.1)
    }

    fn value(&self, parameter: &str, expression: &Expression) -> Result<Value, Error> {
        // `~Grade` is ergm's other way to write a name.
        let names = |part: &Expression| match part.as_operation() {
            Some(("~", sides)) if matches!(sides[..], [Expression::Name(_)]) => {
                Some(Value::text(&sides[0].to_string()))
            }
            _ => None,
        };
        evaluate(expression, &self.derived.borrow().variables, &names)
            .map_err(|fault| self.fail_in(parameter, fault))
    }

    pub(super) fn optional<T>(
        &self,
        parameter: &str,
        convert: fn(&Value) -> Result<T, String>,
    ) -> Result<Option<T>, Error> {
        let Some(expression) = self.expression(parameter).filter(|own| !self.is_null(own)) else {
            return Ok(None);
        };
        convert(&self.value(parameter, expression)?)
            .map(Some)
            .map_err(|problem| self.fail_in(parameter, problem))
    }

    pub(super) fn required<T>(
        &self,
        parameter: &str,
        convert: fn(&Value) -> Result<T, String>,
    ) -> Result<T, Error> {
        self.optional(parameter, convert)?.ok_or_else(|| self.missing(parameter))
    }

    /// A flag that is off unless it is given.
    pub(super) fn is_set(&self, parameter: &str) -> Result<bool, Error> {
        let flag = |own| {
            self.value(parameter, own)?.flag().map_err(|problem| self.fail_in(parameter, problem))
        };
        self.expression(parameter).map_or(Ok(false), flag)
    }

    /// The names of one attribute or more.
    pub(super) fn attributes(&self, parameter: &str) -> Result<Vec<String>, Error> {
        self.attributes_in(
            parameter,
            self.expression(parameter).ok_or_else(|| self.missing(parameter))?,
        )
    }

    pub(super) fn attributes_in(
        &self,
        parameter: &str,
        expression: &Expression,
    ) -> Result<Vec<String>, Error> {
        let (name, operands) = expression.as_operation().unwrap_or_default();
        match (name, &operands[..]) {
            ("~", [Expression::Call(columns)])
                if columns.name == "cbind" && !columns.arguments.is_empty() =>
            {
                Ok(columns
                    .arguments
                    .iter()
                    .map(|(label, own)| self.derive(label.as_deref(), own))
                    .collect())
            }
            ("~", [own]) => Ok(vec![self.derive(None, own)]),
            ("~", [Expression::Text(label), own]) => Ok(vec![self.derive(Some(label), own)]),
            ("c" | "(", [_, ..]) => {
                let each: Result<Vec<_>, _> =
                    operands.iter().map(|own| self.attributes_in(parameter, own)).collect();
                Ok(each?.concat())
            }
            _ => conversions::texts(&self.value(parameter, expression)?)
                .map_err(|problem| self.fail_in(parameter, problem)),
        }
    }

    /// The name under which the term finds the values of an expression in the node attributes.
    pub(super) fn derive(&self, label: Option<&str>, expression: &Expression) -> String {
        if let (None, Expression::Name(name) | Expression::Text(name)) = (label, expression) {
            return name.clone();
        }
        let label =
            label.map_or_else(|| expression.to_string().split_whitespace().collect(), String::from);
        self.derived.borrow_mut().nodes.push((label.clone(), expression.clone()));
        label
    }

    /// The same for the attributes of dyads. The statistic is named after a `column`, if there is one.
    pub(super) fn dyad_attribute(
        &self,
        parameter: &str,
        column: Option<String>,
    ) -> Result<String, Error> {
        let typed = self.expression(parameter).ok_or_else(|| self.missing(parameter))?;
        let name =
            self.value(parameter, typed).ok().and_then(|value| conversions::text(&value).ok());
        let label = column.clone().or_else(|| name.clone()).unwrap_or_else(|| typed.to_string());
        if name.is_none() || column.is_some() {
            let expression = name.map_or_else(|| typed.clone(), Expression::Text);
            self.derived
                .borrow_mut()
                .dyads
                .push((label.clone(), DyadSource { expression, column }));
        }
        Ok(label)
    }

    pub(super) fn levels(&self, parameter: &str) -> Result<Option<Levels>, Error> {
        self.expression(parameter).map(|own| self.levels_in(parameter, own)).transpose()
    }

    pub(super) fn levels_in(
        &self,
        parameter: &str,
        expression: &Expression,
    ) -> Result<Levels, Error> {
        let fail = |problem| self.fail_in(parameter, problem);
        let (name, operands) = match expression {
            Expression::Name(name) => (name.as_str(), Vec::new()),
            _ => expression.as_operation().unwrap_or_default(),
        };
        let by_size = if name == "LARGEST" { Levels::Largest } else { Levels::Smallest };
        match (name, &operands[..]) {
            ("LARGEST" | "SMALLEST", []) => Ok(by_size(1)),
            ("LARGEST" | "SMALLEST", [count]) => {
                Ok(by_size(self.value(parameter, count)?.number().map_err(fail)? as usize))
            }
            ("-", [inner]) if self.value(parameter, expression).is_err() => {
                match self.levels_in(parameter, inner)? {
                    sized @ (Levels::Largest(_) | Levels::Smallest(_)) => {
                        Ok(Levels::Not(Box::new(sized)))
                    }
                    _ => Err(fail("only positions, LARGEST and SMALLEST can be left out".into())),
                }
            }
            _ => conversions::levels(&self.value(parameter, expression)?).map_err(fail),
        }
    }

    /// The levels that `parameter` chooses, or else the older `keep` or `base`. As in R, it overrides them.
    /// `base=0` gives `if_no_base`.
    pub(super) fn choice(
        &self,
        parameter: &str,
        if_no_base: Option<Levels>,
    ) -> Result<Option<Levels>, Error> {
        let (kept, base) = (self.levels("keep")?, self.optional("base", conversions::base)?);
        Ok(self.levels(parameter)?.or(kept).or(base.and_then(|own| own.or(if_no_base))))
    }

    /// The attributes of `parameter`, crossed.
    pub(super) fn groups(&self, parameter: &str, levels: Option<Levels>) -> Result<Groups, Error> {
        Ok(crossed(self.attributes(parameter)?, Groups::new, Groups::and)
            .levels(levels.unwrap_or(Levels::All)))
    }
}

/// A term on one attribute, or on several crossed.
pub(super) fn crossed<T>(
    attributes: Vec<String>,
    new: fn(String) -> T,
    and: fn(T, String) -> T,
) -> T {
    let mut attributes = attributes.into_iter();
    let first = new(attributes.next().unwrap_or_default());
    attributes.fold(first, and)
}
