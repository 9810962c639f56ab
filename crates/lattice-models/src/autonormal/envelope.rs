//! The Cholesky factor of the precision matrix on any grid, masked or not (Rue 2001).
//!
//! A row of the factor is 0 before the site's first neighbour, so it is about as long as a grid row.

use mcmc_core::Error;
use ndarray::aview1;

use super::Parameters;
use super::field::{Geometry, KINDS};

/// 256 MB of entries.
const MOST_ENTRIES: usize = 1 << 25;

pub(super) struct Envelope {
    /// Each row up to the diagonal, without its leading zeros.
    rows: Vec<Vec<f64>>,
}

impl Envelope {
    pub(super) fn new(geometry: &Geometry, parameters: Parameters) -> Result<Self, Error> {
        let first = |site: usize| {
            geometry.neighbours[site]
                .as_flattened()
                .iter()
                .fold(site, |first, &other| first.min(other as usize))
        };
        let sites = 0..geometry.neighbours.len();
        if sites.clone().map(|site| site + 1 - first(site)).sum::<usize>() > MOST_ENTRIES {
            return Err(Error::Limit(
                "the grid is too large to factorize its precision matrix".into(),
            ));
        }
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(sites.len());
        for site in sites {
            let start = first(site);
            let mut row = vec![0.0; site + 1 - start];
            for (ends, kind) in geometry.neighbours[site].iter().zip(KINDS) {
                let earlier =
                    ends.iter().map(|&other| other as usize).filter(|&other| other < site);
                earlier.for_each(|other| row[other - start] = -parameters.betas[kind]);
            }
            for (at, above) in rows[start..].iter().enumerate() {
                let (diagonal, shared) = (above.len() - 1, at.min(above.len() - 1));
                let known =
                    aview1(&row[at - shared..at]).dot(&aview1(&above[diagonal - shared..diagonal]));
                row[at] = (row[at] - known) / above[diagonal];
            }
            let pivot = 1.0 - aview1(&row).dot(&aview1(&row));
            if pivot.is_nan() || pivot <= 1e-13 {
                return Err(parameters.refuse());
            }
            row[site - start] = pivot.sqrt();
            rows.push(row);
        }
        Ok(Self { rows })
    }

    pub(super) fn log_determinant(&self) -> f64 {
        2.0 * self.rows.iter().filter_map(|row| row.last()).map(|pivot| pivot.ln()).sum::<f64>()
    }

    /// Turns white noise into a field with this precision.
    pub(super) fn colour(&self, values: &mut [f64]) {
        for (site, row) in self.rows.iter().enumerate().rev() {
            let diagonal = row.len() - 1;
            values[site] /= row[diagonal];
            let solved = values[site];
            values[site - diagonal..site]
                .iter_mut()
                .zip(row)
                .for_each(|(value, entry)| *value -= entry * solved);
        }
    }
}
