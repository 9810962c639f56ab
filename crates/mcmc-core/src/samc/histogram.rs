//! The weights of SAMC, and how they are learned.

use crate::adaptive::Saved;
use crate::{Adaptive, Error, Gain};

/// A log weight `θ` for each region, updated by `θ += gain (frequency - share)`.
///
/// A region that is never visited is taken to be empty: the others split its share evenly. An
/// update costs its draws, not the number of regions.
#[derive(Clone, Debug, PartialEq)]
pub struct FlatHistogram {
    gain: Gain,
    shares: Vec<f64>,
    smoothing: f64,
    /// The sum of `gain * frequency` over all updates. `θ` is `raised - share * total_gain`, so an update
    /// touches only the regions that were visited.
    raised: Vec<f64>,
    total_gain: f64,
    updates: u64,
    is_known: Vec<bool>,
    visits: Vec<u64>,
    is_adapting: bool,
    /// Subtracted from every log weight, so that the importance weights average 1. It is set when
    /// learning stops.
    log_total: f64,
}

/// How evenly the regions were visited since the weights were frozen, or since the start.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flatness {
    /// The draws in each region.
    pub visits: Vec<u64>,
    /// The regions that have never been visited.
    pub empty: Vec<usize>,
    /// The largest relative difference between a region's frequency and its share, empty regions aside.
    /// Below 0.2 or so the histogram is flat; at 1 or more some region was missed or held the chain.
    pub largest_deviation: f64,
}

impl FlatHistogram {
    /// Equal weights and equal shares for that many regions.
    ///
    /// The larger the gain's `t₀`, the further apart the masses may be: the weights can move by a few
    /// times `t₀ / regions` in all.
    ///
    /// # Errors
    /// Unless there are 1 to 2^24 regions.
    pub fn new(regions: usize, gain: Gain) -> Result<Self, Error> {
        if !(1..=1 << 24).contains(&regions) {
            return Err(Error::invalid(
                "partition",
                format!("it needs 1 to 2^24 regions, not {regions}"),
            ));
        }
        Ok(Self {
            gain,
            shares: vec![1.0 / regions as f64; regions],
            smoothing: 0.0,
            raised: vec![0.0; regions],
            total_gain: 0.0,
            updates: 0,
            is_known: vec![false; regions],
            visits: vec![0; regions],
            is_adapting: false,
            log_total: 0.0,
        })
    }

    /// Visits the regions in proportion to `shares`, instead of equally.
    ///
    /// # Errors
    /// Unless there is one positive, finite share a region.
    pub fn shares(mut self, shares: &[f64]) -> Result<Self, Error> {
        Error::check_length("shares", self.regions(), shares.len())?;
        let total: f64 = shares.iter().sum();
        if !(total.is_finite() && shares.iter().all(|&share| share > 0.0)) {
            return Err(Error::invalid("shares", "each must be positive and finite"));
        }
        self.shares = shares.iter().map(|share| share / total).collect();
        Ok(self)
    }

    /// Starts from a guess at the log weights, such as the log masses of an earlier run.
    ///
    /// # Errors
    /// Unless there is one finite value a region.
    pub fn log_weights(mut self, log_weights: &[f64]) -> Result<Self, Error> {
        Error::check_length("log weights", self.regions(), log_weights.len())?;
        if !log_weights.iter().all(|weight| weight.is_finite()) {
            return Err(Error::invalid("log weights", "each must be finite"));
        }
        self.raised = log_weights
            .iter()
            .zip(&self.shares)
            .map(|(weight, share)| weight + share * self.total_gain)
            .collect();
        Ok(self)
    }

    /// Spreads each draw over the neighbouring regions (Liang 2009), which speeds up learning when
    /// the regions are ordered and an update has several draws. The Gaussian kernel's bandwidth is at
    /// most `regions * sqrt(gain)`, so its bias vanishes.
    ///
    /// # Errors
    /// Unless `regions` is finite and at least 0.
    pub fn smoothing(self, regions: f64) -> Result<Self, Error> {
        if !(0.0..f64::INFINITY).contains(&regions) {
            return Err(Error::invalid(
                "smoothing",
                format!("{regions} is not finite and at least 0"),
            ));
        }
        Ok(Self { smoothing: regions, ..self })
    }

    /// The number of regions.
    #[inline]
    pub fn regions(&self) -> usize {
        self.shares.len()
    }

    /// The log of what the density is divided by in a region, which is also the log importance
    /// weight of a draw there. Once learning has stopped, the weights of draws average 1.
    ///
    /// # Errors
    /// If there is no such region.
    #[inline]
    pub fn log_weight(&self, region: usize) -> Result<f64, Error> {
        let outside = || {
            Error::invalid("partition", format!("it gave region {region} of {}", self.regions()))
        };
        let (raised, share) =
            self.raised.get(region).zip(self.shares.get(region)).ok_or_else(outside)?;
        Ok(raised - share * self.total_gain - self.log_total)
    }

