//! The operators and functions of R that formulas use.

mod elementwise;
mod vectors;

use super::{Call, Value};
use crate::text::{hint, nearest};

type Outcome = Result<Value, String>;

/// Its name, its parameters and its body. After `...`, a parameter can only be given by name.
pub(super) struct Function(&'static str, &'static [&'static str], fn(&Given) -> Outcome);

/// Whether each item of the result depends only on the same item of each argument.
pub(crate) fn is_elementwise(name: &str) -> bool {
    elementwise::FUNCTIONS.iter().any(|function| function.0 == name)
}

pub(super) fn find(name: &str) -> Result<&'static Function, String> {
    let all = || elementwise::FUNCTIONS.iter().chain(vectors::FUNCTIONS);
    all().find(|function| function.0 == name).ok_or_else(|| {
        let hint = hint(&nearest(name, all().map(|function| function.0)));
        format!("the function `{name}` is not known{hint}")
    })
}

impl Function {
    pub(super) fn apply(&self, call: &Call, values: Vec<Value>) -> Outcome {
        let Self(name, parameters, body) = *self;
        let places = match parameters.first() {
            Some(&"...") => {
                let place = |name: &str| parameters.iter().position(|&known| known == name);
                Ok(call
                    .arguments
                    .iter()
                    .map(|(name, _)| name.as_deref().and_then(place).unwrap_or(0))
                    .collect())
            }
            _ => call.matched(parameters).map_err(|mismatch| mismatch.to_string()),
        };
        let given = places.map(|places| places.into_iter().map(|at| parameters[at]).zip(values));
        given
            .and_then(|given| body(&Given(given.collect())))
            .map_err(|problem| format!("in `{name}`, {problem}"))
    }
}

/// The arguments of a call, each with its parameter.
struct Given(Vec<(&'static str, Value)>);

impl Given {
    fn optional(&self, parameter: &str) -> Option<&Value> {
        self.0.iter().find(|own| own.0 == parameter).map(|own| &own.1)
    }

    fn get(&self, parameter: &str) -> Result<&Value, String> {
        self.optional(parameter).ok_or_else(|| format!("`{parameter}` is missing"))
    }

    fn number(&self, parameter: &str) -> Result<Option<f64>, String> {
        self.optional(parameter).map(Value::number).transpose()
    }

    fn flag(&self, parameter: &str, default: bool) -> Result<bool, String> {
        self.optional(parameter).map_or(Ok(default), Value::flag)
    }

    fn dots(&self) -> Vec<&Value> {
        self.0.iter().filter(|own| own.0 == "...").map(|own| &own.1).collect()
    }
}
