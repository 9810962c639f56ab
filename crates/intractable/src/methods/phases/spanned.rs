//! Telling two phases apart in weighted draws that span both.

use super::home::negligible_share;
use crate::likelihood::importance::Likelihood;
use crate::numeric::matrix;
use crate::numeric::metric::Metric;
use crate::numeric::values::{maximum, rounded};
use crate::simulation::multicanonical::Bins;
use crate::simulation::problem::Problem;
use crate::status::{Warning, WarningCode};
use crate::tuning::valley as tuning;

/// The phase that lies further from the data.
#[derive(Clone, Debug)]
pub(crate) struct Phase {
    pub(crate) share: f64,
    /// From the mean of the other, in its standard deviations.
    distance: f64,
    /// The parameter whose statistic shows it best, with that statistic's mean there and its value in the data.
    contrast: Option<(usize, f64, f64)>,
}

impl Phase {
    /// `None` if the model has one phase at `theta`, or a second that changes nothing.
    pub(crate) fn find(likelihood: &Likelihood<'_>, bins: &Bins, theta: &[f64]) -> Option<Self> {
        let (problem, sample, masses) =
            (likelihood.problem, likelihood.free(), likelihood.log_masses(theta, bins));
        let peak =
            |bins: std::ops::Range<usize>| bins.max_by(|&a, &b| masses[a].total_cmp(&masses[b]));
        let split = |valley: usize| {
            let (left, right) = (peak(0..valley)?, peak(valley + 1..bins.count)?);
            Some((masses[left].min(masses[right]) - masses[valley], valley, left, right))
        };
        let mut valleys: Vec<_> =
            (0..bins.count).filter(|&bin| masses[bin].is_finite()).filter_map(split).collect();
        valleys.retain(|own| own.0 >= tuning::SHALLOWEST);
        valleys.sort_by(|a, b| b.0.total_cmp(&a.0));
        let shares = valleys.first().map(|_| likelihood.at(theta).weights.swap_remove(0).shares)?;
        // A bin that few draws fell into looks like a valley too.
        let (_, valley, left, right) =
            valleys.into_iter().find(|&(depth, valley, left, right)| {
                let lower = if masses[left] < masses[right] { left } else { right };
                depth
                    >= tuning::LEAST_ERRORS
                        * likelihood.mass_ratio_error(&shares, bins, [lower, valley])
            })?;
        let data = bins.of(problem.model.observed_order());
        let is_above = right.abs_diff(data) > left.abs_diff(data);

        let is_inside = |level: f64| f64::from((bins.of(level) > valley) == is_above);
        let inside: Vec<f64> = shares
            .iter()
            .zip(&sample.levels)
            .map(|(share, &level)| share * is_inside(level))
            .collect();
        let share = Some(inside.iter().sum::<f64>()).filter(|&share| share > 0.0)?;
        let (slopes, whole) = (likelihood.slopes(theta), sample.moments(&shares));
        let there =
            matrix::apply(&slopes, &sample.moments(&matrix::scaled(&inside, share.recip())).mean);
        let variances = matrix::diagonal(&matrix::sandwich(&slopes, &whole.covariance));
        let shifts = matrix::difference(&there, &matrix::apply(&slopes, &whole.mean));
        let influences: Vec<f64> = shifts
            .iter()
            .zip(variances)
            .map(|(shift, whole)| share * shift * shift / whole)
            .collect();
        let largest =
            Some(maximum(&influences)).filter(|&largest| largest >= tuning::LEAST_INFLUENCE)?;
        // The first statistics are the plainest, so one of those is named if it shows the phase well enough.
        let contrast = |(at, statistic): (usize, Option<usize>)| {
            let observed = *problem.observed.get(statistic?)?;
            (influences[at] >= largest / 5.0).then(|| (at, observed + there[at], observed))
        };
        let outside = matrix::scaled(&matrix::difference(&shares, &inside), (1.0 - share).recip());
        let covariance = matrix::sandwich(&slopes, &sample.moments(&outside).covariance);
        let metric = Metric::holding(&covariance, &problem.shapes(), Metric::regularized);
        Some(Self {
            share,
            distance: metric.map_or(f64::INFINITY, |own| own.score_length(&shifts)),
            contrast: problem.own_statistics().into_iter().enumerate().find_map(contrast),
        })
    }

    pub(crate) fn is_negligible(&self, precision: f64) -> bool {
        self.share < negligible_share(self.distance, precision)
    }

    /// `place` says at which coefficients it was found.
    pub(crate) fn warning(&self, problem: &Problem<'_>, place: &str) -> Warning {
        let contrast = self.contrast.map_or(String::new(), |(at, there, data)| {
            format!(
                ", where {} is about {}; in the data it is {}",
                problem.names[at],
                rounded(there),
                rounded(data)
            )
        });
        let message = format!(
            "{place} the model has a second phase with {} percent of the mass{contrast}. The result accounts for \
             it, but such a model describes the data poorly. {}",
            rounded(100.0 * self.share),
            problem.model.advice().unwrap_or_default(),
        );
        Warning::new(WarningCode::SecondPhase, message.trim_end())
    }
}
