//! Updates of one site at a time.

use mcmc_core::kernel::accept;
use mcmc_core::model::{self, Potential, Shift};
use mcmc_core::{Candidate, Error, LocalMove, Step, Stream};
use rand::{Rng, RngExt};

use super::{Colouring, Energy};
use crate::Sites;
use crate::sites::foreign_state;

/// A Gibbs update of each site, whose changes are put to the test of any bias `potential`.
pub(super) fn gibbs(
    state: &mut impl Colouring,
    mut potential: Option<&mut dyn Potential>,
    energy: &Energy,
    weights: &mut Vec<f64>,
    powers: &mut Vec<f64>,
    rng: &mut impl Rng,
) -> Step {
    let sites = state.sites().clone();
    let (neighbours, colours) = (sites.adjacency(), state.colour_count());
    powers.clear();
    powers.extend((0..=neighbours.most).map(|fewer| (-energy.coupling.abs() * fewer as f64).exp()));
    weights.resize(colours, 0.0);
    let (mut changed, mut rises) = (0, Vec::new());
    for site in 0..sites.count() {
        let own = state.colour(site);
        let (colour, gained) = if colours == 2 {
            let gained = state.gain(site, 1 - own);
            let log_odds = energy.coupling * gained as f64 + energy.field_gain(site, own, 1 - own);
            (own ^ u8::from(rng.random::<f64>() * (1.0 + (-log_odds).exp()) < 1.0), gained)
        } else {
            weights.fill(0.0);
            neighbours.of(site).for_each(|other| weights[usize::from(state.colour(other))] += 1.0);
            let colour = choose(weights, powers, energy.coupling, rng);
            (colour, (weights[usize::from(colour)] - weights[usize::from(own)]) as i64)
        };
        let mut admits = |potential: &mut &mut dyn Potential| {
            let order = state.list_change(site, colour, gained, &mut rises);
            potential.admits(model::Change::new(&rises, order), rng.random())
        };
        if colour != own && potential.as_mut().is_none_or(&mut admits) {
            state.recolour(site, colour, gained);
            changed += 1;
        }
    }
    Step::new(sites.count() as u64, changed)
}

/// Draws a colour from how many neighbours have each. Weights are relative to the likeliest colour's.
fn choose(counts: &[f64], powers: &[f64], coupling: f64, rng: &mut impl Rng) -> u8 {
    let best = counts
        .iter()
        .copied()
        .reduce(if coupling >= 0.0 { f64::max } else { f64::min })
        .unwrap_or(0.0);
    let weights = counts.iter().map(|count| powers[(count - best).abs() as usize]);
    let mut rest = rng.random::<f64>() * weights.clone().sum::<f64>();
    let passed = weights.take(counts.len() - 1).filter(|weight| {
        rest -= weight;
        rest >= 0.0
    });
    passed.count() as u8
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
    gained: i64,
}

impl Change {
    #[inline]
    fn draw(state: &impl Colouring, energy: &Energy, rng: &mut impl Rng) -> (Self, f64) {
        let site = rng.random_range(0..state.sites().count());
        let (own, colour) = (state.colour(site), other_colour(state, site, rng));
        let gained = state.gain(site, colour);
        (
            Self { site, colour, gained },
            energy.coupling * gained as f64 + energy.field_gain(site, own, colour),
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

impl<S: Colouring> LocalMove<S> for SiteMoves {
    type Change = Shift;

    fn propose(&mut self, state: &S, rng: &mut Stream) -> Result<Candidate<Shift>, Error> {
        if *state.sites() != self.sites {
            return Err(foreign_state());
        }
        let (change, log_ratio) = Change::draw(state, &self.energy, rng);
        self.pending = Some(change);
        let order = if self.counts_ones {
            2.0 * f64::from(change.colour) - 1.0
        } else {
            change.gained as f64 / 2.0
        };
        Ok(Candidate::new(Shift::new(order), log_ratio))
    }

    fn commit(&mut self, state: &mut S, _: Shift) {
        if let Some(Change { site, colour, gained }) = self.pending.take() {
            state.recolour(site, colour, gained);
        }
    }
}
