//! Sampling with the histogram of one coordinate made flat.
//!
//! The weights are learned by SAMC at a gain that halves whenever every chain has crossed the whole
//! range (Wang and Landau 2001), and then frozen. Any frozen weights give valid importance samples;
//! flat ones make the chains cross valleys.

use mcmc_core::model::{BoxedMoves, LocalMoves, Model, Shift};
use mcmc_core::samc::{FlatHistogram, Partition, Samc};
use mcmc_core::{Adaptive, Candidate, Draws, Gain, Kernel, LocalMove, Step, Stream};
use ndarray::Array1;

use super::{Ensemble, Halt, Plan, Reweighted, Walker};
use crate::Error;

/// What is made flat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coordinate {
    /// The model's order parameter.
    Order,
    /// The log density, less the data's.
    Energy,
}

/// Regions of equal width. Unless there are walls, the first and the last have no outer end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bins {
    pub(crate) first: f64,
    pub(crate) width: f64,
    pub(crate) count: usize,
}

impl Bins {
    /// With their centres from `low` to about `high`.
    pub(crate) fn spanning(low: f64, high: f64, width: f64) -> Self {
        Self { first: low, width, count: ((high - low) / width).clamp(0.0, 1e6) as usize + 1 }
    }

    pub(crate) fn centres(&self) -> impl Iterator<Item = f64> {
        (0..self.count).map(|bin| self.first + bin as f64 * self.width)
    }

    #[inline]
    pub(crate) fn of(&self, level: f64) -> usize {
        (((level - self.first) / self.width + 0.5) as usize).min(self.count - 1)
    }
}

/// A model at one parameter, with its density divided by a weight in each bin.
#[derive(Clone, Debug)]
pub(crate) struct Flattened {
    pub(crate) theta: Array1<f64>,
    pub(crate) coordinate: Coordinate,
    pub(crate) bins: Bins,
    pub(crate) log_weights: Vec<f64>,
    /// The sweeps that a chain takes to cross the range and come back, once that is measured.
    pub(crate) round_trip: f64,
    /// The lowest and the highest level that a chain may move to.
    pub(crate) walls: (f64, f64),
}

impl Flattened {
    pub(crate) const NO_WALLS: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

    pub(crate) fn new(theta: Array1<f64>, coordinate: Coordinate, bins: Bins) -> Self {
        Self {
            theta,
            coordinate,
            log_weights: vec![0.0; bins.count],
            round_trip: 16.0,
            walls: Self::NO_WALLS,
            bins,
        }
    }

    pub(crate) fn log_weight(&self, level: f64) -> f64 {
        self.log_weights[self.bins.of(level)]
    }

    pub(crate) fn level<M: Model + ?Sized>(&self, model: &M, state: &M::State) -> f64 {
        let theta = self.theta.as_slice().unwrap_or_default();
        match self.coordinate {
            Coordinate::Order => model.as_local_moves().map_or(0.0, |moves| moves.order(state)),
            Coordinate::Energy => {
                model.log_density(state, theta) - model.log_density(model.observed(), theta)
            }
        }
    }

