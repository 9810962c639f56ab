//! The chains of one run, which carry on from each stage to the next.

use mcmc_core::runner::{Observer, Progress};
use mcmc_core::{Error, Kernel, Runner, Step, Stream};

use super::budget::{Budget, Spent};
use super::erased::State;
use super::plan::{Plan, revised_time};
use super::point::{Chain, Point};
use super::problem::Problem;
use super::table::{Table, TableBuilder};
use crate::numeric::matrix;
use crate::stop::{Interrupted, Stop};
use crate::tuning::runs;

pub(crate) struct Chains<'a> {
    pub(crate) problem: &'a Problem<'a>,
    pub(crate) members: Vec<Chain<'a>>,
    pub(crate) budget: Budget,
    pub(crate) rng: Stream,
    /// The sweeps that make one effective draw of the slowest statistic, as last measured.
    pub(crate) autocorrelation_time: f64,
    /// The state of the last chain that left the data.
    pub(crate) escaped: Option<State<'a>>,
    count: usize,
}

impl<'a> Chains<'a> {
    /// That many chains at the data. Their states are copied only when they first run.
    pub(crate) fn new(problem: &'a Problem<'a>, count: usize, budget: Budget, rng: Stream) -> Self {
        let autocorrelation_time = runs::FIRST_TIME;
        Self {
            problem,
            members: Vec::new(),
            budget,
            rng,
            autocorrelation_time,
            escaped: None,
            count,
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn members_mut(&mut self) -> &mut [Chain<'a>] {
        self.members.resize_with(self.count, || Chain::at_data(self.problem));
        &mut self.members
    }

    pub(crate) fn return_to_data(&mut self) {
        self.members.iter_mut().for_each(Chain::return_to_data);
    }

    /// The same after a setback. What was measured before may be the time between phases, which would make
    /// later probes too patient.
    pub(crate) fn restart(&mut self) {
        self.return_to_data();
        self.autocorrelation_time = self.autocorrelation_time.min(2.0 * runs::FIRST_TIME);
    }

    /// Runs a task on the first chain alone, and then lets the others start from where that is.
    pub(crate) fn alone<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        let count = std::mem::replace(&mut self.count, 1);
        self.members.truncate(1);
        let outcome = task(self);
        self.count = count;
        self.members.first().cloned().into_iter().for_each(|own| self.members.resize(count, own));
        outcome
    }

    /// Runs a task on this share of the default budget.
    pub(crate) fn within<T>(&mut self, share: f64, task: impl FnOnce(&mut Self) -> T) -> T {
        self.under_ceiling(Some(self.budget.share(share)), task)
    }

    /// The same on half of what is left.
    pub(crate) fn within_half<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        self.under_ceiling(Some(self.budget.half()), task)
    }

