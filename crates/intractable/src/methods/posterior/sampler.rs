//! The front of every posterior method.

use std::sync::Arc;
use std::time::Duration;

use mcmc_core::model::Model;
use mcmc_core::proposal::RandomWalk;
use mcmc_core::{Error, Stream};
use ndarray::Array2;

use super::annealed::Annealed;
use super::checkpoint::{Checkpoint, Journal, Saving, describe};
use super::method::{Automatic, Bsamc, Choice, PosteriorMethod};
use super::prior::Prior;
use super::result::{LogEvidence, Posterior};
use super::task::{Location, Sampled, Task};
use super::{automatic, auxiliary, bsamc, evidence, grid, locate, phases, prior_bound, prior_mass};
use crate::control::{Control, control_methods};
use crate::likelihood::exact::ExactLikelihood;
use crate::methods::phases::probe::FarStates;
use crate::numeric::values::to_vec;
use crate::progress::Callback;
use crate::simulation::budget::Budget;
use crate::simulation::chains::Chains;
use crate::simulation::erased::{AnyModel, Erased};
use crate::simulation::guard::Guard;
use crate::simulation::problem::{Family, Problem};
use crate::status::{Status, Verdict};
use crate::stop::Stop;
use crate::tuning::{budget, precision};

/// Bayesian inference for any [`Model`], with nothing to tune.
///
/// A short first stage finds where the posterior lies, its covariance, and how fast the model's
/// chains mix there. The method then runs until the Monte Carlo error of every mean is at most 0.04
/// of its standard deviation and R-hat is below 1.01. A coarser precision `p` means fewer draws and a
/// noisier R-hat, whose limit is then `1 + 6 p²`.
///
/// ```
/// use intractable::posterior::{Bayes, Exchange, Prior};
/// use lattice_models::{Grid, Ising};
///
/// let spins = ndarray::array![[1, 1, -1], [1, 1, -1], [1, -1, -1]];
/// let model = Ising::new(&Grid::new(3, 3).sites()?, spins.view())?;
/// let by_default = Bayes::default().seed(1).sample(&model)?;
/// let by_exchange = Bayes::new(Exchange::default()).prior(Prior::uniform([0.0], [1.0])?).sample(&model)?;
/// assert!((by_default.mean()[0] - by_exchange.mean()[0]).abs() < 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Bayes<T = Automatic> {
    method: T,
    settings: Settings,
}

#[derive(Clone, Debug, Default)]
struct Settings {
    control: Control,
    prior: Prior,
    start: Option<Vec<f64>>,
    proposal_covariance: Option<Array2<f64>>,
    wants_evidence: bool,
    saving: Option<Saving>,
    earlier: Option<Checkpoint>,
}

impl Default for Bayes {
    fn default() -> Self {
        Self::new(Automatic::default())
    }
}

impl<T> Bayes<T> {
    /// With a named method.
    pub fn new(method: T) -> Self {
        Self { method, settings: Settings::default() }
    }

    control_methods!(settings.control);

    /// The prior. The default is the model's own.
    pub fn prior(mut self, prior: Prior) -> Self {
        self.settings.prior = prior;
        self
    }

    /// Where the search for the posterior starts. For BSAMC it is also the trial parameter.
    pub fn start(mut self, theta: impl IntoIterator<Item: std::borrow::Borrow<f64>>) -> Self {
        self.settings.start = Some(to_vec(theta));
        self
    }

    /// The covariance of the random walk's steps, instead of one fitted to the posterior.
    pub fn proposal_covariance(mut self, covariance: Array2<f64>) -> Self {
        self.settings.proposal_covariance = Some(covariance);
        self
    }