    /// A kernel for each chain. With a gain, it learns after every `batch` moves.
    fn kernels<'a, M: Model + ?Sized>(
        &self,
        ensemble: &Ensemble<'a, M>,
        gain: Option<Gain>,
        batch: usize,
        sweeps: usize,
    ) -> Result<Vec<Flat<'a, M::State>>, Error> {
        let model = ensemble.problem.model;
        let mover: &dyn LocalMoves<State = M::State> = model
            .as_local_moves()
            .ok_or(Error::Unsupported("flat-histogram sampling of a model without local moves"))?;
        let mut histogram = FlatHistogram::new(self.bins.count, gain.unwrap_or(Gain::new(1.0)?))?
            .log_weights(&self.log_weights)?;
        histogram.set_adapting(gain.is_some());
        let kernel = |walker: &Walker<M::State>| {
            let moves = Levelled {
                moves: mover.local_moves(&self.theta.to_vec())?,
                coordinate: self.coordinate,
                walls: self.walls,
                level: self.level(model, &walker.state),
            };
            let samc = Samc::with_partition(moves, self.bins.clone(), histogram.clone())
                .draws_per_update(batch);
            Ok(Flat { samc, steps: (sweeps * mover.moves_per_sweep()).div_ceil(batch) })
        };
        ensemble.walkers.iter().map(kernel).collect()
    }

    /// Runs SAMC for that many sweeps at a time until `is_done`, and takes the chains' mean weights.
    fn adapt<M: Model + ?Sized>(
        &mut self,
        ensemble: &mut Ensemble<'_, M>,
        (gain, batch): (Gain, usize),
        sweeps: usize,
        mut is_done: impl FnMut(&[Flat<'_, M::State>]) -> bool,
    ) -> Result<(), Halt> {
        let mut kernels = self.kernels(ensemble, Some(gain), batch, 1)?;
        loop {
            ensemble.run(&mut kernels, Plan::sweeps(sweeps), |_, _| {})?;
            if is_done(&kernels) {
                break;
            }
        }
        for (bin, weight) in self.log_weights.iter_mut().enumerate() {
            *weight = kernels
                .iter()
                .map(|kernel| kernel.samc.histogram().log_weight(bin))
                .sum::<Result<f64, _>>()?
                / kernels.len() as f64;
        }
        Ok(())
    }

    /// Plain SAMC: that many sweeps, with an update of this gain after every `batch` moves.
    pub(crate) fn learn_with<M: Model + ?Sized>(
        &mut self,
        ensemble: &mut Ensemble<'_, M>,
        gain: Gain,
        batch: usize,
        sweeps: usize,
    ) -> Result<(), Halt> {
        self.adapt(ensemble, (gain, batch), sweeps, |_| true)
    }

    /// Learns until a crossing hardly moves the weights. Both end bins must hold states. The first gain
    /// is 1 in `batch` moves: the better the weights are already, the longer that should be.
    pub(crate) fn learn<M: Model + ?Sized>(
        &mut self,
        ensemble: &mut Ensemble<'_, M>,
        mut batch: usize,
    ) -> Result<(), Halt> {
        let per_sweep =
            ensemble.problem.model.as_local_moves().map_or(1, |moves| moves.moves_per_sweep());
        // The weights gain 1 in all from a batch, so doubling the batch halves the gain.
        let level_gain = Gain::new(1e18)?;
        loop {
            let (stretch, mut sweeps) = ((self.round_trip / 8.0).ceil() as usize, 0);
            self.adapt(ensemble, (level_gain, batch), stretch, |kernels| {
                sweeps += stretch;
                kernels.iter().all(|kernel| {
                    matches!(
                        kernel.samc.histogram().flatness().visits[..],
                        [(1..), .., (1..)] | [_]
                    )
                })
            })?;
            self.round_trip = (self.round_trip / 2.0).max(sweeps as f64);
            if sweeps * per_sweep <= 2 * batch * self.bins.count || batch >= 1 << 20 {
                return Ok(());
            }
            batch *= 2;
        }
    }

    /// The same bins of the order at another parameter of a linear family, with the weights that
    /// `sample` gives them there.
    pub(crate) fn moved(&self, theta: &Array1<f64>, sample: &Reweighted) -> Self {
        let masses = sample.log_masses(theta.view(), &self.bins);
        // A bin without draws keeps its weight relative to the nearest one that has some.
        let weight = |bin: usize| {
            let nearest = (0..masses.len())
                .filter(|&other| masses[other].is_finite())
                .min_by_key(|other| other.abs_diff(bin));
            self.log_weights[bin]
                + nearest.map_or(0.0, |other| masses[other] - self.log_weights[other])
        };
        Self {
            theta: theta.clone(),
            log_weights: (0..masses.len()).map(weight).collect(),
            ..self.clone()
        }
    }

    /// Without walls, and with each tail that only falls away merged into one end bin.
    pub(crate) fn opened(self) -> Self {
        const FADED: f64 = 7.0;
        const GONE: f64 = 16.0;
        const NOISE: f64 = 1.0;
        let peak = self.log_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let tail = |inwards: Vec<f64>| {
            let gone = inwards.iter().take_while(|&&weight| weight < peak - GONE).count();
            let mut highest = f64::NEG_INFINITY;
            let is_tail = |&&weight: &&f64| {
                highest = highest.max(weight);
                weight < peak - FADED && weight > highest - NOISE
            };
            let faded = inwards[gone..].iter().take_while(is_tail).count();
            // A tail that ends in a valley is the side of a phase.
            if highest < peak - FADED { gone } else { gone + faded }
        };
        let kept = tail(self.log_weights.clone())
            ..self.bins.count - tail(self.log_weights.iter().rev().copied().collect());
        let bins = Bins {
            first: self.bins.first + kept.start as f64 * self.bins.width,
            count: kept.len(),
            ..self.bins
        };
        Self { bins, log_weights: self.log_weights[kept].to_vec(), walls: Self::NO_WALLS, ..self }
    }

    /// A run in which each chain makes about that many round trips.
    pub(crate) fn plan(&self, round_trips: f64) -> Plan {
        let spacing = (self.round_trip / 200.0).ceil();
        Plan {
            warm_up: 10,
            draws: (round_trips * self.round_trip.max(100.0) / spacing) as usize,
            spacing: spacing as usize,
        }
    }

    /// That many draws a chain of a family's gaps, and then the level.
    pub(crate) fn sample_statistics<M: Model + ?Sized>(
        &self,
        ensemble: &mut Ensemble<'_, M>,
        draws: usize,
    ) -> Result<Draws, Halt> {
        let problem = ensemble.problem;
        self.sample(ensemble, Plan { draws, ..self.plan(0.0) }, |state, row| {
            problem.push_statistic_gaps(state, row)
        })
    }

    /// Draws under the frozen weights. Each row is what `record` pushes, and then the level.
    pub(crate) fn sample<M: Model + ?Sized>(
        &self,
        ensemble: &mut Ensemble<'_, M>,
        plan: Plan,
        record: impl Fn(&M::State, &mut Vec<f64>) + Sync,
    ) -> Result<Draws, Halt> {
        let model = ensemble.problem.model;
        let batch = model.as_local_moves().map_or(1, |moves| moves.moves_per_sweep().min(4096));
        let mut kernels = self.kernels(ensemble, None, batch, plan.spacing)?;
        ensemble.run(&mut kernels, plan, |walker, row| {
            record(&walker.state, row);
            row.push(self.level(model, &walker.state));
        })
    }
}

struct Flat<'a, S> {
    samc: Samc<Levelled<'a, S>, Bins>,
    steps: usize,
}

