//! Updates of whole clusters.
//!
//! A pair of neighbours that has what the coupling favours is bonded with probability
//! `1 - exp(-|coupling|)`. Given the bonds, the clusters are independent. With a negative coupling
//! a cluster alternates between two colours, and its move swaps them (Wang, Swendsen and Kotecký 1989).

use mcmc_core::kernel::accept;
use mcmc_core::{Error, Step};
use rand::{Rng, RngExt};

use super::single_site::other_colour;
use super::{Colouring, Energy};

#[derive(Clone, Debug, Default)]
pub(crate) struct Clusters {
    is_taken: Vec<bool>,
    members: Vec<u32>,
}

/// Each of the two colours for the other.
#[derive(Clone, Copy)]
struct Swap(u8, u8);

impl Swap {
    fn of(self, colour: u8) -> u8 {
        self.0 ^ self.1 ^ colour
    }
}

impl Clusters {
    pub(super) fn swendsen_wang(
        &mut self,
        state: &mut impl Colouring,
        energy: &Energy,
        rng: &mut impl Rng,
    ) -> Step {
        let (count, colours) = (state.sites().count(), state.colour_count());
        self.is_taken.resize(count, false);
        let first = rng.random_range(0..colours);
        let pair = Swap(first as u8, ((first + rng.random_range(1..colours)) % colours) as u8);
        let mut changed = 0;
        for seed in 0..count {
            let own = state.colour(seed);
            let is_free = energy.coupling >= 0.0 && colours > 2;
            if self.is_taken[seed] || !(is_free || own == pair.0 || own == pair.1) {
                continue;
            }
            let swap = if is_free { Swap(own, rng.random_range(0..colours) as u8) } else { pair };
            let log_odds = self.grow(state, energy, seed, swap, rng);
            let moves = if is_free {
                swap.0 != swap.1
            } else {
                rng.random::<f64>() * (1.0 + (-log_odds).exp()) < 1.0
            };
            if moves {
                changed += self.apply(state, swap);
            }
        }
        self.is_taken.fill(false);
        Step::new(count as u64, changed)
    }

    pub(super) fn wolff(
        &mut self,
        state: &mut impl Colouring,
        energy: &Energy,
        rng: &mut impl Rng,
    ) -> Result<Step, Error> {
        self.is_taken.resize(state.sites().count(), false);
        let seed = rng.random_range(0..state.sites().count());
        let swap = Swap(state.colour(seed), other_colour(state, seed, rng));
        let log_ratio = self.grow(state, energy, seed, swap, rng);
        self.members.iter().for_each(|&site| self.is_taken[site as usize] = false);
        let changed = if accept(log_ratio, rng)? { self.apply(state, swap) } else { 0 };
        Ok(Step::new(self.members.len() as u64, changed))
    }

    /// Gathers the cluster of `seed`, and returns what the field would gain by the swap.
    fn grow(
        &mut self,
        state: &impl Colouring,
        energy: &Energy,
        seed: usize,
        swap: Swap,
        rng: &mut impl Rng,
    ) -> f64 {
        let (neighbours, unbonded) = (state.sites().adjacency(), (-energy.coupling.abs()).exp());
        self.members.clear();
        self.members.push(seed as u32);
        self.is_taken[seed] = true;
        let (mut next, mut gain) = (0, 0.0);
        while let Some(site) = self.members.get(next).map(|&site| site as usize) {
            let own = state.colour(site);
            let favoured = if energy.coupling >= 0.0 { own } else { swap.of(own) };
            for other in neighbours.of(site) {
                if !self.is_taken[other]
                    && state.colour(other) == favoured
                    && rng.random::<f64>() >= unbonded
                {
                    self.is_taken[other] = true;
                    self.members.push(other as u32);
                }
            }
            gain += energy.field_gain(site, own, swap.of(own));
            next += 1;
        }
        gain
    }

    fn apply(&self, state: &mut impl Colouring, swap: Swap) -> u64 {
        for site in self.members.iter().map(|&site| site as usize) {
            let colour = swap.of(state.colour(site));
            state.recolour(site, colour, state.gain(site, colour));
        }
        self.members.len() as u64
    }
}
