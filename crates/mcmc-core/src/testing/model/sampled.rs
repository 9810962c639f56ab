//! The identities that hold between a model's chains.
//!
//! With `r = log g(y, θ') - log g(y, θ)`, draws at `θ` weighted by `exp(r / 2)` and draws at `θ'` weighted by
//! `exp(-r / 2)` have one distribution. So they agree on the mean of `r`, and their mean weights give the ratio
//! of the constants.

use ndarray::Array3;

use super::{fault, free};
use crate::diagnostics::{Estimate, ess_mean, function_of_means};
use crate::model::{Change, Model, Potential, advance_biased};
use crate::{Draws, Error, Kernel, MetropolisHastings, Stream};

/// A normal variate lies this far out once in 1.7 million times.
const MOST_ERRORS: f64 = 5.0;
/// With fewer, an error cannot be trusted that far out.
const LEAST_EFFECTIVE: f64 = 200.0;

type Sweep<'a, S> = &'a mut dyn FnMut(&mut S, &mut Stream) -> Result<(), Error>;

/// Parameters near `theta`, and some states there.
pub(super) struct Survey<'a, M: Model + ?Sized> {
    model: &'a M,
    pub(super) theta: &'a [f64],
    /// For each free parameter, its name and `theta` with it moved by about a standard error.
    pub(super) others: Vec<(String, Vec<f64>)>,
    pub(super) states: Vec<M::State>,
    sweeps: usize,
}

impl<'a, M: Model + ?Sized> Survey<'a, M> {
    pub(super) fn new(
        model: &'a M,
        theta: &'a [f64],
        sweeps: usize,
        rng: &mut Stream,
    ) -> Result<Self, Error> {
        const STATES: usize = 100;
        let (mut state, mut states) = (model.observed().clone(), Vec::new());
        for _ in 0..STATES {
            (0..sweeps.div_ceil(10 * STATES))
                .try_for_each(|_| model.advance(&mut state, theta, rng).map(drop))?;
            states.push(state.clone());
        }
        let spread = |other: &[f64]| {
            let ratios = states
                .iter()
                .map(|own| model.log_density(own, other) - model.log_density(own, theta));
            ratios.collect::<ndarray::Array1<f64>>().std(0.0)
        };
        let names = model.parameter_names();
        let other = |at: usize| {
            // The longest step in the domain that leaves the two distributions overlapping well.
            let steps =
                (-20..60).flat_map(|power| [1.0, -1.0].map(|sign| sign * 0.5_f64.powi(power)));
            let moved = |step: f64| [&theta[..at], &[theta[at] + step], &theta[at + 1..]].concat();
            let is_far_inside = |step: f64| model.check_domain(&moved(2.0 * step)).is_ok();
            let fits = |&step: &f64| {
                is_far_inside(step)
                    && [1.0, 2.0].iter().all(|times| spread(&moved(times * step)) <= 0.7 * times)
            };
            // A parameter that these states do not feel must not be moved by much.
            let step = steps
                .filter(|step| {
                    step.abs() <= 1.0 || spread(&moved(step / 2.0)) < 0.6 * spread(&moved(*step))
                })
                .find(fits)?;
            Some((names[at].clone(), moved(step)))
        };
        let others = free(model, theta).into_iter().filter_map(other).collect();
        Ok(Self { model, theta, others, states, sweeps })
    }

    /// A chain from the data. Each row has `r` for each of the other parameters, and then the log density.
    fn chain(&self, sweep: Sweep<'_, M::State>, rng: &mut Stream) -> Result<Series, Error> {
        let (mut state, mut rows) = (self.model.observed().clone(), Vec::new());
        (0..self.sweeps / 10).try_for_each(|_| sweep(&mut state, rng))?;
        for _ in 0..self.sweeps {
            sweep(&mut state, rng)?;
            let here = self.model.log_density(&state, self.theta);
            rows.push(
                self.others
                    .iter()
                    .map(|(_, other)| self.model.log_density(&state, other) - here)
                    .chain([here])
                    .collect(),
            );
        }
        Ok(Series(rows))
    }

