//! A network with some ties made certain, on a background of others.
//!
//! If the background is a draw `y` from a distribution `q`, then `g(y) / q(y)` is an unbiased estimate of the mass
//! of all that could have been drawn. Its log is the variational bound, but for noise.

use mcmc_core::Stream;
use mcmc_core::model::{Nucleus, dot};

use crate::engine::{IndependentTies, Weights, probability, softplus};
use crate::{Ergm, NetworkState};

/// The ties of each kind at which log-odds are sampled. That gives their mean to about 0.05.
const SAMPLE: usize = 256;
/// Certain ties that the model would keep less often than this dissolve, and no phase grows from them.
const LEAST_STABILITY: f64 = 0.25;
/// The headroom, in gains from freeing each dyad by itself. Those already count every interaction twice.
const HEADROOM: f64 = 1.5;

/// The model at one parameter.
pub(super) struct Ground<'a> {
    pub(super) model: &'a Ergm,
    pub(super) independent: IndependentTies<'a>,
    /// The coefficients, with 0 for each infinite one.
    pub(super) finite: Vec<f64>,
    /// The statistics that have those.
    kept: Vec<usize>,
    weights: Weights,
}

impl<'a> Ground<'a> {
    pub(super) fn new(model: &'a Ergm, coefficients: &[f64]) -> Self {
        let layout = model.layout();
        let kept: Vec<usize> =
            (0..coefficients.len()).filter(|&at| coefficients[at].is_infinite()).collect();
        let (mut finite, mut weights) = (coefficients.to_vec(), Weights::new(layout));
        kept.iter().for_each(|&at| finite[at] = 0.0);
        weights.set(layout, &finite, false);
        Self { model, independent: IndependentTies::new(layout, &finite), finite, kept, weights }
    }

    /// Whether every network is possible, so that independent ties can be the background.
    pub(super) fn is_free(&self) -> bool {
        self.kept.is_empty() && !self.model.layout().space.is_restricted()
    }

    /// A single state, about whose surroundings nothing is known.
    pub(super) fn nucleus(
        &self,
        description: String,
        state: NetworkState,
    ) -> Nucleus<NetworkState> {
        let statistics = state.statistics();
        let log_mass = dot(&self.finite, &statistics);
        Nucleus::new(description, statistics, log_mass).with_state(state)
    }
}

#[derive(Clone)]
pub(super) struct Growth {
    state: NetworkState,
    /// What is added to the covariates' log-odds in the background. `None` if that is the data.
    tilt: Option<f64>,
    /// `-log q`.
    surprisal: f64,
    background: Vec<(usize, usize)>,
    certain: Vec<(usize, usize)>,
    /// Spent so far, in updates.
    pub(super) work: f64,
}

/// What the model makes of some ties, given the rest of the network.
#[derive(Clone, Copy, Default)]
pub(super) struct Reaction {
    /// The mean of what its dependent terms add to their log-odds. The bound is highest at this tilt.
    pub(super) tilt: f64,
    /// The mean chance that it would keep one.
    stability: f64,
    /// What the bound would gain if each dyad of their kind were set free by itself.
    gain: f64,
}

impl Growth {
    /// On independent ties with this tilt, or on the data if the model forbids some networks.
    pub(super) fn new(ground: &Ground<'_>, tilt: f64, rng: &mut Stream) -> Self {
        let (data, tilt) = (ground.model.observed(), ground.is_free().then_some(tilt));
        let state = if tilt.is_some() { data.emptied() } else { data.clone() };
        let (mut ties, work) = (Vec::new(), data.layout().node_count() as f64);
        let draw = |tilt| ground.independent.draw(tilt, &mut rng.fork_fast(), &mut ties);
        let surprisal = tilt.map_or(0.0, draw);
        let mut growth =
            Self { state, tilt, surprisal, background: Vec::new(), certain: Vec::new(), work };
        ties.iter().for_each(|&(i, j)| growth.add(ground, i, j));
        Self { background: ties, ..growth }
    }

