//! The default for many parameters, and for models that are no exponential family.
//!
//! Parameters come from the posterior on a [surrogate](super::surrogate), and each is weighted by an
//! [unbiased estimate](super::annealing) of the true likelihood over the surrogate's. It is then repeated a random number
//! of times, whose mean is in proportion to that weight: an importance Markov chain (Andral, Douc, Marival and Robert
//! 2024). The draws are of the exact posterior, and their autocorrelation shows all the noise of the weights. The work
//! grows with the sum of the parameters' autocorrelation times.

use mcmc_core::{Error, Kernel, Step, Stream};
use rand::RngExt;

use super::annealing::Annealing;
use super::chains::Run;
use super::checkpoint::Journal;

use super::independence::Target;
use super::surrogate::Surrogate;
use super::task::{Location, Relative, Sampled, Task, moments};

use crate::numeric::matrix::{self, Matrix};
use crate::numeric::measured::Measured;
use crate::numeric::values::{log_mean_exp, median};
use crate::progress::Stage;
use crate::simulation::budget::Alarm;
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::simulation::plan::Plan;
use crate::simulation::point::Chain;
use crate::simulation::table::Table;
use crate::stop::{Diverged, Stop};
use crate::tuning::{annealed as tuning, evidence, independence, rounds};

pub(super) const NAME: &str = "annealed";

pub(super) fn sample(
    task: &Task<'_>,
    start: (&Location, &Guard),
    (chains, journal): (&mut Chains<'_>, &mut Journal),
) -> Result<Sampled, Stop> {
    let method = Annealed::prepare(task, start, chains)?;
    let mut sampled = method.sample(chains, journal)?;
    if task.wants_evidence && sampled.stop.is_none() {
        sampled.relative = Some(method.relative_evidence(chains));
    }
    Ok(sampled)
}

pub(super) struct Annealed<'t, 'a> {
    task: &'t Task<'t>,
    surrogate: Surrogate<'a>,
    /// Draws of the surrogate's posterior.
    picture: Matrix,
    /// The steps on that between two parameters that are weighed.
    thinning: usize,
    annealing: Annealing<'a>,
}

impl<'t, 'a> Annealed<'t, 'a> {
    pub(super) fn prepare(
        task: &'t Task<'t>,
        (location, guard): (&Location, &Guard),
        chains: &mut Chains<'a>,
    ) -> Result<Self, Stop> {
        let (surrogate, picture) = Surrogate::learn(task, (location, guard), chains)?;
        let target = Target { task, log_likelihood: &|theta| surrogate.log_likelihood(theta) };
        let (picture, time) = target.portrait(picture, &mut chains.rng)?;
        let thinning = (tuning::THINNING * time).ceil().min(tuning::MOST_THINNING) as usize;
        // Unlike the mean, the medians lie on a ridge that bends.
        let columns = matrix::transposed(&picture);
        let medians: Vec<f64> = matrix::rows(&columns).map(|own| median(own.to_vec())).collect();
        let reference =
            if task.log_prior(&medians).is_finite() { medians } else { location.centre.clone() };
        let spread = moments(&picture);
        let annealing = Annealing::towards(reference, &spread.covariance, guard.clone(), chains)?;
        Ok(Self { task, surrogate, picture, thinning, annealing })
    }

    fn sample(&self, chains: &mut Chains<'a>, journal: &mut Journal) -> Result<Sampled, Stop> {
        let log_likelihood = |theta: &[f64]| self.surrogate.log_likelihood(theta);
        let target = Target { task: self.task, log_likelihood: &log_likelihood };
        let mut weighers = self.weighers(target, chains)?;
        let first = self.weigh(chains, &mut weighers, tuning::FIRST_WEIGHTS)?;
        let log_scale = tuning::MEAN_REPEATS.ln() - log_mean_weight(&first)?.value;
        // The run is interrupted between two draws, where it can be saved.
        let members =
            chains.members.iter().map(|own| Chain { alarm: Alarm::default(), ..own.clone() });
        let repeaters = weighers.into_iter().zip(members).map(|(weigher, chain)| {
            let start = weigher.theta.clone();
            let kernel = Repeater { weigher, chain, log_scale, left: 0.0 };
            mcmc_core::Chain::new(
                Box::new(kernel) as Box<dyn Kernel<_> + Send>,
                start,
                chains.rng.fork(),
            )
        });
        let run = Run {
            method: NAME,
            label: NAME,
            names: &self.task.problem.names,
            precision: self.task.precision,
            warm_up: independence::WARM_UP,
            sweeps_per_step: (self.annealing.sweeps / tuning::MEAN_REPEATS).ceil() as usize,
            sweep_cost: None,
        };
        let mut sampled = run.until_precise(repeaters.collect(), &mut chains.budget, journal)?;
        let sweeps = Some(self.annealing.sweeps as usize);
        sampled.posterior.iter_mut().for_each(|own| own.auxiliary_sweeps = sweeps);
        Ok(sampled)
    }

    /// The integral of the surrogate's posterior, times the mean weight.
    pub(super) fn relative_evidence(&self, chains: &mut Chains<'a>) -> Result<Relative, Stop> {
        chains.budget.renew();
        let log_likelihood = |theta: &[f64]| self.surrogate.log_likelihood(theta);
        let target = Target { task: self.task, log_likelihood: &log_likelihood };
        let tolerance = self.task.evidence_tolerance();
        let cheap = Relative::of(target, &self.picture, chains)?.log_ratio;
        let mut weighers = self.weighers(target, chains)?;
        let mut weights = self.weigh(chains, &mut weighers, evidence::FIRST_WEIGHTS)?;
        loop {
            let mean = log_mean_weight(&weights)?;
            let shortfall = (mean.mcse / (evidence::LIKELIHOOD_SHARE * tolerance)).powi(2);
            if shortfall <= 1.0 || chains.budget.remaining() == 0 {
                let reference = Some(self.annealing.reference.clone());
                return Ok(Relative { reference, log_ratio: cheap + mean });
            }
            let growth = (rounds::MARGIN * shortfall - 1.0).min(rounds::MOST_GROWTH);
            let more = (growth * weights.shape.size() as f64) as usize;
            weights.append(&self.weigh(chains, &mut weighers, more)?);
        }
    }

    fn weighers<'w>(
        &'w self,
        target: Target<'w>,
        chains: &mut Chains<'a>,
    ) -> Result<Vec<Weigher<'w, 't, 'a>>, Stop> {
        let length = self.picture.nrows() / chains.count();
        let weigher = |(chain, own): (usize, &mut Chain<'a>)| {
            Ok(Weigher {
                method: self,
                walk: Box::new(target.kernel(&self.picture)?),
                theta: matrix::row(&self.picture, (chain + 1) * length - 1).to_vec(),
                home: own.clone(),
            })
        };
        chains.members_mut().iter_mut().enumerate().map(weigher).collect()
    }

    /// About that many log weights.
    fn weigh(
        &self,
        chains: &mut Chains<'a>,
        weighers: &mut [Weigher<'_, 't, 'a>],
        count: usize,
    ) -> Result<Table, Stop> {
        chains.budget.begin(Stage::Simulating, 0.0..1.0);
        let (draws, spacing) = (count.div_ceil(chains.count()), self.annealing.sweeps as usize);
        chains.run(weighers, Plan { warm_up: 0, draws, spacing }, 1)
    }
}

