//! A second phase that takes over in a tail of the posterior, where sampling across the phases is too dear.
//!
//! With `Δ(θ)` the log odds of that phase, the likelihood is that of the data's phase over `1 + exp(Δ)`. The slope of
//! `Δ` is the distance between the phases. It is so steep that the factor cuts the tail off, and that a rough `Δ` puts
//! the cut in the right place.

use crate::degeneracy::OtherPhase;
use crate::methods::phases::survey::{Brief, survey};
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::values::{log_sum_exp, rounded};
use crate::simulation::chains::Chains;
use crate::simulation::problem::{Family, Problem};
use crate::status::{Warning, WarningCode};
use crate::stop::Stop;
use crate::tuning::posterior_phases as tuning;

pub(super) struct Cut {
    pub(super) phase: OtherPhase,
    /// Its centred statistics.
    distance: Vec<f64>,
    /// The coefficients at which it was weighed.
    natural: Vec<f64>,
}

impl Cut {
    /// Weighs the other phases at `tail`. Where that gives only a bound, it looks again nearer to the `centre`. `None`
    /// if none matters even in the tail.
    pub(super) fn find(
        chains: &mut Chains<'_>,
        (centre, tail): (&[f64], &[f64]),
        precision: f64,
    ) -> Result<Option<Self>, Stop> {
        let (problem, mut theta, mut last) = (chains.problem, tail.to_vec(), None);
        for _ in 0..tuning::MOST_WEIGHINGS {
            chains.return_to_data();
            let found = survey(chains, Brief::new(&theta, precision))?.found;
            let Some(phase) = found.map(|found| found.phase) else { break };
            let distance = matrix::difference(&phase.statistics.to_vec(), &problem.observed);
            let distance =
                if problem.family == Family::Linear { problem.select(&distance) } else { distance };
            let cut = last.insert(Self { phase, distance, natural: problem.natural(&theta) });
            let (there, inside) = (cut.phase.log_odds, cut.log_odds(problem, centre));
            if !cut.phase.is_lower_bound || there <= 0.0 || inside >= 0.0 {
                break;
            }
            theta = matrix::between(&theta, centre, there / (there - inside));
        }
        chains.return_to_data();
        Ok(last)
    }

    pub(super) fn log_odds(&self, problem: &Problem<'_>, theta: &[f64]) -> f64 {
        let step = matrix::difference(&problem.natural(theta), &self.natural);
        self.phase.log_odds + matrix::dot(&step, &self.distance)
    }

    pub(super) fn log_factor(&self, problem: &Problem<'_>, theta: &[f64]) -> f64 {
        -log_sum_exp(&[0.0, self.log_odds(problem, theta)])
    }

    /// `draws` are of the posterior in the data's phase, roughly.
    pub(super) fn warning(&self, problem: &Problem<'_>, draws: &Matrix) -> Warning {
        let lost: f64 =
            matrix::rows(draws).map(|theta| -self.log_factor(problem, theta).exp_m1()).sum();
        let percent = rounded((100.0 * lost / draws.nrows() as f64).round().max(1.0));
        let bound = if self.phase.is_lower_bound { "at least" } else { "about" };
        let message = format!(
            "In a tail of the posterior a second phase takes over: {}. That rules out {bound} {percent} percent of what \
             the data's phase alone would give, and the draws leave it out.",
            self.phase.description
        );
        Warning::new(WarningCode::SecondPhase, message)
    }
}
