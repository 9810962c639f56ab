//! Drawing from a model at given parameters.

mod at_estimate;
mod result;

use std::borrow::Borrow;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};

use mcmc_core::diagnostics::settled_autocorrelation_time;
use mcmc_core::model::{ExponentialFamily, QuadraticPotential};
use mcmc_core::{Chain, Draws, Error, Kernel, Runner, Step, Stream};
use ndarray::Array3;
pub use result::Simulated;

use super::phases::probe::ignored_phase;
use super::phases::survey::{Brief, survey};
use crate::control::{Control, control_methods};
use crate::degeneracy::OtherPhase;
use crate::fit::Fit;
use crate::numeric::values::to_vec;
use crate::progress::Stage;
use crate::simulation::budget::Budget;
use crate::simulation::chains::Chains;
use crate::simulation::erased::{AnyModel, AnyState, Bound, Erased, State, Update};
use crate::simulation::point;
use crate::simulation::problem::{Problem, check_parameters};
use crate::status::{Status, Verdict};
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

/// A chain's state, which the generic caller can look at between two draws.
type Shared<'s, 'a> = &'s Mutex<dyn AnyState<'a> + 's>;

type Visit<'v, T> = &'v mut dyn FnMut(&T) -> ControlFlow<()>;

fn locked<T: ?Sized>(state: &Mutex<T>) -> MutexGuard<'_, T> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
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
        theta: impl IntoIterator<Item: Borrow<f64>>,
    ) -> Result<Simulated<M::State>, Error> {
        self.run_with(model, to_vec(theta), None)
    }

    /// As [`run`](Self::run), and shows every draw to `visit` as it is made, so that none need be kept.
    ///
    /// The chains then take turns, and the draws come in the order of [`Draws::pooled`]. They are those of `run`.
    /// If `visit` breaks or the time runs out, the result has the draws so far as one chain.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// # let network = ergm_stats::Network::undirected(10, [(0, 1)])?;
    /// # let model = ergm_stats::Ergm::parse(&network, "edges")?;
    ///
    /// let mut networks = Vec::new();
    /// intractable::Simulation::default().draws(20).run_each(&model, [-1.0], |state| {
    ///     networks.push(state.to_network());
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(networks.len(), 20);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for `run`.
    pub fn run_each<M: ExponentialFamily + ?Sized>(
        &self,
        model: &M,
        theta: impl IntoIterator<Item: Borrow<f64>>,
        mut visit: impl FnMut(&M::State) -> ControlFlow<()>,
    ) -> Result<Simulated<M::State>, Error> {
        self.run_with(model, to_vec(theta), Some(&mut visit))
    }

    /// Draws at the estimate of a fit, tapered if that was, to see whether chains mix there and centre on the data.
    ///
    /// The result has a variable for each estimated parameter, which at the maximum has the observed value as its
    /// mean. In a curved family it is the statistics times their coefficients' derivatives by that parameter. With
    /// missing data, the observed value is a mean over draws of them.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if the fit is of another model.
    pub fn at_estimate<M: ExponentialFamily + ?Sized>(
        &self,
        model: &M,
        fit: &Fit,
    ) -> Result<Simulated<M::State>, Error> {
        if fit.names != model.parameter_names() {
            return Err(Error::invalid("fit", "it has other parameters than the model"));
        }
        let (theta, own) = (fit.estimate.to_vec(), Self { taper: fit.taper, ..self.clone() });
        let mut simulated = own.run_with(model, theta.clone(), None)?;
        let rng = Stream::new(self.control.seed, u64::MAX);
        (simulated.draws, simulated.observed) = at_estimate::by_parameter(
            &Erased(model),
            &theta,
            &simulated.draws,
            [simulated.warm_up, simulated.spacing],
            rng,
        )?;
        Ok(simulated)
    }

    fn run_with<M: ExponentialFamily + ?Sized>(
        &self,
        model: &M,
        theta: Vec<f64>,
        visit: Option<Visit<'_, M::State>>,
    ) -> Result<Simulated<M::State>, Error> {
        let (draws, chains) = self.size()?;
        // Agreement between chains is part of the test, so the warm-up takes at least two.
        let mut states = Vec::new();
        states.resize_with(chains.max(2), || {
            Mutex::new(Bound { model, state: model.observed().clone() })
        });
        let subject = Subject { model: &Erased(model), names: model.statistic_names(), theta };
        let mut show = visit.map(|visit| |&chain: &usize| visit(&locked(&states[chain]).state));
        let shared = states.iter().map(|own| own as Shared<'_, '_>).collect();
        let simulated =
            self.run_on(subject, shared, (draws, chains), show.as_mut().map(|own| own as _))?;
        let first = states.swap_remove(0).into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(simulated.with_last(first.state))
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

    /// `visit` gets the index of the chain that has just made a draw.
    fn run_on<'a>(
        &self,
        subject: Subject<'a>,
        states: Vec<Shared<'_, 'a>>,
        (draws, chains): (usize, usize),
        visit: Option<Visit<'_, usize>>,
    ) -> Result<Simulated<()>, Error> {
        let (theta, names) = (subject.whole_theta()?, &subject.names);
        let record = |state: &Shared<'_, '_>, row: &mut Vec<f64>| {
            let start = row.len();
            row.resize(start + names.len(), 0.0);
            locked(state).statistics(&mut row[start..]);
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
        let states = running.iter().map(|chain| locked(chain.state()).duplicate());
        let is_free = self.taper.is_none();
        let phase = time
            .filter(|_| is_free)
            .map(|time| self.other_phase(&subject, (&theta, time), states.collect(), &budget));
        let warnings = phase.transpose()?.flatten().iter().map(ignored_phase).collect();
        running.truncate(chains);
        let spacing = time.map_or(1, |sweeps| (tuning::SPACING * sweeps).round().max(1.0) as usize);
        budget.plan_on(draws * spacing);
        budget.begin(Stage::Simulating, 0.0..1.0);
        let made = match visit {
            None => {
                let mut runner = Runner::from_chains(running)
                    .warm_up(0)
                    .spacing(spacing)
                    .names(names)
                    .record(record);
                runner.run_observed(draws / chains, &mut budget)?;
                runner.into_parts().1
            }
            Some(visit) => {
                let (mut values, mut count) = (Vec::new(), 0);
                while count < draws && !budget.is_interrupted() {
                    let index = count / (draws / chains);
                    running[index].advance(spacing)?;
                    record(running[index].state(), &mut values);
                    count += 1;
                    budget.report(count as f64 / draws as f64);
                    if visit(&index).is_break() {
                        break;
                    }
                }
                let (width, own) = (names.len(), if count == draws { chains } else { 1 });
                let value = |(chain, draw, at)| values[(chain * (count / own) + draw) * width + at];
                Draws::new(names.clone(), Array3::from_shape_fn((own, count / own, width), value))?
            }
        };
        let Verdict { status, message, .. } = match (time, made.len() * made.chain_count() == draws)
        {
            (Some(_), true) => Verdict::CONVERGED,
            (Some(_), false) if !budget.is_interrupted() => {
                Verdict::new(Status::NotConverged, "The run was stopped before its last draw.")
            }
            _ => budget.exhausted().verdict(names, None)?,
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

impl Kernel<Shared<'_, '_>> for Sweep<'_> {
    fn step(&mut self, state: &mut Shared<'_, '_>, rng: &mut Stream) -> Result<Step, Error> {
        let how = self
            .bias
            .as_mut()
            .map_or(Update::Sweep, |(potential, room)| Update::Biased(potential, room));
        locked(state).update(how, self.theta, rng)
    }
}