    /// Counts the regions of some draws and, while adapting, makes one update from them.
    ///
    /// # Errors
    /// If there is no such region.
    pub fn update(&mut self, draws: &[usize]) -> Result<(), Error> {
        for &region in draws {
            self.log_weight(region)?;
            self.visits[region] += 1;
            self.is_known[region] = true;
        }
        let ends = draws.iter().min().zip(draws.iter().max());
        let Some((lowest, highest)) = ends.filter(|_| self.is_adapting) else { return Ok(()) };
        self.updates += 1;
        let (gain, count) = (self.gain.at(self.updates), draws.len() as f64);
        self.total_gain += gain;
        let bandwidth = (self.smoothing * gain.sqrt())
            .min((highest - lowest) as f64 / (2.0 + 2.0 * count.log2()));
        let reach = (3.0 * bandwidth) as usize;
        for &region in draws {
            if reach == 0 {
                self.raised[region] += gain / count;
                continue;
            }
            let near = (region.saturating_sub(reach)..=(region + reach).min(self.shares.len() - 1))
                .filter(|&other| self.is_known[other]);
            let weight =
                |other: usize| (-(region.abs_diff(other) as f64 / bandwidth).powi(2) / 2.0).exp();
            let scale = gain / (count * near.clone().map(weight).sum::<f64>());
            near.for_each(|other| self.raised[other] += scale * weight(other));
        }
        Ok(())
    }

    /// The frequency that each region tends to: 0 if it is empty.
    fn frequencies(&self) -> impl Iterator<Item = f64> {
        let regions = || self.shares.iter().zip(&self.is_known);
        let spare: f64 = regions().filter(|(_, known)| !**known).map(|(share, _)| share).sum();
        let bonus = spare / regions().filter(|(_, known)| **known).count() as f64;
        regions().map(move |(share, &known)| if known { share + bonus } else { 0.0 })
    }

    fn unnormalized_log_masses(&self) -> (Vec<f64>, f64) {
        let weights = self
            .raised
            .iter()
            .zip(&self.shares)
            .map(|(raised, share)| raised - share * self.total_gain);
        let masses: Vec<f64> = weights
            .zip(self.frequencies())
            .map(|(weight, frequency)| weight + frequency.ln())
            .collect();
        let largest = masses.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let log_total =
            largest + masses.iter().map(|mass| (mass - largest).exp()).sum::<f64>().ln();
        (masses, if log_total.is_finite() { log_total } else { 0.0 })
    }

    /// The log of each region's probability under the target, as the weights estimate it. It is
    /// minus infinity for an empty region.
    pub fn log_masses(&self) -> Vec<f64> {
        let (masses, log_total) = self.unnormalized_log_masses();
        masses.into_iter().map(|mass| mass - log_total).collect()
    }

    /// How evenly the regions have been visited.
    pub fn flatness(&self) -> Flatness {
        let total = self.visits.iter().map(|&visits| visits as f64).sum::<f64>().max(1.0);
        let deviations = self
            .visits
            .iter()
            .zip(self.frequencies())
            .filter(|&(_, share)| share > 0.0)
            .map(|(&visits, share)| (visits as f64 / total / share - 1.0).abs());
        Flatness {
            visits: self.visits.clone(),
            empty: (0..self.regions()).filter(|&region| !self.is_known[region]).collect(),
            largest_deviation: deviations.reduce(f64::max).unwrap_or(1.0),
        }
    }
}

impl Adaptive for FlatHistogram {
    fn set_adapting(&mut self, adapting: bool) {
        if self.is_adapting && !adapting {
            self.visits.fill(0);
            self.log_total = self.unnormalized_log_masses().1;
        }
        self.is_adapting = adapting;
    }

    fn save(&self) -> Vec<f64> {
        let head = [self.is_adapting.into(), self.updates as f64, self.total_gain, self.log_total];
        let regions = (0..self.regions())
            .flat_map(|at| [self.raised[at], self.is_known[at].into(), self.visits[at] as f64]);
        head.into_iter().chain(regions).collect()
    }

    fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        let mut saved = Saved(saved);
        (self.is_adapting, self.updates) = (saved.flag()?, saved.count()?);
        (self.total_gain, self.log_total) = (saved.number()?, saved.number()?);
        for at in 0..self.regions() {
            (self.raised[at], self.is_known[at], self.visits[at]) =
                (saved.number()?, saved.flag()?, saved.count()?);
        }
        saved.finish()
    }
}
