//! Goodness of fit (Hunter, Goodreau and Handcock 2008): the data beside networks from the model.
//!
//! ```
//! use ergm_stats::gof::GoodnessOfFit;
//! use ergm_stats::{Ergm, Network};
//!
//! let ring = Network::undirected(20, (0..20).map(|node| (node, (node + 1) % 20)))?;
//! let assessment = GoodnessOfFit::default().seed(1).at(&Ergm::parse(&ring, "edges")?, &[-2.1])?;
//! // Independent ties do not give every node the same degree.
//! assert!(assessment.comparison("degree").unwrap().p_values()[2] < 0.05);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assessment;
mod distributions;
mod statistic;
mod subject;

use std::borrow::Borrow;
use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

pub use assessment::{Assessment, Comparison};
use distributions::{Counter, Tallies, pool};
use mcmc_core::diagnostics::settled_autocorrelation_time;
use mcmc_core::model::{QuadraticPotential, advance_biased, with_offsets};
use mcmc_core::runner::{Cancellation, Deadline, Progress};
use mcmc_core::{Chain, Draws, Error, Kernel, Runner, Step, Stream};
use ndarray::{Array2, Axis, aview1};
pub use statistic::Statistic;
pub use subject::NetworkModel;
use subject::Subject;

use crate::Ergm;
use crate::multi::MultiErgm;
use crate::parameters::to_vec;

const CHAINS: usize = 4;
/// Chains that have not settled after this many sweeps are used as they are, and the result says so.
const LONGEST_WARM_UP: usize = 1 << 15;

/// Simulates networks and compares their degrees, edgewise shared partners, geodesic distances and
/// model statistics with the data's. It finds its own warm-up and spacing.
///
/// With missing dyads, each network is compared with its own draw of those dyads, and the observed values are the
/// means of those draws.
#[derive(Clone, Debug)]
#[must_use]
pub struct GoodnessOfFit {
    seed: u64,
    networks: usize,
    time_limit: Option<Duration>,
    cancellation: Cancellation,
    taper: Option<f64>,
    statistics: Option<Vec<Statistic>>,
}

impl Default for GoodnessOfFit {
    fn default() -> Self {
        Self {
            seed: 0,
            networks: 200,
            time_limit: None,
            cancellation: Cancellation::default(),
            taper: None,
            statistics: None,
        }
    }
}

impl GoodnessOfFit {
    /// The seed, 0 by default. The result never depends on the number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The number of networks, 200 by default.
    pub fn draws(self, networks: usize) -> Self {
        Self { networks, ..self }
    }

    /// Stops after this long, with the networks so far.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Lets another thread end the run, which then returns what it has.
    pub fn cancellation(self, cancellation: Cancellation) -> Self {
        Self { cancellation, ..self }
    }

    /// Simulates the [tapered](QuadraticPotential::taper) model with this `r`.
    pub fn taper(self, r: f64) -> Self {
        Self { taper: Some(r), ..self }
    }

    /// Compares these, in this order, in place of the usual ones.
    pub fn statistics(self, statistics: impl IntoIterator<Item = Statistic>) -> Self {
        Self { statistics: Some(statistics.into_iter().collect()), ..self }
    }

    /// At an estimate, which may leave out the offsets.
    ///
    /// # Errors
    /// If `theta` or a setting is not valid, or the model fills the network there.
    pub fn at(
        &self,
        model: &Ergm,
        theta: impl IntoIterator<Item: Borrow<f64>>,
    ) -> Result<Assessment, Error> {
        self.of(model, theta)
    }

    /// Over a posterior: each network comes from one of the `draws`, evenly spread among them. Their
    /// variables are matched to the model's parameters by name.
    ///
    /// # Errors
    /// As for [`at`](Self::at), or if there are no draws or they lack a parameter.
    pub fn over(&self, model: &Ergm, draws: &Draws) -> Result<Assessment, Error> {
        self.of_posterior(model, draws)
    }

