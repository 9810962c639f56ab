//! Matching a call's arguments to a term's parameters, by name and then by position.

use super::syntax::{Call, Expression};
use super::value::Value;
use crate::Error;
use crate::terms::{Levels, Partners};
use crate::text::{hint, nearest};

pub(super) struct Arguments<'a> {
    term: &'a str,
    given: Vec<(&'static str, &'a Expression)>,
}

impl<'a> Arguments<'a> {
    pub(super) fn bind(call: &'a Call, parameters: &[&'static str]) -> Result<Self, Error> {
        let fail = |problem: String| Error::term(&call.name, problem);
        let mut given: Vec<(&str, _)> = Vec::new();
        for (name, expression) in &call.arguments {
            let Some(name) = name else { continue };
            let &parameter = parameters.iter().find(|&known| known == name).ok_or_else(|| {
                let hint = hint(&nearest(name, parameters.iter().copied()));
                fail(format!("the argument `{name}` is not supported{hint}"))
            })?;
            if given.iter().any(|&(known, _)| known == parameter) {
                return Err(fail(format!("`{name}` is given twice")));
            }
            given.push((parameter, expression));
        }
        for (_, expression) in call.arguments.iter().filter(|(name, _)| name.is_none()) {
            let is_free = |parameter: &&&str| given.iter().all(|(known, _)| known != *parameter);
            let &parameter = parameters.iter().find(is_free).ok_or_else(|| {
                fail(format!("too many arguments for {}({})", call.name, parameters.join(", ")))
            })?;
            given.push((parameter, expression));
        }
        Ok(Self { term: &call.name, given })
    }

    pub(super) fn fail(&self, problem: impl std::fmt::Display) -> Error {
        Error::term(self.term, problem)
    }

    pub(super) fn optional<T: FromValue>(&self, parameter: &str) -> Result<Option<T>, Error> {
        let given = self.given.iter().find(|&&(known, _)| known == parameter);
        (given.map(|(_, expression)| Value::of(expression).and_then(T::from_value)).transpose())
            .map_err(|problem| self.fail(format!("`{parameter}`: {problem}")))
    }

    pub(super) fn has(&self, parameter: &str) -> bool {
        self.given.iter().any(|&(known, _)| known == parameter)
    }

    /// Passes an argument to a builder method of `term`, if it is given.
    pub(super) fn apply<T, V: FromValue>(
        &self,
        parameter: &str,
        term: T,
        method: fn(T, V) -> T,
    ) -> Result<T, Error> {
        Ok(self.optional(parameter)?.into_iter().fold(term, method))
    }

    pub(super) fn required<T: FromValue>(&self, parameter: &str) -> Result<T, Error> {
        self.optional(parameter)?.ok_or_else(|| self.fail(format!("`{parameter}` is missing")))
    }
}

/// A type that an argument can have.
pub(super) trait FromValue: Sized {
    fn from_value(value: Value) -> Result<Self, String>;
}

impl FromValue for f64 {
    fn from_value(value: Value) -> Result<Self, String> {
        value.number()
    }
}

impl FromValue for bool {
    fn from_value(value: Value) -> Result<Self, String> {
        match value {
            Value::Logicals(values) if values.len() == 1 => Ok(values[0]),
            _ => Err("expected TRUE or FALSE".into()),
        }
    }
}

impl FromValue for String {
    fn from_value(value: Value) -> Result<Self, String> {
        match value {
            Value::Texts(mut names) if names.len() == 1 => Ok(names.remove(0)),
            _ => Err("expected one name in quotes".into()),
        }
    }
}

/// One name or more: the first, and the rest.
impl FromValue for (String, Vec<String>) {
    fn from_value(value: Value) -> Result<Self, String> {
        match value {
            Value::Texts(mut names) if !names.is_empty() => Ok((names.remove(0), names)),
            _ => Err("expected a name in quotes".into()),
        }
    }
}

impl FromValue for Vec<usize> {
    fn from_value(value: Value) -> Result<Self, String> {
        let whole = |number: f64| {
            let fits = (0.0..=f64::from(u32::MAX)).contains(&number) && number.fract() == 0.0;
            fits.then_some(number as usize).ok_or(format!("{number} is not a count"))
        };
        match value {
            Value::Numbers(numbers) => numbers.into_iter().map(whole).collect(),
            _ => Err("expected whole numbers".into()),
        }
    }
}

/// Counts, in which `Inf` is `None`.
impl FromValue for Vec<Option<usize>> {
    fn from_value(value: Value) -> Result<Self, String> {
        let Value::Numbers(numbers) = value else { return Err("expected whole numbers".into()) };
        let finite = numbers.iter().copied().filter(|&number| number != f64::INFINITY).collect();
        let mut counts = Vec::<usize>::from_value(Value::Numbers(finite))?.into_iter();
        Ok(numbers
            .iter()
            .map(|&number| if number == f64::INFINITY { None } else { counts.next() })
            .collect())
    }
}

impl FromValue for Partners {
    fn from_value(value: Value) -> Result<Self, String> {
        match String::from_value(value)?.to_uppercase().as_str() {
            "OTP" => Ok(Self::Otp),
            "ITP" => Ok(Self::Itp),
            "RTP" => Ok(Self::Rtp),
            "OSP" => Ok(Self::Osp),
            "ISP" => Ok(Self::Isp),
            other => Err(format!("`{other}` is not one of OTP, ITP, RTP, OSP and ISP")),
        }
    }
}

impl FromValue for Levels {
    fn from_value(value: Value) -> Result<Self, String> {
        let numbers = match value {
            Value::Null => return Ok(Self::All),
            Value::Logicals(mask) => return Ok(Self::Mask(mask)),
            Value::Texts(names) => return Ok(Self::Named(names)),
            Value::Numbers(numbers) => numbers,
        };
        let excludes = numbers.iter().any(|&number| number < 0.0);
        if excludes && numbers.iter().any(|&number| number > 0.0) {
            return Err("positions cannot be both chosen and left out".into());
        }
        let positions =
            Vec::<usize>::from_value(Value::Numbers(numbers.iter().map(|n| n.abs()).collect()))?
                .into_iter()
                .map(|position| {
                    position.checked_sub(1).ok_or("positions count from 1; values go in I()")
                })
                .collect::<Result<_, _>>()?;
        Ok(if excludes { Self::Except(positions) } else { Self::At(positions) })
    }
}
