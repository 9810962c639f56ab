//! Constraints in the notation of R's `ergm`.

use std::str::FromStr;

use super::arguments::Arguments;
use super::syntax::{self, Call};
use crate::constraints::{Dyads, Rule};
use crate::terms::Side;
use crate::text::{hint, nearest};
use crate::{Constraints, Error};

const KNOWN: [(&str, &[&str]); 5] = [
    ("edges", &[]),
    ("bd", &["maxout", "maxin", "minout", "minin"]),
    ("blockdiag", &["attr"]),
    ("fixedas", &["present", "absent"]),
    ("fixallbut", &["free.dyads"]),
];

impl FromStr for Constraints {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // `~.` is how ergm says that there are none.
        if text.chars().all(|c| c.is_whitespace() || "~.".contains(c)) {
            return Ok(Self::new());
        }
        let calls =
            syntax::parse(text).map_err(|error| Error::constraint(&format!("`{text}`"), error))?;
        calls.iter().try_fold(Self::new(), add)
    }
}

fn add(mut constraints: Constraints, call: &Call) -> Result<Constraints, Error> {
    let Some((name, parameters)) = KNOWN.iter().find(|known| known.0 == call.name) else {
        let names = KNOWN.map(|known| known.0);
        let problem =
            format!("it is not one of {}{}", names.join(", "), hint(&nearest(&call.name, names)));
        return Err(Error::constraint(&format!("`{}`", call.name), problem));
    };
    let arguments = Arguments::bind(call, parameters)?;
    if call.arguments.is_empty() && !parameters.is_empty() {
        return Err(Error::constraint(name, format!("it needs {}", parameters.join(" or "))));
    }
    for &parameter in parameters.iter().filter(|&&parameter| arguments.has(parameter)) {
        let dyads = || arguments.required(parameter).map(Dyads::Attribute);
        constraints = constraints.with(match parameter {
            "attr" => Rule::Blocks(arguments.required(parameter)?),
            "present" | "absent" => Rule::Held(dyads()?, parameter == "present"),
            "free.dyads" => Rule::FreeOnly(dyads()?),
            _ => {
                let side = if parameter.ends_with("out") { Side::Out } else { Side::In };
                let limits = arguments.required::<Vec<Option<usize>>>(parameter)?.into_iter();
                let range = |limit| {
                    if parameter.starts_with("max") { 0..=limit } else { limit..=usize::MAX }
                };
                Rule::Degrees(
                    side,
                    limits.map(|limit| range(limit.unwrap_or(usize::MAX))).collect(),
                )
            }
        });
    }
    Ok(if *name == "edges" { constraints.tie_count() } else { constraints })
}
