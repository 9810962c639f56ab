//! The approach: from a start to within about a standard error of the estimate, with the shapes held.
//!
//! Each chain steers its own parameter so as to stay at the data. After every sweep, the score gives a Newton
//! step under the [response](super::pilot::response). A small part of it is kept for good, as in stochastic
//! approximation, and a larger part is applied to the next sweep only. That holds the chain near the data even
//! where the model is unstable, as in Equilibrium Expectation (Byshkin and others 2018). A gentle
//! [hold](crate::simulation::hold) stops it from running away where that is not enough.

use mcmc_core::model::QuadraticPotential;
use mcmc_core::{Error, Kernel, Step, Stream};

use super::estimate::{Estimate, Staged, Stopped};
use super::pilot::{Pilot, response};
use crate::numeric::matrix;
use crate::numeric::metric::Metric;
use crate::numeric::moments::centre;
use crate::progress::Stage;
use crate::simulation::chains::Chains;
use crate::simulation::hold::Hold;
use crate::simulation::plan::Plan;
use crate::simulation::point::{Chain, Point};
use crate::simulation::problem::Problem;
use crate::simulation::table::Table;
use crate::stop::Stop;
use crate::tuning::approach as tuning;

/// Returns a parameter near the estimate, and leaves the chains there. It tries the user's start if that is
/// any good, then the pilot's, then points ever closer to the safe parameter.
pub(crate) fn approach(
    chains: &mut Chains<'_>,
    pilot: &Pilot,
    start: Option<&[f64]>,
) -> Staged<Vec<f64>> {
    match approach_under(chains, pilot, if_any_good(chains.problem, start)?, None) {
        // Chains that stayed near the data without settling are merely slow, and later stages take their time.
        Err(Stopped { cause: Stop::IterationCap(_), best: Some(best) }) => Ok(best.theta),
        outcome => outcome,
    }
}

/// A user's start, unless the pseudo-likelihood prefers the safe parameter to it.
pub(crate) fn if_any_good<'s>(
    problem: &Problem<'_>,
    start: Option<&'s [f64]>,
) -> Result<Option<&'s [f64]>, Error> {
    let merit =
        |theta: &[f64]| Ok::<_, Error>(problem.pseudo_likelihood(theta)?.map(|at| at.value));
    match start {
        Some(start) if merit(start)? >= merit(&problem.safe)? => Ok(Some(start)),
        _ => Ok(None),
    }
}

/// The approach from a start that is trusted, under this hold or else the usual one. It stops if the chains do not
/// settle.
pub(crate) fn approach_under(
    chains: &mut Chains<'_>,
    pilot: &Pilot,
    start: Option<&[f64]>,
    hold: Option<&Hold>,
) -> Staged<Vec<f64>> {
    chains.budget.begin(Stage::Starting, None);
    let problem = chains.problem;
    let own = start.map(|start| (start.to_vec(), 1.0));
    let retreats =
        tuning::RETREATS.map(|(share, boldness)| (problem.towards(&pilot.start, share), boldness));
    let (mut unsettled, mut furthest) = (None, None);
    for (from, boldness) in own.into_iter().chain(retreats) {
        let stopped = match steer(chains, (pilot, hold), from, boldness) {
            Ok(theta) => return Ok(theta),
            Err(stopped) => stopped,
        };
        match stopped.cause {
            Stop::IterationCap(_) if hold.is_none() && !problem.starts_held => {
                unsettled = Some(stopped)
            }
            ref cause if cause.is_departure() => _ = furthest.get_or_insert(stopped),
            _ => return Err(stopped),
        }
        chains.return_to_data();
    }
    Err(unsettled.or(furthest).unwrap_or(Stop::Divergence.into()))
}

