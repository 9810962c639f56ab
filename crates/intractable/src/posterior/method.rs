//! The methods that [`Bayes`](super::Bayes) can run, and the abilities that each needs.

use mcmc_core::MetropolisHastings;
use mcmc_core::kernel::{Estimated, PseudoMarginal};
use mcmc_core::model::{ExponentialFamily, Model, PerfectSampler};

use super::moves::{ExchangeMove, McmhMove, moller_estimate};
use super::sampler::Job;
use super::{McmhVariant, multistate, surrogate};
use crate::phases::Extremes;
use crate::sampling::Halt;
use crate::{Error, Warning, WarningCode};

/// A posterior method that suits the model `M`. It cannot be implemented outside this crate; to build
/// a sampler of your own, use the [`moves`](super::moves).
pub trait PosteriorMethod<M: Model + ?Sized>: Sealed {}

/// How a method's run ended.
#[derive(Debug)]
pub struct Ending(pub(super) Result<(), Halt>);

pub trait Sealed {
    fn name(&self) -> &'static str;

    /// Whether its auxiliary chains stay in the data's phase.
    fn is_local(&self) -> bool {
        false
    }

    /// Whether it draws missing data along with the parameters.
    fn imputes(&self) -> bool {
        true
    }

    /// The sweeps of an auxiliary draw and the draws of a step, as far as the user has set them.
    fn auxiliary(&self) -> [Option<usize>; 2] {
        [None; 2]
    }

    fn validate(&self) -> Result<(), Error> {
        let [sweeps, draws] = self.auxiliary();
        check_count("auxiliary sweeps", sweeps).and(check_count("auxiliary draws", draws))
    }

    fn run<M: Model + ?Sized>(&self, job: &mut Job<'_, M>) -> Ending;
}

/// Picks a sound method for the model, and is the fastest.
///
/// | The model | The method |
/// |---|---|
/// | Has a likelihood that is cheap to compute | `exact`: Metropolis-Hastings on it |
/// | Is an exponential family with up to 10 parameters, and no missing data | `multistate`: the same, on a likelihood reweighted from draws all over the posterior |
/// | Has perfect draws | [`Exchange`] |
/// | Otherwise | [`DoubleMetropolis`] |
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Automatic;

impl<M: Model + ?Sized> PosteriorMethod<M> for Automatic {}

impl Sealed for Automatic {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn run<M: Model + ?Sized>(&self, job: &mut Job<'_, M>) -> Ending {
        let problem = job.ensemble.problem;
        let evaluations = (8.0 * job.precision.powi(-2)) as usize;
        if problem.is_independent() || problem.affords_exact(evaluations) {
            return Ending(surrogate::sample_exact(job));
        }
        Ending(Self::simulate(job))
    }
}

impl Automatic {
    fn simulate<M: Model + ?Sized>(job: &mut Job<'_, M>) -> Result<(), Halt> {
        let (problem, extremes) = (job.ensemble.problem, Extremes::of(&job.ensemble));
        let (everywhere, finding) =
            (extremes.everywhere(&job.ensemble), job.find_phases(&extremes)?);
        match finding {
            Some(finding) if extremes.can_bridge => {
                let range = if finding.is_open() {
                    everywhere
                } else {
                    extremes.around_data(&job.ensemble)
                };
                job.sample_across_phases(&finding.including(&range))
            }
            Some(finding) => {
                match Self::by_reweighting(job).unwrap_or_else(|| Self::by_exchange(job)) {
                    Ok(()) | Err(Halt::Runaway) => {
                        Err(Halt::Decided(finding.verdict(problem.model.advice())))
                    }
                    failure => failure,
                }
            }
            None => match Self::by_reweighting(job) {
                Some(Err(Halt::Runaway)) if extremes.can_bridge => {
                    job.sample_across_phases(&everywhere)
                }
                Some(outcome) => outcome,
                None => Self::by_exchange(job),
            },
        }
    }

