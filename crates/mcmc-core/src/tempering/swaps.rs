//! The swaps between replicas, and their statistics.

use super::batches::Batches;
use super::{Ladder, Replicas};
use crate::adaptive::Saved;
use crate::diagnostics::Estimate;
use crate::kernel::accept;
use crate::linear::log_add;
use crate::{Adaptive, Error, Stream};

/// How the swaps of one [`ParallelTempering`](super::ParallelTempering) kernel went after warm-up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TemperingReport {
    /// The ladder, from 1 down.
    pub inverse_temperatures: Vec<f64>,
    /// The mean probability of a swap between each rung and the next. Below 0.2, add rungs.
    pub swap_rates: Vec<f64>,
    /// How often a state went from the hottest rung to the coldest and back.
    pub round_trips: u64,
    /// `log Z(1) - log Z(hottest)`, where `Z` is the tempered density's normalizing constant, by
    /// bridge sampling between neighbours. [`Runner::log_normalizer_ratio`](crate::Runner::log_normalizer_ratio)
    /// pools it over chains, with its error. It is NaN if a rung at 0 has nothing in common with the next.
    pub log_normalizer_ratio: f64,
}

/// Which end of the ladder a replica visited last, for counting round trips. A trip begins at the
/// hottest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Journey {
    NotBegun,
    FromHottest,
    FromColdest,
}

/// Sums over the steps, for two neighbouring rungs.
#[derive(Clone, Copy, Debug)]
struct Pair {
    acceptance: f64,
    /// For bridge sampling: the log sums of the importance weights from each of the two rungs to the
    /// inverse temperature halfway between them.
    from_cold: f64,
    from_hot: f64,
}

const NO_STEPS: Pair =
    Pair { acceptance: 0.0, from_cold: f64::NEG_INFINITY, from_hot: f64::NEG_INFINITY };

#[derive(Clone, Debug)]
pub(super) struct Swaps {
    pub(super) ladder: Ladder,
    /// Whether the ladder has changed since the kernels' temperatures were last set.
    pub(super) has_moved: bool,
    is_adapting: bool,
    is_odd: bool,
    /// The steps summed in `pairs`. During warm-up, the ladder is respaced when they reach `round`.
    steps: u64,
    round: u64,
    round_trips: u64,
    pairs: Vec<Pair>,
    journeys: Vec<Journey>,
    batches: Batches,
}

impl Swaps {
    pub(super) fn new(ladder: Ladder) -> Self {
        let (pairs, journeys) =
            (vec![NO_STEPS; ladder.rungs.len() - 1], vec![Journey::NotBegun; ladder.rungs.len()]);
        Self {
            batches: Batches::new(2 * pairs.len()),
            ladder,
            has_moved: true,
            is_adapting: false,
            is_odd: false,
            steps: 0,
            round: 16,
            round_trips: 0,
            pairs,
            journeys,
        }
    }

    /// Tries the even pairs and the odd pairs in turn. This non-reversible scheme carries a replica along
    /// the ladder in one direction, where random pairs would make it diffuse.
    pub(super) fn step<S>(
        &mut self,
        replicas: &mut Replicas<S>,
        log_densities: &[f64],
        rng: &mut Stream,
    ) -> Result<(), Error> {
        for (cold, pair) in self.pairs.iter_mut().enumerate() {
            let gap = self.ladder.rungs[cold] - self.ladder.rungs[cold + 1];
            let (at_cold, at_hot) = (gap * log_densities[cold], gap * log_densities[cold + 1]);
            pair.acceptance += (at_hot - at_cold).min(0.0).exp();
            pair.from_cold = log_add(pair.from_cold, -at_cold / 2.0);
            pair.from_hot = log_add(pair.from_hot, at_hot / 2.0);
            if !self.is_adapting {
                self.batches.add(2 * cold, -at_cold / 2.0);
                self.batches.add(2 * cold + 1, at_hot / 2.0);
            }
            if (cold % 2 == 1) == self.is_odd && accept(at_hot - at_cold, rng)? {
                replicas.swap_with_next(cold);
                self.journeys.swap(cold, cold + 1);
            }
        }
        if let [coldest, .., hottest] = &mut self.journeys[..] {
            self.round_trips += u64::from(*hottest == Journey::FromColdest);
            *hottest = Journey::FromHottest;
            if *coldest == Journey::FromHottest {
                *coldest = Journey::FromColdest;
            }
        }
        if !self.is_adapting {
            self.batches.end_step();
        }
        self.is_odd ^= true;
        self.steps += 1;
        if self.is_adapting && self.steps >= self.round {
            self.ladder
                .respace(self.pairs.iter().map(|pair| 1.0 - pair.acceptance / self.steps as f64));
            self.has_moved = true;
            self.round += self.round / 2;
            self.forget();
        }
        Ok(())
    }

