//! The front of every posterior method.

use std::sync::Arc;
use std::time::Duration;

use mcmc_core::model::{Model, with_offsets};
use ndarray::{Array1, Array2};

use super::checkpoint::{Journal, Saving, Subject};
use super::locate::{Location, locate};
use super::method::{Automatic, PosteriorMethod};
use super::{Checkpoint, Posterior, Prior};
use crate::control::{Control, control_methods};
use crate::problem::Problem;
use crate::progress::Callback;
use crate::restricted::Restricted;
use crate::sampling::{Ensemble, Halt};
use crate::{Error, Warning};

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
    control: Control,
    prior: Prior,
    start: Option<Vec<f64>>,
    proposal_covariance: Option<Array2<f64>>,
    saving: Option<Saving>,
    earlier: Option<Checkpoint>,
}

impl Default for Bayes {
    fn default() -> Self {
        Self::new(Automatic::default())
    }
}

/// A posterior run in progress.
#[expect(missing_debug_implementations, reason = "it is named only by a sealed trait")]
pub struct Job<'a, M: Model + ?Sized> {
    pub(super) ensemble: Ensemble<'a, M>,
    pub(super) prior: &'a Prior,
    pub(super) precision: f64,
    pub(super) location: Location,
    pub(super) start: Option<Array1<f64>>,
    pub(super) proposal_covariance: Option<&'a Array2<f64>>,
    pub(super) warnings: Vec<Warning>,
    pub(super) journal: Journal,
    /// The best so far.
    pub(super) result: Option<Posterior>,
}

impl<T> Bayes<T> {
    /// With a named method.
    pub fn new(method: T) -> Self {
        Self {
            method,
            control: Control::default(),
            prior: Prior::default(),
            start: None,
            proposal_covariance: None,
            saving: None,
            earlier: None,
        }
    }

    control_methods!(control);

    /// The prior. The default is the model's own.
    pub fn prior(self, prior: Prior) -> Self {
        Self { prior, ..self }
    }

    /// Where the search for the posterior starts. For BSAMC it is also the trial parameter.
    pub fn start(self, theta: impl IntoIterator<Item: std::borrow::Borrow<f64>>) -> Self {
        Self { start: Some(crate::numeric::to_vec(theta)), ..self }
    }

    /// The covariance of the random walk's steps, instead of one fitted to the posterior.
    pub fn proposal_covariance(self, covariance: Array2<f64>) -> Self {
        Self { proposal_covariance: Some(covariance), ..self }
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
        self,
        interval: Duration,
        save: impl Fn(&Checkpoint) -> Result<(), E> + Send + Sync + 'static,
    ) -> Self {
        let save = move |checkpoint: &Checkpoint| save(checkpoint).map_err(Error::other);
        Self { saving: Some((interval, Callback(Arc::new(save)))), ..self }
    }

    /// Takes up the run of a checkpoint, with its seed and a fresh budget. The model, the prior, the method
    /// and the number of chains must be that run's. The precision may be another.
    ///
    /// The short first stage is run again. The result is the very one that the run would have had, except
    /// for MCMH, BSAMC, missing data and bridged phases, which go on with other random numbers.
    pub fn resume(self, checkpoint: Checkpoint) -> Self {
        let seed = checkpoint.seed();
        Self { earlier: Some(checkpoint), ..self }.seed(seed)
    }

    /// Samples the posterior of `model`. A run that falls short is not an error: see
    /// [`Posterior::status`].
    ///
    /// # Errors
    /// If a setting is bad, the prior has the wrong size or excludes the start, a checkpoint is of another
    /// run, or the model fails.
    pub fn sample<M: Model + ?Sized>(&self, model: &M) -> Result<Posterior, Error>
    where
        T: PosteriorMethod<M>,
    {
        let precision = self.control.precision_or(Control::POSTERIOR_PRECISION)?;
        let restricted = Restricted::new(model)?;
        // As a trait object, so that the methods are compiled once for each kind of state.
        let problem = Problem::<dyn Model<State = M::State>>::new(&restricted);
        let start = self
            .start
            .as_deref()
            .map(|start| problem.start(restricted.select(&with_offsets(model, start)?)))
            .transpose()?;
        self.validate(&problem, start.as_ref())?;
        let mut journal = Journal::default();
        if let (earlier @ Some(_), saving) | (earlier, saving @ Some(_)) =
            (self.earlier.as_ref(), self.saving.as_ref())
        {
            let subject = Subject::new(&problem, &self.prior, &self.method, &self.control, earlier);
            journal = Journal::open(subject, earlier, saving)?;
        }
        // A random walk's cost grows with the dimension, and its warm-up does not shrink with the precision.
        let effort = 3.0
            * (problem.dimension() + 1) as f64
            * precision.min(Control::POSTERIOR_PRECISION).powi(-2);
        let mut ensemble = Ensemble::new(&problem, &self.control, effort);
        let nothing = || Posterior::empty(self.method.name(), &problem.names);
        let location = match locate(&mut ensemble, &self.prior, start.clone()) {
            Ok(location) => location,
            Err(halt) => return Ok(nothing()?.with_verdict(ensemble.verdict(Err(halt))?)),
        };
        let proposal_covariance = self.proposal_covariance.as_ref();
        let mut job = Job {
            ensemble,
            prior: &self.prior,
            precision,
            location,
            start,
            proposal_covariance,
            warnings: Vec::new(),
            journal,
            result: None,
        };
        let checked: Result<(), Halt> =
            if self.method.is_local() { job.warn_of_phases() } else { Ok(()) };
        let outcome = checked.and_then(|()| self.method.run(&mut job).0);
        job.warnings.extend(std::mem::take(&mut job.journal).close());
        let is_cut_short = matches!(outcome, Err(Halt::Exhausted));
        let mut verdict = job.ensemble.verdict(outcome)?;
        let result = match job.result.take().filter(|result| !result.draws.is_empty()) {
            Some(result) => result,
            None if is_cut_short => {
                let caveat =
                    " The draws are only of a rough approximation, whose error is not known.";
                verdict.message.iter_mut().for_each(|message| message.push_str(caveat));
                let mut rough = job.rough_picture("approximation")?;
                rough.summary.variables.iter_mut().for_each(|row| row.mcse_mean = None);
                rough
            }
            None => nothing()?,
        };
        Ok(Posterior { warnings: job.warnings, ..result.with_verdict(verdict) })
    }

    fn validate<M: Model + ?Sized>(
        &self,
        problem: &Problem<'_, M>,
        start: Option<&Array1<f64>>,
    ) -> Result<(), Error>
    where
        T: super::method::Sealed,
    {
        if problem.dimension() == 0 {
            return Err(Error::invalid("model", "it has no free parameter"));
        }
        if problem.is_partly_observed() && !self.method.imputes() {
            return Err(Error::Unsupported("missing data with this posterior method"));
        }
        self.prior.check_size(problem.dimension())?;
        if let Some(covariance) = &self.proposal_covariance {
            mcmc_core::proposal::RandomWalk::with_covariance(covariance.view())?;
            Error::check_length(
                "rows in the proposal covariance",
                problem.dimension(),
                covariance.nrows(),
            )?;
        }
        if start.is_some_and(|start| {
            self.prior.log_density(problem.model, &start.to_vec()) == f64::NEG_INFINITY
        }) {
            return Err(Error::invalid("start", "it lies outside the prior's support"));
        }
        self.method.validate()
    }
}