    pub(super) fn compare(&self, rng: &mut Stream) -> Result<(), Error> {
        let (model, theta) = (self.model, self.theta);
        let plain = |at: &[f64], rng: &mut Stream| {
            self.chain(&mut |state, rng| model.advance(state, at, rng).map(drop), rng)
        };
        let here = plain(theta, rng)?;
        for (at, (name, other)) in self.others.iter().enumerate() {
            let ratio =
                here.bridge(&plain(other, rng)?, at, &format!("`advance`, when {name} changes,"))?;
            if let Some(exact) = model.as_exact_normalizer().filter(|own| own.cost() < 1e9) {
                let own = exact.log_normalizer(other)? - exact.log_normalizer(theta)?;
                matches(
                    &format!("`log_normalizer`, when {name} changes,"),
                    [ratio, Estimate { value: own, mcse: 0.0 }],
                )?;
            }
            if let Some(partly) = model.as_partly_observed() {
                let unseen = |at: &[f64], rng: &mut Stream| {
                    self.chain(
                        &mut |state, rng| partly.advance_unobserved(state, at, rng).map(drop),
                        rng,
                    )
                };
                unseen(theta, rng)?.bridge(
                    &unseen(other, rng)?,
                    at,
                    &format!("`advance_unobserved`, when {name} changes,"),
                )?;
            } else if let Some(pseudo) =
                model.as_pseudo_likelihood().filter(|own| own.is_likelihood())
            {
                let constant = |at: &[f64]| {
                    Ok::<_, Error>(
                        model.log_density(model.observed(), at)
                            - pseudo.log_pseudo_likelihood(at)?,
                    )
                };
                let own = Estimate { value: constant(other)? - constant(theta)?, mcse: 0.0 };
                matches(
                    &format!("`pseudo_likelihood`, which `is_likelihood`, when {name} changes,"),
                    [ratio, own],
                )?;
            }
        }
        if let Some(perfect) = model.as_perfect_sampler() {
            here.is_like(
                &self.chain(&mut |state, rng| perfect.draw(state, theta, rng).map(drop), rng)?,
                "`draw`",
            )?;
        }
        if let Some(local) = model.as_local_moves() {
            let (mut kernel, moves) = (
                MetropolisHastings::local(local.local_moves(theta)?),
                local.moves_per_sweep().max(1),
            );
            here.is_like(
                &self.chain(
                    &mut |state, rng| {
                        (0..moves).try_for_each(|_| kernel.step(state, rng).map(drop))
                    },
                    rng,
                )?,
                "`local_moves`",
            )?;
        }
        self.compare_controlled(&here, rng)?;
        self.compare_biased(&here, rng)
    }

    fn compare_controlled(&self, here: &Series, rng: &mut Stream) -> Result<(), Error> {
        let Some(controlled) = self.model.as_control_variates() else { return Ok(()) };
        let mut controls = Series(Vec::new());
        let sweep = &mut |state: &mut M::State, rng: &mut Stream| {
            let mut own = vec![0.0; controlled.control_count()];
            controlled
                .advance_controlled(state, self.theta, rng, &mut own)
                .map(|_| controls.0.push(own))
        };
        here.is_like(&self.chain(sweep, rng)?, "`advance_controlled`")?;
        // One that is seldom far from 0 has no error that could be trusted.
        let is_busy = |&at: &usize| controls.busy_draws(at) >= LEAST_EFFECTIVE;
        (0..controlled.control_count()).filter(is_busy).try_for_each(|at| {
            let mean = controls.estimate(&|row| [row[at], 0.0], &|means| means[0])?;
            matches(
                &format!("the mean of control variate {at}, which must be 0,"),
                [Estimate { value: 0.0, mcse: 0.0 }, mean],
            )
        })
    }