    /// As [`at`](Self::at), for any kind of model. The counts of several networks are pooled, and each wave is drawn given
    /// the observed ones before it. In a valued network, a tie is a count that is not 0.
    ///
    /// # Errors
    /// As for [`at`](Self::at).
    pub fn of<'m>(
        &self,
        model: impl Into<NetworkModel<'m>>,
        theta: impl IntoIterator<Item: Borrow<f64>>,
    ) -> Result<Assessment, Error> {
        self.pooled(model.into(), Parameters::Estimate(&to_vec(theta)))
    }

    /// As [`over`](Self::over), for any kind of model.
    ///
    /// # Errors
    /// As for [`over`](Self::over).
    pub fn of_posterior<'m>(
        &self,
        model: impl Into<NetworkModel<'m>>,
        draws: &Draws,
    ) -> Result<Assessment, Error> {
        self.pooled(model.into(), Parameters::Posterior(draws))
    }

    /// As [`of`](Self::of), with an assessment for each of the [networks that are modelled](MultiErgm::network_names).
    ///
    /// # Errors
    /// As for [`at`](Self::at).
    pub fn of_each(
        &self,
        model: &MultiErgm,
        theta: impl IntoIterator<Item: Borrow<f64>>,
    ) -> Result<Vec<Assessment>, Error> {
        self.each(model, &to_vec(theta))
    }

    fn each(&self, model: &MultiErgm, theta: &[f64]) -> Result<Vec<Assessment>, Error> {
        self.assess(model, Parameters::Estimate(theta), false)
    }

    fn pooled(
        &self,
        model: NetworkModel<'_>,
        parameters: Parameters<'_>,
    ) -> Result<Assessment, Error> {
        let mut only = match model {
            NetworkModel::Binary(model) => self.assess(model, parameters, true),
            NetworkModel::Multi(model) => self.assess(model, parameters, true),
            NetworkModel::Valued(model) => self.assess(model, parameters, true),
        }?;
        Ok(only.swap_remove(0))
    }

    fn assess<M: Subject>(
        &self,
        model: &M,
        parameters: Parameters<'_>,
        is_pooled: bool,
    ) -> Result<Vec<Assessment>, Error> {
        let draws = parameters.rows(model)?;
        let count = self.networks;
        if !(1..=1_000_000).contains(&count) || draws.nrows() == 0 {
            return Err(Error::invalid("draws", "it takes from 1 to 1,000,000, and a parameter"));
        }
        let row = |turn: usize| {
            with_offsets(model, &draws.row((2 * turn + 1) * draws.nrows() / (2 * count)).to_vec())
        };
        let thetas = (0..count).map(row).collect::<Result<Vec<_>, _>>()?;
        let counter = |data| {
            Counter::new(data, self.statistics.as_deref(), Stream::new(self.seed, CHAINS as u64))
        };
        let counters =
            model.see(model.observed())?.iter().map(counter).collect::<Result<Vec<_>, _>>();
        let counters = counters.map_err(|error| Error::invalid("statistics", error.to_string()))?;
        let tally = |state: &M::State| -> Result<Vec<Tallies>, Error> {
            let each =
                counters.iter().zip(model.see(state)?).map(|(counter, seen)| counter.tally(&seen));
            Ok(if is_pooled { each.reduce(pool).into_iter().collect() } else { each.collect() })
        };
        let deadline = self.time_limit.map(Deadline::after);
        let must_stop =
            || self.cancellation.is_cancelled() || deadline.is_some_and(|limit| limit.has_passed());
        let centre = draws.mean_axis(Axis(0)).unwrap_or_default().to_vec();
        let potential = self.taper.map(|r| QuadraticPotential::taper(model, r)).transpose()?;
        let sampler = Sampler { model, theta: with_offsets(model, &centre)?, potential };
        let (chains, warm_up, autocorrelation_time) = self.settle(&sampler, must_stop)?;
        // After a change of parameter a chain must forget the last one, and not just the last network.
        let times = if draws.nrows() == 1 { 1.5 } else { 5.0 };
        let spacing = (times * autocorrelation_time.unwrap_or(100.0)).ceil() as usize;

        let follow = |(chain, mut state): (usize, M::State)| {
            let mut rng = Stream::new(self.seed, (CHAINS + 1 + chain) as u64);
            let (mut completion, mut pairs) = (model.observed().clone(), Vec::new());
            for theta in thetas.iter().skip(chain).step_by(CHAINS) {
                let mut sampler = Sampler { theta: theta.clone(), ..sampler.clone() };
                (0..spacing)
                    .take_while(|_| !pairs.is_empty() || !must_stop())
                    .try_for_each(|_| sampler.step(&mut state, &mut rng).map(drop))?;
                let mut completed = None;
                if let Some(model) = model.as_partly_observed() {
                    let sweeps = if pairs.is_empty() { warm_up } else { spacing };
                    (0..sweeps).try_for_each(|_| {
                        model.advance_unobserved(&mut completion, theta, &mut rng).map(drop)
                    })?;
                    completed = Some(tally(&completion)?);
                }
                pairs.push((tally(&state)?, completed));
                if must_stop() {
                    break;
                }
            }
            Ok(pairs)
        };
        let mut outcomes: [Result<_, Error>; CHAINS] = std::array::from_fn(|_| Ok(Vec::new()));
        rayon::scope(|scope| {
            for (chain, outcome) in chains.into_iter().enumerate().zip(&mut outcomes) {
                scope.spawn(|_| *outcome = follow(chain));
            }
        });
        let (mut simulated, mut observed): (Vec<Vec<Tallies>>, _) = (Vec::new(), Vec::new());
        for outcome in outcomes {
            for (tallies, completed) in outcome? {
                simulated.push(tallies);
                observed.extend(completed);
            }
        }
        let (is_imputed, names) = (!observed.is_empty(), model.statistic_names());
        if !is_imputed {
            observed.push(tally(model.observed())?);
        }
        let assess = |at: usize| {
            let [observed, simulated] = [&observed, &simulated]
                .map(|all| all.iter().map(|own| own[at].clone()).collect::<Vec<_>>());
            let own = if is_pooled { &counters[..] } else { &counters[at..=at] };
            Assessment {
                is_complete: autocorrelation_time.is_some() && simulated.len() == count,
                comparisons: own[0].compare(&names, (&observed, is_imputed), &simulated),
                sampled_sources: own.iter().filter_map(Counter::sampled_sources).min(),
                warm_up,
                spacing,
            }
        };
        Ok((0..observed[0].len()).map(assess).collect())
    }

    /// Doubles the warm-up until its second half is stationary.
    fn settle<M: Subject>(
        &self,
        sampler: &Sampler<'_, M>,
        must_stop: impl Fn() -> bool,
    ) -> Result<Settled<M::State>, Error> {
        let chain = |index| {
            Chain::new(
                sampler.clone(),
                sampler.model.observed().clone(),
                Stream::new(self.seed, index),
            )
        };
        let mut chains: Vec<_> = (0..CHAINS as u64).map(chain).collect();
        let (width, mut warm_up, mut autocorrelation_time) =
            (sampler.model.statistic_names().len(), 0, None);
        while autocorrelation_time.is_none() && warm_up < LONGEST_WARM_UP && !must_stop() {
            let record = |state: &M::State, row: &mut Vec<f64>| {
                let first = row.len();
                row.resize(first + width, 0.0);
                sampler.model.statistics(state, &mut row[first..]);
            };
            let mut runner = Runner::from_chains(chains).warm_up(0).record(record);
            let mut observer =
                |_: &Progress<'_>| if must_stop() { Break(()) } else { Continue(()) };
            runner.run_observed(warm_up.max(16), &mut observer)?;
            let window;
            (chains, window) = runner.into_parts();
            autocorrelation_time = settled_autocorrelation_time(&window).filter(|_| warm_up > 0);
            warm_up += window.len();
        }
        Ok((
            chains.into_iter().map(|chain| chain.into_parts().1).collect(),
            warm_up,
            autocorrelation_time,
        ))
    }
}

