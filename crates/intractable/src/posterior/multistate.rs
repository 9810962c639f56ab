//! The default for exponential families: one likelihood from draws all over the posterior.
//!
//! Chains run at parameters taken from the posterior so far, most of all where it is poorly covered.
//! Multistate reweighting joins their statistics into a likelihood, on which the posterior is
//! sampled. Every auxiliary draw then serves every step, where the exchange algorithm uses it once.

use mcmc_core::model::Model;
use ndarray::Array1;
use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::checkpoint::Kept;
use super::sampler::Job;
use super::surrogate::Appraisal;
use crate::Stage;
use crate::sampling::{Component, Halt, Plan, Reweighted, Walker};

/// The draws that cover a posterior grow by about 1.6 times with each parameter.
pub(super) const MOST_PARAMETERS: usize = 10;
/// A curved model can have far more statistics than parameters, and each draw keeps them all.
pub(super) const MOST_STATISTICS: usize = 3000;
/// Past this, the method is not paying its way.
const MOST_COMPONENTS: usize = 400;

pub(super) fn sample<M: Model + ?Sized>(job: &mut Job<'_, M>) -> Result<(), Halt> {
    let (mut components, mut made) = (Vec::new(), 0.0);
    // Every component starts from these, so that it does not matter which came from a checkpoint.
    let centre = job.location.centre.clone();
    match draw_at(job, &centre, 0.0) {
        Ok(_) | Err(Halt::Runaway) => {}
        Err(halt) => return Err(halt),
    }
    let starts = job.ensemble.walkers.clone();
    job.sample_on_growing("multistate", |job, appraisal| {
        let wanted =
            appraisal.map_or(job.precision.powi(-2), |appraisal| made * appraisal.growth());
        made += wanted;
        // The first picture of the posterior is a Gaussian, whose tails may be far from the truth.
        let mut reach = if appraisal.is_some() { 1.0 } else { 0.7 };
        let kept = components.len();
        while reach > 0.1 && kept < MOST_COMPONENTS {
            match extend(job, &starts, appraisal, reach, wanted, &mut components) {
                Err(Halt::Runaway) => components.truncate(kept),
                outcome => return outcome,
            }
            reach /= 2.0;
        }
        Err(Halt::Runaway)
    })
}

/// Adds components at parameters whose distance from the centre is scaled by `reach`.
fn extend<M: Model + ?Sized>(
    job: &mut Job<'_, M>,
    starts: &[Walker<M::State>],
    appraisal: Option<&Appraisal>,
    reach: f64,
    effective_draws: f64,
    components: &mut Vec<Component>,
) -> Result<Reweighted, Halt> {
    let (problem, centre) = (job.ensemble.problem, job.location.centre.clone());
    let count = 4 + 3 * problem.dimension();
    for (turn, theta) in centres(job, appraisal, count).into_iter().enumerate() {
        let theta = problem.step_within(&centre, (theta - &centre) * reach);
        let share = |turn: usize| turn as f64 / count as f64;
        job.ensemble.budget.begin(Stage::Simulating, share(turn)..share(turn + 1));
        components.push(job.recall("multistate", Kept::IfWhole, |job| {
            job.ensemble.walkers.clone_from_slice(starts);
            draw_at(job, &theta, effective_draws / count as f64)
        })?);
    }
    Reweighted::from_components(components).ok_or(Halt::Runaway)
}

/// Parameters from the posterior so far, each as likely as the root of the noise there.
pub(super) fn centres<M: Model + ?Sized>(
    job: &mut Job<'_, M>,
    appraisal: Option<&Appraisal>,
    count: usize,
) -> Vec<Array1<f64>> {
    let (draws, rng) = (&job.location.draws, &mut job.ensemble.rng);
    let choice = appraisal.and_then(|at| {
        Some((
            WeightedIndex::new(at.coverage.iter().map(|(_, noise)| noise.sqrt())).ok()?,
            &at.coverage,
        ))
    });
    let centre = |turn: usize| match &choice {
        Some((choice, coverage)) => coverage[rng.sample(choice)].0.clone(),
        None if turn == 0 => job.location.centre.clone(),
        None => draws.row(turn * draws.nrows() / count).to_owned(),
    };
    (0..count).map(centre).collect()
}

/// About that many effective draws of the statistics at `theta`.
pub(super) fn draw_at<M: Model + ?Sized>(
    job: &mut Job<'_, M>,
    theta: &Array1<f64>,
    effective_draws: f64,
) -> Result<Component, Halt> {
    let time = job.location.mixing_time;
    // Every stored draw costs time at each step of the posterior's chain, so keep fewer than usual.
    let spacing = (time / 1.5).round().max(1.0);
    let draws =
        ((effective_draws * time / spacing) as usize).div_ceil(job.ensemble.chains()).max(12);
    let plan =
        Plan { warm_up: (3.0 * time / spacing).ceil() as usize, draws, spacing: spacing as usize };
    let draws = job.ensemble.sample_statistics(theta, plan, Some(&job.location.fence))?;
    Ok(Component { natural: job.ensemble.problem.natural(&theta.to_vec()), flattened: None, draws })
}