    fn add(&mut self, ground: &Ground<'_>, i: usize, j: usize) {
        let [first, second] = [i, j].map(|end| self.state.chain.lookup().degree(end) as f64);
        self.work += self.state.layout().update_work(first, second);
        self.state.toggle_keeping(i, j, &ground.kept);
    }

    /// Makes a tie certain, if the model allows it. No dyad may come twice.
    pub(super) fn force(&mut self, ground: &Ground<'_>, i: usize, j: usize) {
        let is_tied = self.state.chain.has_tie(i, j);
        if let Some(tilt) = self.tilt {
            let log_odds = ground.independent.log_odds(i, j) + tilt;
            self.surprisal -= softplus(if is_tied { -log_odds } else { log_odds });
        }
        if !is_tied {
            self.add(ground, i, j);
        }
        if self.state.chain.has_tie(i, j) {
            self.certain.push((i, j));
        }
    }

    pub(super) fn certain_ties(&self) -> usize {
        self.certain.len()
    }

    pub(super) fn log_mass(&self, ground: &Ground<'_>) -> f64 {
        dot(&ground.finite, &self.state.statistics()) + self.surprisal
    }

    /// To the background's ties outside the `core`, or `None` if it has none.
    pub(super) fn reaction_outside(
        &self,
        ground: &mut Ground<'_>,
        core: &[usize],
    ) -> Option<Reaction> {
        let (tilt, stride) = (self.tilt?, self.background.len().div_ceil(SAMPLE).max(1));
        let sample = self.background.iter().step_by(stride);
        let sample = sample.filter(|(i, j)| !core.contains(i) && !core.contains(j));
        // The ties are a sample of the dyads, each in proportion to its chance.
        self.reaction(ground, &mut sample.copied(), stride, &|own, covariates| {
            let (given, chance) = (covariates + tilt, probability(covariates + tilt));
            (softplus(own) - softplus(given)) / chance - (own - given)
        })
    }

    /// To the certain ties.
    pub(super) fn reaction_inside(&self, ground: &mut Ground<'_>) -> Option<Reaction> {
        let stride = self.certain.len().div_ceil(SAMPLE).max(1) | 1;
        let mut sample = self.certain.iter().step_by(stride).copied();
        self.reaction(ground, &mut sample, stride, &|own, _| softplus(-own))
    }

    /// `gain` is given a tie's log-odds under the model, and under its covariates alone.
    fn reaction(
        &self,
        ground: &mut Ground<'_>,
        sample: &mut dyn Iterator<Item = (usize, usize)>,
        stride: usize,
        gain: &dyn Fn(f64, f64) -> f64,
    ) -> Option<Reaction> {
        let (mut sum, mut count) = (Reaction::default(), 0.0);
        for (i, j) in sample {
            let own = self.state.chain.log_odds(&mut ground.weights, i, j);
            let covariates = ground.independent.log_odds(i, j);
            sum.tilt += own - covariates;
            sum.stability += probability(own);
            sum.gain += stride as f64 * gain(own, covariates);
            count += 1.0;
        }
        (count > 0.0).then(|| Reaction {
            tilt: sum.tilt / count,
            stability: sum.stability / count,
            ..sum
        })
    }

    pub(super) fn into_nucleus(
        self,
        ground: &mut Ground<'_>,
        description: String,
        core: &[usize],
    ) -> Nucleus<NetworkState> {
        let (inside, outside) = (self.reaction_inside(ground), self.reaction_outside(ground, core));
        let gain: f64 = inside.iter().chain(&outside).map(|own| own.gain).sum();
        // Other nodes could be the core.
        let copies = super::blocks::log_binomial(self.state.layout().node_count(), core.len());
        let headroom = match self.tilt {
            _ if inside.is_some_and(|own| own.stability < LEAST_STABILITY) => 0.0,
            Some(_) => HEADROOM * gain + copies,
            None => f64::INFINITY,
        };
        Nucleus::new(description, self.state.statistics(), self.log_mass(ground))
            .with_headroom(headroom)
            .with_state(self.state)
    }
}