    /// Whether to find the [model evidence](Posterior::log_evidence) too, to a Monte Carlo error of 1.25 times the
    /// precision, 0.05 by default. The prior need not be normalized. It must be proper within the model's domain, and
    /// the model must have an [anchor](Model::anchor) or an exact likelihood.
    ///
    /// ```
    /// use intractable::posterior::Bayes;
    /// # let ties = [(0, 1), (0, 2), (1, 2), (3, 4), (3, 5), (4, 5), (6, 7), (6, 8), (7, 8)];
    /// # let network = ergm_stats::Network::undirected(12, ties)?;
    ///
    /// let log_evidence = |formula| -> Result<_, Box<dyn std::error::Error>> {
    ///     let model = ergm_stats::Ergm::parse(&network, formula)?;
    ///     Ok(Bayes::default().evidence(true).sample(&model)?.log_evidence.ok_or("not converged")?.value)
    /// };
    /// let log_bayes_factor = log_evidence("edges + gwesp(0.5, fixed=TRUE)")? - log_evidence("edges")?;
    /// assert!(log_bayes_factor > 0.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn evidence(mut self, evidence: bool) -> Self {
        self.settings.wants_evidence = evidence;
        self
    }

    /// Calls `save` at the start, then about every `interval`, and at the end, however the run ends.
    ///
    /// If the first call fails, so does the run. It outlasts later failures, and warns if the last call
    /// was one.
    ///
    /// ```
    /// use intractable::posterior::{Bayes, Checkpoint};
    /// # let network = ergm_stats::Network::undirected(6, [(0, 1), (1, 2), (3, 4)])?;
    /// # let model = ergm_stats::Ergm::parse(&network, "edges")?;
    ///
    /// let (sender, saved) = std::sync::mpsc::channel();
    /// let save = move |checkpoint: &Checkpoint| sender.send(checkpoint.clone());
    /// let rough = Bayes::default().checkpoints(std::time::Duration::from_secs(60), save).sample(&model)?;
    ///
    /// let bytes = saved.try_iter().last().unwrap().to_bytes()?;
    /// let fine = Bayes::default().resume(Checkpoint::from_bytes(&bytes)?).precision(0.01).sample(&model)?;
    /// assert_eq!(fine.draws.view()[[0, 0, 0]], rough.draws.view()[[0, 0, 0]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn checkpoints<E: Into<Box<dyn std::error::Error + Send + Sync>>>(
        mut self,
        interval: Duration,
        save: impl Fn(&Checkpoint) -> Result<(), E> + Send + Sync + 'static,
    ) -> Self {
        let save = move |checkpoint: &Checkpoint| save(checkpoint).map_err(Error::other);
        self.settings.saving = Some((interval, Callback(Arc::new(save))));
        self
    }

    /// Takes up the run of a checkpoint, with its seed and a fresh budget. The model, the prior, the method
    /// and the number of chains must be that run's. The precision may be another.
    ///
    /// The short first stage is run again. The result is the very one that the run would have had, except
    /// for MCMH, BSAMC, the annealed method, missing data, two phases and a checkpoint of an earlier release, which keep their draws
    /// and go on with other random numbers.
    pub fn resume(mut self, checkpoint: Checkpoint) -> Self {
        let seed = checkpoint.seed();
        self.settings.earlier = Some(checkpoint);
        self.seed(seed)
    }

    /// Samples the posterior of `model`. A run that falls short is not an error: see
    /// [`Posterior::status`].
    ///
    /// # Errors
    /// If a setting is bad, the prior has the wrong size or excludes the start, a checkpoint is of another
    /// run, the evidence is asked for and there is none, or the model fails.
    pub fn sample<M: Model + ?Sized>(&self, model: &M) -> Result<Posterior, Error>
    where
        T: PosteriorMethod<M>,
    {
        self.settings.sample(&self.method.choice(), &Erased(model))
    }
}

