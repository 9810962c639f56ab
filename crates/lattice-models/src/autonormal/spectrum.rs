//! The eigenvalues and eigenvectors of the precision matrix on a full grid (Balram and Moura 1993).
//!
//! The matrix is `I - beta_h H - beta_v V - beta_d V H`, where `H` and `V` add up a site's neighbours
//! along a row and a column. They share their eigenvectors: sines on a free side, and sines plus
//! cosines on a periodic one.

use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use crate::Grid;

#[derive(Debug)]
pub(super) struct Spectrum {
    vertical: Side,
    horizontal: Side,
}

#[derive(Debug)]
struct Side {
    wraps: bool,
    eigenvalues: Vec<f64>,
    /// The least and the greatest.
    ends: [f64; 2],
    /// A symmetric orthogonal matrix.
    basis: OnceLock<Vec<f64>>,
}

impl Side {
    fn new(length: usize, wraps: bool) -> Self {
        let angle = |k: usize| {
            if wraps {
                TAU * k as f64 / length as f64
            } else {
                PI * (k + 1) as f64 / (length + 1) as f64
            }
        };
        let eigenvalues: Vec<f64> =
            (0..length).map(|k| if length == 1 { 0.0 } else { 2.0 * angle(k).cos() }).collect();
        let ends = [f64::min, f64::max]
            .map(|pick| eigenvalues.iter().copied().reduce(pick).unwrap_or(0.0));
        Self { wraps, eigenvalues, ends, basis: OnceLock::new() }
    }

    fn basis(&self) -> std::slice::ChunksExact<'_, f64> {
        let length = self.eigenvalues.len();
        let entry = |at: usize| {
            let (j, k, length) = ((at / length) as f64, (at % length) as f64, length as f64);
            if self.wraps {
                let (sine, cosine) = (TAU * j * k / length).sin_cos();
                (sine + cosine) / length.sqrt()
            } else {
                (PI * (j + 1.0) * (k + 1.0) / (length + 1.0)).sin() * (2.0 / (length + 1.0)).sqrt()
            }
        };
        self.basis.get_or_init(|| (0..length * length).map(entry).collect()).chunks_exact(length)
    }
}

fn eigenvalue([h, v, d]: [f64; 3], vertical: f64, horizontal: f64) -> f64 {
    1.0 - h * horizontal - v * vertical - d * vertical * horizontal
}

impl Spectrum {
    pub(super) fn new(grid: &Grid) -> Self {
        let [vertical, horizontal] =
            [grid.rows, grid.columns].map(|length| Side::new(length, grid.wraps(length)));
        Self { vertical, horizontal }
    }

    /// An eigenvalue is linear in each side's, so the least is at a corner.
    pub(super) fn is_definite(&self, betas: [f64; 3]) -> bool {
        self.vertical
            .ends
            .iter()
            .all(|&v| self.horizontal.ends.iter().all(|&h| eigenvalue(betas, v, h) > 1e-13))
    }

    pub(super) fn eigenvalues(&self, betas: [f64; 3]) -> impl Iterator<Item = f64> {
        let across =
            move |&v| self.horizontal.eigenvalues.iter().map(move |&h| eigenvalue(betas, v, h));
        self.vertical.eigenvalues.iter().flat_map(across)
    }

    /// Turns white noise into a field with this precision.
    pub(super) fn colour(&self, betas: [f64; 3], values: &mut [f64], scratch: &mut Vec<f64>) {
        values
            .iter_mut()
            .zip(self.eigenvalues(betas))
            .for_each(|(value, eigenvalue)| *value /= eigenvalue.sqrt());
        let width = self.horizontal.eigenvalues.len();
        scratch.resize(values.len(), 0.0);
        multiply(
            values.chunks_exact(width),
            self.horizontal.basis(),
            scratch.chunks_exact_mut(width),
        );
        multiply(
            self.vertical.basis(),
            scratch.chunks_exact(width),
            values.chunks_exact_mut(width),
        );
    }
}

/// A product of matrices given by their rows. A library's would round by the processor's instructions.
fn multiply<'a>(
    left: impl Iterator<Item = &'a [f64]>,
    right: impl Iterator<Item = &'a [f64]> + Clone,
    product: impl Iterator<Item = &'a mut [f64]>,
) {
    for (weights, sums) in left.zip(product) {
        sums.fill(0.0);
        for (weight, row) in weights.iter().zip(right.clone()) {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
        }
    }
}
