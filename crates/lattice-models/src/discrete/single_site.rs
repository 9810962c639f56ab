//! Updates of one site at a time, or of two neighbours.

use mcmc_core::kernel::accept;
use mcmc_core::model::{self, Potential, Shift};
use mcmc_core::{Candidate, Error, LocalMove, Step, Stream};
use rand::{Rng, RngExt};

use super::heat_bath::{HeatBath, choose};
use super::{Colouring, Energy, HasColouring};
use crate::Sites;
use crate::sites::foreign_state;

/// A Gibbs update of each site, whose changes are put to the test of a bias potential.
pub(super) fn biased_gibbs(
    state: &mut impl Colouring,
    potential: &mut dyn Potential,
    (heat_bath, energy): (&HeatBath, &Energy),
    rng: &mut impl Rng,
) -> Step {
    let (sites, mut weights) = (state.sites().clone(), vec![0.0; state.colour_count()]);
    let (mut changed, mut rises) = (0, Vec::new());
    for site in 0..sites.count() {
        heat_bath.weigh(
            (sites.adjacency(), energy),
            site,
            |other| state.colour(other),
            &mut weights,
        );
        let colour = choose(&weights, rng);
        if colour == state.colour(site) {
            continue;
        }
        let gained = state.gain(site, colour);
        let order = state.list_change(site, colour, gained, &mut rises);
        if potential.admits(model::Change::new(&rises, order), rng.random()) {
            state.recolour(site, colour, gained);
            changed += 1;
        }
    }
    Step::new(sites.count() as u64, changed)
}

/// A pair is proposed with a probability that does not depend on the state, so the proposal is symmetric.
pub(super) fn kawasaki(
    state: &mut impl Colouring,
    energy: &Energy,
    rng: &mut impl Rng,
) -> Result<Step, Error> {
    let (sites, mut total) = (state.sites().clone(), Step::default());
    for _ in 0..sites.count() + usize::from(rng.random::<bool>()) {
        total.proposed += 1;
        let a = rng.random_range(0..sites.count());
        let which = rng.random_range(0..sites.adjacency().of(a).len().max(1));
        let Some((b, coupling)) = sites.adjacency().coupled(a).nth(which) else { continue };
        let (of_a, of_b) = (state.colour(a), state.colour(b));
        if of_a == of_b {
            continue;
        }
        // Either alone would come to agree with the other.
        let (first, second) = (state.gain(a, of_b), state.gain(b, of_a) - 2.0 * coupling);
        let fields = energy.field_gain(a, of_a, of_b) + energy.field_gain(b, of_b, of_a);
        if accept(energy.coupling * (first + second) + fields, rng)? {
            state.recolour(a, of_b, first);
            state.recolour(b, of_a, second);
            total.accepted += 1;
        }
    }
    Ok(total)
}

pub(super) fn metropolis(
    state: &mut impl Colouring,
    energy: &Energy,
    rng: &mut impl Rng,
) -> Result<Step, Error> {
    let mut total = Step::default();
    // With a fixed number of updates, a chain that accepts every one would be periodic.
    for _ in 0..state.sites().count() + usize::from(rng.random::<bool>()) {
        let (change, log_ratio) = Change::draw(state, energy, rng);
        let accepted = accept(log_ratio, rng)?;
        if accepted {
            state.recolour(change.site, change.colour, change.gained);
        }
        total += Step::new(1, accepted.into());
    }
    Ok(total)
}

/// Another colour for one site.
#[derive(Clone, Copy, Debug)]
struct Change {
    site: usize,
    colour: u8,
    gained: f64,
}

impl Change {
    #[inline]
    fn draw(state: &impl Colouring, energy: &Energy, rng: &mut impl Rng) -> (Self, f64) {
        let site = rng.random_range(0..state.sites().count());
        let (own, colour) = (state.colour(site), other_colour(state, site, rng));
        let gained = state.gain(site, colour);
        (
            Self { site, colour, gained },
            energy.coupling * gained + energy.field_gain(site, own, colour),
        )
    }
}

#[inline]
pub(super) fn other_colour(state: &impl Colouring, site: usize, rng: &mut impl Rng) -> u8 {
    match state.colour_count() {
        2 => 1 - state.colour(site),
        colours => {
            ((usize::from(state.colour(site)) + rng.random_range(1..colours)) % colours) as u8
        }
    }
}

/// The local move of a colouring: another colour for a random site.
pub(crate) struct SiteMoves {
    sites: Sites,
    energy: Energy,
    /// Whether the order counts the sites of colour 1, rather than the pairs that agree.
    counts_ones: bool,
    pending: Option<Change>,
}

impl SiteMoves {
    pub(crate) fn new(sites: &Sites, energy: Energy, counts_ones: bool) -> Self {
        Self { sites: sites.clone(), energy, counts_ones, pending: None }
    }
}

impl<S: HasColouring> LocalMove<S> for SiteMoves {
    type Change = Shift;

    fn propose(&mut self, state: &S, rng: &mut Stream) -> Result<Candidate<Shift>, Error> {
        let state = state.colouring();
        if *state.sites() != self.sites || ![0, state.colour_count()].contains(&self.energy.colours)
        {
            return Err(foreign_state());
        }
        let (change, log_ratio) = Change::draw(state, &self.energy, rng);
        self.pending = Some(change);
        let order = if self.counts_ones {
            2.0 * f64::from(change.colour) - 1.0
        } else {
            self.sites.order_of(change.gained)
        };
        Ok(Candidate::new(Shift::new(order), log_ratio))
    }

    fn commit(&mut self, state: &mut S, _: Shift) {
        if let Some(Change { site, colour, gained }) = self.pending.take() {
            state.colouring_mut().recolour(site, colour, gained);
        }
    }
}
