//! An unbiased estimate of the likelihood at a parameter over that at a reference, by annealed importance sampling
//! (Jarzynski 1997; Neal 2001).
//!
//! A chain settles at `θ`, and is then led to the reference, a sweep at each stage. The product of its density ratios
//! has the mean `Z(reference) / Z(θ)`. Any missing data are led the other way, which gives the ratio of their sums.

use mcmc_core::{Error, Step, Stream};

use super::slowing::{Slowing, draw_and_time};
use crate::likelihood::stored::Stored;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::moments::Moments;

use crate::simulation::chains::Chains;
use crate::simulation::erased::{State, Update};
use crate::simulation::guard::Guard;
use crate::simulation::point::{Chain, Point};
use crate::simulation::problem::{Family, Problem};
use crate::stop::Stop;
use crate::tuning::annealed as tuning;

pub(super) struct Annealing<'a> {
    problem: &'a Problem<'a>,
    pub(super) reference: Vec<f64>,
    guard: Guard,
    /// The sweeps in which a chain settles at the reference.
    warm_up: f64,
    slowing: Slowing,
    /// The quadratic form that gives the stages of a path. It makes the noise the same on all.
    stages: Matrix,
    /// The mean sweeps of an estimate.
    pub(super) sweeps: f64,
}

impl<'a> Annealing<'a> {
    /// Plans for a posterior with this covariance, from draws at the reference. It leaves the chains there.
    pub(super) fn towards(
        reference: Vec<f64>,
        covariance: &Matrix,
        mut guard: Guard,
        chains: &mut Chains<'a>,
    ) -> Result<Self, Stop> {
        let problem = chains.problem;
        let stored = draw_and_time(chains, &guard, &reference, tuning::PLANNING_DRAWS)?;
        guard.make_room_for(&stored.scores);
        let time = chains.autocorrelation_time;
        let (noise, warm_up) = (
            matrix::multiple(&long_run_covariance(&stored, time), tuning::NOISE_MARGIN),
            (tuning::WARM_UP * time).ceil(),
        );
        // A path of `k` stages has a log estimate of variance `v = total / k`, which leaves a share `exp(-v)` of the
        // draws. This `k` gives the most for `k` sweeps and the warm-up.
        let total =
            matrix::diagonal(&matrix::product(&noise, covariance)).iter().sum::<f64>().max(1.0);
        let best = (total + (total * total + 4.0 * total * warm_up).sqrt()) / 2.0;
        let slowing = Slowing::measure(chains, &guard, (&reference, covariance), &noise)?;
        let (stages, sweeps) =
            (matrix::multiple(&noise, best / total), warm_up * slowing.mean() + best);
        Ok(Self { problem, reference, guard, warm_up, slowing, stages, sweeps })
    }

    /// The log of the estimate. It fails if the chain leaves the data.
    pub(super) fn log_ratio(
        &self,
        theta: &[f64],
        (chain, report): (&mut Chain<'_>, &mut Step),
        rng: &mut Stream,
    ) -> Result<f64, Error> {
        let (problem, reference) = (self.problem, &self.reference[..]);
        let step = matrix::difference(theta, reference);
        // An exact draw needs no warm-up, and sees every phase.
        let is_exact = problem.abilities.has_perfect_draws
            && chain.completion.is_none()
            && chain.state.update(Update::Perfect, &problem.whole(theta), rng).is_ok();
        let warm_up =
            if is_exact { 1 } else { (self.warm_up * self.slowing.at(&step)).ceil() as usize };
        let planned = matrix::quadratic_form(&self.stages, &step);
        let stages = planned
            .clamp(self.sweeps / tuning::STAGE_RANGE, self.sweeps * tuning::STAGE_RANGE)
            .ceil() as usize;
        let mut point = Point::for_scores(problem, reference, Some(&self.guard.metric))?;
        let (mut free, mut given, mut log_ratio) = (theta.to_vec(), reference.to_vec(), 0.0);
        for sweep in 1..warm_up + stages {
            chain.check_alarm()?;
            *report += chain.state.update(Update::Sweep, &problem.whole(&free), rng)?;
            if let Some(completion) = &mut chain.completion {
                *report += completion.update(Update::Unobserved, &problem.whole(&given), rng)?;
            }
            self.guard.check(point.measure(chain)?)?;
            let Some(stage) = sweep.checked_sub(warm_up) else { continue };
            let share = (stage + 1) as f64 / stages as f64;
            let next = [(theta, reference), (reference, theta)]
                .map(|(from, to)| matrix::between(from, to, share));
            // In a domain that is not convex, the path steps over what lies outside.
            if stage + 1 == stages || next.iter().all(|own| problem.admits(own)) {
                log_ratio += self.gain((&chain.state, &point.statistics), &free, &next[0]);
                if let Some(completion) = &chain.completion {
                    log_ratio += self.gain((completion, &point.completed), &given, &next[1]);
                }
                [free, given] = next;
            }
        }
        Ok(log_ratio)
    }

    /// The rise of the log density of a state with these centred statistics, less that of the data.
    fn gain(&self, (state, statistics): (&State<'_>, &[f64]), from: &[f64], to: &[f64]) -> f64 {
        let problem = self.problem;
        let height = |theta: &[f64]| match problem.family {
            Family::Expanded => {
                let whole = problem.whole_finite(theta);
                state.log_density(&whole) - problem.model.observed_log_density(&whole)
            }
            _ => matrix::dot(&problem.natural(theta), statistics),
        };
        height(to) - height(from)
    }
}

/// The covariance of the sum of the scores over many sweeps, for each sweep, by batch means. `time` is their
/// autocorrelation time.
fn long_run_covariance(stored: &Stored, time: f64) -> Matrix {
    let (shape, spacing) = (stored.batch.shape(), stored.batch.spacing as f64);
    let length = ((tuning::BATCH_TIMES * time / spacing).ceil() as usize).min(shape.length);
    let each = shape.length / length;
    let mean = |at: usize, batch: usize| {
        let first = batch / each * shape.length + batch % each * length;
        matrix::row(&stored.scores, at)[first..][..length].iter().sum::<f64>() / length as f64
    };
    let means = matrix::from_fn(stored.scores.nrows(), shape.chains * each, &mean);
    matrix::multiple(&Moments::of(&means).covariance, length as f64 * spacing)
}
