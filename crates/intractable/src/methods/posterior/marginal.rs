//! The posterior of parameters with latent variables integrated out.

use mcmc_core::kernel::{Estimated, PseudoMarginal};
use mcmc_core::model::Model;
use mcmc_core::proposal::RandomWalk;
use mcmc_core::runner::{Everything, Record};
use mcmc_core::{
    Adaptive, Candidate, Error, Kernel, LocalMove, MetropolisHastings, Proposal, Step, Stream,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::chains::{Run, spread_over};
use super::checkpoint::Journal;
use super::method::check_count;
use super::moves::Ratios;
use super::result::Posterior;
use super::task::Sampled;
use super::variant::McmhVariant;
use crate::control::{Control, control_methods};
use crate::numeric::matrix;
use crate::numeric::moments::Moments;
use crate::numeric::values::log_mean_exp;
use crate::simulation::as_model::FreeModel;
use crate::simulation::budget::Budget;
use crate::simulation::erased::{AnyModel, Erased, State};
use crate::simulation::problem::Problem;
use crate::simulation::table::Shape;
use crate::status::Verdict;
use crate::tuning::{auxiliary, budget, marginal as tuning, precision};

/// A joint density of parameters `θ` and latent variables `y`, such as random effects or missing data.
pub trait LatentModel: Sync {
    /// The latent variables.
    type State: Clone + Send + Sync;

    /// The names of the parameters, in order.
    fn parameter_names(&self) -> Vec<String>;

    /// Values of the parameters and the latent variables with a positive density.
    fn start(&self) -> (Vec<f64>, Self::State);

    /// `log p(θ, y, data)` up to a constant, prior included. It is minus infinity, whatever `y` is,
    /// for a `θ` outside the support.
    fn log_joint(&self, state: &Self::State, theta: &[f64]) -> f64;

    /// Moves `state` by a step that leaves `p(y | θ, data)` invariant. MCMH needs it.
    ///
    /// # Errors
    /// [`Error::Unsupported`] unless it is overridden.
    fn advance(
        &self,
        state: &mut Self::State,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let _ = (state, theta, rng);
        Err(Error::Unsupported("MCMH without `LatentModel::advance`"))
    }

    /// Overwrites `state` with a draw from a trial distribution near `p(y | θ, data)`, and returns its
    /// normalized log density. GIMH needs it.
    ///
    /// # Errors
    /// [`Error::Unsupported`] unless it is overridden.
    fn draw_trial(
        &self,
        state: &mut Self::State,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<f64, Error> {
        let _ = (state, theta, rng);
        Err(Error::Unsupported("GIMH without `LatentModel::draw_trial`"))
    }
}

/// Samples the marginal posterior of a [`LatentModel`]'s parameters, by a random walk that tunes itself.
#[derive(Clone, Debug)]
#[must_use]
pub struct Marginal {
    control: Control,
    /// `None` for GIMH.
    variant: Option<McmhVariant>,
    draws: Option<usize>,
}

impl Marginal {
    /// Grouped independence Metropolis-Hastings (Beaumont 2003). It is exact. By default it doubles its
    /// trial draws until the log of their estimate has a standard deviation below 1 at the start.
    pub fn gimh() -> Self {
        Self { control: Control::default(), variant: None, draws: None }
    }

    /// MCMH (Liang and Jin 2013), which needs no trial distribution. It is approximate. By default a
    /// ratio takes 50 draws, spaced by their autocorrelation time at the start.
    pub fn mcmh(variant: McmhVariant) -> Self {
        Self { variant: Some(variant), ..Self::gimh() }
    }

    control_methods!(control);

    /// The latent draws of a step.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws: Some(draws), ..self }
    }

    /// Samples the posterior.
    ///
    /// # Errors
    /// If a setting or the start is bad, the model lacks what the method needs, or it fails.
    pub fn sample<L: LatentModel + ?Sized>(&self, model: &L) -> Result<Posterior, Error> {
        let (theta, start) = model.start();
        let conditional = Conditional { model, theta, start };
        let weigh = |theta: &[f64], log_weights: &mut [f64], rng: &mut Stream| {
            let mut state = conditional.start.clone();
            for log_weight in log_weights {
                let trial = model.draw_trial(&mut state, theta, rng)?;
                *log_weight = model.log_joint(&state, theta) - trial;
            }
            Ok(())
        };
        self.sample_any(&Erased(&conditional), &weigh)
    }

    fn sample_any(&self, conditional: &dyn AnyModel, weigh: Weigh<'_>) -> Result<Posterior, Error> {
        check_count("latent draws", self.draws)?;
        let (problem, mut rng) = (Problem::new(conditional)?, Stream::new(self.control.seed, 0));
        let Some(variant) = self.variant else {
            let draws = self.draws.map_or_else(|| enough_trials(&problem, weigh, &mut rng), Ok)?;
            let estimate = |theta: &Vec<f64>, rng: &mut Stream| {
                log_marginal(&problem, weigh, theta, draws, rng)
            };
            let kernel =
                MetropolisHastings::local(PseudoMarginal::new(estimate, RandomWalk::default()));
            return self.run("gimh", &problem, (kernel, Estimated::new), rng);
        };
        let model = FreeModel::new(&problem);
        let spacing =
            autocorrelation_time(&model, &problem.safe, &mut rng)?.round().max(1.0) as usize;
        let ratios = Ratios::new(
            model.observed(),
            variant,
            self.draws.unwrap_or(auxiliary::MCMH_DRAWS),
            spacing,
        );
        let mcmh = MarginalMove {
            model: &model,
            ratios,
            walk: RandomWalk::default(),
            candidate: problem.safe.clone(),
        };
        self.run("mcmh-marginal", &problem, (MetropolisHastings::local(mcmh), |theta| theta), rng)
    }

    fn run<S: Clone + Send + Serialize + DeserializeOwned>(
        &self,
        method: &'static str,
        problem: &Problem<'_>,
        (kernel, state): (impl Kernel<S> + Clone + Send, fn(Vec<f64>) -> S),
        mut rng: Stream,
    ) -> Result<Posterior, Error>
    where
        Everything: Record<S>,
    {
        let (precision, names) = (self.control.precision_or(precision::POSTERIOR)?, &problem.names);
        let start = matrix::from_fn(1, names.len(), &|_, at| problem.safe[at]);
        let chains = spread_over(&start, (self.control.chains, &mut rng), kernel, state);
        let (warm_up, (sweeps_per_step, cost)) =
            (tuning::WARM_UP_PER_PARAMETER * names.len(), tuning::STEP_COST);
        let run = Run {
            method,
            label: method,
            names,
            precision,
            warm_up,
            sweeps_per_step,
            sweep_cost: Some(cost),
        };
        let mut budget = Budget::new(
            &self.control,
            budget::WALK_STEPS * names.len() as f64 * precision.powi(-2),
        );
        let sampled = Sampled::of(run.until_precise(chains, &mut budget, &mut Journal::default()));
        let verdict =
            sampled.stop.map_or(Ok(Verdict::CONVERGED), |cause| cause.verdict(names, None))?;
        Ok(sampled
            .posterior
            .map_or_else(|| Posterior::empty(method, names), Ok)?
            .with_verdict(verdict))
    }
}

/// The latent variables as a model, whose normalizing constant is the marginal density.
struct Conditional<'a, L: LatentModel + ?Sized> {
    model: &'a L,
    theta: Vec<f64>,
    start: L::State,
}