impl<S> Kernel<Walker<S>> for Flat<'_, S> {
    fn step(&mut self, walker: &mut Walker<S>, rng: &mut Stream) -> Result<Step, Error> {
        (0..self.steps).map(|_| Ok(self.samc.step_value(&mut walker.state, rng)?.0)).sum()
    }
}

/// A model's moves, with the level of the state that they alone change.
struct Levelled<'a, S> {
    moves: BoxedMoves<'a, S>,
    coordinate: Coordinate,
    walls: (f64, f64),
    level: f64,
}

impl<S> LocalMove<S> for Levelled<'_, S> {
    /// With the change of the level.
    type Change = (Shift, f64);

    #[inline]
    fn propose(&mut self, state: &S, rng: &mut Stream) -> Result<Candidate<(Shift, f64)>, Error> {
        let Candidate { change, log_density_ratio, log_hastings_ratio, .. } =
            self.moves.propose(state, rng)?;
        let rise =
            if self.coordinate == Coordinate::Order { change.order } else { log_density_ratio };
        let is_inside = (self.walls.0..=self.walls.1).contains(&(self.level + rise));
        Ok(Candidate::new(
            (change, rise),
            if is_inside { log_density_ratio } else { f64::NEG_INFINITY },
        )
        .with_log_hastings_ratio(log_hastings_ratio))
    }

    #[inline]
    fn commit(&mut self, state: &mut S, (shift, rise): (Shift, f64)) {
        self.moves.commit(state, shift);
        self.level += rise;
    }
}

impl<'a, S> Partition<S, Levelled<'a, S>> for Bins {
    #[inline]
    fn region(&self, moves: &Levelled<'a, S>, _: &S, change: Option<&(Shift, f64)>) -> usize {
        self.of(moves.level + change.map_or(0.0, |change| change.1))
    }
}