impl Settings {
    fn sample(&self, method: &Choice, model: &dyn AnyModel) -> Result<Posterior, Error> {
        let (control, problem) = (&self.control, Problem::new(model)?);
        let start = self
            .start
            .as_deref()
            .map(|start| problem.free_start(&problem.whole_start(start)?))
            .transpose()?;
        let task = Task {
            problem: &problem,
            prior: &self.prior,
            precision: control.precision_or(precision::POSTERIOR)?,
            chains: control.chains,
            start: start.as_deref(),
            proposal_covariance: self.proposal_covariance.as_ref(),
            wants_evidence: self.wants_evidence,
            cut: None,
        };
        validate(&task, method)?;
        let measure_prior = || {
            evidence::check_anchor(&task)?;
            prior_mass::measure(&task, &mut Stream::new(control.seed, 1))
        };
        let prior_mass = self.wants_evidence.then(measure_prior).transpose()?;
        let mut journal = match (self.earlier.as_ref(), self.saving.as_ref()) {
            (None, None) => Journal::default(),
            (earlier, saving) => {
                Journal::open(describe(&task, method, control.seed, earlier), earlier, saving)?
            }
        };
        // The first stages do not shrink with the precision.
        let draws = task.precision.min(precision::POSTERIOR).powi(-2);
        let budget =
            Budget::new(control, budget::WALK_STEPS * (problem.dimension() + 1) as f64 * draws);
        let mut chains =
            Chains::new(&problem, control.chains, budget, Stream::new(control.seed, 0));
        let (mut sampled, location) = match run(method, &task, (&mut chains, &mut journal)) {
            Ok((sampled, location)) => (sampled, Some(location)),
            Err(cause) => (cause.into(), None),
        };
        let relative = sampled.relative.take();
        let posterior = report(method, &task, sampled.warning_of(journal.close()), location)?;
        match relative.zip(prior_mass).filter(|_| posterior.status == Status::Converged) {
            Some((relative, prior_mass)) => {
                let found = relative.and_then(|own| own.complete((&task, prior_mass), &mut chains));
                with_evidence(&task, posterior, found, &chains.budget)
            }
            None => Ok(posterior),
        }
    }
}

fn validate(task: &Task<'_>, method: &Choice) -> Result<(), Error> {
    let (problem, size) = (task.problem, task.problem.dimension());
    if size == 0 {
        return Err(Error::invalid("model", "it has no free parameter"));
    }
    if problem.abilities.is_partly_observed && !method.imputes() {
        return Err(Error::Unsupported("missing data with this posterior method"));
    }
    if problem.family == Family::Expanded && matches!(method, Choice::Bsamc(_)) {
        return Err(Error::Unsupported("a family that `as_exponential_family` does not return"));
    }
    if matches!(method, Choice::Exchange(_) | Choice::Moller(_))
        && !problem.abilities.has_perfect_draws
    {
        return Err(Error::Unsupported(
            "a perfect sampler that `as_perfect_sampler` does not return",
        ));
    }
    if matches!(method, Choice::Bsamc(Bsamc { grid: None, .. }))
        && problem.abilities.moves_per_sweep.is_none()
    {
        return Err(Error::Unsupported("BSAMC without the moves that `as_local_moves` returns"));
    }
    task.prior.check_size(size)?;
    if let Some(covariance) = task.proposal_covariance {
        RandomWalk::with_covariance(covariance.view())?;
        Error::check_length("rows in the proposal covariance", size, covariance.nrows())?;
    }
    if task.start.is_some_and(|start| task.log_prior(start) == f64::NEG_INFINITY) {
        return Err(Error::invalid("start", "it lies outside the prior's support"));
    }
    method.validate()
}

