//! The chains of one fit, which carry on from each stage to the next.

use mcmc_core::model::Model;
use mcmc_core::{Chain, Draws, Kernel, Runner, Step, Stream};
use ndarray::{Array1, ArrayView1};

use super::{Budget, Halt, Round};
use crate::Error;
use crate::control::Control;
use crate::numeric::Metric;
use crate::problem::{Point, Problem};
use crate::status::Verdict;

/// A model's state, with its gap to the data and the parameter at which it was last moved.
#[derive(Clone)]
pub(crate) struct Walker<S> {
    pub(crate) state: S,
    pub(crate) gap: Array1<f64>,
    pub(crate) theta: Array1<f64>,
    /// With missing data, a draw of what is missing and its own gap. The walker's gap is then to that.
    pub(crate) completion: Option<(S, Array1<f64>)>,
    /// The control variates of its last move. It is empty unless they are wanted.
    pub(crate) controls: Vec<f64>,
}

impl<S: Clone> Walker<S> {
    pub(crate) fn return_to(&mut self, data: &S) {
        self.state.clone_from(data);
        self.gap.fill(0.0);
        if let Some((state, gap)) = &mut self.completion {
            state.clone_from(data);
            gap.fill(0.0);
        }
    }
}

/// How far from the data a chain may go. Beyond, it has left the region that the fit is about,
/// and its sweeps may be thousands of times as slow.
#[derive(Clone, Debug)]
pub(crate) struct Fence {
    pub(crate) metric: Metric,
    pub(crate) radius: f64,
}

impl Fence {
    /// The length of `gap`, if that is within the fence.
    pub(crate) fn check(&self, gap: ArrayView1<'_, f64>) -> Result<f64, Error> {
        let length = self.metric.gap_length(gap);
        if length <= self.radius {
            Ok(length)
        } else {
            Err(Error::Limit("a chain ran away from the data".into()))
        }
    }
}

/// The length of a run, for each chain. A step is `spacing` sweeps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) warm_up: usize,
    pub(crate) draws: usize,
    pub(crate) spacing: usize,
}

impl Plan {
    /// Every one of `draws` sweeps.
    pub(crate) fn sweeps(draws: usize) -> Self {
        Self { warm_up: 0, draws, spacing: 1 }
    }

    /// That many effective draws over all chains, after `warm_up` mixing times.
    pub(crate) fn for_effective_draws(
        effective_draws: f64,
        mixing_time: f64,
        warm_up: f64,
        chains: usize,
    ) -> Self {
        // Four draws to a mixing time lose almost nothing, and bound the memory.
        let spacing = (mixing_time / 4.0).max(1.0).floor();
        let steps = mixing_time / spacing;
        let draws = (effective_draws * steps / chains as f64).max(12.0 * steps).max(16.0);
        Self {
            warm_up: (steps * warm_up).ceil() as usize,
            draws: draws.ceil() as usize,
            spacing: spacing as usize,
        }
    }
}

pub(crate) struct Ensemble<'a, M: Model + ?Sized> {
    pub(crate) problem: &'a Problem<'a, M>,
    pub(crate) budget: Budget,
    pub(crate) walkers: Vec<Walker<M::State>>,
    pub(crate) rng: Stream,
}

impl<'a, M: Model + ?Sized> Ensemble<'a, M> {
    /// Chains at the data.
    pub(crate) fn new(
        problem: &'a Problem<'a, M>,
        control: &Control,
        effective_draws: f64,
    ) -> Self {
        let gap = Array1::zeros(problem.dimension());
        let state = problem.model.observed().clone();
        let completion = problem.is_partly_observed().then(|| (state.clone(), gap.clone()));
        let walker = Walker { state, gap, theta: problem.safe(), completion, controls: Vec::new() };
        Self {
            problem,
            budget: Budget::new(control, effective_draws),
            walkers: vec![walker; control.chains],
            rng: Stream::new(control.seed, 0),
        }
    }

    pub(crate) fn chains(&self) -> usize {
        self.walkers.len()
    }

    pub(crate) fn return_to_data(&mut self) {
        self.walkers.iter_mut().for_each(|walker| walker.return_to(self.problem.model.observed()));
    }

    pub(crate) fn verdict(&self, outcome: Result<(), Halt>) -> Result<Verdict, Error> {
        Halt::verdict(outcome, &self.budget, self.problem.model.advice())
    }

    /// Runs one kernel a chain. Out of budget, it returns fewer draws than planned, but never none.
    pub(crate) fn run<K: Kernel<Walker<M::State>> + Send>(
        &mut self,
        kernels: &mut [K],
        plan: Plan,
        record: impl Fn(&Walker<M::State>, &mut Vec<f64>) + Sync,
    ) -> Result<Draws, Halt> {
        let kernels = kernels.iter_mut().map(|kernel| Borrowed(kernel)).collect();
        self.run_borrowed(kernels, plan, &record)
    }

