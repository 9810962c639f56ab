//! The log-likelihood, by bridge sampling along a path (Meng and Wong 1996; Gelman and Meng 1998).
//!
//! The path runs straight from the estimate to the model's anchor, where the likelihood is known. A
//! first pass puts rungs on it, about a standard deviation apart. Further passes give each rung draws
//! in proportion to its part in the error.

use mcmc_core::Draws;
use mcmc_core::diagnostics::{ess_mean, mcse_mean, mean, standard_deviation};
use mcmc_core::model::{Model, check_parameters};
use mcmc_core::{Kernel, Step, Stream};
use ndarray::{Array1, Array2};

use crate::Error;
use crate::sampling::{Ensemble, Halt, Plan, Walker};

/// The default Monte Carlo error of a log-likelihood is this many times the precision.
pub(super) const ERROR_PER_PRECISION: f64 = 2.0;

/// A value and its Monte Carlo error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measured {
    pub(super) value: f64,
    pub(super) mcse: f64,
}

impl Measured {
    pub(super) const ZERO: Self = Self { value: 0.0, mcse: 0.0 };

    /// The sum with an independent value.
    pub(super) fn plus(self, other: Self) -> Self {
        Self { value: self.value + other.value, mcse: self.mcse.hypot(other.mcse) }
    }

    pub(super) fn less(self, other: Self) -> Self {
        self.plus(Self { value: -other.value, ..other })
    }
}

/// A straight line between two parameters of the whole model.
pub(super) struct Path<'a, M: ?Sized> {
    model: &'a M,
    from: Array1<f64>,
    to: Array1<f64>,
    /// Whether its chains move only what was not observed.
    is_conditional: bool,
}

struct Rung {
    place: f64,
    mixing_time: f64,
    /// Half the log ratio of each draw's density at the next rung and at this one, and the same for
    /// the rung before, all relative to the data's.
    draws: Option<Draws>,
}

/// Sweeps at one parameter of the whole model, with the work of `spacing` of them as a step.
pub(super) struct Sweeps<'a, M: ?Sized> {
    pub(super) model: &'a M,
    pub(super) theta: &'a [f64],
    pub(super) spacing: usize,
    /// Whether they move only what was not observed.
    pub(super) is_conditional: bool,
}

impl<M: Model + ?Sized> Kernel<Walker<M::State>> for Sweeps<'_, M> {
    fn step(&mut self, walker: &mut Walker<M::State>, rng: &mut Stream) -> Result<Step, Error> {
        let Self { model, is_conditional, .. } = *self;
        let sweep = |_| match model.as_partly_observed().filter(|_| is_conditional) {
            Some(model) => model.advance_unobserved(&mut walker.state, self.theta, rng),
            None => model.advance(&mut walker.state, self.theta, rng),
        };
        (0..self.spacing).map(sweep).sum()
    }
}

impl<'a, M: Model + ?Sized> Path<'a, M> {
    pub(super) fn new(model: &'a M, from: Array1<f64>, to: Array1<f64>) -> Self {
        Self { model, from, to, is_conditional: false }
    }

    fn at(&self, place: f64) -> Vec<f64> {
        (&self.from * (1.0 - place) + &self.to * place).to_vec()
    }

    /// Draws at `place`, and records half the log density ratios towards the two `others`.
    fn sample<N>(
        &self,
        ensemble: &mut Ensemble<'_, N>,
        place: f64,
        others: [f64; 2],
        plan: Plan,
    ) -> Result<Draws, Halt>
    where
        N: Model<State = M::State> + ?Sized,
    {
        let thetas = [place, others[0], others[1]].map(|place| self.at(place));
        let log_densities =
            |state| thetas.each_ref().map(|theta| self.model.log_density(state, theta));
        check_parameters(self.model, &thetas[0])?;
        let data = log_densities(self.model.observed());
        let kernel = |_| Sweeps {
            model: self.model,
            theta: &thetas[0],
            spacing: plan.spacing,
            is_conditional: self.is_conditional,
        };
        let mut kernels: Vec<_> = (0..ensemble.chains()).map(kernel).collect();
        ensemble.run(&mut kernels, plan, |walker, row| {
            let own = thetas.each_ref().map(|theta| self.model.log_density(&walker.state, theta));
            row.extend([1, 2].map(|other| ((own[other] - own[0]) - (data[other] - data[0])) / 2.0));
        })
    }

