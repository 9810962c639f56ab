//! Exponential families, linear and curved.

use std::ops::RangeInclusive;

use ndarray::Array2;

use super::Model;
use crate::Error;
use crate::kernel::check_inverse_temperature;

/// A model with `log g(y, θ) = η(θ) · s(y) + h(y)`.
///
/// Estimators then keep the statistics `s(y)` of a draw, never the draw itself.
pub trait ExponentialFamily: Model {
    /// Writes `s(state)` into `statistics`, which has one place for each statistic.
    fn statistics(&self, state: &Self::State, statistics: &mut [f64]);

    /// The names of the statistics. The default is those of the parameters.
    fn statistic_names(&self) -> Vec<String> {
        self.parameter_names()
    }

    /// The map `η(θ)`. The default, `None`, stands for `η = θ`.
    fn curve(&self) -> Option<&dyn Curve> {
        None
    }

    /// For each statistic, an interval that it never leaves. Data at an end of one have an infinite
    /// estimate. The default is the whole line. With missing data it is the range over what was observed,
    /// and must be the whole line where the missing part could take a statistic off its end.
    fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        vec![f64::NEG_INFINITY..=f64::INFINITY; self.statistic_names().len()]
    }

    /// The statistics of the data. A linear family may give targets here that its observed state is only near.
    fn observed_statistics(&self) -> Vec<f64> {
        let mut statistics = vec![0.0; self.statistic_names().len()];
        self.statistics(self.observed(), &mut statistics);
        statistics
    }
}

/// The map from a model's parameters `θ` to the coefficients `η` of its statistics.
pub trait Curve: Sync {
    /// `η(theta)`: one value for each statistic.
    fn natural(&self, theta: &[f64]) -> Vec<f64>;

    /// `∂η/∂θ` at `theta`, with a row for each statistic and a column for each parameter.
    fn jacobian(&self, theta: &[f64]) -> Array2<f64>;

    /// For a parameter that shapes the curve, such as a decay: ascending values that span all its shapes.
    /// The default, none, suits a plain coefficient.
    ///
    /// A fit holds such a parameter until the others suit the data. It then searches between the first
    /// value and the last, and looks for a higher maximum from each. With all such parameters held, `η` should
    /// be linear in the others.
    fn trial_values(&self, parameter: usize) -> Vec<f64> {
        let _ = parameter;
        Vec::new()
    }
}

/// `η · s`, in which a statistic of 0 adds nothing even under an infinite coefficient. It is NaN if
/// the lengths differ.
pub fn dot(coefficients: &[f64], statistics: &[f64]) -> f64 {
    if coefficients.len() != statistics.len() {
        return f64::NAN;
    }
    let terms = coefficients.iter().zip(statistics).filter(|&(_, &statistic)| statistic != 0.0);
    terms.map(|(coefficient, statistic)| coefficient * statistic).sum()
}

/// Writes the coefficients of a family at an inverse temperature into `tempered`. What an infinite
/// coefficient forbids stays forbidden.
///
/// # Errors
/// Unless the inverse temperature is finite and at least 0.
pub fn temper(
    coefficients: &[f64],
    inverse_temperature: f64,
    tempered: &mut [f64],
) -> Result<(), Error> {
    let factor = check_inverse_temperature(inverse_temperature)?;
    for (tempered, &value) in tempered.iter_mut().zip(coefficients) {
        *tempered = if value.is_finite() { factor * value } else { value };
    }
    Ok(())
}
