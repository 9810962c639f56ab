//! Derivatives by central differences, at points that all lie in a domain.

use super::domain::Admits;
use super::matrix::{self, Matrix};

/// How far to differentiate. For `p` coordinates that takes `2 p` points, or `p² + p + 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    First,
    Second,
}

#[derive(Clone, Debug)]
pub(crate) struct Stencil {
    centre: Vec<f64>,
    widths: Vec<f64>,
    /// In pairs on both sides of the centre: along each axis, and then along each diagonal of two axes. Last
    /// comes the centre. A first-order stencil has only the axes.
    points: Vec<Vec<f64>>,
}

impl Stencil {
    /// Around `theta`, or just inside it if that lies on an edge. It shrinks until it fits.
    pub(crate) fn around(
        theta: &[f64],
        widths: &[f64],
        order: Order,
        admits: Admits<'_>,
    ) -> Option<Self> {
        (0..8).find_map(|shrinkings| {
            let widths = matrix::scaled(widths, 0.1_f64.powi(shrinkings));
            let is_inside = |stencil: &Self| stencil.points.iter().all(|point| admits(point));
            let centred = Self::new(theta.to_vec(), widths, order);
            if is_inside(&centred) {
                return Some(centred);
            }
            let inwards = |at: usize| {
                let [above, below] = [0, 1].map(|side| admits(&centred.points[2 * at + side]));
                theta[at] + 3.0 * centred.widths[at] * (f64::from(above) - f64::from(below))
            };
            let centre = (0..theta.len()).map(inwards).collect();
            Some(Self::new(centre, centred.widths, order)).filter(is_inside)
        })
    }

    fn new(centre: Vec<f64>, widths: Vec<f64>, order: Order) -> Self {
        let (size, mut points) = (centre.len(), Vec::new());
        let diagonals = pairs(if order == Order::Second { size } else { 0 });
        for (a, b) in (0..size).map(|a| (a, a)).chain(diagonals) {
            for sign in [1.0, -1.0] {
                let mut point = centre.clone();
                (point[a], point[b]) = (centre[a] + sign * widths[a], centre[b] + sign * widths[b]);
                points.push(point);
            }
        }
        points.extend((order == Order::Second).then(|| centre.clone()));
        Self { centre, widths, points }
    }

    pub(crate) fn centre(&self) -> &[f64] {
        &self.centre
    }

    pub(crate) fn points(&self) -> &[Vec<f64>] {
        &self.points
    }

    /// The gradient at the centre, from a function's value at each point.
    pub(crate) fn gradient(&self, heights: &[f64]) -> Vec<f64> {
        let slope = |(sides, width): (&[f64], &f64)| (sides[0] - sides[1]) / (2.0 * width);
        heights.chunks_exact(2).zip(&self.widths).map(slope).collect()
    }

    /// The Hessian, from a second-order stencil.
    pub(crate) fn hessian(&self, heights: &[f64]) -> Matrix {
        let (size, middle) = (self.centre.len(), heights[heights.len() - 1]);
        let bend = |pair: usize| (heights[2 * pair] - middle) + (heights[2 * pair + 1] - middle);
        let entry = |a: usize, b: usize| {
            let (a, b) = (a.max(b), a.min(b));
            let diagonal = || (bend(size + a * (a - 1) / 2 + b) - bend(a) - bend(b)) / 2.0;
            (if a == b { bend(a) } else { diagonal() }) / (self.widths[a] * self.widths[b])
        };
        matrix::from_fn(size, size, &entry)
    }
}

/// Each `(a, b)` with `b < a < size`.
fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|a| (0..a).map(move |b| (a, b)))
}

/// The Hessian of a function from differences of its gradient, which are one-sided at an edge.
pub(crate) fn hessian_from_gradient(
    gradient: &dyn Fn(&[f64]) -> Option<Vec<f64>>,
    theta: &[f64],
    admits: Admits<'_>,
) -> Option<Matrix> {
    let mut slopes = matrix::filled(theta.len(), theta.len(), 0.0);
    for at in 0..theta.len() {
        let [below, above] = [-1e-5, 1e-5].map(|share| {
            let mut point = theta.to_vec();
            point[at] += share * theta[at].abs().max(1e-2);
            if admits(&point) { point } else { theta.to_vec() }
        });
        let change = matrix::difference(&gradient(&above)?, &gradient(&below)?);
        if above[at] > below[at] {
            let factor = (above[at] - below[at]).recip();
            matrix::add_scaled(matrix::row_mut(&mut slopes, at), factor, &change);
        }
    }
    // A coordinate's width may not suit its scale, so where one difference is 0 the other may be mere noise.
    let entry = |a: usize, b: usize| match (slopes[[a, b]], slopes[[b, a]]) {
        (0.0, _) | (_, 0.0) => 0.0,
        (one, other) => (one + other) / 2.0,
    };
    Some(matrix::from_fn(theta.len(), theta.len(), &entry))
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn a_stencil_on_an_edge_stays_inside_and_finds_the_derivatives() {
        let function = |x: &Vec<f64>| x[0] * x[0] + 3.0 * x[0] * x[1] - x[2] * x[1] + x[2];
        let admits = |x: &[f64]| x[0] + x[1] <= 3.0;
        let stencil =
            Stencil::around(&[1.0, 2.0, 0.0], &[1e-3; 3], Order::Second, &admits).unwrap();
        assert!(stencil.points().iter().all(|point| admits(point)));
        let heights: Vec<f64> = stencil.points().iter().map(function).collect();
        let hessian = stencil.hessian(&heights);
        let expected = [2.0, 3.0, 0.0, 3.0, 0.0, -1.0, 0.0, -1.0, 0.0];
        assert_abs_diff_eq!(hessian.as_slice().unwrap(), &expected[..], epsilon = 1e-7);
        let offset = matrix::difference(&[1.0, 2.0, 0.0], stencil.centre());
        let at_edge =
            matrix::moved(&stencil.gradient(&heights), 1.0, &matrix::apply(&hessian, &offset));
        assert_abs_diff_eq!(&at_edge[..], &[8.0, 3.0, -1.0][..], epsilon = 1e-8);
    }
}