    /// Without the callers' types, so that the runner is compiled once. A step is too long to notice.
    fn run_borrowed(
        &mut self,
        kernels: Vec<Borrowed<'_, M::State>>,
        plan: Plan,
        record: &Recorder<'_, M::State>,
    ) -> Result<Draws, Halt> {
        let sweeps_per_step = plan.spacing * self.chains();
        let draws = plan
            .draws
            .min((self.budget.remaining() / sweeps_per_step).saturating_sub(plan.warm_up));
        if draws == 0 {
            return Err(Halt::Exhausted);
        }
        // Fresh streams, because how far the others got when one chain failed depends on the clock.
        let chains = (kernels.into_iter().zip(self.walkers.drain(..)))
            .map(|(kernel, walker)| Chain::new(kernel, walker, self.rng.fork()));
        let mut runner = Runner::from_chains(chains).warm_up(plan.warm_up).record(record);
        let outcome = runner.run_observed(draws, &mut self.budget);
        let updates = runner.steps().proposed;
        let (chains, draws) = runner.into_parts();
        self.walkers = chains.into_iter().map(|chain| chain.into_parts().1).collect();
        if let Err(error) = outcome {
            let steps = if let Error::InChain { step, .. } = error { step as usize + 1 } else { 0 };
            self.budget.spend(steps * sweeps_per_step, None);
            self.return_to_data();
            return Err(error.into());
        }
        if draws.is_empty() {
            return Err(Halt::Exhausted);
        }
        let cost = updates as f64 / (draws.len() * sweeps_per_step) as f64;
        self.budget.spend((plan.warm_up + draws.len()) * sweeps_per_step, Some(cost));
        Ok(draws)
    }

    /// Draws the gaps at one parameter.
    pub(crate) fn sample(
        &mut self,
        theta: &Array1<f64>,
        plan: Plan,
        fence: Option<&Fence>,
    ) -> Result<Round, Halt> {
        let draws = self.run_at(theta, plan, fence, |walker, row| {
            match &walker.completion {
                Some((_, completed)) => {
                    row.extend((&walker.gap + completed).iter().chain(completed))
                }
                None => row.extend(&walker.gap),
            }
            row.extend(&walker.controls);
        })?;
        let controls = self.walkers.first().map_or(0, |walker| walker.controls.len());
        Ok(Round::new(theta.clone(), &draws, controls, plan.spacing))
    }

    /// As [`sample`](Self::sample), with the model's control variates if it has any.
    pub(crate) fn sample_controlled(
        &mut self,
        theta: &Array1<f64>,
        plan: Plan,
        fence: Option<&Fence>,
    ) -> Result<Round, Halt> {
        let count =
            self.problem.model.as_control_variates().map_or(0, |model| model.control_count());
        self.walkers.iter_mut().for_each(|walker| walker.controls.resize(count, 0.0));
        let round = self.sample(theta, plan, fence);
        self.walkers.iter_mut().for_each(|walker| walker.controls.clear());
        round
    }

    /// Draws at one parameter the gaps of a family's statistics, and then the order.
    pub(crate) fn sample_statistics(
        &mut self,
        theta: &Array1<f64>,
        plan: Plan,
        fence: Option<&Fence>,
    ) -> Result<Draws, Halt> {
        let problem = self.problem;
        self.run_at(theta, plan, fence, |walker, row| {
            problem.push_statistic_gaps(&walker.state, row);
            row.push(problem.order(&walker.state));
        })
    }

    pub(crate) fn run_at(
        &mut self,
        theta: &Array1<f64>,
        plan: Plan,
        fence: Option<&Fence>,
        record: impl Fn(&Walker<M::State>, &mut Vec<f64>) + Sync,
    ) -> Result<Draws, Halt> {
        let point = self.problem.at(theta.view())?;
        let kernel = |_| Stationary { point: point.clone(), spacing: plan.spacing, fence };
        self.run(&mut (0..self.chains()).map(kernel).collect::<Vec<_>>(), plan, record)
    }
}

type Recorder<'a, S> = dyn Fn(&Walker<S>, &mut Vec<f64>) + Sync + 'a;

struct Borrowed<'a, S>(&'a mut (dyn Kernel<Walker<S>> + Send));

impl<S> Kernel<Walker<S>> for Borrowed<'_, S> {
    fn step(&mut self, walker: &mut Walker<S>, rng: &mut Stream) -> Result<Step, Error> {
        self.0.step(walker, rng)
    }
}

/// Sweeps at one parameter.
struct Stationary<'a, M: ?Sized> {
    point: Point<'a, M>,
    spacing: usize,
    fence: Option<&'a Fence>,
}

impl<M: Model + ?Sized> Kernel<Walker<M::State>> for Stationary<'_, M> {
    fn step(&mut self, walker: &mut Walker<M::State>, rng: &mut Stream) -> Result<Step, Error> {
        self.point.walk(walker, self.spacing, self.fence, rng)
    }
}
