//! The odds of a phase against home, from chains that a moving hold pulls from one to the other.
//!
//! The mean work of the pull is at least the difference of the two free energies, and near it if the pull is slow
//! (Jarzynski 1997). That needs no path from a reference, on which a clustered phase may appear all at once.

use mcmc_core::{Error, Kernel, Step, Stream};

use super::home::Home;
use crate::numeric::matrix;
use crate::numeric::moments::Moments;
use crate::simulation::chains::Chains;
use crate::simulation::hold::Hold;
use crate::simulation::plan::Plan;
use crate::simulation::point::{Chain, Point};
use crate::simulation::problem::{Family, Problem};
use crate::stop::Stop;
use crate::tuning::pulling as tuning;

/// A lower bound on the log odds of the phase with this mean `score`, for about that much work. It is minus infinity
/// if the chains cannot be pulled there. They must be at home, and are left there.
pub(super) fn least_log_odds(
    chains: &mut Chains<'_>,
    (theta, home): (&[f64], &Home),
    score: &[f64],
    work: f64,
) -> Result<f64, Stop> {
    let problem = chains.problem;
    let hold = home
        .covariance
        .as_ref()
        .filter(|_| problem.family == Family::Linear && !problem.abilities.is_partly_observed);
    let Some(hold) =
        hold.and_then(|own| Hold::allowing(problem, theta, own, tuning::STIFFNESS.recip()))
    else {
        return Ok(f64::NEG_INFINITY);
    };
    let sweeps = ((work / chains.budget.sweep_cost()) as usize / chains.count())
        .clamp(1, tuning::MOST_SWEEPS);
    let step = matrix::scaled(&matrix::difference(score, &home.mean), (sweeps as f64).recip());
    let (hold, point) =
        (Hold { centre: home.mean.clone(), ..hold }, Point::new(problem, theta, None)?);
    let (states, pull) = (
        chains.members.clone(),
        Pull { problem, point, hold, step, waits: tuning::WARM_UP, work: 0.0 },
    );
    let outcome =
        chains.afresh(|chains| chains.run_copies(pull, Plan::sweeps(tuning::WARM_UP + sweeps), 1));
    chains.members = states;
    let works = match outcome {
        Ok(table) if table.shape.length == tuning::WARM_UP + sweeps => {
            table.since(table.shape.length - 1).to_matrix()
        }
        Err(cause) if !cause.is_departure() => return Err(cause),
        _ => return Ok(f64::NEG_INFINITY),
    };
    let Moments { mean, covariance } = Moments::of(&works);
    let error = (covariance[[0, 0]] / (chains.count() as f64 - 1.0).max(1.0)).sqrt();
    // The hold leaves this much of a Gaussian home out. What it leaves out of the other phase only lowers the bound.
    let left_out = problem.dimension() as f64 / 2.0 * tuning::STIFFNESS.ln_1p();
    Ok(-mean[0] - tuning::ERRORS * error - left_out)
}

/// It records the work so far.
#[derive(Clone)]
struct Pull<'a> {
    problem: &'a Problem<'a>,
    point: Point<'a>,
    hold: Hold,
    /// Of the hold's centre, after each sweep.
    step: Vec<f64>,
    /// The sweeps before it starts to move.
    waits: usize,
    work: f64,
}

impl Kernel<Chain<'_>> for Pull<'_> {
    fn step(&mut self, chain: &mut Chain<'_>, rng: &mut Stream) -> Result<Step, Error> {
        self.point.potential = Some(self.hold.potential(self.problem)?);
        let report = self.point.advance(chain, 1, rng)?.0;
        if self.waits == 0 {
            let before = self.hold.value(&self.point.statistics);
            matrix::add_scaled(&mut self.hold.centre, 1.0, &self.step);
            self.work += self.hold.value(&self.point.statistics) - before;
        }
        self.waits = self.waits.saturating_sub(1);
        chain.row[0] = self.work;
        Ok(report)
    }
}
