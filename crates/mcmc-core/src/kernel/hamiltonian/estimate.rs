//! The metric that suits some draws and their gradients.
//!
//! With `A` the covariance of the draws and `B` that of the gradients, it is the `Σ` with `Σ B Σ = A`, which
//! brings the whitened target nearest to a standard normal in Fisher divergence. This is the adaptation of the
//! nutpie sampler. For a normal target it is exact once there are more draws than coordinates, however poorly
//! they have mixed, where `A` alone takes many times as many.

use multiversion::multiversion;

use super::metric::{Factor, Metric};
use crate::Error;
use crate::adaptive::Saved;
use crate::cholesky::{Lower, row_start};
use crate::linear::{add_scaled, dot};

/// Added to the standardized covariances, so that a direction which the draws do not span keeps the variance 1.
const RIDGE: f64 = 1e-5;

/// The mean and the sums of squares of some vectors, by Welford's recurrence.
#[derive(Clone, Debug, Default)]
pub(super) struct Moments {
    pub(super) count: f64,
    pub(super) mean: Vec<f64>,
    /// The diagonal, or the lower triangle.
    sums: Vec<f64>,
}

impl Moments {
    pub(super) fn new(dimension: usize, is_dense: bool) -> Self {
        let sums = vec![0.0; if is_dense { row_start(dimension) } else { dimension }];
        Self { count: 0.0, mean: vec![0.0; dimension], sums }
    }

    fn is_dense(&self) -> bool {
        self.sums.len() > self.mean.len()
    }

    pub(super) fn clear(&mut self) {
        self.count = 0.0;
        self.mean.fill(0.0);
        self.sums.fill(0.0);
    }

    pub(super) fn add(&mut self, values: &[f64], gaps: &mut [f64]) {
        self.pool(1.0, values, gaps);
    }

    pub(super) fn absorb(&mut self, other: &Self, gaps: &mut [f64]) {
        add_scaled(&mut self.sums, 1.0, &other.sums);
        self.pool(other.count, &other.mean, gaps);
    }

    /// Adds that many vectors at `mean`.
    fn pool(&mut self, count: f64, mean: &[f64], gaps: &mut [f64]) {
        let share = count / (self.count + count).max(1.0);
        gaps.iter_mut()
            .zip(mean.iter().zip(&self.mean))
            .for_each(|(gap, (new, old))| *gap = new - old);
        let (weight, gaps) = (self.count * share, &gaps[..mean.len()]);
        if self.is_dense() {
            for (row, gap) in gaps.iter().enumerate() {
                add_scaled(
                    &mut self.sums[row_start(row)..=row_start(row) + row],
                    weight * gap,
                    gaps,
                );
            }
        } else {
            self.sums.iter_mut().zip(gaps).for_each(|(sum, gap)| *sum += weight * gap * gap);
        }
        add_scaled(&mut self.mean, share, gaps);
        self.count += count;
    }

    /// `b` is at most `a`, and equal to it unless the moments are dense.
    pub(super) fn covariance(&self, a: usize, b: usize) -> f64 {
        self.sums[if self.is_dense() { row_start(a) + b } else { a }] / self.count
    }

    pub(super) fn save(&self, saved: &mut Vec<f64>) {
        saved.push(self.count);
        saved.extend(self.mean.iter().chain(&self.sums));
    }

    pub(super) fn read(&mut self, saved: &mut Saved<'_>) -> Result<(), Error> {
        self.count = saved.count()? as f64;
        saved.fill(&mut self.mean).and(saved.fill(&mut self.sums))
    }
}

/// Room for an estimate, so that none allocates.
#[derive(Clone, Debug, Default)]
pub(super) struct Estimator {
    of_draws: Lower,
    of_gradients: Lower,
    /// Square, a vector after another.
    vectors: Vec<f64>,
    covariance: Vec<f64>,
    lengths: Vec<f64>,
}

impl Estimator {
    pub(super) fn new(dimension: usize) -> Self {
        let (lower, vectors) = (Lower::identity(dimension), vec![0.0; dimension * dimension]);
        let covariance = lower.entries.clone();
        Self {
            of_draws: lower.clone(),
            of_gradients: lower,
            vectors,
            covariance,
            lengths: vec![0.0; dimension],
        }
    }

    /// A coordinate that has not moved keeps the scale that `factor` has.
    pub(super) fn estimate(
        &mut self,
        metric: Metric,
        [draws, gradients]: [&Moments; 2],
        factor: &mut Factor,
    ) {
        /// A dense step may cost several diagonal ones, so it must at least halve the length of a trajectory.
        const LEAST_CONDITION: f64 = 4.0;
        /// For each coordinate. With fewer, some directions are hardly spanned, and trajectories grow long.
        const LEAST_POINTS: f64 = 1.5;
        for (at, scale) in factor.scales.iter_mut().enumerate() {
            let (spread, slope) =
                (draws.covariance(at, at).sqrt(), gradients.covariance(at, at).sqrt());
            // Where the log density is straight, its gradient tells nothing.
            let own = if slope > 0.0 { (spread / slope).sqrt() } else { spread };
            *scale = if own.is_normal() { own } else { *scale };
        }
        factor.is_dense = draws.is_dense()
            && draws.count >= LEAST_POINTS * factor.scales.len() as f64
            && self.correlate(draws, gradients, factor)
            && (metric == Metric::Dense || self.condition(&factor.correlation) > LEAST_CONDITION);
    }