impl<L: LatentModel + ?Sized> Model for Conditional<'_, L> {
    type State = L::State;

    fn parameter_names(&self) -> Vec<String> {
        self.model.parameter_names()
    }

    fn observed(&self) -> &L::State {
        &self.start
    }

    fn log_density(&self, state: &L::State, theta: &[f64]) -> f64 {
        self.model.log_joint(state, theta)
    }

    fn advance(
        &self,
        state: &mut L::State,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.model.advance(state, theta, rng)
    }

    fn safe_parameters(&self) -> Vec<f64> {
        self.theta.clone()
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), Error> {
        if self.log_density(&self.start, theta) == f64::NEG_INFINITY {
            Err(Error::ZeroDensity)
        } else {
            Ok(())
        }
    }
}

/// Fills a list with the log importance weights of as many trial draws at a parameter.
type Weigh<'a> = &'a (dyn Fn(&[f64], &mut [f64], &mut Stream) -> Result<(), Error> + Sync);

fn log_marginal(
    problem: &Problem<'_>,
    weigh: Weigh<'_>,
    theta: &[f64],
    draws: usize,
    rng: &mut Stream,
) -> Result<f64, Error> {
    if !problem.admits(theta) {
        return Ok(f64::NEG_INFINITY);
    }
    let mut log_weights = vec![0.0; draws];
    weigh(theta, &mut log_weights, rng).map(|()| log_mean_exp(&log_weights))
}