    fn forget(&mut self) {
        (self.steps, self.round_trips) = (0, 0);
        self.pairs.fill(NO_STEPS);
        self.batches.clear();
    }

    /// Whether a state of the target's prior, or of its support, is among the rungs.
    pub(super) fn ends_at_zero(&self) -> bool {
        self.ladder.rungs.last() == Some(&0.0)
    }

    fn log_ratio(&self) -> f64 {
        self.pairs.iter().map(|pair| pair.from_hot - pair.from_cold).sum()
    }

    /// The log ratio of the constants at the two ends.
    pub(super) fn estimate(&self) -> Result<Estimate, Error> {
        /// With fewer, a bridge rests on single draws, and its error cannot be measured.
        const LEAST_SWAPS: f64 = 20.0;
        let variance = self
            .batches
            .variance(self.steps)
            .ok_or_else(|| Error::invalid("run", "it has too few steps after warm-up"))?;
        if let Some(cold) = self.pairs.iter().position(|pair| pair.acceptance < LEAST_SWAPS) {
            let (a, b) = (self.ladder.rungs[cold], self.ladder.rungs[cold + 1]);
            let cause = if b == 0.0 { ", unless the target at 0 is improper" } else { "" };
            return Err(Error::invalid(
                "ladder",
                format!("its rungs at {a} and {b} hardly ever swap; add rungs or steps{cause}"),
            ));
        }
        Ok(Estimate { value: self.log_ratio(), mcse: variance.sqrt() })
    }

    pub(super) fn report(&self) -> Option<TemperingReport> {
        (self.steps > 0).then(|| TemperingReport {
            inverse_temperatures: self.ladder.rungs.clone(),
            swap_rates: self.pairs.iter().map(|pair| pair.acceptance / self.steps as f64).collect(),
            round_trips: self.round_trips,
            log_normalizer_ratio: match self.pairs.last() {
                Some(hottest) if self.ends_at_zero() && hottest.acceptance < f64::EPSILON => {
                    f64::NAN
                }
                _ => self.log_ratio(),
            },
        })
    }
}

impl Adaptive for Swaps {
    fn set_adapting(&mut self, adapting: bool) {
        self.is_adapting = adapting && !self.ladder.is_fixed;
        if !adapting {
            self.forget();
        }
    }

    fn save(&self) -> Vec<f64> {
        let counts =
            [self.is_adapting.into(), self.is_odd.into(), self.steps, self.round, self.round_trips];
        let pairs =
            self.pairs.iter().flat_map(|pair| [pair.acceptance, pair.from_cold, pair.from_hot]);
        let journeys = self.journeys.iter().map(|&journey| f64::from(journey as u8));
        counts
            .map(|count| count as f64)
            .into_iter()
            .chain(self.ladder.rungs.iter().copied())
            .chain(pairs)
            .chain(journeys)
            .chain(self.batches.save())
            .collect()
    }

    fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        let mut saved = Saved(saved);
        (self.is_adapting, self.is_odd) = (saved.flag()?, saved.flag()?);
        (self.steps, self.round, self.round_trips) =
            (saved.count()?, saved.count()?, saved.count()?);
        let rungs = Ladder::new(saved.slice(self.journeys.len())?)?.rungs;
        // Only the rungs between the ends are learned.
        if (rungs.first(), rungs.last()) != (self.ladder.rungs.first(), self.ladder.rungs.last()) {
            return Err(Saved::mismatch());
        }
        self.ladder.rungs = rungs;
        self.has_moved = true;
        for pair in &mut self.pairs {
            *pair = Pair {
                acceptance: saved.number()?,
                from_cold: saved.number()?,
                from_hot: saved.number()?,
            };
            if !(0.0..=self.steps as f64).contains(&pair.acceptance) {
                return Err(Saved::mismatch());
            }
        }
        for journey in &mut self.journeys {
            let all = [Journey::NotBegun, Journey::FromHottest, Journey::FromColdest];
            *journey = *all.get(saved.count()? as usize).ok_or_else(Saved::mismatch)?;
        }
        // Checkpoints of version 1 end here, and their error is measured from the later steps.
        self.batches.clear();
        if !saved.0.is_empty() {
            self.batches.read(&mut saved)?;
        }
        saved.finish()
    }
}