/// It fails if chains left the data at every parameter.
fn log_mean_weight(logs: &Table) -> Result<Measured, Stop> {
    let (own, shape) = (logs.column(0), logs.shape);
    let value = log_mean_exp(&own);
    let weights: Vec<f64> = own.iter().map(|log| (log - value).exp()).collect();
    let mcse = shape.mcse(&weights).filter(|_| value > f64::MIN / 2.0).ok_or(Stop::Divergence)?;
    Ok(Measured { value, mcse })
}

/// Moves on the surrogate's posterior, and records the log weight of where it gets to.
struct Weigher<'w, 't, 'a> {
    method: &'w Annealed<'t, 'a>,
    walk: Box<dyn Kernel<Vec<f64>> + Send + 'w>,
    theta: Vec<f64>,
    /// A typical state at the reference.
    home: Chain<'a>,
}

impl<'a> Kernel<Chain<'a>> for Weigher<'_, '_, 'a> {
    fn step(&mut self, chain: &mut Chain<'a>, rng: &mut Stream) -> Result<Step, Error> {
        let Annealed { surrogate, annealing, thinning, .. } = self.method;
        for _ in 0..*thinning {
            self.walk.step(&mut self.theta, rng)?;
        }
        let mut report = Step::default();
        let outcome = annealing.log_ratio(&self.theta, (chain, &mut report), rng);
        // Where chains leave the data, the likelihood is as good as 0.
        let log_weight = (chain.stayed_or_returns(outcome, &self.home)?)
            .map_or(f64::MIN, |log_ratio| log_ratio - surrogate.log_likelihood(&self.theta));
        chain.row = vec![log_weight];
        Ok(report)
    }
}

/// The chain on the parameters.
struct Repeater<'w, 't, 'a> {
    weigher: Weigher<'w, 't, 'a>,
    chain: Chain<'a>,
    /// What turns a log weight into the log of its mean repeats.
    log_scale: f64,
    /// The repeats of the present parameter that are still due.
    left: f64,
}

impl Kernel<Vec<f64>> for Repeater<'_, '_, '_> {
    fn step(&mut self, theta: &mut Vec<f64>, rng: &mut Stream) -> Result<Step, Error> {
        let mut report = Step::default();
        while self.left < 1.0 {
            if report.proposed > tuning::MOST_MISSES {
                return Err(Error::other(Diverged));
            }
            self.weigher.step(&mut self.chain, rng)?;
            // Rounding up or down at random keeps the mean.
            self.left = ((self.chain.row[0] + self.log_scale).exp() + rng.random::<f64>()).floor();
            report += Step::new(1, u64::from(self.left >= 1.0));
        }
        self.left -= 1.0;
        theta.clone_from(&self.weigher.theta);
        Ok(report)
    }
}
