//! Drawing from a model at given parameters.

use std::fmt;

use mcmc_core::diagnostics::{ess_bulk, mean, settled_autocorrelation_time, standard_deviation};
use mcmc_core::model::{ExponentialFamily, QuadraticPotential};
use mcmc_core::table::{self, Table};
use mcmc_core::{Chain, Draws, Error, Kernel, Runner, Step, Stream};
use ndarray::{Array1, ArrayView2};

use super::phases::probe::ignored_phase;
use super::phases::survey::{Brief, survey};
use crate::control::{Control, control_methods};
use crate::degeneracy::OtherPhase;
use crate::numeric::values::to_vec;
use crate::progress::Stage;
use crate::simulation::budget::Budget;
use crate::simulation::chains::Chains;
use crate::simulation::erased::{AnyModel, AnyState, Bound, Erased, State, Update};
use crate::simulation::point;
use crate::simulation::problem::{Problem, check_parameters};
use crate::status::{Status, Verdict, Warning};
use crate::stop::Stop;
use crate::tuning::{precision, simulate as tuning};

/// Nearly independent draws from a model, starting at its data.
///
/// It finds its own warm-up and spacing. The warm-up doubles until its second half is stationary
/// and the chains agree, and the spacing is the autocorrelation time measured there.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Simulation {
    control: Control,
    draws: Option<usize>,
    taper: Option<f64>,
}

/// The result of a [`Simulation`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulated<S> {
    /// [`Status::NotConverged`] if the budget ran out, perhaps before the chains forgot their start.
    pub status: Status,
    /// Why, for any status but [`Status::Converged`].
    pub message: Option<String>,
    /// The statistics of the draws.
    pub draws: Draws,
    /// The statistics of the data.
    pub observed: Array1<f64>,
    /// The last draw of the first chain.
    pub last: S,
    /// The sweeps that each chain took before its first draw.
    pub warm_up: usize,
    /// The sweeps between two draws.
    pub spacing: usize,
    /// What else to know, such as a second phase that the chains did not reach.
    pub warnings: Vec<Warning>,
}

impl Simulation {
    control_methods!(control);