    /// A potential that is linear in the statistics only moves the parameter.
    fn compare_biased(&self, here: &Series, rng: &mut Stream) -> Result<(), Error> {
        let Some(family) = self.model.as_biased_sampler() else { return Ok(()) };
        let natural = |theta: &[f64]| {
            family.curve().map_or_else(|| theta.to_vec(), |curve| curve.natural(theta))
        };
        self.others.iter().enumerate().try_for_each(|(at, (name, other))| {
            let slopes = natural(self.theta)
                .into_iter()
                .zip(natural(other))
                .map(|(a, b)| if a == b { 0.0 } else { a - b });
            let mut tilt = Tilt(slopes.collect());
            let mut room = tilt.0.clone();
            let tilted = self.chain(
                &mut |state, rng| {
                    advance_biased(self.model, state, self.theta, (&mut tilt, &mut room), rng)
                        .map(drop)
                },
                rng,
            )?;
            here.bridge(&tilted, at, &format!("`sweep_biased`, under a potential on {name},"))
                .map(drop)
        })
    }
}

struct Tilt(Vec<f64>);

impl Potential for Tilt {
    fn begin(&mut self, _: &[f64], _: f64) {}

    fn rise(&mut self, change: Change<'_>) -> f64 {
        change
            .statistics
            .iter()
            .map(|&(at, rise)| self.0.get(at).map_or(f64::NAN, |slope| slope * rise))
            .sum()
    }

    fn commit(&mut self) {}
}

/// The rows of one chain.
struct Series(Vec<Vec<f64>>);

impl Series {
    /// A function of the means of two numbers of each row.
    fn estimate(
        &self,
        numbers: &dyn Fn(&[f64]) -> [f64; 2],
        function: &dyn Fn(&[f64]) -> f64,
    ) -> Result<Estimate, Error> {
        let values =
            Array3::from_shape_fn((1, self.0.len(), 2), |(_, row, at)| numbers(&self.0[row])[at]);
        let draws = Draws::new(vec![String::new(); 2], values)?;
        let is_slow = draws.variables().filter_map(ess_mean).any(|size| size < LEAST_EFFECTIVE);
        function_of_means(&draws, function).filter(|_| !is_slow).ok_or_else(|| {
            fault("its chains mix too slowly to be checked, or reach a state without density; try smaller data, other parameters or more sweeps")
        })
    }

    /// How many rows the squares of a column are spread over.
    fn busy_draws(&self, at: usize) -> f64 {
        let sum = |power: i32| self.0.iter().map(|row| row[at].powi(power)).sum::<f64>();
        sum(2).powi(2) / sum(4)
    }

    /// Checks this chain against one at another parameter, and returns the log ratio of their constants.
    fn bridge(&self, other: &Self, at: usize, what: &str) -> Result<Estimate, Error> {
        let centre = self.0.iter().map(|row| row[at]).sum::<f64>() / self.0.len() as f64;
        let both = |function: &dyn Fn(&[f64]) -> f64| {
            let weighted = |sign: f64| {
                move |row: &[f64]| {
                    [1.0, row[at] - centre].map(|own| own * (sign * (row[at] - centre) / 2.0).exp())
                }
            };
            Ok::<_, Error>([
                self.estimate(&weighted(1.0), function)?,
                other.estimate(&weighted(-1.0), function)?,
            ])
        };
        matches(what, both(&|means| means[1] / means[0])?)?;
        let [up, down] = both(&|means| means[0].ln())?;
        Ok(Estimate { value: centre + up.value - down.value, mcse: up.mcse.hypot(down.mcse) })
    }

    fn is_like(&self, other: &Self, what: &str) -> Result<(), Error> {
        (0..self.0.first().map_or(0, Vec::len)).try_for_each(|at| {
            let mean = |own: &Self| own.estimate(&|row| [row[at], 0.0], &|means| means[0]);
            matches(what, [mean(self)?, mean(other)?])
        })
    }
}

fn matches(what: &str, [a, b]: [Estimate; 2]) -> Result<(), Error> {
    let (gap, error) = ((a.value - b.value).abs(), a.mcse.hypot(b.mcse));
    match gap <= MOST_ERRORS * error + 1e-8 * (1.0 + a.value.abs()) {
        true => Ok(()),
        false => Err(fault(format!(
            "{what} is {:.1} standard errors from what `log_density` and `advance` imply",
            gap / error
        ))),
    }
}
