//! The log density of colours at one parameter.

use mcmc_core::Error;

use crate::Sites;

/// `coupling` for each pair that agrees, times that pair's own, and each site's field for its colour.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Energy {
    pub(crate) coupling: f64,
    /// That of colour 1 at every site, unless there are `fields`. Only spins have one.
    pub(crate) field: f64,
    /// For each site, that of colour 1, or that of each of the `colours` if those are not 0.
    pub(crate) fields: Vec<f64>,
    pub(crate) colours: usize,
}

impl Energy {
    #[inline]
    pub(crate) fn field(&self, site: usize, colour: u8) -> f64 {
        match (self.colours, colour) {
            (0, 1) => self.fields.get(site).copied().unwrap_or(self.field),
            (0, _) => 0.0,
            (count, _) => self.fields[site * count + usize::from(colour)],
        }
    }

    pub(crate) fn has_field(&self) -> bool {
        self.field != 0.0 || !self.fields.is_empty()
    }

    /// The field of a site's likeliest colour.
    #[inline]
    pub(crate) fn highest_field(&self, site: usize) -> f64 {
        (0..self.colours.max(2))
            .map(|colour| self.field(site, colour as u8))
            .fold(f64::MIN, f64::max)
    }

    /// Whether a coefficient is infinite.
    pub(crate) fn is_hard(&self) -> bool {
        [self.coupling, self.field].iter().chain(&self.fields).any(|&value| is_certain(value))
    }

    /// What the field adds when a site goes from one colour to another.
    #[inline]
    pub(crate) fn field_gain(&self, site: usize, from: u8, to: u8) -> f64 {
        self.field(site, to) - self.field(site, from)
    }

    /// Whether the coupling may be so near order, or so far past it, that single sites mix slowly.
    ///
    /// Spins do not order before they would on a tree that branches as much (Fisher 1967). More colours scale that as
    /// they do on the square grid, whose critical coupling is `ln(1 + sqrt(colours))`.
    pub(crate) fn is_strong(&self, sites: &Sites, colours: usize) -> bool {
        let of_spins = 2.0 * sites.branching().max(2.0).recip().atanh();
        let [own, of_two] = [colours, 2].map(|count| (count as f64).sqrt().ln_1p());
        self.coupling.abs() * sites.mean_strength() > of_spins * own / of_two
    }
}

impl Sites {
    /// Couplings of either sign may frustrate one another, and then an infinite `beta` allows no state.
    pub(crate) fn check_coupling(&self, beta: f64) -> Result<(), Error> {
        match is_certain(beta) && self.has_couplings() {
            true => Err(Error::invalid(
                "coefficients",
                "beta must be finite where pairs have couplings",
            )),
            false => Ok(()),
        }
    }
}

/// The log-odds of an outcome that an infinite coefficient forces. It gives a probability of exactly 1 and no
/// finite term can offset it, yet unlike infinity it can be multiplied by 0.
pub(crate) const CERTAIN: f64 = 1e250;

pub(crate) fn is_certain(log_odds: f64) -> bool {
    log_odds.abs() >= CERTAIN / 2.0
}

/// Checks coefficients without allocating, and gives [`CERTAIN`], with its sign, for an infinite one.
pub(crate) fn finite(
    theta: &[f64],
    expected: usize,
) -> Result<impl Iterator<Item = f64> + Clone, Error> {
    Error::check_length("coefficients", expected, theta.len())?;
    if theta.iter().any(|value| value.is_nan()) {
        return Err(Error::invalid("coefficients", "one is NaN"));
    }
    Ok(theta.iter().map(|&value| if value.is_finite() { value } else { CERTAIN.copysign(value) }))
}