/// The chains, their sweeps and their autocorrelation time.
type Settled<S> = (Vec<S>, usize, Option<f64>);

#[derive(Clone, Copy)]
enum Parameters<'a> {
    Estimate(&'a [f64]),
    Posterior(&'a Draws),
}

impl Parameters<'_> {
    /// A row for each.
    fn rows(self, model: &impl Subject) -> Result<Array2<f64>, Error> {
        let draws = match self {
            Self::Estimate(theta) => return Ok(aview1(theta).insert_axis(Axis(0)).to_owned()),
            Self::Posterior(draws) => draws,
        };
        let find = |(name, _): (String, _)| {
            let place = draws.names().iter().position(|known| *known == name);
            place.ok_or_else(|| Error::invalid("draws", format!("they have no variable `{name}`")))
        };
        let free = model
            .parameter_names()
            .into_iter()
            .zip(model.offsets())
            .filter(|(_, offset)| offset.is_none());
        Ok(draws.pooled().select(Axis(1), &free.map(find).collect::<Result<Vec<_>, _>>()?))
    }
}

/// The model's own sampler at one parameter, tapered or not.
struct Sampler<'a, M> {
    model: &'a M,
    theta: Vec<f64>,
    potential: Option<QuadraticPotential>,
}

impl<M> Clone for Sampler<'_, M> {
    fn clone(&self) -> Self {
        Self { model: self.model, theta: self.theta.clone(), potential: self.potential.clone() }
    }
}

impl<M: Subject> Kernel<M::State> for Sampler<'_, M> {
    fn step(&mut self, state: &mut M::State, rng: &mut Stream) -> Result<Step, Error> {
        let Some(potential) = &mut self.potential else {
            return self.model.advance(state, &self.theta, rng);
        };
        let room = &mut vec![0.0; self.theta.len()];
        advance_biased(self.model, state, &self.theta, (potential, room), rng)
    }
}
