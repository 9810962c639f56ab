//! The posterior of parameters with latent variables integrated out.

use mcmc_core::diagnostics::ess_mean;
use mcmc_core::kernel::{Estimated, PseudoMarginal};
use mcmc_core::model::{Model, check_parameters};
use mcmc_core::proposal::RandomWalk;
use mcmc_core::runner::{Everything, Record};
use mcmc_core::{
    Adaptive, Candidate, Chain, Kernel, LocalMove, MetropolisHastings, Proposal, Step, Stream,
};
use ndarray::{Array1, Array2};

use super::chains::{Position, Run};
use super::checkpoint::Journal;
use super::method::check_count;
use super::moves::Ratios;
use super::{Mcmh, McmhVariant, Posterior};
use crate::Error;
use crate::control::{Control, control_methods};
use crate::sampling::{Budget, Halt};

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
    /// ratio takes 50 draws, spaced by their mixing time at the start.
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
        check_count("latent draws", self.draws)?;
        let (theta, start) = model.start();
        let conditional = Conditional { model, start };
        check_parameters(&conditional, &theta)?;
        let mut rng = Stream::new(self.control.seed, 0);
        let Some(variant) = self.variant else {
            let draws =
                self.draws.map_or_else(|| conditional.enough_trials(&theta, &mut rng), Ok)?;
            let estimate =
                |theta: &Vec<f64>, rng: &mut Stream| conditional.log_marginal(theta, draws, rng);
            let kernel =
                MetropolisHastings::local(PseudoMarginal::new(estimate, RandomWalk::default()));
            return self.run("gimh", &conditional, (kernel, Estimated::new(theta)), rng);
        };
        let spacing = conditional.mixing_time(&theta, &mut rng)?.round().max(1.0) as usize;
        let ratios =
            Ratios::new(&conditional.start, variant, self.draws.unwrap_or(Mcmh::DRAWS), spacing);
        let mcmh = MarginalMove {
            conditional: &conditional,
            ratios,
            walk: RandomWalk::default(),
            candidate: theta.clone(),
        };
        self.run("mcmh-marginal", &conditional, (MetropolisHastings::local(mcmh), theta), rng)
    }

    fn run<S: Position>(
        &self,
        method: &'static str,
        model: &impl Model,
        (kernel, start): (impl Kernel<S> + Clone + Send, S),
        mut rng: Stream,
    ) -> Result<Posterior, Error>
    where
        Everything: Record<S>,
    {
        let (precision, names) =
            (self.control.precision_or(Control::POSTERIOR_PRECISION)?, model.parameter_names());
        let chains = (0..self.control.chains)
            .map(|_| Chain::new(kernel.clone(), start.clone(), rng.fork()))
            .collect();
        let run = Run {
            method,
            label: method,
            names: &names,
            precision,
            warm_up: 600 * names.len(),
            sweeps_per_step: 10,
            sweep_cost: Some(1000.0),
        };
        let (mut budget, mut result) =
            (Budget::new(&self.control, (3 * names.len()) as f64 * precision.powi(-2)), None);
        let outcome = run.until_precise(chains, &mut budget, &mut Journal::default(), &mut result);
        let verdict = Halt::verdict(outcome, &budget, None)?;
        Ok(result.map_or_else(|| Posterior::empty(method, &names), Ok)?.with_verdict(verdict))
    }
}

/// The latent variables as a model, whose normalizing constant is the marginal density.
struct Conditional<'a, L: LatentModel + ?Sized> {
    model: &'a L,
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

    fn check_domain(&self, theta: &[f64]) -> Result<(), Error> {
        if self.log_density(&self.start, theta) == f64::NEG_INFINITY {
            Err(Error::ZeroDensity)
        } else {
            Ok(())
        }
    }
}

impl<L: LatentModel + ?Sized> Conditional<'_, L> {
    fn log_marginal(&self, theta: &[f64], draws: usize, rng: &mut Stream) -> Result<f64, Error> {
        if self.check_domain(theta).is_err() {
            return Ok(f64::NEG_INFINITY);
        }
        let mut state = self.start.clone();
        let weigh = |_| {
            self.model
                .draw_trial(&mut state, theta, rng)
                .map(|trial| self.log_density(&state, theta) - trial)
        };
        Ok(crate::numeric::log_mean_exp(
            (0..draws).map(weigh).collect::<Result<Vec<_>, _>>()?.into_iter(),
        ))
    }

    fn enough_trials(&self, theta: &[f64], rng: &mut Stream) -> Result<usize, Error> {
        for draws in (4..16).map(|doublings| 1 << doublings) {
            let estimates: Array1<f64> =
                (0..40).map(|_| self.log_marginal(theta, draws, rng)).collect::<Result<_, _>>()?;
            if estimates.std(1.0) < 1.0 {
                return Ok(draws);
            }
        }
        Err(Error::invalid(
            "trial distribution",
            "even 32,768 of its draws estimate the marginal density too poorly",
        ))
    }

    fn mixing_time(&self, theta: &[f64], rng: &mut Stream) -> Result<f64, Error> {
        const STEPS: usize = 2000;
        let (mut state, mut logs) = (self.start.clone(), Array2::zeros((1, 2 * STEPS)));
        for log in &mut logs {
            self.advance(&mut state, theta, rng)?;
            *log = self.log_density(&state, theta);
        }
        Ok(ess_mean(logs.slice(ndarray::s![.., STEPS..])).map_or(1.0, |size| STEPS as f64 / size))
    }
}

struct MarginalMove<'a, M: Model> {
    conditional: &'a M,
    ratios: Ratios<M::State>,
    walk: RandomWalk,
    candidate: Vec<f64>,
}

impl<M: Model> Clone for MarginalMove<'_, M> {
    fn clone(&self) -> Self {
        Self {
            ratios: self.ratios.clone(),
            walk: self.walk.clone(),
            candidate: self.candidate.clone(),
            ..*self
        }
    }
}

impl<M: Model> LocalMove<Vec<f64>> for MarginalMove<'_, M> {
    type Change = ();

    fn propose(&mut self, theta: &Vec<f64>, rng: &mut Stream) -> Result<Candidate<()>, Error> {
        self.walk.propose(theta, &mut self.candidate, rng)?;
        if self.conditional.check_domain(&self.candidate).is_err() {
            return Ok(Candidate::new((), f64::NEG_INFINITY));
        }
        Ok(Candidate::new((), self.ratios.estimate(self.conditional, theta, &self.candidate, rng)?))
    }

    fn commit(&mut self, theta: &mut Vec<f64>, (): ()) {
        theta.clone_from(&self.candidate);
    }

    /// A long step outruns the draws, and its ratio is then too low. Claiming fewer acceptances than
    /// there are makes the walk settle on steps about half as long.
    fn feedback(&mut self, theta: &Vec<f64>, log_acceptance_ratio: f64) {
        self.walk.feedback(theta, log_acceptance_ratio.min(0.0) + 0.55_f64.ln());
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        visit(&mut self.walk);
    }
}
