//! The parameters of a term, in order.

use crate::Error;
use crate::expression::{Call, Expression, Mismatch};
use crate::text::{hint, nearest};

/// Arguments that ergm has given up, and what stands for each now.
const RENAMED: [(&str, &str); 6] = [
    ("alpha", "decay"),
    ("attrname", "attr"),
    ("attrname", "by"),
    ("b1attrname", "b1attr"),
    ("b2attrname", "b2attr"),
    ("d", "levels"),
];

/// As the manual writes it: `attr, [alpha], levels=-1`. A parameter in brackets holds its place, and is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signature<'a>(pub(super) &'a str);

/// Each argument of a call, with its parameter.
pub(super) type Bound<'a> = Vec<(&'a str, &'a Expression)>;

impl<'a> Signature<'a> {
    pub(super) fn parameters(self) -> Vec<&'a str> {
        let names =
            self.0.split(", ").filter_map(|own| own.trim_matches(['[', ']']).split('=').next());
        names.filter(|name| !name.is_empty()).collect()
    }

    pub(super) fn spelt(self, term: &str) -> String {
        if self.0.is_empty() { term.into() } else { format!("{term}({})", self.0) }
    }

    pub(super) fn bind(self, call: &'a Call) -> Result<Bound<'a>, Error> {
        let parameters = self.parameters();
        let places = call.matched(&parameters).map_err(|mismatch| {
            let advice = match &mismatch {
                Mismatch::Unknown(name) => self.advice(name, &call.name),
                Mismatch::TooMany => format!(" for {}({})", call.name, self.0),
                Mismatch::Twice(_) => String::new(),
            };
            Error::term(&call.name, format!("{mismatch}{advice}"))
        })?;
        Ok(places
            .into_iter()
            .zip(&call.arguments)
            .map(|(at, (_, own))| (parameters[at], own))
            .collect())
    }

    fn advice(self, unknown: &str, term: &str) -> String {
        let parameters = self.parameters();
        let modern = RENAMED.iter().find(|(old, new)| *old == unknown && parameters.contains(new));
        match (modern, unknown) {
            (Some((old, new)), _) => format!("; `{old}=` is now `{new}=`"),
            (_, "transform" | "transformname") => {
                format!("; write an expression, as in {term}(~log(x))")
            }
            _ => match nearest(unknown, parameters) {
                None => format!("; it is {}", self.spelt(term)),
                near => hint(&near),
            },
        }
    }
}
