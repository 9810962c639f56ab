//! From a start to within about a standard error of the estimate.
//!
//! Each chain steers its own parameter so as to stay at the data. After every sweep, the gap gives
//! a Newton step. A small part of it is kept for good, as in stochastic approximation, and a larger
//! part is applied to the next sweep only. That pull holds the chain near the data even where the
//! model is unstable, as in Equilibrium Expectation (Byshkin and others 2018).
//!
//! The steps use the response of one sweep, which is half the covariance of its change of the gap.

use mcmc_core::model::Model;
use mcmc_core::{Draws, Kernel, Step, Stream};
use ndarray::{Array1, Array2, ArrayView3, Axis, s};

use crate::numeric::newton::{self, Ascent, End};
use crate::numeric::{Metric, add_outer_product, null_direction};
use crate::problem::Problem;
use crate::sampling::{Ensemble, Fence, Halt, Plan, Walker};
use crate::{Error, Stage};

/// What is known of a problem before any serious simulation.
pub(crate) struct Survey {
    /// The maximum pseudo-likelihood estimate, or the best stand-in for it.
    pub(super) start: Array1<f64>,
    /// Its metric is a first guess at the response of one sweep.
    pub(crate) fence: Fence,
    /// The longest gap that a step answers in full.
    reach: f64,
}

impl Survey {
    pub(crate) fn new<M: Model + ?Sized>(ensemble: &mut Ensemble<'_, M>) -> Result<Self, Halt> {
        let (problem, size) = (ensemble.problem, ensemble.problem.dimension());
        let guess =
            pseudo_likelihood_guess(problem)?.map(|at| (at.theta, at.expansion.information));
        let sweeps = if guess.is_some() { 1 } else { 16 + 8 * size / ensemble.chains() };
        let round = ensemble.sample(&problem.safe(), Plan::sweeps(sweeps), None)?;
        ensemble.return_to_data();
        let (start, response) = guess.unwrap_or_else(|| {
            let gaps = round.gaps.view().into_shape_with_order((ensemble.chains(), sweeps, size));
            (
                problem.safe(),
                gaps.map_or(Array2::eye(size), |gaps| response(gaps.slice(s![.., 4.., ..]))),
            )
        });
        let metric = Metric::regularized(&response).ok_or(Halt::Runaway)?;
        // How far the safe parameter's draws lie from the data is the scale of the problem.
        let scale =
            round.gaps.rows().into_iter().map(|gap| metric.gap_length(gap)).fold(0.0, f64::max);
        let noise = (size as f64).sqrt() + 2.0;
        let fence = Fence { metric, radius: (20.0 * noise).max(3.0 * scale) };
        Ok(Self {
            start: problem.step_within(&problem.safe(), start - problem.safe()),
            fence,
            reach: (2.0 * noise).max(scale / 4.0),
        })
    }
}

/// The maximum of the pseudo-likelihood and its curvature. Without a maximum, a pull towards the
/// safe parameter makes one. `None` if there is none, or it is flat in some direction.
pub(super) fn pseudo_likelihood_guess<M: Model + ?Sized>(
    problem: &Problem<'_, M>,
) -> Result<Option<Ascent>, Error> {
    let safe = problem.safe();
    let Some(at_safe) = problem.pseudo_likelihood(safe.view())? else { return Ok(None) };
    if problem.is_linear() && null_direction(&at_safe.information).is_some() {
        return Ok(None);
    }
    let mut ascent = newton::maximize(|theta| problem.pseudo_likelihood(theta), safe.view())?;
    // With missing data the likelihood may level off where the pseudo-likelihood does, and still have a maximum.
    if ascent.end != End::Maximum && problem.is_partly_observed() {
        return Ok(Some(Ascent { theta: safe, expansion: at_safe, ..ascent }));
    }
    if ascent.end != End::Maximum {
        let pull = Array2::from_diag(&at_safe.information.diag()) * 0.05;
        let penalized = |theta: ndarray::ArrayView1<'_, f64>| {
            let gap = &theta - &safe;
            Ok(problem.pseudo_likelihood(theta)?.map(|mut expansion| {
                let force = &pull.diag() * &gap;
                expansion.value -= force.dot(&gap) / 2.0;
                expansion.gradient -= &force;
                expansion.information += &pull;
                expansion
            }))
        };
        ascent = newton::maximize(penalized, safe.view())?;
    }
    Ok(Some(ascent))
}

/// Half the mean square change of the gap in one sweep, from gaps indexed by (chain, sweep).
fn response(gaps: ArrayView3<'_, f64>) -> Array2<f64> {
    let (chains, sweeps, size) = gaps.dim();
    let mut sum = Array2::zeros((size, size));
    for chain in gaps.outer_iter() {
        for pair in chain.axis_windows(Axis(0), 2) {
            add_outer_product(&mut sum, &(&pair.row(1) - &pair.row(0)).to_vec(), 0.5);
        }
    }
    sum / (chains * sweeps.saturating_sub(1)).max(1) as f64
}

