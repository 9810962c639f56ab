//! The small part of R that formulas are written in: its grammar, its vectors and its functions.

mod evaluate;
mod functions;
mod spelling;
mod syntax;
mod value;

pub(crate) use evaluate::{Fault, Variables, evaluate};
pub(crate) use functions::is_elementwise;
pub(crate) use syntax::{parse_expression, parse_sum};
pub(crate) use value::{Items, Value};

/// Its `Display` is how R prints it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expression {
    Number(f64),
    Text(String),
    Name(String),
    Call(Call),
}

/// As in R, an operator is a call: `a + b` of `+`, `m[[1]]` of `[[`, and `(a)` of `(`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub(crate) name: String,
    pub(crate) arguments: Vec<(Option<String>, Expression)>,
}

impl Expression {
    pub(crate) fn call(name: &str, operands: Vec<Self>) -> Self {
        let arguments = operands.into_iter().map(|operand| (None, operand)).collect();
        Self::Call(Call { name: name.into(), arguments })
    }

    /// The name and the arguments of a call, if none of those has a name.
    pub(crate) fn as_operation(&self) -> Option<(&str, Vec<&Self>)> {
        let Self::Call(Call { name, arguments }) = self else { return None };
        let unnamed = arguments.iter().map(|(name, operand)| name.is_none().then_some(operand));
        Some((name, unnamed.collect::<Option<_>>()?))
    }

    /// Whether it stands for something stored: a name, or a part of one such as `m[[1]]` or `nets$kin`.
    pub(crate) fn is_reference(&self) -> bool {
        match self {
            Self::Name(_) => true,
            Self::Call(call) => matches!(&*call.name, "[[" | "[" | "$" | "%n%" | "%e%"),
            _ => false,
        }
    }

    /// The spelling under which a stored thing is looked up, so that quotes and spaces do not matter.
    pub(crate) fn key(name: &str) -> String {
        parse_expression(name).map_or_else(|_| name.into(), |parsed| parsed.to_string())
    }
}

impl Call {
    /// R's matching: by whole name, then by the start of one, then by place. Returns each argument's parameter.
    pub(crate) fn matched(&self, parameters: &[&str]) -> Result<Vec<usize>, Mismatch> {
        let mut places = vec![None; self.arguments.len()];
        let named = || {
            self.arguments.iter().enumerate().filter_map(|(at, own)| Some((at, own.0.as_ref()?)))
        };
        for (at, name) in named() {
            let place = parameters.iter().position(|known| known == name);
            if place.is_some() && places.contains(&place) {
                return Err(Mismatch::Twice(name.clone()));
            }
            places[at] = place;
        }
        for (at, name) in named().filter(|(_, name)| !parameters.contains(&name.as_str())) {
            let fits = |&place: &usize| {
                parameters[place].starts_with(name.as_str()) && !places.contains(&Some(place))
            };
            match (0..parameters.len()).filter(fits).collect::<Vec<_>>()[..] {
                [only] => places[at] = Some(only),
                _ => return Err(Mismatch::Unknown(name.clone())),
            }
        }
        let mut free = (0..parameters.len()).filter(|&place| !places.contains(&Some(place)));
        places.iter().map(|place| place.or_else(|| free.next()).ok_or(Mismatch::TooMany)).collect()
    }
}

/// Why arguments do not fit a signature.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Mismatch {
    #[error("`{0}` is given twice")]
    Twice(String),
    #[error("the argument `{0}` is not supported")]
    Unknown(String),
    #[error("too many arguments")]
    TooMany,
}