    /// With `A = R Rᵀ`, `B = L Lᵀ` and the singular value decomposition `Rᵀ L = U S Vᵀ`, it is `R U S⁻¹ Uᵀ Rᵀ`.
    fn correlate(&mut self, draws: &Moments, gradients: &Moments, factor: &mut Factor) -> bool {
        let (size, scales, ridge) =
            (factor.scales.len(), &factor.scales, |a, b| if a == b { RIDGE } else { 0.0 });
        let is_definite = self
            .of_draws
            .factorize(|a, b| draws.covariance(a, b) / (scales[a] * scales[b]) + ridge(a, b))
            && self
                .of_gradients
                .factorize(|a, b| gradients.covariance(a, b) * scales[a] * scales[b] + ridge(a, b));
        if !is_definite {
            return false;
        }
        self.vectors.fill(0.0);
        for (column, vector) in self.vectors.chunks_mut(size).enumerate() {
            (column..size).for_each(|row| {
                add_scaled(vector, self.of_gradients.row(row)[column], self.of_draws.row(row))
            });
        }
        orthogonalize(&mut self.vectors, &mut self.lengths);
        self.covariance.fill(0.0);
        for vector in self.vectors.chunks_mut(size) {
            let weight = dot(vector, vector).powf(-1.5);
            self.of_draws.multiply(vector);
            for (row, entry) in vector.iter().enumerate() {
                add_scaled(
                    &mut self.covariance[row_start(row)..=row_start(row) + row],
                    weight * entry,
                    vector,
                );
            }
        }
        factor.correlation.factorize(|a, b| self.covariance[row_start(a) + b])
    }

    /// About the ratio of the largest and the least eigenvalue of `C Cᵀ`, by power iteration.
    fn condition(&mut self, root: &Lower) -> f64 {
        const ITERATIONS: usize = 12;
        let mut largest = |apply: &dyn Fn(&mut [f64])| {
            let vector = &mut self.lengths;
            vector.iter_mut().zip(1..).for_each(|(entry, at)| *entry = f64::from(at).sin());
            (0..ITERATIONS).fold(1.0, |_, _| {
                let length = dot(vector, vector).sqrt();
                vector.iter_mut().for_each(|entry| *entry /= length);
                apply(vector);
                dot(vector, vector).sqrt()
            })
        };
        largest(&|x| {
            root.multiply_transposed(x);
            root.multiply(x);
        }) * largest(&|x| {
            root.solve(x);
            root.solve_transposed(x);
        })
    }
}

/// Rotates pairs of the vectors until all are orthogonal (Hestenes 1958), which makes them `U S`.
#[multiversion(targets("x86_64+avx"))]
fn orthogonalize(vectors: &mut [f64], squares: &mut [f64]) {
    /// For the cosine of a pair. Any metric is valid, so this need not be small.
    const TOLERANCE: f64 = 3e-3;
    const MOST_SWEEPS: usize = 30;
    let size = squares.len();
    for _ in 0..MOST_SWEEPS {
        squares
            .iter_mut()
            .zip(vectors.chunks(size))
            .for_each(|(square, own)| *square = dot(own, own));
        let mut has_turned = false;
        for later in 1..size {
            let (earlier, rest) = vectors.split_at_mut(later * size);
            for (at, a) in earlier.chunks_mut(size).enumerate() {
                let product = dot(a, rest);
                if product * product > TOLERANCE * TOLERANCE * squares[at] * squares[later] {
                    let cotangent = (squares[later] - squares[at]) / (2.0 * product);
                    let tangent = cotangent.signum()
                        / (cotangent.abs() + (1.0 + cotangent * cotangent).sqrt());
                    let cosine = (1.0 + tangent * tangent).sqrt().recip();
                    for (a, b) in a.iter_mut().zip(&mut *rest) {
                        (*a, *b) = (cosine * (*a - tangent * *b), cosine * (*b + tangent * *a));
                    }
                    (squares[at], squares[later]) =
                        (squares[at] - tangent * product, squares[later] + tangent * product);
                    has_turned = true;
                }
            }
        }
        if !has_turned {
            break;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_badly_mixed_draws_of_a_normal_give_its_covariance() {
        // The inverse of [[4, 1.8], [1.8, 1]].
        let gradient = |[x, y]: [f64; 2]| [(1.8 * y - x) / 0.76, (1.8 * x - 4.0 * y) / 0.76];
        let [mut draws, mut gradients] = [(); 2].map(|()| Moments::new(2, true));
        for draw in [[9.0, 1.0], [7.0, 3.0], [8.0, 0.5], [5.0, 2.0]] {
            draws.add(&draw, &mut [0.0; 2]);
            gradients.add(&gradient(draw), &mut [0.0; 2]);
        }
        let mut factor = Factor::identity(2, true);
        Estimator::new(2).estimate(Metric::Automatic, [&draws, &gradients], &mut factor);
        let entry = |a: usize, b: usize| {
            factor.scales[a] * factor.scales[b] * factor.correlation.product(a, b)
        };
        assert!(factor.is_dense);
        approx::assert_relative_eq!(
            &[entry(0, 0), entry(1, 0), entry(1, 1)][..],
            &[4.0, 1.8, 1.0][..],
            max_relative = 5e-3
        );
    }
}
