//! Updates of whole clusters.
//!
//! A pair of neighbours that has what the coupling favours is bonded with probability
//! `1 - exp(-|coupling|)`. Given the bonds, the clusters are independent. With a negative coupling
//! a cluster alternates between two colours, and its move swaps them (Wang, Swendsen and Kotecký 1989).

use mcmc_core::kernel::accept;
use mcmc_core::{Error, Step};
use rand::{Rng, RngExt};

use super::single_site::other_colour;
use super::{Colouring, Energy, Update};
use crate::sites::Neighbours;

/// Their bonds stay in the processor's nearest cache.
const SITES_AT_ONCE: usize = 512;

#[derive(Clone, Debug, Default)]
pub(crate) struct Clusters {
    is_taken: Vec<bool>,
    members: Vec<u32>,
    roots: Vec<u32>,
    log_odds: Vec<f64>,
}

/// Each of the two colours for the other.
#[derive(Clone, Copy)]
struct Swap(u8, u8);

impl Swap {
    fn has(self, colour: u8) -> bool {
        (colour == self.0) | (colour == self.1)
    }

    fn of(self, colour: u8) -> u8 {
        self.0 ^ self.1 ^ colour
    }
}

impl Clusters {
    /// With more than two colours and a field or a negative coupling, only the clusters of two random colours move.
    pub(super) fn swendsen_wang(
        &mut self,
        update: Update<'_>,
        energy: &Energy,
        rng: &mut impl Rng,
    ) -> u64 {
        let Update { sites, count, colours, agreement } = update;
        let is_attractive = energy.coupling * sites.total_coupling()
            == energy.coupling.abs() * sites.total_strength();
        let pair = (energy.has_field() || !is_attractive).then(|| {
            let first = rng.random_range(0..count);
            Swap(first as u8, ((first + rng.random_range(1..count)) % count) as u8)
        });
        self.join(sites.adjacency(), colours, (energy.coupling, pair), rng);
        let changed = match pair {
            Some(pair) => self.swap(colours, energy, pair, rng),
            None => self.repaint(colours, count, rng),
        };
        *agreement = sites.adjacency().agreement(colours);
        changed
    }

    /// Draws the bonds, and leaves each site with the lowest site of its cluster for a root.
    fn join(
        &mut self,
        neighbours: &Neighbours,
        colours: &[u8],
        (beta, pair): (f64, Option<Swap>),
        rng: &mut impl Rng,
    ) {
        let Self { roots, members: bonded, .. } = self;
        roots.clear();
        roots.extend(0..colours.len() as u32);
        let (mut size, mut threshold) = (0.0, 0);
        // The bonds of a stretch are listed first, without a branch that depends on them.
        for first in (0..colours.len()).step_by(SITES_AT_ONCE) {
            let last = colours.len().min(first + SITES_AT_ONCE) - 1;
            bonded.resize(
                2 * (neighbours.entries(last).end - neighbours.entries(first).start + 1),
                0,
            );
            let mut length = 0;
            for site in
                (first..=last).filter(|&site| pair.is_none_or(|pair| pair.has(colours[site])))
            {
                let own = colours[site];
                for (other, coupling) in
                    neighbours.coupled(site).take_while(|&(other, _)| other < site)
                {
                    if coupling.abs() != size {
                        size = coupling.abs();
                        threshold = (-(-(beta * size).abs()).exp_m1() * 2.0_f64.powi(63)) as u64;
                    }
                    let favoured =
                        pair.filter(|_| beta * coupling < 0.0).map_or(own, |pair| pair.of(own));
                    bonded[length..length + 2].copy_from_slice(&[site as u32, other as u32]);
                    length += 2 * usize::from(
                        (colours[other] == favoured) & (rng.next_u64() >> 1 < threshold),
                    );
                }
            }
            bonded[..length].chunks_exact(2).for_each(|bond| unite(roots, bond[0], bond[1]));
        }
        (0..roots.len()).for_each(|site| roots[site] = roots[roots[site] as usize]);
    }

    fn repaint(&self, colours: &mut [u8], count: usize, rng: &mut impl Rng) -> u64 {
        let mut changed = 0;
        for (site, &root) in self.roots.iter().enumerate() {
            // Only a root keeps its draw.
            let old =
                std::mem::replace(&mut colours[site], rng.random_range(0..count as u64) as u8);
            colours[site] = colours[root as usize];
            changed += u64::from(colours[site] != old);
        }
        changed
    }

    fn swap(&mut self, colours: &mut [u8], energy: &Energy, pair: Swap, rng: &mut impl Rng) -> u64 {
        let Self { roots, log_odds, .. } = self;
        log_odds.clear();
        log_odds.resize(roots.len(), 0.0);
        for (site, &own) in colours.iter().enumerate().filter(|&(_, &own)| pair.has(own)) {
            log_odds[roots[site] as usize] += energy.field_gain(site, own, pair.of(own));
        }
        let mut changed = 0;
        for (site, own) in colours.iter_mut().enumerate().filter(|(_, own)| pair.has(**own)) {
            // A root comes first in its cluster, and leaves 1 in place of its odds if that moves.
            let root = roots[site] as usize;
            if root == site {
                log_odds[root] =
                    f64::from(rng.random::<f64>() * (1.0 + (-log_odds[root]).exp()) < 1.0);
            }
            let moves = log_odds[root] == 1.0;
            *own = if moves { pair.of(*own) } else { *own };
            changed += u64::from(moves);
        }
        changed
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
            for (other, coupling) in neighbours.coupled(site) {
                let favoured = if energy.coupling * coupling >= 0.0 { own } else { swap.of(own) };
                if !self.is_taken[other]
                    && state.colour(other) == favoured
                    && rng.random::<f64>()
                        >= if coupling == 1.0 {
                            unbonded
                        } else {
                            (-(energy.coupling * coupling).abs()).exp()
                        }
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

/// Rem's union, with splicing (Patwary, Blair and Manne 2010). No site's parent is above it.
#[inline]
fn unite(parents: &mut [u32], mut a: u32, mut b: u32) {
    while parents[a as usize] != parents[b as usize] {
        if parents[a as usize] < parents[b as usize] {
            (a, b) = (b, a);
        }
        let lower = parents[b as usize];
        let above = std::mem::replace(&mut parents[a as usize], lower);
        if above == a {
            return;
        }
        a = above;
    }
}
