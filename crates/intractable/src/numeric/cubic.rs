//! The cubic part of a function, from its noisy gradients at roughly normal points.
//!
//! In whitened coordinates `z` it is `T[z, z, z] / 6`, less its linear part. By Stein's lemma, `T` is the mean of the
//! gradient times `z zᵀ - I`. There are about `d³ / 6` entries, so their noise may exceed them. `T` is then shrunk, by
//! how far the estimates from two halves of the points agree.

use super::matrix::{self, Matrix};
use super::student::Student;

/// The most that it may reach, in its own standard deviations. Far out a cubic would outgrow any quadratic.
const CAP: f64 = 3.0;

pub(crate) struct Cubic {
    frame: Student,
    /// `T`, with a row for its first index.
    tensor: Matrix,
    cap: f64,
}

impl Cubic {
    /// From points and the gradients there, one a row, with the linear trend taken out of those. `None` if they show
    /// no cubic part.
    pub(crate) fn fit(points: &Matrix, gradients: &Matrix) -> Option<Self> {
        let (frame, size) = (Student::around(points)?, points.ncols());
        let mut halves = [(); 2].map(|()| matrix::filled(size, size * size, 0.0));
        for (at, (point, gradient)) in matrix::rows(points).zip(matrix::rows(gradients)).enumerate()
        {
            let (half, squares) =
                (&mut halves[2 * at / points.nrows()], squares(&frame.whitened(point)));
            for (row, slope) in matrix::combine(&frame.factor, gradient).into_iter().enumerate() {
                matrix::add_scaled(
                    matrix::row_mut(half, row),
                    2.0 * slope / points.nrows() as f64,
                    &squares,
                );
            }
        }
        let [first, second] = halves.map(|half| {
            let turned = |a: usize, rest: usize| {
                let (b, c) = (rest / size, rest % size);
                (half[[a, rest]] + half[[b, a * size + c]] + half[[c, a * size + b]]) / 3.0
            };
            matrix::from_fn(size, size * size, &turned)
        });
        let inner = |a: &Matrix, b: &Matrix| -> f64 {
            matrix::rows(a).zip(matrix::rows(b)).map(|(a, b)| matrix::dot(a, b)).sum()
        };
        let mean = matrix::multiple(&matrix::sum(&first, 1.0, &second), 0.5);
        let (signal, whole) = (inner(&first, &second), inner(&mean, &mean));
        let (tensor, variance) =
            (matrix::multiple(&mean, signal / whole), signal * signal / whole / 6.0);
        (signal > 0.0).then(|| Self { frame, tensor, cap: CAP * variance.sqrt() })
    }

    pub(crate) fn at(&self, point: &[f64]) -> f64 {
        let whitened = self.frame.whitened(point);
        let size = whitened.len();
        // The Hermite polynomial takes three traces off.
        let mut squares = squares(&whitened);
        (0..size).for_each(|at| squares[at * size + at] -= 2.0);
        let value = matrix::dot(&whitened, &matrix::apply(&self.tensor, &squares)) / 6.0;
        self.cap * (value / self.cap).tanh()
    }
}

/// `z zᵀ - I`, row after row.
fn squares(z: &[f64]) -> Vec<f64> {
    let size = z.len();
    (0..size * size)
        .map(|at| z[at / size] * z[at % size] - f64::from(at / size == at % size))
        .collect()
}

#[cfg(test)]
mod tests {
    use mcmc_core::Stream;
    use rand::RngExt;
    use rand_distr::StandardNormal;

    use super::*;

    #[test]
    fn a_cubic_is_found_under_noise() {
        let (rng, count) = (&mut Stream::new(1, 0), 40_000);
        let [mut points, mut gradients] = [(); 2].map(|()| matrix::filled(count, 2, 0.0));
        for at in 0..count {
            let [x, y, a, b]: [f64; 4] = [(); 4].map(|()| rng.sample(StandardNormal));
            matrix::row_mut(&mut points, at).copy_from_slice(&[x, 10.0 * y]);
            // That of (x² - 1) y / 2, whose standard deviation is 0.71.
            let gradient = [x * y + a, ((x * x - 1.0) / 2.0 + b) / 10.0];
            matrix::row_mut(&mut gradients, at).copy_from_slice(&gradient);
        }
        let (cubic, cap) = (Cubic::fit(&points, &gradients).unwrap(), CAP * 0.5_f64.sqrt());
        // Each of the four entries of the tensor has an error of about 0.015.
        assert!((cubic.at(&[0.0, 10.0]) - cap * (-0.5 / cap).tanh()).abs() < 0.06);
        assert!(cubic.at(&[1.0, 10.0]).abs() < 0.06 && cubic.at(&[1e3, 1e4]) < 1.1 * cap);
    }
}
