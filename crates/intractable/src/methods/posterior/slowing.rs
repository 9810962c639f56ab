//! How much slower chains mix in the tails of a posterior than at its centre.
//!
//! They slow down on the way to a phase transition, which lies along the direction that is slowest already. So the
//! autocorrelation time is measured in both tails of that direction, and its log is interpolated.

use crate::likelihood::stored::Stored;
use crate::numeric::matrix::{self, Matrix};
use crate::simulation::batch::{self, Options};
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::stop::Stop;
use crate::tuning::{annealed, rounds, slowing as tuning};

pub(super) struct Slowing {
    /// Its product with a step from the centre is 1 at one tail, and -1 at the other.
    gauge: Vec<f64>,
    /// The log of the factor at each, which is at least 0.
    logs: [f64; 2],
}

impl Slowing {
    /// `noise` is the long-run covariance of the scores at the centre, where the chains are and stay.
    pub(super) fn measure(
        chains: &mut Chains<'_>,
        guard: &Guard,
        (centre, covariance): (&[f64], &Matrix),
        noise: &Matrix,
    ) -> Result<Self, Stop> {
        let mut gauge = matrix::diagonal(noise).iter().map(|own| own.sqrt()).collect::<Vec<_>>();
        for _ in 0..tuning::POWERS {
            let next = matrix::apply(noise, &matrix::apply(covariance, &gauge));
            let length = matrix::quadratic_form(covariance, &next).sqrt().max(f64::MIN_POSITIVE);
            gauge = matrix::scaled(&next, length.recip());
        }
        let step = matrix::scaled(&matrix::apply(covariance, &gauge), tuning::REACH);
        let (time, states, mut logs) =
            (chains.autocorrelation_time, chains.members.clone(), [0.0; 2]);
        for (log, side) in logs.iter_mut().zip([1.0, -1.0]) {
            let tail = chains.problem.step_within(centre, &matrix::scaled(&step, side));
            match draw_and_time(chains, guard, &tail, tuning::DRAWS) {
                Err(cause) if !cause.is_departure() => return Err(cause),
                _ => *log = (chains.autocorrelation_time / time).ln().max(0.0),
            }
            chains.autocorrelation_time = time;
            chains.members.clone_from(&states);
        }
        Ok(Self { gauge: matrix::scaled(&gauge, tuning::REACH.recip()), logs })
    }

    /// The factor on the autocorrelation time at this step from the centre.
    pub(super) fn at(&self, step: &[f64]) -> f64 {
        self.along(matrix::dot(&self.gauge, step))
    }

    /// Its mean over a Gaussian posterior, by the three-point Gauss-Hermite rule.
    pub(super) fn mean(&self) -> f64 {
        let node = 3_f64.sqrt() / tuning::REACH;
        (4.0 + self.along(node) + self.along(-node)) / 6.0
    }

    fn along(&self, place: f64) -> f64 {
        (self.logs[usize::from(place < 0.0)] * place.abs().min(tuning::FURTHEST)).exp()
    }
}

/// That many effective draws, which revise the autocorrelation time. They are made again if it proves to be far longer.
pub(super) fn draw_and_time(
    chains: &mut Chains<'_>,
    guard: &Guard,
    theta: &[f64],
    effective_draws: f64,
) -> Result<Stored, Stop> {
    let mut attempts = 1..rounds::MOST_ATTEMPTS;
    loop {
        let plan = chains.plan(effective_draws, annealed::WARM_UP);
        let stored =
            Stored::new(chains.problem, batch::draw(chains, theta, plan, Options::guarded(guard))?);
        let is_measured = stored.autocorrelation_time().is_none_or(|time| chains.learn_time(time));
        if is_measured || attempts.next().is_none() {
            return Ok(stored);
        }
    }
}