    /// `None` if the multistate method does not suit the model.
    fn by_reweighting<M: Model + ?Sized>(job: &mut Job<'_, M>) -> Option<Result<(), Halt>> {
        let problem = job.ensemble.problem;
        let is_narrow = |family: &dyn ExponentialFamily<State = M::State>| {
            family.statistic_names().len() <= multistate::MOST_STATISTICS
        };
        let suits = problem.model.as_exponential_family().is_some_and(is_narrow)
            && !problem.is_partly_observed()
            && problem.dimension() <= multistate::MOST_PARAMETERS;
        match suits.then(|| multistate::sample(job))? {
            // Perfect draws see every phase.
            Err(Halt::Runaway) if problem.model.as_perfect_sampler().is_some() => None,
            outcome => Some(outcome),
        }
    }

    fn by_exchange<M: Model + ?Sized>(job: &mut Job<'_, M>) -> Result<(), Halt> {
        job.result = None;
        if job.ensemble.problem.model.as_perfect_sampler().is_some() {
            Exchange.run(job).0
        } else {
            DoubleMetropolis::default().run(job).0
        }
    }
}

/// The span of an exchange step, in standard errors, at which its chain moves fastest.
const EXCHANGE_REACH: f64 = 1.7;
/// The sweeps that a perfect draw is charged.
const SWEEPS_PER_PERFECT_DRAW: usize = 1;

const NO_PERFECT_DRAWS: Error =
    Error::Unsupported("a perfect sampler that `as_perfect_sampler` does not return");

/// The exchange algorithm on perfect draws (Murray, Ghahramani and MacKay 2006). It is exact.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Exchange;

impl<M: PerfectSampler + ?Sized> PosteriorMethod<M> for Exchange {}

impl Sealed for Exchange {
    fn name(&self) -> &'static str {
        "exchange"
    }

    fn run<M: Model + ?Sized>(&self, job: &mut Job<'_, M>) -> Ending {
        let (model, prior) = (job.ensemble.problem.model.as_perfect_sampler(), job.prior);
        Ending(job.walk(EXCHANGE_REACH).map_err(Halt::from).and_then(|walk| {
            let exchange =
                ExchangeMove::perfect(model.ok_or(NO_PERFECT_DRAWS)?, prior.clone(), walk);
            job.run(self.name(), SWEEPS_PER_PERFECT_DRAW, |start| {
                Ok((MetropolisHastings::local(exchange.clone()), start))
            })
        }))
    }
}

/// The auxiliary variable method of Møller, Pettitt, Reeves and Berthelsen (2006). It is exact, and
/// sticks more often than [`Exchange`], the more so the more parameters there are.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Moller;

impl<M: PerfectSampler + ?Sized> PosteriorMethod<M> for Moller {}

impl Sealed for Moller {
    fn name(&self) -> &'static str {
        "moller"
    }

    fn imputes(&self) -> bool {
        false
    }

    fn run<M: Model + ?Sized>(&self, job: &mut Job<'_, M>) -> Ending {
        let (model, prior, guess) = (
            job.ensemble.problem.model.as_perfect_sampler(),
            job.prior,
            job.location.centre.to_vec(),
        );
        // Its long stays are rare, so a short run would understate its error.
        job.precision /= 2.0;
        Ending(job.walk(EXCHANGE_REACH).map_err(Halt::from).and_then(|walk| {
            let kernel = PseudoMarginal::new(
                moller_estimate(model.ok_or(NO_PERFECT_DRAWS)?, prior.clone(), guess),
                walk,
            );
            job.run(self.name(), SWEEPS_PER_PERFECT_DRAW, |start| {
                Ok((MetropolisHastings::local(kernel.clone()), Estimated::new(start)))
            })
        }))
    }
}

/// Double Metropolis-Hastings (Liang 2010): the exchange algorithm, with a chain from the data in
/// place of the perfect draw. It is approximate: too short a chain widens the posterior.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct DoubleMetropolis {
    sweeps: Option<usize>,
}

impl DoubleMetropolis {
    /// The length of that chain. The default is three times the measured mixing time, after which
    /// about 0.2 percent of the start is left. A shorter one gets a warning.
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps: Some(sweeps) }
    }
}

impl<M: Model + ?Sized> PosteriorMethod<M> for DoubleMetropolis {}

