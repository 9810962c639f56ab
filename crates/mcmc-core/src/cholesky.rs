//! The Cholesky factor of a covariance. It is all the linear algebra that this crate needs, and it
//! must work in place, so it is not worth a dependency.

use ndarray::ArrayView2;

use crate::Error;

/// A lower triangular matrix `L`, row after row.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Lower {
    pub(crate) size: usize,
    pub(crate) entries: Vec<f64>,
}

/// Where a row starts.
#[inline]
pub(crate) fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Lower {
    pub(crate) fn identity(size: usize) -> Self {
        let entries =
            (0..size).flat_map(|row| (0..=row).map(move |column| f64::from(row == column)));
        Self { size, entries: entries.collect() }
    }

    /// The factor of a matrix given by the user.
    pub(crate) fn of_covariance(covariance: ArrayView2<'_, f64>) -> Result<Self, Error> {
        let fail = |reason| Err(Error::invalid("covariance", reason));
        if !covariance.is_square() || covariance.is_empty() {
            return fail("it is not a square matrix");
        }
        let is_symmetric = covariance.indexed_iter().all(|((a, b), value)| {
            let scale = (covariance[[a, a]] * covariance[[b, b]]).abs().sqrt();
            (value - covariance[[b, a]]).abs() <= 1e-8 * scale
        });
        if !is_symmetric {
            return fail("it is not finite and symmetric");
        }
        let mut factor = Self::identity(covariance.nrows());
        if factor.factorize(|a, b| covariance[[a, b]]) {
            Ok(factor)
        } else {
            fail("it is not positive definite")
        }
    }

    /// Overwrites this with the factor of the matrix whose lower triangle is `entry`. If that is not
    /// positive definite, returns false and leaves the entries meaningless.
    pub(crate) fn factorize(&mut self, entry: impl Fn(usize, usize) -> f64) -> bool {
        for row in 0..self.size {
            for column in 0..=row {
                let known: f64 =
                    self.row(row)[..column].iter().zip(self.row(column)).map(|(a, b)| a * b).sum();
                let rest = entry(row, column) - known;
                let is_usable =
                    column < row || (rest.is_finite() && rest > 1e-14 * entry(row, row));
                if !is_usable {
                    return false;
                }
                self.entries[row_start(row) + column] =
                    if column < row { rest / self.row(column)[column] } else { rest.sqrt() };
            }
        }
        true
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.entries[row_start(row)..=row_start(row) + row]
    }

    /// `x ← L x`.
    #[inline]
    pub(crate) fn multiply(&self, x: &mut [f64]) {
        for row in (0..self.size).rev() {
            x[row] = self.row(row).iter().zip(&*x).map(|(a, b)| a * b).sum();
        }
    }

    /// `x ← Lᵀ x`.
    pub(crate) fn multiply_transposed(&self, x: &mut [f64]) {
        for row in 0..self.size {
            let own = std::mem::take(&mut x[row]);
            crate::linear::add_scaled(x, own, self.row(row));
        }
    }

    /// `x ← L⁻¹ x`.
    pub(crate) fn solve(&self, x: &mut [f64]) {
        for row in 0..self.size {
            let known: f64 = self.row(row).iter().zip(&x[..row]).map(|(a, b)| a * b).sum();
            x[row] = (x[row] - known) / self.row(row)[row];
        }
    }

    /// `x ← L⁻ᵀ x`.
    pub(crate) fn solve_transposed(&self, x: &mut [f64]) {
        for row in (0..self.size).rev() {
            x[row] /= self.row(row)[row];
            let solved = x[row];
            x[..row].iter_mut().zip(self.row(row)).for_each(|(x, entry)| *x -= entry * solved);
        }
    }

    /// An entry of `L Lᵀ`.
    pub(crate) fn product(&self, a: usize, b: usize) -> f64 {
        self.row(a).iter().zip(self.row(b)).map(|(x, y)| x * y).sum()
    }
}
