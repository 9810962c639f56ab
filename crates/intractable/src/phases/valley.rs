//! Telling two phases apart in weighted draws that span both.

use mcmc_core::model::Model;
use mcmc_core::table::number;
use ndarray::Array1;

use crate::problem::Problem;
use crate::sampling::{Bins, Reweighted};
use crate::{Warning, WarningCode};

/// The least depth of a valley between phases, in log mass. Noise makes shallower ones.
const SHALLOWEST: f64 = 0.7;
/// The least part of some statistic's variance for which a phase is worth a warning.
const LEAST_INFLUENCE: f64 = 0.01;

/// The phase that lies further from the data.
#[derive(Clone, Debug)]
pub(crate) struct Phase {
    pub(crate) share: f64,
    /// The statistic that shows it best, and its mean gap there.
    statistic: usize,
    gap: f64,
}

impl Phase {
    /// `None` if the model has one phase at `theta`, or a second that changes nothing.
    pub(crate) fn find<M: Model + ?Sized>(
        problem: &Problem<'_, M>,
        sample: &Reweighted,
        bins: &Bins,
        theta: &Array1<f64>,
    ) -> Option<Self> {
        let masses = sample.log_masses(theta.view(), bins);
        let peak =
            |bins: std::ops::Range<usize>| bins.max_by(|&a, &b| masses[a].total_cmp(&masses[b]));
        let split = |valley: usize| {
            let (left, right) = (peak(0..valley)?, peak(valley + 1..bins.count)?);
            Some((masses[left].min(masses[right]) - masses[valley], valley, left, right))
        };
        let valleys = (0..bins.count).filter(|&bin| masses[bin].is_finite()).filter_map(split);
        let (_, valley, left, right) =
            valleys.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 >= SHALLOWEST)?;
        let data = bins.of(problem.order(problem.model.observed()));
        let is_above = right.abs_diff(data) > left.abs_diff(data);

        let (shares, _) = sample.shares(theta.view());
        let inside =
            &shares * &sample.levels.mapv(|level| f64::from((bins.of(level) > valley) == is_above));
        let share = Some(inside.sum()).filter(|&share| share > 0.0)?;
        let (whole, gaps) = (sample.moments(&shares), sample.moments(&(inside / share)).mean);
        let influences = (&gaps - &whole.mean).pow2() * share / whole.covariance.diag();
        let largest = influences.fold(0.0, |most: f64, &influence| most.max(influence));
        let statistic = influences
            .iter()
            .position(|&influence| influence >= (largest / 5.0).max(LEAST_INFLUENCE))?;
        Some(Self { share, statistic, gap: gaps[statistic] })
    }

    /// `place` says at which coefficients it was found.
    pub(crate) fn warning<M: Model + ?Sized>(
        &self,
        problem: &Problem<'_, M>,
        place: &str,
    ) -> Warning {
        let observed = problem
            .model
            .as_exponential_family()
            .map_or(f64::NAN, |family| family.observed_statistics()[self.statistic]);
        let short = |value: f64| {
            format!("{value:.2e}")
                .parse()
                .map_or_else(|_| number(value), |value: f64| value.to_string())
        };
        let message = format!(
            "{place} the model has a second phase with {} percent of the mass, where {} is about {}; in \
             the data it is {}. The result accounts for it, but such a model describes the data poorly. {}",
            short(100.0 * self.share),
            problem.names[self.statistic],
            short(observed + self.gap),
            short(observed),
            problem.model.advice().unwrap_or_default(),
        );
        Warning::new(WarningCode::SecondPhase, message.trim_end())
    }
}