/// Locates the posterior, and samples it.
fn run(
    method: &Choice,
    task: &Task<'_>,
    (chains, journal): (&mut Chains<'_>, &mut Journal),
) -> Result<(Sampled, Location), Stop> {
    if matches!(method, Choice::Automatic(_)) && automatic::can_be_exact(task, journal) {
        let mut likelihood = ExactLikelihood::new(task.problem)?;
        let mut location = locate::exactly(task, chains, &likelihood)?;
        if task.problem.abilities.needs_correction {
            likelihood.correct_at(&location.centre, &chains.budget)?;
            location = locate::from(location.centre, task, chains, &likelihood)?;
        }
        return Ok((
            Sampled::of(automatic::exactly(task, (&location, &likelihood), (chains, journal))),
            location,
        ));
    }
    let (location, guard) = locate::by_simulation(task, chains)?;
    let mut sampled = Sampled::of(simulate(method, task, (&location, &guard), (chains, journal)));
    if task.wants_evidence && sampled.stop.is_none() && sampled.relative.is_none() {
        chains.budget.renew();
        chains.return_to_data();
        let annealed = Annealed::prepare(task, (&location, &guard), chains);
        sampled.relative = Some(annealed.and_then(|own| own.relative_evidence(chains)));
    }
    Ok((sampled, location))
}

fn simulate(
    method: &Choice,
    task: &Task<'_>,
    (location, guard): (&Location, &Guard),
    (chains, journal): (&mut Chains<'_>, &mut Journal),
) -> Result<Sampled, Stop> {
    let finding = match method.is_local() {
        true => phases::find(chains, &FarStates::of(chains.problem), location, task.precision)?,
        false => None,
    };
    let running = (chains, journal);
    let sampled = Sampled::of(match method {
        Choice::Automatic(_) => automatic::by_simulation(task, (location, guard), running),
        Choice::Exchange(_) => auxiliary::exchange(task, location, running),
        Choice::Moller(_) => auxiliary::moller(task, location, running),
        Choice::DoubleMetropolis(settings) => {
            auxiliary::double_metropolis(*settings, task, location, running)
        }
        Choice::Mcmh(settings) => auxiliary::mcmh(*settings, task, location, running),
        Choice::Bsamc(Bsamc { grid: Some(points), stage_one, .. }) => {
            grid::sample((points, *stage_one), task, location, running)
        }
        Choice::Bsamc(settings) => bsamc::sample(settings, task, (location, guard), running),
    });
    Ok(sampled.warning_of(finding.and_then(|finding| finding.warning())))
}

/// A run that ran out of budget before its method had draws returns those of the rough picture.
fn report(
    method: &Choice,
    task: &Task<'_>,
    sampled: Sampled,
    location: Option<Location>,
) -> Result<Posterior, Error> {
    let (Sampled { posterior, stop, mut warnings, .. }, names) = (sampled, &task.problem.names);
    let picture = location.filter(|_| matches!(stop, Some(Stop::Exhausted(_))));
    let mut verdict = stop.map_or(Ok(Verdict::CONVERGED), |cause| {
        cause.verdict(names, task.problem.model.advice())
    })?;
    let posterior = match (posterior.filter(|own| !own.draws.is_empty()), picture) {
        (Some(posterior), _) => {
            warnings.extend(prior_bound::warning(task, &posterior));
            posterior
        }
        (None, Some(picture)) => {
            let caveat = " The draws are only of a rough approximation, whose error is not known.";
            verdict.message.iter_mut().for_each(|message| message.push_str(caveat));
            let mut rough =
                Posterior::of_rows("approximation", names, &picture.draws, task.chains)?;
            rough.summary.variables.iter_mut().for_each(|row| row.mcse_mean = None);
            rough
        }
        (None, None) => Posterior::empty(method.name(), names)?,
    };
    Ok(Posterior { warnings, ..posterior.with_verdict(verdict) })
}

/// An evidence that falls short of its precision leaves the whole result short.
fn with_evidence(
    task: &Task<'_>,
    posterior: Posterior,
    found: Result<LogEvidence, Stop>,
    budget: &Budget,
) -> Result<Posterior, Error> {
    let log_evidence =
        found.as_ref().ok().copied().filter(|own| (own.value + own.mcse).is_finite());
    let posterior = Posterior { log_evidence, ..posterior };
    if log_evidence.is_some_and(|own| own.mcse <= task.evidence_tolerance()) {
        return Ok(posterior);
    }
    let why =
        found.err().unwrap_or_else(|| budget.exhausted()).verdict(&task.problem.names, None)?;
    let message = format!(
        "The draws reached their precision, and the evidence did not. {}",
        why.message.unwrap_or_default()
    );
    Ok(posterior.with_verdict(Verdict::new(Status::NotConverged, message)))
}
