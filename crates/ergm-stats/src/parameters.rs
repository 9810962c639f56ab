//! A model's parameters, and how they give the coefficients of its statistics.

use std::borrow::Borrow;
use std::ops::Range;

use mcmc_core::model::Curve;
use ndarray::Array2;

use crate::Error;
use crate::terms::Definition;

pub(crate) fn to_vec(values: impl IntoIterator<Item: Borrow<f64>>) -> Vec<f64> {
    values.into_iter().map(|value| *value.borrow()).collect()
}

#[derive(Debug, Default)]
pub(crate) struct Parameters {
    pub(crate) names: Vec<String>,
    /// The values of offsets: NaN until they are given.
    pub(crate) fixed: Vec<Option<f64>>,
    roles: Vec<Role>,
    statistics: usize,
}

#[derive(Clone, Debug, PartialEq)]
enum Role {
    /// The coefficient of this statistic.
    Plain(usize),
    /// That of the geometrically weighted sum of these bars of a histogram. Its decay comes next.
    Weighted(Range<usize>),
    /// With the value to start from.
    Decay(f64),
}

impl Parameters {
    /// Below this decay the weights grow without bound. Above the other they no longer change.
    const DECAYS: Range<f64> = -std::f64::consts::LN_2..30.0;

    pub(crate) fn push(&mut self, definition: &Definition) {
        let statistics = self.statistics..self.statistics + definition.names.len();
        self.statistics = statistics.end;
        let names = match &definition.decay {
            None => {
                self.roles.extend(statistics.map(Role::Plain));
                definition.names.clone()
            }
            Some((name, start)) => {
                self.roles.extend([Role::Weighted(statistics), Role::Decay(*start)]);
                vec![name.clone(), format!("{name}.decay")]
            }
        };
        self.names.extend(names);
        self.fixed.resize(self.names.len(), definition.is_offset.then_some(f64::NAN));
    }

    pub(crate) fn set_offsets(&mut self, values: &[f64]) -> Result<(), Error> {
        let expected = self.fixed.iter().flatten().count();
        if values.len() != expected {
            let problem = format!("{} coefficients are given for {expected} offsets", values.len());
            return Err(Error::term("offset", problem));
        }
        if values.iter().any(|value| value.is_nan()) {
            return Err(Error::term("offset", "a coefficient is NaN"));
        }
        self.fixed.iter_mut().flatten().zip(values).for_each(|(slot, &value)| *slot = value);
        Ok(())
    }

    pub(crate) fn is_curved(&self) -> bool {
        self.roles.iter().any(|role| matches!(role, Role::Decay(_)))
    }

    /// The offsets, the decays to start from, and 0 for all else.
    pub(crate) fn neutral(&self) -> Vec<f64> {
        let start = |role: &Role| if let Role::Decay(start) = role { *start } else { 0.0 };
        let value = |(role, fixed): (_, &Option<f64>)| {
            fixed.filter(|value| !value.is_nan()).unwrap_or(start(role))
        };
        self.roles.iter().zip(&self.fixed).map(value).collect()
    }

    /// Each parameter that is the coefficient of one statistic, with that statistic.
    pub(crate) fn plain(&self) -> impl Iterator<Item = (usize, usize)> {
        let of = |(at, role): (usize, &Role)| {
            if let Role::Plain(statistic) = role { Some((at, *statistic)) } else { None }
        };
        self.roles.iter().enumerate().filter_map(of)
    }

    /// Each parameter that multiplies a weighted sum.
    pub(crate) fn weighted(&self) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(|&at| matches!(self.roles[at], Role::Weighted(_)))
    }

    pub(crate) fn check(&self, theta: &[f64]) -> Result<(), mcmc_core::Error> {
        mcmc_core::Error::check_length("coefficients", self.names.len(), theta.len())?;
        for ((role, name), value) in self.roles.iter().zip(&self.names).zip(theta) {
            let problem = match role {
                _ if value.is_nan() => "is NaN",
                Role::Weighted(_) if value.is_infinite() => "is infinite, in a curved term",
                Role::Decay(_) if !Self::DECAYS.contains(value) => "is not from -log(2) to 30",
                _ => continue,
            };
            return Err(mcmc_core::Error::invalid(
                "coefficients",
                format!("that of {name} {problem}"),
            ));
        }
        Ok(())
    }

    /// Overwrites `coefficients` with those at `theta`, or with NaN if that has the wrong length.
    pub(crate) fn write_natural(&self, theta: &[f64], coefficients: &mut Vec<f64>) {
        coefficients.clear();
        for (at, role) in self.roles.iter().enumerate().filter(|_| theta.len() == self.roles.len())
        {
            match role {
                Role::Plain(_) => coefficients.push(theta[at]),
                Role::Weighted(bars) => {
                    let weights = geometric_weights(theta[at + 1]).take(bars.len());
                    coefficients.extend(weights.map(|(weight, _)| theta[at] * weight));
                }
                Role::Decay(_) => {}
            }
        }
        coefficients.resize(self.statistics, f64::NAN);
    }
}

impl Curve for Parameters {
    fn natural(&self, theta: &[f64]) -> Vec<f64> {
        let mut coefficients = Vec::with_capacity(self.statistics);
        self.write_natural(theta, &mut coefficients);
        coefficients
    }

    fn jacobian(&self, theta: &[f64]) -> Array2<f64> {
        let mut jacobian = Array2::zeros((self.statistics, self.roles.len()));
        if theta.len() != self.roles.len() {
            return jacobian * f64::NAN;
        }
        for (at, role) in self.roles.iter().enumerate() {
            match role {
                Role::Plain(statistic) => jacobian[[*statistic, at]] = 1.0,
                Role::Weighted(bars) => {
                    for (bar, (weight, slope)) in bars.clone().zip(geometric_weights(theta[at + 1]))
                    {
                        (jacobian[[bar, at]], jacobian[[bar, at + 1]]) =
                            (weight, theta[at] * slope);
                    }
                }
                Role::Decay(_) => {}
            }
        }
        jacobian
    }

    /// Close together where the weights change fastest. At the last, those of the counts up to 100 are
    /// within 2 percent of their limit.
    fn trial_values(&self, parameter: usize) -> Vec<f64> {
        match self.roles.get(parameter) {
            Some(Role::Decay(_)) => {
                vec![Self::DECAYS.start, -0.55, -0.4, -0.2, 0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0]
            }
            _ => Vec::new(),
        }
    }
}

/// The weights of the counts 1, 2 and so on, with their derivatives by the decay.
///
/// With `r = 1 - e^-decay` each weight is 1 plus `r` times the one before.
fn geometric_weights(decay: f64) -> impl Iterator<Item = (f64, f64)> {
    let (ratio, loss) = (-(-decay).exp_m1(), (-decay).exp());
    std::iter::successors(Some((1.0, 0.0)), move |&(weight, slope)| {
        Some((1.0 + ratio * weight, loss * weight + ratio * slope))
    })
}