fn enough_trials(
    problem: &Problem<'_>,
    weigh: Weigh<'_>,
    rng: &mut Stream,
) -> Result<usize, Error> {
    for draws in (4..16).map(|doublings| 1 << doublings) {
        let mut estimates = matrix::filled(1, tuning::REPEATS, 0.0);
        for estimate in matrix::row_mut(&mut estimates, 0) {
            *estimate = log_marginal(problem, weigh, &problem.safe, draws, rng)?;
        }
        if Moments::of(&estimates).covariance[[0, 0]] < tuning::MOST_VARIANCE {
            return Ok(draws);
        }
    }
    Err(Error::invalid(
        "trial distribution",
        "even 32,768 of its draws estimate the marginal density too poorly",
    ))
}

/// That of the log density, over the second half of a run.
fn autocorrelation_time(
    model: &FreeModel<'_>,
    theta: &[f64],
    rng: &mut Stream,
) -> Result<f64, Error> {
    let (mut state, mut logs, length) =
        (model.observed().clone(), Vec::new(), tuning::MEASURING_STEPS);
    for _ in 0..2 * length {
        model.advance(&mut state, theta, rng)?;
        logs.push(model.log_density(&state, theta));
    }
    Ok(Shape { chains: 1, length }
        .effective_size(&logs[length..])
        .map_or(1.0, |size| length as f64 / size))
}

#[derive(Clone)]
struct MarginalMove<'m, 'a> {
    model: &'m FreeModel<'a>,
    ratios: Ratios<State<'a>>,
    walk: RandomWalk,
    candidate: Vec<f64>,
}

impl LocalMove<Vec<f64>> for MarginalMove<'_, '_> {
    type Change = ();

    fn propose(&mut self, theta: &Vec<f64>, rng: &mut Stream) -> Result<Candidate<()>, Error> {
        self.walk.propose(theta, &mut self.candidate, rng)?;
        if self.model.check_domain(&self.candidate).is_err() {
            return Ok(Candidate::new((), f64::NEG_INFINITY));
        }
        Ok(Candidate::new((), self.ratios.estimate(self.model, theta, &self.candidate, rng)?))
    }

    fn commit(&mut self, theta: &mut Vec<f64>, (): ()) {
        theta.clone_from(&self.candidate);
    }

    /// A long step outruns the draws, and its ratio is then too low. Claiming fewer acceptances than
    /// there are makes the walk settle on steps about half as long.
    fn feedback(&mut self, theta: &Vec<f64>, log_acceptance_ratio: f64) {
        self.walk.feedback(theta, log_acceptance_ratio.min(0.0) + tuning::CLAIMED_ACCEPTANCE.ln());
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        visit(&mut self.walk);
    }
}
