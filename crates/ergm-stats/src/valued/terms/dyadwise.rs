//! Sums over dyads of a function of their count.

use std::sync::Arc;

use crate::terms::Term;
use crate::valued::definition::Function;
use crate::valued::reference::log_factorial;
use crate::valued::{Growth, ValuedDefinition, ValuedTerm};
use crate::{Error, Network};

/// A term without attributes.
#[derive(Clone, Debug)]
pub(crate) enum Dyadwise {
    /// The counts to this power.
    Sum(f64),
    /// The dyads whose count lies between two ends, each with whether it is left out.
    Within(String, [(f64, bool); 2]),
    LogFactorial,
}

impl ValuedTerm for Dyadwise {
    fn define(&self, _: &Network) -> Result<ValuedDefinition, Error> {
        Ok(match *self {
            Self::Sum(1.0) => ValuedDefinition::sum("sum", Growth::power(1.0), f64::from),
            Self::Sum(power) => {
                let name = format!("sum{}", crate::text::r_number(power));
                ValuedDefinition::sum(name, Growth::power(power), move |count| {
                    f64::from(count).powf(power)
                })
            }
            Self::Within(ref name, [(lower, lower_is_open), (upper, upper_is_open)]) => {
                ValuedDefinition::sum(name, Growth::BOUNDED, move |count| {
                    let count = f64::from(count);
                    let is_at_end =
                        (count == lower && lower_is_open) || (count == upper && upper_is_open);
                    f64::from((lower..=upper).contains(&count) && !is_at_end)
                })
            }
            Self::LogFactorial => ValuedDefinition::sum("CMP", Growth::FACTORIAL, log_factorial),
        })
    }
}

/// A dyad-independent binary term, in which a tie counts as its count, or as 1 if that is not 0.
#[derive(Clone, Debug)]
pub(crate) struct Weighted {
    pub(crate) name: String,
    pub(crate) term: Arc<dyn Term>,
    pub(crate) is_sum: bool,
}

pub(crate) fn binary_only(term: &str) -> Error {
    Error::term(term, "this term is for binary networks only, and the network has counts")
}

impl ValuedTerm for Weighted {
    fn define(&self, network: &Network) -> Result<ValuedDefinition, Error> {
        let binary = self.term.define(network)?;
        let covariates = binary.covariates().ok_or_else(|| binary_only(&self.name))?;
        let (form, growth, function) = match self.is_sum {
            true => ("sum", Growth::power(1.0), Function::new(f64::from)),
            false => ("nonzero", Growth::BOUNDED, Function::new(|count| f64::from(count > 0))),
        };
        // R puts the form right after the term's own name, as in `absdiff.sum2.age`, and leaves it out of `nodemix`.
        let rename = |name: &String| {
            let stem = name
                .char_indices()
                .find(|&(at, c)| at > 1 && !c.is_alphabetic())
                .map_or(name.len(), |own| own.0);
            if &name[..stem] == "mix" {
                name.clone()
            } else {
                format!("{}.{form}{}", &name[..stem], &name[stem..])
            }
        };
        let own = ValuedDefinition::of_covariates(
            binary.names.iter().map(rename).collect(),
            covariates,
            growth,
            function,
        );
        Ok(ValuedDefinition { warnings: binary.warnings, ..own })
    }
}