impl Sealed for DoubleMetropolis {
    fn name(&self) -> &'static str {
        "dmh"
    }

    fn is_local(&self) -> bool {
        true
    }

    fn auxiliary(&self) -> [Option<usize>; 2] {
        [self.sweeps, None]
    }

    fn run<M: Model + ?Sized>(&self, job: &mut Job<'_, M>) -> Ending {
        let (model, prior) = (job.ensemble.problem.model, job.prior);
        let needed = (3.0 * job.location.mixing_time).ceil() as usize;
        let sweeps = self.sweeps.unwrap_or(needed);
        Ending(job.walk(EXCHANGE_REACH).map_err(Halt::from).and_then(|walk| {
            let exchange = ExchangeMove::double(model, prior.clone(), walk, sweeps);
            let outcome = job.run(self.name(), sweeps, |start| {
                Ok((MetropolisHastings::local(exchange.clone()), start))
            });
            job.note_auxiliary(outcome, sweeps, sweeps, needed)
        }))
    }
}

/// Monte Carlo Metropolis-Hastings (Liang and Jin 2013): the ratio of normalizing constants is
/// estimated from auxiliary draws at each step. It is approximate, with a bias that falls as one over
/// their effective number.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Mcmh {
    pub(super) variant: McmhVariant,
    pub(super) draws: Option<usize>,
    pub(super) spacing: Option<usize>,
}

impl Mcmh {
    pub(super) const DRAWS: usize = 50;
    /// An estimated ratio is good only for a step of about a standard error.
    pub(super) const REACH: f64 = 1.0;

    /// With this way of estimating the ratio.
    pub fn new(variant: McmhVariant) -> Self {
        Self { variant, ..Self::default() }
    }

    /// The auxiliary draws for a ratio, 50 by default.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws: Some(draws), ..self }
    }

    /// The sweeps between them. The default is two thirds of the measured mixing time.
    pub fn spacing(self, sweeps: usize) -> Self {
        Self { spacing: Some(sweeps), ..self }
    }
}

impl<M: Model + ?Sized> PosteriorMethod<M> for Mcmh {}

impl Sealed for Mcmh {
    fn name(&self) -> &'static str {
        self.variant.name()
    }

    fn is_local(&self) -> bool {
        true
    }

    fn auxiliary(&self) -> [Option<usize>; 2] {
        [self.spacing, self.draws]
    }

    fn run<M: Model + ?Sized>(&self, job: &mut Job<'_, M>) -> Ending {
        let (model, prior, time) =
            (job.ensemble.problem.model, job.prior, job.location.mixing_time);
        let (draws, spacing) = (
            self.draws.unwrap_or(Self::DRAWS),
            self.spacing.unwrap_or((time / 1.5).ceil() as usize),
        );
        Ending(job.walk(Self::REACH).map_err(Halt::from).and_then(|walk| {
            let mcmh = McmhMove::new(model, prior.clone(), walk, self.variant, draws, spacing);
            let outcome = job.run(self.name(), draws * spacing, |start| {
                Ok((MetropolisHastings::local(mcmh.clone()), start))
            });
            job.note_auxiliary(
                outcome,
                spacing,
                draws * spacing.min(time.ceil() as usize),
                (20.0 * time) as usize,
            )
        }))
    }
}

pub(super) fn check_count(what: &'static str, count: Option<usize>) -> Result<(), Error> {
    match count {
        None | Some(1..=10_000_000) => Ok(()),
        Some(count) => Err(Error::invalid(what, format!("{count} is not from 1 to 10,000,000"))),
    }
}

impl<M: Model + ?Sized> Job<'_, M> {
    /// Records the sweeps of a draw, and warns if a step's `used` sweeps are fewer than are `needed`
    /// or more than the budget allows.
    fn note_auxiliary(
        &mut self,
        outcome: Result<(), Halt>,
        sweeps: usize,
        used: usize,
        needed: usize,
    ) -> Result<(), Halt> {
        self.result.iter_mut().for_each(|result| result.auxiliary_sweeps = Some(sweeps));
        let message = if used < needed {
            format!(
                "A step has {used} useful auxiliary sweeps, and the measured mixing asks for {needed}. The posterior is too wide."
            )
        } else if matches!(outcome, Err(Halt::Exhausted)) && !self.ensemble.budget.is_cancelled() {
            format!(
                "The measured mixing asks for {needed} auxiliary sweeps a step. The budget does not allow enough such steps, and fewer sweeps would widen the posterior."
            )
        } else {
            return outcome;
        };
        self.warnings.push(Warning::new(WarningCode::AuxiliaryChain, message));
        outcome
    }
}