    /// Runs a task that must not fail for what was spent before it.
    pub(crate) fn afresh<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        let origin = self.budget.origin;
        self.budget.renew();
        let outcome = self.under_ceiling(None, task);
        self.budget.origin = origin;
        outcome
    }

    fn under_ceiling<T>(&mut self, ceiling: Option<Spent>, task: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.budget.ceiling, ceiling);
        let outcome = task(self);
        self.budget.ceiling = before;
        outcome
    }

    /// The centred statistics of the completed data after a sweep of those, or zeros if none are missing.
    pub(crate) fn mean_completion(&mut self, theta: &[f64]) -> Result<Vec<f64>, Error> {
        let (problem, share) = (self.problem, (self.count as f64).recip());
        let mut mean = vec![0.0; problem.statistic_count()];
        if problem.abilities.is_partly_observed {
            let (mut point, mut rng) = (Point::new(problem, theta, None)?, self.rng.fork());
            for chain in self.members_mut() {
                point.sweep_completion(chain, 1, &mut rng)?;
                point.measure(chain)?;
                matrix::add_scaled(&mut mean, share, &point.completed);
            }
        }
        Ok(mean)
    }

    /// That many effective draws, after `warm_up` autocorrelation times.
    pub(crate) fn plan(&self, effective_draws: f64, warm_up: f64) -> Plan {
        Plan::for_effective_draws(effective_draws, self.autocorrelation_time, warm_up, self.count)
    }

    /// Revises the autocorrelation time. Returns whether the run that measured it was long enough for that.
    pub(crate) fn learn_time(&mut self, measured: f64) -> bool {
        let was_enough = measured <= runs::TIME_SLACK * self.autocorrelation_time;
        self.autocorrelation_time = revised_time(self.autocorrelation_time, measured);
        was_enough
    }

    /// Runs a copy of `kernel` on each chain.
    pub(crate) fn run_copies<K: Kernel<Chain<'a>> + Clone + Send>(
        &mut self,
        kernel: K,
        plan: Plan,
        width: usize,
    ) -> Result<Table, Stop> {
        self.run(&mut vec![kernel; self.count], plan, width)
    }

    /// Runs one kernel on each chain. Every step must leave `width` values in its chain's row.
    ///
    /// Out of budget, it returns fewer draws than planned, but never none. If a kernel fails, all chains
    /// return to the data.
    pub(crate) fn run<K: Kernel<Chain<'a>> + Send>(
        &mut self,
        kernels: &mut [K],
        plan: Plan,
        width: usize,
    ) -> Result<Table, Stop> {
        self.run_any(kernels.iter_mut().map(|kernel| AnyKernel(kernel)).collect(), plan, width)
    }

    fn run_any(
        &mut self,
        kernels: Vec<AnyKernel<'_, 'a>>,
        plan: Plan,
        width: usize,
    ) -> Result<Table, Stop> {
        let sweeps_per_step = plan.spacing * self.count;
        let affordable = (self.budget.remaining() / sweeps_per_step).saturating_sub(plan.warm_up);
        if affordable == 0 {
            return Err(self.budget.exhausted());
        }
        self.budget.plan_on(plan.draws.min(affordable) * sweeps_per_step);
        let alarm = self.budget.alarm.clone();
        for chain in self.members_mut() {
            chain.row.resize(width, 0.0);
            chain.alarm = alarm.clone();
        }
        // Fresh streams, because how far the others got when one chain failed depends on the clock.
        let chains = (kernels.into_iter().zip(self.members.drain(..)))
            .map(|(kernel, chain)| mcmc_core::Chain::new(kernel, chain, self.rng.fork()));
        let mut runner = Runner::from_chains(chains)
            .warm_up(plan.warm_up)
            .keep_draws(false)
            .names(vec![String::new(); width])
            .record(|chain: &Chain<'_>, row| row.extend_from_slice(&chain.row));
        let mut table = TableBuilder::new(self.count, width);
        let outcome =
            runner.run_observed(plan.draws.min(affordable), &mut |progress: &Progress<'_>| {
                table.extend(progress.new_draws);
                self.budget.observe(progress)
            });
        let (updates, table) = (runner.steps(), table.build());
        self.members =
            runner.into_parts().0.into_iter().map(|chain| chain.into_parts().1).collect();
        let is_interruption =
            |error: &Error| matches!(error.root(), Error::Other(own) if own.is::<Interrupted>());
        if let Some(error) = outcome.err().filter(|error| !is_interruption(error)) {
            if let Error::InChain { chain, .. } = error {
                self.escaped = Some(self.members[chain].state.clone());
            }
            let steps = if let Error::InChain { step, .. } = error { step as usize + 1 } else { 0 };
            self.budget.spend(steps * sweeps_per_step, None);
            self.return_to_data();
            return Err(error.into());
        }
        let length = table.shape.length;
        if length == 0 {
            return Err(self.budget.exhausted());
        }
        self.budget.note_acceptance(updates);
        let cost = updates.proposed as f64 / (length * sweeps_per_step) as f64;
        self.budget.spend((plan.warm_up + length) * sweeps_per_step, Some(cost));
        Ok(table)
    }
}

/// So that the runner is compiled once. A virtual call is nothing beside a sweep.
struct AnyKernel<'k, 'a>(&'k mut (dyn Kernel<Chain<'a>> + Send));

impl<'a> Kernel<Chain<'a>> for AnyKernel<'_, 'a> {
    fn step(&mut self, chain: &mut Chain<'a>, rng: &mut Stream) -> Result<Step, Error> {
        self.0.step(chain, rng)
    }
}
