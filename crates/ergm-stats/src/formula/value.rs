//! The values of a term's arguments.

use super::syntax::{Call, Expression};
use crate::text::r_number;

/// Longer lists are refused before they are made.
const MAX_LENGTH: usize = 10_000;

/// An R vector.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Null,
    Logicals(Vec<bool>),
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl Value {
    /// The value of `expression`, or what is wrong with it.
    pub(super) fn of(expression: &Expression) -> Result<Self, String> {
        Ok(match expression {
            Expression::Number(number) => Self::Numbers(vec![*number]),
            Expression::Text(text) => Self::Texts(vec![text.clone()]),
            Expression::Name(name) => match name.as_str() {
                "TRUE" | "T" | "True" | "true" => Self::Logicals(vec![true]),
                "FALSE" | "F" | "False" | "false" => Self::Logicals(vec![false]),
                "NULL" => Self::Null,
                "Inf" => Self::Numbers(vec![f64::INFINITY]),
                "NA" | "NaN" => return Err(format!("{name} is not a usable value")),
                _ => {
                    return Err(format!(
                        "`{name}` is not a value; a name goes in quotes: '{name}'"
                    ));
                }
            },
            Expression::Negative(inner) => Self::of(inner)?.map(|number| -number)?,
            Expression::Binary(operator, sides) => {
                let (left, right) = (Self::of(&sides.0)?.number()?, Self::of(&sides.1)?.number()?);
                match operator {
                    ':' => Self::range(left, right)?,
                    '+' => Self::Numbers(vec![left + right]),
                    '-' => Self::Numbers(vec![left - right]),
                    '*' => Self::Numbers(vec![left * right]),
                    _ => Self::Numbers(vec![left / right]),
                }
            }
            Expression::Call(call) => Self::of_call(call)?,
        })
    }

    fn of_call(call: &Call) -> Result<Self, String> {
        let mut values = call.arguments.iter().map(|(_, argument)| Self::of(argument));
        if call.name == "c" {
            return values.try_fold(Self::Null, |all, next| all.joined(next?));
        }
        let (Some(value), None) = (values.next().transpose()?, values.next()) else {
            return Err(format!("`{}` must have one argument", call.name));
        };
        match call.name.as_str() {
            "I" => Ok(Self::Texts(value.into_texts())),
            "log" => value.map(f64::ln),
            "exp" => value.map(f64::exp),
            "sqrt" => value.map(f64::sqrt),
            other => Err(format!("the function `{other}` is not known")),
        }
    }

    fn range(from: f64, to: f64) -> Result<Self, String> {
        let steps = (to - from).abs();
        if !(0.0..MAX_LENGTH as f64).contains(&steps) {
            return Err(format!("a list has at most {MAX_LENGTH} values"));
        }
        let at = |step: usize| from + (step as f64).copysign(to - from);
        Ok(Self::Numbers((0..=steps as usize).map(at).collect()))
    }

    fn joined(self, other: Self) -> Result<Self, String> {
        fn join<T>(mut first: Vec<T>, second: Vec<T>) -> Result<Vec<T>, String> {
            first.extend(second);
            let fits = first.len() <= MAX_LENGTH;
            fits.then_some(first).ok_or_else(|| format!("a list has at most {MAX_LENGTH} values"))
        }
        Ok(match (self, other) {
            (Self::Null, only) | (only, Self::Null) => only,
            (Self::Logicals(a), Self::Logicals(b)) => Self::Logicals(join(a, b)?),
            (Self::Numbers(a), Self::Numbers(b)) => Self::Numbers(join(a, b)?),
            (a, b) => Self::Texts(join(a.into_texts(), b.into_texts())?),
        })
    }

    fn into_texts(self) -> Vec<String> {
        match self {
            Self::Null => Vec::new(),
            Self::Logicals(values) => values.iter().map(|v| v.to_string().to_uppercase()).collect(),
            Self::Numbers(values) => values.into_iter().map(r_number).collect(),
            Self::Texts(values) => values,
        }
    }

    fn map(self, function: impl Fn(f64) -> f64) -> Result<Self, String> {
        match self {
            Self::Numbers(numbers) => {
                Ok(Self::Numbers(numbers.into_iter().map(function).collect()))
            }
            _ => Err("arithmetic needs numbers".into()),
        }
    }

    pub(super) fn number(self) -> Result<f64, String> {
        match self {
            Self::Numbers(numbers) if numbers.len() == 1 => Ok(numbers[0]),
            _ => Err("expected one number".into()),
        }
    }
}