/// Steers in epochs, pooling the chains' parameters after each, until they stand still.
fn steer(
    chains: &mut Chains<'_>,
    (pilot, hold): (&Pilot, Option<&Hold>),
    mut theta: Vec<f64>,
    boldness: f64,
) -> Staged<Vec<f64>> {
    let (problem, size, mut metric) = (chains.problem, theta.len(), pilot.guard.metric.clone());
    let (mut allowance, mut last_strain) = (tuning::HOLD_SWEEPS, f64::INFINITY);
    // Far from the estimate all chains would go the same way, so where sweeps are dear one leads.
    let whole_schedule = tuning::EPOCHS.iter().sum::<f64>() * chains.count() as f64;
    let mut is_led = (chains.budget.remaining() as f64) < whole_schedule;
    let settled = tuning::SETTLED * (1.0 + (size as f64).sqrt());
    for sweeps in tuning::EPOCHS {
        let gain = tuning::GAIN * boldness;
        let usual = || Hold::allowing(problem, &theta, &metric, allowance);
        let hold = hold.cloned().or_else(|| problem.starts_held.then(usual)?);
        let is_held = hold.is_some();
        let centre = if is_held { chains.mean_completion(&theta)? } else { Vec::new() };
        let kernel = Steering {
            potential: hold.map(|hold| Hold { centre, ..hold }.potential(problem)).transpose()?,
            problem,
            pilot,
            response: &metric,
            gain,
            centre: theta.clone(),
            score: None,
        };
        let plan = Plan::sweeps((sweeps / boldness) as usize);
        let run = |chains: &mut Chains<'_>| chains.run_copies(kernel, plan, 2 * size);
        let mut rows = if is_led { chains.alone(run) } else { run(chains) }
            .map_err(|cause| Stopped::new(cause, Estimate::bare(theta.clone())))?;
        let scores = rows.take(size);
        let (score, step) = (late_mean(&scores), matrix::difference(&late_mean(&rows), &theta));
        theta = problem.step_within(&theta, &step);
        // Against an edge of the domain the score cannot vanish.
        let is_blocked =
            !problem.admits(&matrix::moved(&theta, -tuning::PULL, &metric.solve(&score)));
        let distance = metric.step_length(&step).hypot(if is_blocked {
            0.0
        } else {
            metric.score_length(&score)
        });
        if distance < settled {
            return Ok(theta);
        }
        is_led &= distance > tuning::FAR * settled;
        // Chains that strain against their hold and come no nearer are in a valley that is steeper than it.
        let strain = metric.score_length(&score);
        if strain > (tuning::STRAINED * (1.0 + (size as f64).sqrt())).max(last_strain / 2.0) {
            allowance = (allowance / 2.0).max(tuning::LEAST_HOLD_SWEEPS);
        }
        last_strain = strain;
        // Held chains that are still far off are drifting. Taken for noise, that would loosen their hold.
        if is_held && strain > pilot.longest_score {
            continue;
        }
        // A few sweeps cannot measure a large matrix, so lean on the one before.
        let draws = scores.shape.size() as f64;
        let trust =
            tuning::MOST_TRUST * draws / (draws + tuning::DRAWS_PER_PARAMETER * size as f64);
        let measured = matrix::multiple(&response(&scores.to_matrix(), scores.shape, 0), trust);
        let blend = matrix::sum(&measured, 1.0 - trust, metric.matrix());
        metric = Metric::holding(&blend, &problem.shapes(), Metric::regularized).unwrap_or(metric);
    }
    Err(Stopped::new(Stop::IterationCap("approach to the estimate"), Estimate::bare(theta)))
}

/// The mean of each column over the second half of every chain.
fn late_mean(table: &Table) -> Vec<f64> {
    let late = table.since(table.shape.length / 2);
    let weights = vec![1.0 / late.shape.size() as f64; late.shape.size()];
    (0..late.width()).map(|at| centre(late.column(at).to_mut(), &weights)).collect()
}

/// It records the score, and then the parameter of the sweep.
#[derive(Clone)]
struct Steering<'a> {
    problem: &'a Problem<'a>,
    pilot: &'a Pilot,
    response: &'a Metric,
    potential: Option<QuadraticPotential>,
    gain: f64,
    centre: Vec<f64>,
    /// That after the last sweep.
    score: Option<Vec<f64>>,
}

impl Kernel<Chain<'_>> for Steering<'_> {
    fn step(&mut self, chain: &mut Chain<'_>, rng: &mut Stream) -> Result<Step, Error> {
        let Self { problem, pilot, response, .. } = *self;
        let point = |theta: &[f64]| Point::for_scores(problem, theta, Some(&pilot.guard.metric));
        let score = match self.score.take() {
            Some(score) => score,
            None => point(&self.centre)?.measure(chain)?.to_vec(),
        };
        let share = (pilot.longest_score / response.score_length(&score)).min(1.0);
        let newton_step = matrix::scaled(&response.solve(&score), -share);
        self.centre = problem.step_within(&self.centre, &matrix::scaled(&newton_step, self.gain));
        let pull = if self.potential.is_some() { tuning::HELD_PULL } else { tuning::PULL };
        let theta = problem.step_within(&self.centre, &matrix::scaled(&newton_step, pull));
        let mut point = point(&theta)?;
        let is_free = self.potential.is_none();
        point.potential = self.potential.take();
        let (report, score) = point.advance(chain, 1, rng)?;
        if is_free {
            pilot.guard.check(score)?;
        }
        chain.row.clear();
        chain.row.extend(score.iter().chain(&theta));
        (self.score, self.potential) = (Some(point.score), point.potential);
        Ok(report)
    }
}