/// Moves `theta` close to the estimate, and leaves the chains there. It tries the user's start if
/// there is one, then the survey's, then points ever closer to the safe parameter.
pub(crate) fn approach<M: Model + ?Sized>(
    ensemble: &mut Ensemble<'_, M>,
    survey: &Survey,
    start: Option<Array1<f64>>,
    theta: &mut Array1<f64>,
) -> Result<(), Halt> {
    ensemble.budget.begin(Stage::Starting, None);
    let (problem, safe) = (ensemble.problem, ensemble.problem.safe());
    let merit = |theta: &Array1<f64>| {
        Ok::<_, Error>(problem.pseudo_likelihood(theta.view())?.map(|at| at.value))
    };
    let start = match start {
        Some(start) if merit(&start)? >= merit(&safe)? => Some(start),
        _ => None,
    };
    let retreats = [1.0, 0.75, 0.5, 0.0]
        .map(|share| problem.step_within(&safe, (&survey.start - &safe) * share));
    let attempts = start
        .map(|start| (start, 1.0))
        .into_iter()
        .chain(retreats.into_iter().zip([1.0, 0.5, 0.25, 0.25]));
    for (from, boldness) in attempts {
        *theta = from;
        match steer(ensemble, survey, boldness, theta) {
            Err(Halt::Runaway) => ensemble.return_to_data(),
            outcome => return outcome,
        }
    }
    Err(Halt::Runaway)
}

/// Steers in epochs, pooling the chains' parameters after each, until they stand still.
fn steer<M: Model + ?Sized>(
    ensemble: &mut Ensemble<'_, M>,
    survey: &Survey,
    boldness: f64,
    theta: &mut Array1<f64>,
) -> Result<(), Halt> {
    const EPOCHS: [usize; 12] = [12, 12, 12, 24, 24, 48, 48, 96, 96, 192, 384, 768];
    let (problem, size) = (ensemble.problem, theta.len());
    let mut metric = survey.fence.metric.clone();
    for sweeps in EPOCHS {
        let sweeps = (sweeps as f64 / boldness) as usize;
        let kernel = |_| Steering {
            problem,
            survey,
            response: &metric,
            gain: Steering::<M>::GAIN * boldness,
            centre: theta.clone(),
        };
        let mut kernels: Vec<_> = (0..ensemble.chains()).map(kernel).collect();
        let draws = ensemble.run(&mut kernels, Plan::sweeps(sweeps), |walker, row| {
            row.extend(walker.gap.iter().chain(&walker.theta));
        })?;
        let late = late_mean(&draws);
        let step = &late.slice(s![size..]) - &*theta;
        let distance =
            metric.step_length(step.view()).hypot(metric.gap_length(late.slice(s![..size])));
        *theta = problem.step_within(theta, step);
        if distance < 0.5 + 0.5 * (size as f64).sqrt() {
            return Ok(());
        }
        // A few sweeps cannot measure a large matrix, so lean on the one before.
        let measured = (draws.chain_count() * draws.len()) as f64;
        let trust = 0.8 * measured / (measured + 4.0 * size as f64);
        let blend = response(draws.view().slice_move(s![.., .., ..size])) * trust
            + metric.matrix() * (1.0 - trust);
        metric = Metric::regularized(&blend).unwrap_or(metric);
    }
    Err(Halt::Runaway)
}

/// The mean over the second half of every chain.
fn late_mean(draws: &Draws) -> Array1<f64> {
    let late = draws.len() / 2;
    draws
        .variables()
        .map(|values| values.slice(s![.., late..]).mean().unwrap_or(f64::NAN))
        .collect()
}

struct Steering<'a, M: ?Sized> {
    problem: &'a Problem<'a, M>,
    survey: &'a Survey,
    response: &'a Metric,
    gain: f64,
    centre: Array1<f64>,
}

impl<M: ?Sized> Steering<'_, M> {
    /// The part of a Newton step that is kept.
    const GAIN: f64 = 0.12;
    /// The part that is applied to the next sweep only.
    const PULL: f64 = 0.35;
}

impl<M: Model + ?Sized> Kernel<Walker<M::State>> for Steering<'_, M> {
    fn step(&mut self, walker: &mut Walker<M::State>, rng: &mut Stream) -> Result<Step, Error> {
        let answered = (self.survey.reach / self.response.gap_length(walker.gap.view())).min(1.0);
        let newton_step = self.response.solve(walker.gap.view()) * -answered;
        self.centre = self.problem.step_within(&self.centre, &newton_step * self.gain);
        walker.theta = self.problem.step_within(&self.centre, newton_step * Self::PULL);
        self.problem.at(walker.theta.view())?.walk(walker, 1, Some(&self.survey.fence), rng)
    }
}