    /// The number of draws over all chains. The default, `1 / precision²`, is 1600.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws: Some(draws), ..self }
    }

    /// Draws from the [tapered](crate::Tapered) model with this `r`.
    pub fn taper(self, r: f64) -> Self {
        Self { taper: Some(r), ..self }
    }

    /// Draws from `model` at `theta`.
    ///
    /// # Errors
    /// If a setting or `theta` is bad, or the model fails.
    pub fn run<M: ExponentialFamily + ?Sized>(
        &self,
        model: &M,
        theta: impl IntoIterator<Item: std::borrow::Borrow<f64>>,
    ) -> Result<Simulated<M::State>, Error> {
        let (draws, chains) = self.size()?;
        let at_data = || Bound { model, state: model.observed().clone() };
        // Agreement between chains is part of the test, so the warm-up takes at least two.
        let (mut first, mut others) = (at_data(), Vec::new());
        others.resize_with(chains.max(2) - 1, at_data);
        let mut states: Vec<&mut dyn AnyState<'_>> = vec![&mut first];
        others.iter_mut().for_each(|other| states.push(other));
        let subject =
            Subject { model: &Erased(model), names: model.statistic_names(), theta: to_vec(theta) };
        let Simulated { status, message, draws, observed, last: (), warm_up, spacing, warnings } =
            self.run_on(subject, states, (draws, chains))?;
        Ok(Simulated {
            status,
            message,
            draws,
            observed,
            last: first.state,
            warm_up,
            spacing,
            warnings,
        })
    }

    /// The draws, and the chains that make them. Chains are of one length, so their number must divide the draws.
    fn size(&self) -> Result<(usize, usize), Error> {
        let precision = self.control.precision_or(precision::ESTIMATE)?;
        let draws = self.draws.unwrap_or(precision.powi(-2).round() as usize);
        if draws == 0 {
            return Err(Error::invalid("draws", "there must be at least 1"));
        }
        Ok((
            draws,
            (1..=self.control.chains).rfind(|chains| draws.is_multiple_of(*chains)).unwrap_or(1),
        ))
    }

    fn run_on<'a>(
        &self,
        subject: Subject<'a>,
        states: Vec<&mut dyn AnyState<'a>>,
        (draws, chains): (usize, usize),
    ) -> Result<Simulated<()>, Error> {
        let (theta, names) = (subject.whole_theta()?, &subject.names);
        let record = |state: &&mut dyn AnyState<'_>, row: &mut Vec<f64>| {
            let start = row.len();
            row.resize(start + names.len(), 0.0);
            state.statistics(&mut row[start..]);
        };
        let potential = self.taper.map(|r| subject.model.taper(r)).transpose()?;
        let sweep =
            Sweep { theta: &theta, bias: potential.map(|own| (own, vec![0.0; names.len()])) };
        let chain = |(state, index)| {
            Chain::new(sweep.clone(), state, Stream::new(self.control.seed, index))
        };
        let mut running: Vec<_> = states.into_iter().zip(0..).map(chain).collect();
        let (mut budget, mut warm_up, mut time) =
            (Budget::new(&self.control, draws as f64), 0, None);
        while time.is_none() && budget.remaining() > warm_up * running.len() {
            let (sweeps, count) = (warm_up.max(tuning::FIRST_WINDOW), running.len());
            let spacing = sweeps.div_ceil(tuning::LONGEST_WINDOW);
            let mut runner =
                Runner::from_chains(running).warm_up(0).spacing(spacing).record(record);
            runner.run_observed(sweeps / spacing, &mut budget)?;
            budget.spend(
                sweeps * count,
                Some(runner.steps().proposed as f64 / (sweeps * count) as f64),
            );
            let window;
            (running, window) = runner.into_parts();
            time = settled_autocorrelation_time(&window)
                .filter(|_| warm_up > 0)
                .map(|draws| draws * spacing as f64);
            warm_up += window.len() * spacing;
        }
        let states = running.iter().map(|chain| chain.state().duplicate());
        let is_free = self.taper.is_none();
        let phase = time
            .filter(|_| is_free)
            .map(|time| self.other_phase(&subject, (&theta, time), states.collect(), &budget));
        let warnings = phase.transpose()?.flatten().iter().map(ignored_phase).collect();
        running.truncate(chains);
        let spacing = time.map_or(1, |sweeps| (tuning::SPACING * sweeps).round().max(1.0) as usize);
        budget.plan_on(draws * spacing);
        budget.begin(Stage::Simulating, 0.0..1.0);
        let mut runner =
            Runner::from_chains(running).warm_up(0).spacing(spacing).names(names).record(record);
        runner.run_observed(draws / chains, &mut budget)?;
        let made = runner.into_parts().1;
        let Verdict { status, message, .. } = match time.is_some() && made.len() * chains == draws {
            true => Verdict::CONVERGED,
            false => budget.exhausted().verdict(names, None)?,
        };
        let observed = subject.model.observed_statistics().into();
        Ok(Simulated {
            status,
            message,
            draws: made,
            observed,
            last: (),
            warm_up,
            spacing,
            warnings,
        })
    }

    /// One that chains which have settled in these states, with this autocorrelation time, do not reach.
    fn other_phase<'a>(
        &self,
        subject: &Subject<'a>,
        (theta, time): (&[f64], f64),
        states: Vec<State<'a>>,
        budget: &Budget,
    ) -> Result<Option<OtherPhase>, Error> {
        let fixed = theta.iter().map(|own| own.is_infinite().then_some(*own)).collect();
        let problem = Problem::with_fixed(subject.model, fixed)?;
        if problem.abilities.is_independent || problem.dimension() == 0 {
            return Ok(None);
        }
        let rng = Stream::new(self.control.seed, states.len() as u64);
        let mut chains = Chains::new(&problem, states.len(), budget.clone(), rng);
        chains.members =
            states.into_iter().map(|state| point::Chain::at(&problem, state.shortened())).collect();
        chains.autocorrelation_time = time;
        let (theta, precision) =
            (problem.select(theta), self.control.precision_or(precision::ESTIMATE)?);
        match chains.afresh(|chains| survey(chains, Brief::new(&theta, precision))) {
            Ok(survey) => Ok(survey.found.map(|found| found.phase)),
            Err(Stop::Failed(error)) => Err(error),
            Err(_) => Ok(None),
        }
    }
}

