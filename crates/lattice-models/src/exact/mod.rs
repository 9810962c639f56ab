//! Exact log normalizing constants of spins and colours.

mod pfaffian;
mod transfer;

use mcmc_core::Error;
pub(crate) use transfer::cost as cost_of_colours;

use crate::discrete::{Energy, is_certain};
use crate::{Grid, Neighbourhood, Sites};

/// The grid, if the Pfaffian applies.
fn planar(sites: &Sites, has_field: bool) -> Option<&Grid> {
    let is_planar = |grid: &&Grid| {
        grid.neighbourhood == Neighbourhood::Four
            && grid.shape.len() <= 2
            && !grid.wraps(grid.rows)
            && !grid.wraps(grid.columns)
    };
    sites.grid().filter(|_| !has_field && !sites.has_couplings()).filter(is_planar)
}

/// That of a model of colours. An infinite coupling adds nothing to the colourings that it allows.
pub(crate) fn of_colours(sites: &Sites, colours: usize, energy: &Energy) -> Result<f64, Error> {
    let beta = if is_certain(energy.coupling) { 0.0 } else { energy.coupling };
    let of_pairs = (beta * sites.total_coupling() + beta.abs() * sites.total_strength()) / 2.0;
    let of_sites: f64 = (0..sites.count()).map(|site| energy.highest_field(site)).sum();
    Ok(transfer::log_relative_sum(sites, colours, energy)? + of_pairs + of_sites)
}

/// That of a model of spins, whose `energy` is in terms of colours. `finite` is the energy without the
/// infinite coefficients, which add nothing to the states that they allow.
pub(crate) fn of_spins(
    sites: &Sites,
    energy: &Energy,
    finite: &Energy,
    has_field: bool,
) -> Result<f64, Error> {
    if let Some(grid) = planar(sites, has_field).filter(|_| !energy.is_hard()) {
        return pfaffian::log_normalizer(grid, energy.coupling / 2.0);
    }
    let fields: f64 =
        (0..sites.count()).map(|site| finite.field(site, 1) * energy.field(site, 1).signum()).sum();
    let largest = (finite.coupling.abs() * sites.total_strength() + fields) / 2.0;
    Ok(transfer::log_relative_sum(sites, 2, energy)? + largest)
}

pub(crate) fn cost_of_spins(sites: &Sites, has_field: bool) -> f64 {
    planar(sites, has_field).map_or_else(|| cost_of_colours(sites, 2), pfaffian::cost)
}
