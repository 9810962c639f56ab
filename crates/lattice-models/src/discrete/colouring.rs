//! What the samplers ask of a state.

use crate::Sites;

/// A state of colours, numbered from 0, that keeps its statistics. Its *agreement* is the sum of the couplings of the
/// pairs that have one colour.
pub(crate) trait Colouring {
    fn sites(&self) -> &Sites;

    fn colour_count(&self) -> usize;

    fn colour(&self, site: usize) -> u8;

    /// Gives a site another colour, by which the agreement has `gained` that much.
    fn recolour(&mut self, site: usize, colour: u8, gained: f64);

    /// Overwrites `rises` with what that would add to the statistics, and returns what it would add to the order.
    fn list_change(
        &self,
        site: usize,
        colour: u8,
        gained: f64,
        rises: &mut Vec<(usize, f64)>,
    ) -> f64;

    /// Lends all colours to `change`, which returns how many it changed, and counts the other statistics anew.
    fn update_all(
        &mut self,
        scratch: &mut Vec<u8>,
        change: &mut dyn FnMut(Update<'_>) -> u64,
    ) -> u64;

    /// What the agreement would gain if a site had that colour.
    #[inline]
    fn gain(&self, site: usize, colour: u8) -> f64 {
        let own = self.colour(site);
        let gain = |other: u8| f64::from(i8::from(other == colour) - i8::from(other == own));
        self.sites()
            .adjacency()
            .coupled(site)
            .map(|(other, coupling)| coupling * gain(self.colour(other)))
            .sum()
    }

    /// The number of pairs that have one colour, from the agreement if they have no couplings.
    fn agreeing_pairs(&self, agreement: f64) -> u64 {
        if !self.sites().has_couplings() {
            return agreement as u64;
        }
        let alike = |site| {
            self.sites()
                .neighbours(site)
                .filter(|&other| self.colour(other) == self.colour(site))
                .count()
        };
        (0..self.sites().count()).map(alike).sum::<usize>() as u64 / 2
    }

    /// Gives a site any colour.
    fn paint(&mut self, site: usize, colour: u8) {
        if colour != self.colour(site) {
            self.recolour(site, colour, self.gain(site, colour));
        }
    }
}

/// A state in the hands of a sampler that goes over all sites, and keeps the agreement up to date.
pub(crate) struct Update<'a> {
    pub(crate) sites: &'a Sites,
    /// The number of colours.
    pub(crate) count: usize,
    pub(crate) colours: &'a mut [u8],
    pub(crate) agreement: &'a mut f64,
}

/// A state that holds a colouring beside its workspace.
pub(crate) trait HasColouring {
    fn colouring(&self) -> &impl Colouring;

    fn colouring_mut(&mut self) -> &mut impl Colouring;
}