/// What is simulated.
struct Subject<'a> {
    model: &'a dyn AnyModel,
    /// Of the statistics.
    names: Vec<String>,
    /// With or without the offsets.
    theta: Vec<f64>,
}

impl Subject<'_> {
    fn whole_theta(&self) -> Result<Vec<f64>, Error> {
        let (offsets, mut free) = (self.model.offsets(), self.theta.iter().copied());
        let whole = match offsets.iter().filter(|offset| offset.is_none()).count()
            == self.theta.len()
        {
            true => {
                offsets.into_iter().filter_map(|offset| offset.or_else(|| free.next())).collect()
            }
            false => self.theta.clone(),
        };
        check_parameters(self.model, &whole).map(|()| whole)
    }
}

/// The model's own sampler at these parameters.
#[derive(Clone)]
struct Sweep<'a> {
    theta: &'a [f64],
    /// With room for the statistics.
    bias: Option<(QuadraticPotential, Vec<f64>)>,
}

impl Kernel<&mut dyn AnyState<'_>> for Sweep<'_> {
    fn step(&mut self, state: &mut &mut dyn AnyState<'_>, rng: &mut Stream) -> Result<Step, Error> {
        let how = self
            .bias
            .as_mut()
            .map_or(Update::Sweep, |(potential, room)| Update::Biased(potential, room));
        state.update(how, self.theta, rng)
    }
}

impl<S> Simulated<S> {
    /// The mean of each statistic.
    pub fn mean(&self) -> Array1<f64> {
        each(&self.draws, mean)
    }

    /// The standard deviation of each statistic. It is NaN for one draw.
    pub fn sd(&self) -> Array1<f64> {
        each(&self.draws, standard_deviation)
    }

    /// The bulk effective sample size of each statistic, or NaN where it is undefined.
    pub fn ess_bulk(&self) -> Array1<f64> {
        each(&self.draws, ess_bulk)
    }
}

fn each(draws: &Draws, summary: fn(ArrayView2<'_, f64>) -> Option<f64>) -> Array1<f64> {
    draws.variables().map(|values| summary(values).unwrap_or(f64::NAN)).collect()
}

/// A row for each statistic.
fn summary_table(draws: &Draws, observed: &Array1<f64>) -> Table {
    let [mean, sd, ess] = [mean, standard_deviation, ess_bulk].map(|summary| each(draws, summary));
    let mut table = Table::new(["", "Observed", "Mean", "SD", "ESS"]);
    for (at, (name, &observed)) in draws.names().iter().zip(observed).enumerate() {
        let [observed, mean, sd] = [observed, mean[at], sd[at]].map(table::number);
        table.push([name.clone(), observed, mean, sd, table::rounded(ess[at], 0)]);
    }
    table
}

impl<S> fmt::Display for Simulated<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", summary_table(&self.draws, &self.observed))?;
        let draws = self.draws.len() * self.draws.chain_count();
        write!(f, "\nDraws: {draws}  Warm-up: {} sweeps  Spacing: {}", self.warm_up, self.spacing)?;
        self.message
            .iter()
            .try_for_each(|message| write!(f, "\nStatus: {}\n{message}", self.status))?;
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {}", warning.message))
    }
}
