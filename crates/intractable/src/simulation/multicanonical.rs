//! Multicanonical weights (Berg and Neuhaus 1992): a bias that makes the histogram of one coordinate flat.
//!
//! The density is divided by a weight in each bin of the coordinate. Any weights give valid importance
//! samples, and flat ones make the chains cross the valley between two phases.

use crate::numeric::values::maximum;
use crate::tuning::multicanonical as tuning;

/// What is made flat. Its value at a state is that state's *level*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coordinate {
    /// The model's order parameter.
    Order,
    /// The log density, less the data's.
    Energy,
}

/// Regions of equal width. The first and the last have no outer end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bins {
    /// The centre of the first.
    pub(crate) first: f64,
    pub(crate) width: f64,
    pub(crate) count: usize,
}

impl Bins {
    /// With their centres from `low` to about `high`.
    pub(crate) fn spanning(low: f64, high: f64, width: f64) -> Self {
        Self { first: low, width, count: ((high - low) / width).clamp(0.0, 1e6) as usize + 1 }
    }

    pub(crate) fn centre(&self, bin: usize) -> f64 {
        self.first + bin as f64 * self.width
    }

    #[inline]
    pub(crate) fn of(&self, level: f64) -> usize {
        (((level - self.first) / self.width + 0.5) as usize).min(self.count - 1)
    }
}

/// An interval of levels, with its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Span {
    pub(crate) const EVERYWHERE: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub(crate) const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub(crate) fn of(levels: impl IntoIterator<Item = f64>) -> Self {
        levels
            .into_iter()
            .fold(Self::EMPTY, |span, level| span.join(Self { low: level, high: level }))
    }

    pub(crate) fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// Longer by these amounts at its lower and its upper end.
    pub(crate) fn stretched(self, below: f64, above: f64) -> Self {
        Self { low: self.low - below, high: self.high + above }
    }

    pub(crate) fn width(self) -> f64 {
        self.high - self.low
    }

    #[inline]
    pub(crate) fn holds(self, level: f64) -> bool {
        (self.low..=self.high).contains(&level)
    }
}

/// The model at one parameter, under multicanonical weights.
#[derive(Clone, Debug)]
pub(crate) struct Multicanonical {
    pub(crate) theta: Vec<f64>,
    pub(crate) coordinate: Coordinate,
    pub(crate) bins: Bins,
    pub(crate) log_weights: Vec<f64>,
    /// The sweeps that a chain takes to cross the bins and come back, once that is measured.
    pub(crate) round_trip: f64,
    /// The levels that a chain may move to.
    pub(crate) walls: Span,
}

impl Multicanonical {
    /// With equal weights and no walls.
    pub(crate) fn new(theta: Vec<f64>, coordinate: Coordinate, bins: Bins) -> Self {
        let (log_weights, round_trip) = (vec![0.0; bins.count], tuning::FIRST_ROUND_TRIP);
        Self { theta, coordinate, bins, log_weights, round_trip, walls: Span::EVERYWHERE }
    }

    /// The bias potential: what is taken from the log density at this level.
    pub(crate) fn potential(&self, level: f64) -> f64 {
        if self.walls.holds(level) { self.log_weights[self.bins.of(level)] } else { f64::INFINITY }
    }

    /// The same bins at another parameter, where they have these log masses.
    pub(crate) fn moved(&self, theta: &[f64], log_masses: &[f64]) -> Self {
        // A bin without draws keeps its weight relative to the nearest one that has some.
        let weight = |bin: usize| {
            let visited = (0..log_masses.len()).filter(|&other| log_masses[other].is_finite());
            let nearest = visited.min_by_key(|other| other.abs_diff(bin));
            let shift = nearest.map_or(0.0, |other| log_masses[other] - self.log_weights[other]);
            self.log_weights[bin] + shift
        };
        let log_weights = (0..log_masses.len()).map(weight).collect();
        Self { theta: theta.to_vec(), log_weights, ..self.clone() }
    }

    /// Without walls, and with each tail that only falls away merged into one end bin. Flattening such a
    /// tail would lengthen every round trip for nothing.
    pub(crate) fn opened(self) -> Self {
        let peak = maximum(&self.log_weights);
        let tail = |inwards: &[f64]| {
            let gone = inwards.iter().take_while(|&&weight| weight < peak - tuning::GONE).count();
            let mut highest = f64::NEG_INFINITY;
            let is_tail = |&&weight: &&f64| {
                highest = highest.max(weight);
                weight < peak - tuning::TAIL && weight > highest - tuning::WEIGHT_NOISE
            };
            let faded = inwards[gone..].iter().take_while(is_tail).count();
            // A tail that ends in a valley is the side of a phase.
            if highest < peak - tuning::TAIL { gone } else { gone + faded }
        };
        let reversed: Vec<f64> = self.log_weights.iter().rev().copied().collect();
        let kept = tail(&self.log_weights)..self.bins.count - tail(&reversed);
        let bins = Bins { first: self.bins.centre(kept.start), count: kept.len(), ..self.bins };
        Self { bins, log_weights: self.log_weights[kept].to_vec(), walls: Span::EVERYWHERE, ..self }
    }
}
