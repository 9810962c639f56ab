//! The Ising model without a field on a free grid of any shape, in time `sites * width²`.
//!
//! This eliminates the Pfaffian one pair at a time, in the free-fermion form of the transfer matrix
//! (Schultz, Mattis and Lieb 1964). A line of `w` spins is `2w` Majorana operators. Every pair of
//! neighbours multiplies the line's state by `1 + t P`, where `P` joins two adjacent operators, and
//! the state stays Gaussian: it is known by its antisymmetric covariance and its norm.

use mcmc_core::Error;
use ndarray::Array2;

use crate::Grid;

/// Roughly in nanoseconds.
const MOST_COST: f64 = 1e10;

pub(super) fn cost(grid: &Grid) -> f64 {
    let width = grid.rows.min(grid.columns) as f64;
    (grid.rows * grid.columns) as f64 * (4.0 * width * width + 30.0 * width)
}

pub(super) fn log_normalizer(grid: &Grid, beta: f64) -> Result<f64, Error> {
    let (length, width) = (grid.rows.max(grid.columns), grid.rows.min(grid.columns));
    if cost(grid) > MOST_COST {
        return Err(Error::Limit(format!(
            "a grid of {} x {} is too large for the exact method, which reaches about 200 x 200",
            grid.rows, grid.columns
        )));
    }
    let holds = |line: usize, at: usize| {
        line < length
            && at < width
            && grid.holds(if width == grid.columns { (line, at) } else { (at, line) })
    };
    // Flipping every other spin turns a negative coupling into a positive one.
    let beta = beta.abs();
    let (along, across) = (beta.tanh(), (-2.0 * beta).exp());
    let log_cosh = beta + across.ln_1p() - 2.0_f64.ln();

    let (mut state, mut total) = (Gaussian::uniform(width), 0.0);
    for line in 0..length {
        for at in (0..width).filter(|&at| holds(line, at) && holds(line, at + 1)) {
            total += log_cosh + state.multiply(2 * at + 1, along);
        }
        for at in 0..width {
            let is_pair = holds(line, at) && holds(line + 1, at);
            total += if is_pair {
                beta + state.multiply(2 * at, across)
            } else {
                state.multiply(2 * at, 1.0)
            };
            // A cell outside the map was summed over as a free spin.
            total -= f64::from(!holds(line, at)) * 2.0_f64.ln();
        }
    }
    Ok(total)
}

/// The upper triangle of a line's covariance.
struct Gaussian {
    covariance: Array2<f64>,
    first: Vec<f64>,
    second: Vec<f64>,
}

impl Gaussian {
    /// Equal weight on all values of the spins.
    fn uniform(spins: usize) -> Self {
        let covariance = Array2::from_shape_fn((2 * spins, 2 * spins), |(a, b)| {
            f64::from(a % 2 == 0 && b == a + 1)
        });
        Self { covariance, first: vec![0.0; 2 * spins], second: vec![0.0; 2 * spins] }
    }

    /// Applies `1 + t P` to the operators `a` and `a + 1`, and returns the log of the norm's growth.
    fn multiply(&mut self, a: usize, t: f64) -> f64 {
        let Self { covariance, first, second } = self;
        let (b, own) = (a + 1, covariance[[a, a + 1]]);
        let growth = 1.0 + t * t + 2.0 * t * own;
        for c in 0..first.len() {
            for (row, copy) in [(a, &mut *first), (b, &mut *second)] {
                let (entry, sign) = if c < row {
                    (&mut covariance[[c, row]], -1.0)
                } else {
                    (&mut covariance[[row, c]], 1.0)
                };
                copy[c] = if c == a || c == b { 0.0 } else { sign * *entry };
                *entry *= (1.0 - t * t) / growth;
            }
        }
        // Wick's theorem gives the rest.
        for (c, mut row) in covariance.rows_mut().into_iter().enumerate() {
            let (x, y) = (2.0 * t / growth * second[c], 2.0 * t / growth * first[c]);
            let entries =
                row.as_slice_mut().unwrap_or_default().iter_mut().zip(&*first).zip(&*second);
            entries
                .skip(c + 1)
                .for_each(|((entry, first), second)| *entry += x * first - y * second);
        }
        covariance[[a, b]] = (own * (1.0 + t * t) + 2.0 * t) / growth;
        growth.ln() / 2.0
    }
}