    fn place_rungs<N>(&self, ensemble: &mut Ensemble<'_, N>) -> Result<Vec<Rung>, Halt>
    where
        N: Model<State = M::State> + ?Sized,
    {
        const PROBE: f64 = 1e-6;
        let (mut rungs, mut place, mut time, mut step) = (Vec::new(), 0.0_f64, 4.0_f64, 1.0_f64);
        loop {
            let plan = Plan::for_effective_draws(48.0, time, 3.0, ensemble.chains());
            let toward = if place + PROBE <= 1.0 { place + PROBE } else { place - PROBE };
            let draws = self.sample(ensemble, place, [toward; 2], plan)?;
            let slopes = draws.variables().next().ok_or(Halt::Exhausted)?;
            let sweeps = (slopes.len() * plan.spacing) as f64;
            time = ess_mean(slopes).map_or(1.0, |size| (sweeps / size).clamp(1.0, 4.0 * time));
            let stride = 0.8 * PROBE / (2.0 * standard_deviation(slopes).unwrap_or(0.0));
            // The draws can vary much more here than at the last rung, so that they do not overlap.
            if let Some(last) =
                rungs.last().filter(|last: &&Rung| place - last.place > (3.0 * stride).max(1e-4))
            {
                step = (place - last.place) / 2.0;
                place -= step;
                continue;
            }
            rungs.push(Rung { place, mixing_time: time, draws: None });
            if place == 1.0 {
                return Ok(rungs);
            }
            // Where the draws happen not to vary, the steps may only grow gradually.
            step = stride.min(3.0 * step).min(0.25);
            place = (place + step).min(1.0);
        }
    }

    /// The log-likelihood at `from` less that at `to`, to within `tolerance` if the budget allows.
    pub(super) fn measure<N>(
        self,
        ensemble: &mut Ensemble<'_, N>,
        tolerance: f64,
    ) -> Result<Measured, Halt>
    where
        N: Model<State = M::State> + ?Sized,
    {
        if self.model.as_partly_observed().is_none() {
            return self.bridge(ensemble, tolerance);
        }
        // The probability of what was seen is that of a completion, over that given what was seen.
        let whole = self.bridge(ensemble, 0.8 * tolerance)?;
        ensemble.return_to_data();
        let given = Self { is_conditional: true, ..self }.bridge(ensemble, 0.6 * tolerance)?;
        Ok(whole.less(given))
    }

    fn bridge<N>(&self, ensemble: &mut Ensemble<'_, N>, tolerance: f64) -> Result<Measured, Halt>
    where
        N: Model<State = M::State> + ?Sized,
    {
        let mut rungs = self.place_rungs(ensemble)?;
        let (last, chains) = (rungs.len() - 1, ensemble.chains());
        let (mut wanted, mut best) = (vec![100.0; rungs.len()], None);
        // The chains stay where a pass ends, so the passes go to and fro.
        for pass in 0_usize.. {
            for index in (0..=last).map(|turn| if pass % 2 == 0 { last - turn } else { turn }) {
                let others =
                    [rungs[(index + 1).min(last)].place, rungs[index.saturating_sub(1)].place];
                let rung = &mut rungs[index];
                let plan = Plan::for_effective_draws(wanted[index], rung.mixing_time, 3.0, chains);
                match (self.sample(ensemble, rung.place, others, plan), &mut rung.draws, best) {
                    (Ok(more), Some(draws), _) => draws.append(more.view())?,
                    (Ok(draws), empty, _) => *empty = Some(draws),
                    (Err(Halt::Exhausted), _, Some(best)) => return Ok(best),
                    (Err(halt), ..) => return Err(halt),
                }
            }
            let parts: Vec<Measured> =
                rungs.iter().filter_map(|rung| rung.draws.as_ref()).map(contribution).collect();
            let mcse = parts.iter().map(|part| part.mcse.powi(2)).sum::<f64>().sqrt();
            best = Some(Measured { value: parts.iter().map(|part| part.value).sum(), mcse });
            if mcse <= tolerance || mcse.is_nan() {
                break;
            }
            wanted = allocate(&rungs, &parts, tolerance, ensemble.budget.remaining());
        }
        best.ok_or(Halt::Exhausted)
    }
}

/// A rung's two terms in the sum of the log ratios of neighbours' constants.
fn contribution(draws: &Draws) -> Measured {
    let weights: Vec<Array2<f64>> = draws.variables().map(|halves| halves.exp()).collect();
    let [onward, back] = [0, 1].map(|side| mean(weights[side].view()).unwrap_or(f64::NAN));
    let influence = &weights[0] / onward - &weights[1] / back;
    Measured { value: (onward / back).ln(), mcse: mcse_mean(influence.view()).unwrap_or(0.0) }
}

/// The further effective draws for each rung that reach the tolerance in the fewest sweeps.
fn allocate(rungs: &[Rung], parts: &[Measured], tolerance: f64, affordable: usize) -> Vec<f64> {
    let spent = |rung: &Rung| {
        let spacing = Plan::for_effective_draws(0.0, rung.mixing_time, 0.0, 1).spacing;
        rung.draws.as_ref().map_or(0, |draws| draws.chain_count() * draws.len() * spacing) as f64
    };
    let noise: Vec<f64> =
        rungs.iter().zip(parts).map(|(rung, part)| part.mcse * spent(rung).sqrt()).collect();
    let total: f64 = noise.iter().sum();
    let more: Vec<f64> = rungs
        .iter()
        .zip(&noise)
        .map(|(rung, noise)| {
            (1.1 * noise * total / tolerance.powi(2) - spent(rung)).clamp(0.0, 40.0 * spent(rung))
        })
        .collect();
    let share = (0.9 * affordable as f64 / more.iter().sum::<f64>()).min(1.0);
    rungs.iter().zip(more).map(|(rung, more)| share * more / rung.mixing_time).collect()
}
