//! Dense products in a fixed order of operations.
//!
//! The matrix products of `ndarray` and `nalgebra` choose their instructions at run time, so their last
//! digits depend on the processor. These do not. They also work on slices, which compiles far faster than
//! arithmetic on arrays of every layout.

use ndarray::{Array2, aview1};

/// A matrix in standard layout.
pub(crate) type Matrix = Array2<f64>;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    aview1(a).dot(&aview1(b))
}

/// Adds `factor x` to `sum`.
#[inline]
pub(crate) fn add_scaled(sum: &mut [f64], factor: f64, x: &[f64]) {
    sum.iter_mut().zip(x).for_each(|(sum, x)| *sum += factor * x);
}

/// `from + factor step`.
pub(crate) fn moved(from: &[f64], factor: f64, step: &[f64]) -> Vec<f64> {
    from.iter().zip(step).map(|(from, step)| from + factor * step).collect()
}

/// `a - b`.
pub(crate) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    moved(a, -1.0, b)
}

pub(crate) fn scaled(x: &[f64], factor: f64) -> Vec<f64> {
    x.iter().map(|x| factor * x).collect()
}

/// The point that lies this share of the way from `from` to `to`.
pub(crate) fn between(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
}

pub(crate) fn from_fn(rows: usize, columns: usize, entry: &dyn Fn(usize, usize) -> f64) -> Matrix {
    Matrix::from_shape_fn((rows, columns), |(row, column)| entry(row, column))
}

pub(crate) fn filled(rows: usize, columns: usize, value: f64) -> Matrix {
    Matrix::from_elem((rows, columns), value)
}

pub(crate) fn identity(size: usize) -> Matrix {
    from_fn(size, size, &|a, b| f64::from(a == b))
}

pub(crate) fn diagonal(matrix: &Matrix) -> Vec<f64> {
    (0..matrix.nrows()).map(|at| matrix[[at, at]]).collect()
}

pub(crate) fn row(matrix: &Matrix, index: usize) -> &[f64] {
    let width = matrix.ncols();
    &matrix.as_slice().unwrap_or_default()[index * width..][..width]
}

pub(crate) fn row_mut(matrix: &mut Matrix, index: usize) -> &mut [f64] {
    let width = matrix.ncols();
    &mut matrix.as_slice_mut().unwrap_or_default()[index * width..][..width]
}

pub(crate) fn rows(matrix: &Matrix) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
    (0..matrix.nrows()).map(|index| row(matrix, index))
}

/// `A + factor B`.
pub(crate) fn sum(a: &Matrix, factor: f64, b: &Matrix) -> Matrix {
    let mut sum = a.clone();
    let entries = sum.as_slice_mut().unwrap_or_default();
    add_scaled(entries, factor, b.as_slice().unwrap_or_default());
    sum
}

/// `factor A`.
pub(crate) fn multiple(matrix: &Matrix, factor: f64) -> Matrix {
    sum(&filled(matrix.nrows(), matrix.ncols(), 0.0), factor, matrix)
}

/// `A x`.
pub(crate) fn apply(matrix: &Matrix, x: &[f64]) -> Vec<f64> {
    rows(matrix).map(|row| dot(row, x)).collect()
}

/// `Aᵀ x`: the rows, each times its entry of `x`, added up.
pub(crate) fn combine(matrix: &Matrix, x: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; matrix.ncols()];
    let terms = rows(matrix).zip(x).filter(|&(_, &factor)| factor != 0.0);
    terms.for_each(|(row, &factor)| add_scaled(&mut sum, factor, row));
    sum
}

/// `xᵀ A x`.
pub(crate) fn quadratic_form(matrix: &Matrix, x: &[f64]) -> f64 {
    rows(matrix).zip(x).map(|(row, factor)| factor * dot(row, x)).sum()
}

/// `A Bᵀ`.
pub(crate) fn products(a: &Matrix, b: &Matrix) -> Matrix {
    from_fn(a.nrows(), b.nrows(), &|first, second| dot(row(a, first), row(b, second)))
}

/// `A B`.
pub(crate) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let mut product = filled(a.nrows(), b.ncols(), 0.0);
    for (index, factors) in rows(a).enumerate() {
        row_mut(&mut product, index).copy_from_slice(&combine(b, factors));
    }
    product
}

/// `A S Aᵀ`.
pub(crate) fn sandwich(a: &Matrix, filling: &Matrix) -> Matrix {
    products(&product(a, filling), a)
}

/// Adds `factor x xᵀ`.
pub(crate) fn add_outer_product(matrix: &mut Matrix, x: &[f64], factor: f64) {
    let rows = matrix.as_slice_mut().unwrap_or_default().chunks_exact_mut(x.len().max(1));
    rows.zip(x).for_each(|(row, own)| add_scaled(row, factor * own, x));
}

pub(crate) fn transposed(matrix: &Matrix) -> Matrix {
    from_fn(matrix.ncols(), matrix.nrows(), &|a, b| matrix[[b, a]])
}
