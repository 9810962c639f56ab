//! The distribution of a dyad's count where all coefficients are 0.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::ValuedNetwork;
use crate::Error;
use crate::expression::{Expression, parse_expression};

/// The weight `h` of each count. It parses from `poisson`, `geometric`, `binomial(N)` or `discunif(A, B)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reference {
    /// `1 / y!`.
    #[default]
    Poisson,
    /// 1 for every count. Some coefficient, such as that of `sum`, must then be negative.
    Geometric,
    /// The ways to choose `y` of that many trials.
    Binomial(u32),
    /// 1 for the counts from the first number to the second.
    DiscreteUniform(u32, u32),
}

impl Reference {
    /// The counts that it allows, up to [`ValuedNetwork::MAX_COUNT`].
    pub fn range(self) -> RangeInclusive<u32> {
        match self {
            Self::Poisson | Self::Geometric => 0..=ValuedNetwork::MAX_COUNT,
            Self::Binomial(trials) => 0..=trials,
            Self::DiscreteUniform(least, most) => least..=most,
        }
    }

    /// A number as a count that it allows.
    ///
    /// # Errors
    /// If it is negative, not whole, or out of [range](Self::range).
    pub fn count(self, value: f64) -> Result<u32, Error> {
        let problem = match self {
            _ if value < 0.0 => "negative".into(),
            _ if value.fract() != 0.0 => "not a whole number".into(),
            _ if value <= u32::MAX.into() && self.range().contains(&(value as u32)) => {
                return Ok(value as u32);
            }
            Self::Binomial(trials) => {
                format!("above the {trials} trials of the binomial reference")
            }
            Self::DiscreteUniform(..) => format!("outside the reference {self}"),
            _ => format!("above the limit of {}", ValuedNetwork::MAX_COUNT),
        };
        Err(Error::Count { dyad: value.to_string(), problem: format!("is {problem}") })
    }

    pub(super) fn is_bounded(self) -> bool {
        matches!(self, Self::Binomial(_) | Self::DiscreteUniform(..))
    }

    pub(super) fn check(self) -> Result<Self, Error> {
        let (least, most) = self.range().into_inner();
        let problem = || {
            Error::term(
                self.to_string(),
                format!("a reference needs two counts or more, up to {}", ValuedNetwork::MAX_COUNT),
            )
        };
        (least < most && most <= ValuedNetwork::MAX_COUNT).then_some(self).ok_or_else(problem)
    }

    /// Of a count within its range.
    pub(super) fn log_weight(self, count: u32) -> f64 {
        match self {
            Self::Poisson => -log_factorial(count),
            Self::Binomial(trials) => {
                log_factorial(trials)
                    - log_factorial(count)
                    - log_factorial(trials.saturating_sub(count))
            }
            Self::Geometric | Self::DiscreteUniform(..) => 0.0,
        }
    }
}

pub(super) fn log_factorial(count: u32) -> f64 {
    if count < 24 {
        return (2..=count).map(f64::from).product::<f64>().ln();
    }
    // Stirling's series, whose next term is below 1e-15 here.
    let (n, square) = (f64::from(count), f64::from(count).powi(-2));
    let series = 1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0 - square / 1680.0));
    n * n.ln() - n + (std::f64::consts::TAU * n).ln() / 2.0 + series / n
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Poisson => write!(f, "poisson"),
            Self::Geometric => write!(f, "geometric"),
            Self::Binomial(trials) => write!(f, "binomial({trials})"),
            Self::DiscreteUniform(least, most) => write!(f, "discunif({least}, {most})"),
        }
    }
}

impl FromStr for Reference {
    type Err = Error;

    /// R's spelling, such as `~Binomial(trials=3)`, is read too.
    fn from_str(text: &str) -> Result<Self, Error> {
        let read = || {
            let call = match parse_expression(text.trim_start().trim_start_matches('~')).ok()? {
                Expression::Name(name) => return Some((name, Vec::new())),
                Expression::Call(call) => call,
                _ => return None,
            };
            let places = call
                .matched(if call.arguments.len() == 1 { &["trials"] } else { &["a", "b"] })
                .ok()?;
            let mut numbers = vec![0; places.len()];
            for (place, (_, argument)) in places.into_iter().zip(&call.arguments) {
                let Expression::Number(number) = *argument else { return None };
                *numbers.get_mut(place)? = Some(number as u32).filter(|_| number.fract() == 0.0)?;
            }
            Some((call.name, numbers))
        };
        let (name, numbers) = read().unwrap_or_default();
        match (name.to_lowercase().as_str(), &numbers[..]) {
            ("poisson", []) => Ok(Self::Poisson),
            ("geometric", []) => Ok(Self::Geometric),
            ("binomial", &[trials]) => Self::Binomial(trials).check(),
            ("discunif", &[least, most]) => Self::DiscreteUniform(least, most).check(),
            _ => Err(Error::term(
                format!("`{text}`"),
                "a reference is poisson, geometric, binomial(N) or discunif(A, B), with whole numbers from 0",
            )),
        }
    }
}
