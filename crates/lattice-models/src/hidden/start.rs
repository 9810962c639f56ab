//! A first estimate, by stochastic EM with the pseudo-likelihood for `beta` (Chalmond 1989).
//!
//! The likelihood of a mixture has local maxima, so several first labellings are each improved for a while. The one
//! that best predicts each value from the classes around it goes on (Stanford and Raftery 2002).

use std::sync::Arc;

use mcmc_core::{Error, Stream};

use super::state::{Channel, NoisyLabels};
use crate::discrete::Colouring;
use crate::potts::{Conditionals, Labels, Terms};

/// The rounds that each labelling gets, and those that the best gets afterwards.
const ROUNDS: [usize; 2] = [8, 24];
const SWEEPS_PER_ROUND: usize = 4;
/// Classes without a blemish have no finite estimate. At this coupling a chain can still move.
const MOST_COUPLING: f64 = 3.0;
/// The share of the values at either end that a range leaves out.
const OUTLIERS: f64 = 0.001;

pub(super) struct Start {
    pub(super) theta: Vec<f64>,
    pub(super) state: NoisyLabels,
}

impl Start {
    /// It depends on the data alone. Fails if the noise has no estimate from any labelling.
    pub(super) fn find(
        channel: &Arc<Channel>,
        terms: &Arc<Terms>,
        values: Vec<f64>,
    ) -> Result<Self, Error> {
        let (values, rng) = (Arc::new(values), &mut Stream::new(0, 0));
        let neighbours = terms.sites.adjacency();
        let smooth = |site: usize| {
            let sum: f64 = neighbours.of(site).chain([site]).map(|other| values[other]).sum();
            sum / (neighbours.of(site).len() + 1) as f64
        };
        let smoothed: Vec<f64> = (0..values.len()).map(smooth).collect();
        let mut best: Result<(f64, Self), Error> =
            Err(Error::invalid("values", "a class has none"));
        for classes in
            [&*values, &smoothed].into_iter().flat_map(|own| labellings(own, terms.count))
        {
            let state = NoisyLabels::new(
                Arc::clone(channel),
                Labels::new(Arc::clone(terms), classes),
                Arc::clone(&values),
            );
            let trial = Self::of(state, 0.0).and_then(|start| start.improved(ROUNDS[0], rng));
            best = match (best, trial.and_then(|own| Ok((own.prediction()?, own)))) {
                (Ok(best), Ok(own)) if best.0 >= own.0 => Ok(best),
                (Ok(best), Err(_)) => Ok(best),
                (_, own) => own,
            };
        }
        best?.1.improved(ROUNDS[1], rng)
    }

    /// Puts the classes in the order of their means, and estimates from them.
    fn of(mut state: NoisyLabels, beta: f64) -> Result<Self, Error> {
        let mut by_class = vec![Vec::new(); state.labels.colour_count()];
        state
            .values
            .iter()
            .zip(&state.labels.values)
            .for_each(|(&value, &class)| by_class[usize::from(class)].push(value));
        if by_class.iter().any(Vec::is_empty) {
            return Err(Error::invalid("values", "a class has none"));
        }
        let means: Vec<f64> =
            by_class.iter().map(|own| own.iter().sum::<f64>() / own.len() as f64).collect();
        let mut order: Vec<usize> = (0..means.len()).collect();
        order.sort_by(|&a, &b| means[a].total_cmp(&means[b]));
        let (mut ranks, mut sorted) = (vec![0; order.len()], Vec::new());
        for (rank, class) in order.into_iter().enumerate() {
            ranks[class] = rank as u8;
            sorted.push(std::mem::take(&mut by_class[class]));
        }
        state.labels.values.iter_mut().for_each(|class| *class = ranks[usize::from(*class)]);
        let scale = state.channel.scale;
        let theta = [
            vec![coupling_of(&state.labels, scale * beta) / scale],
            state.channel.noise.estimate(&sorted),
        ]
        .concat();
        state.channel.split(&theta)?;
        Ok(Self { theta, state: NoisyLabels::new(state.channel, state.labels, state.values) })
    }

    /// It stops early if a class dies out.
    fn improved(mut self, rounds: usize, rng: &mut Stream) -> Result<Self, Error> {
        for _ in 0..rounds {
            let mut state = self.state.clone();
            (0..SWEEPS_PER_ROUND)
                .try_for_each(|_| state.advance_classes(&self.theta, rng).map(drop))?;
            let Ok(next) = Self::of(state, self.theta[0]) else { break };
            self = next;
        }
        Ok(self)
    }

    /// The sum over sites of the log density of the value, given the classes of the neighbours.
    fn prediction(&self) -> Result<f64, Error> {
        let mut state = self.state.clone();
        state.condition(&self.theta)?;
        let NoisyLabels { labels, workspace, .. } = &mut state;
        let (mut sum, coupling) = (0.0, workspace.energy.coupling);
        // For any class, it is its prior probability times the value's density there, over its posterior probability.
        let fields = workspace.energy.fields.clone();
        workspace.for_each_conditional(labels, |site, probabilities| {
            let own = usize::from(labels.values[site]);
            sum += fields[site * probabilities.len() + own]
                - probabilities[own].max(f64::MIN_POSITIVE).ln();
        });
        Ok(sum + Conditionals::new(labels).expansion(&[coupling]).value)
    }
}

/// By classes of equal size, and by intervals of equal length.
fn labellings(values: &[f64], count: usize) -> [Vec<u8>; 2] {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let quantile = |share: f64| sorted[(share * (sorted.len() - 1) as f64).round() as usize];
    let shares = (1..count).map(|class| class as f64 / count as f64);
    let (low, high) = (quantile(OUTLIERS), quantile(1.0 - OUTLIERS));
    let cuts: [Vec<f64>; 2] = [
        shares.clone().map(quantile).collect(),
        shares.map(|share| low + share * (high - low)).collect(),
    ];
    cuts.map(|cuts| {
        values.iter().map(|value| cuts.partition_point(|cut| cut < value) as u8).collect()
    })
}

/// The maximum of the pseudo-likelihood, by damped Newton steps from `coupling`.
fn coupling_of(labels: &Labels, mut coupling: f64) -> f64 {
    let (conditionals, unit) = (Conditionals::new(labels), labels.sites().mean_strength().recip());
    for _ in 0..8 {
        let at = conditionals.expansion(&[coupling]);
        let step = at.gradient[0] / at.information[[0, 0]].max(f64::MIN_POSITIVE);
        coupling = (coupling + step.clamp(-unit / 4.0, unit / 4.0))
            .clamp(-MOST_COUPLING * unit, MOST_COUPLING * unit);
    }
    coupling
}
