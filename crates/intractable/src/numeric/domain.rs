//! Newton steps inside a convex domain that is known only by a test of membership.
//!
//! This is the supporting hyperplane method (Veinott 1967). While the step leaves the domain, bisection finds
//! the edge and its tangent plane, and the step is solved again behind all the planes so far.

use super::matrix::{self, Matrix};
use super::metric::Metric;

/// Whether a point lies in the domain.
pub(crate) type Admits<'a> = &'a dyn Fn(&[f64]) -> bool;

/// A flat edge takes one plane, and a corner one for each face. A curved edge takes the rest.
const MOST_PLANES: usize = 24;
/// A point that must be drawn in by less than this share is on the edge but for rounding.
const ON_THE_EDGE: f64 = 1e-8;

/// A step, and the outward normals of the edges that hold it back.
pub(crate) struct Confined {
    pub(crate) step: Vec<f64>,
    pub(crate) edges: Vec<Vec<f64>>,
}

/// The step from `theta` that maximizes `gradient · step - stepᵀ curvature step / 2` within the domain.
pub(crate) fn confined_step(
    admits: Admits<'_>,
    theta: &[f64],
    gradient: &[f64],
    curvature: &Metric,
) -> Confined {
    let free = curvature.solve(gradient);
    let mut confined = Confined { step: free.clone(), edges: Vec::new() };
    if admits(&matrix::moved(theta, 1.0, &free)) {
        return confined;
    }
    // A held coordinate has no scale, and stays where it is.
    let scale = |own: f64| if own > 0.0 { own.sqrt().recip() } else { 0.0 };
    let scales: Vec<f64> = matrix::diagonal(curvature.matrix()).into_iter().map(scale).collect();
    let (inside, mut planes) = (interior(admits, theta, &scales), Vec::new());
    loop {
        let target = matrix::moved(theta, 1.0, &confined.step);
        let share = reach(admits, &inside, &target);
        let edge = matrix::between(&inside, &target, share);
        let is_done = share >= 1.0 - ON_THE_EDGE && !planes.is_empty();
        let normal = (!is_done && planes.len() < MOST_PLANES)
            .then(|| tangent(admits, &inside, &edge, &scales))
            .flatten();
        let Some(normal) = normal else {
            return Confined { step: matrix::difference(&edge, theta), ..confined };
        };
        // A domain that is not convex could put `theta` itself behind the plane.
        let room = matrix::dot(&normal, &matrix::difference(&edge, theta)).max(0.0);
        planes.push((normal, room));
        confined = behind(&planes, &free, curvature);
    }
}

/// `from + step`, with the step halved until it ends in the domain.
pub(crate) fn halved_into(admits: Admits<'_>, from: &[f64], step: &[f64]) -> Vec<f64> {
    let mut trials = (0..60).map(|halvings| matrix::moved(from, 0.5_f64.powi(halvings), step));
    trials.find(|to| admits(to)).unwrap_or_else(|| from.to_vec())
}

/// The inverse of `information` among the directions along these edges. It need be positive definite only
/// in those.
pub(crate) fn inverse_along(
    information: &Matrix,
    held: &[bool],
    edges: &[Vec<f64>],
) -> Option<Matrix> {
    let sizes = matrix::diagonal(information);
    // Stiffening the directions across the edges changes nothing along them.
    let stiffened = |stiffness: f64| {
        let mut raised = information.clone();
        for normal in edges {
            let terms = normal.iter().zip(&sizes).filter(|&(_, &size)| size != 0.0);
            let length: f64 = terms.map(|(normal, size)| normal * normal / size.abs()).sum();
            let unit = if length > 0.0 { length } else { matrix::dot(normal, normal) };
            matrix::add_outer_product(&mut raised, normal, stiffness / unit);
        }
        Metric::holding(&raised, held, Metric::strict)
    };
    let whole = [0.0, 10.0, 1e4].into_iter().find_map(stiffened)?;
    let mut inverse = whole.inverse().clone();
    for normal in edges {
        let response = matrix::apply(&inverse, normal);
        let variance = matrix::dot(normal, &response);
        // The planes around one point of a curved edge are nearly the same, and count once.
        if variance > 1e-3 * matrix::quadratic_form(whole.inverse(), normal) {
            matrix::add_outer_product(&mut inverse, &response, -variance.recip());
        }
    }
    let is_pinned = |at: usize| inverse[[at, at]] <= 1e-9 * whole.inverse()[[at, at]];
    let entry = |a, b| if is_pinned(a) || is_pinned(b) { 0.0 } else { inverse[[a, b]] };
    Some(matrix::from_fn(sizes.len(), sizes.len(), &entry))
}

/// The largest share of the way from `inside` to `target` that stays in the domain.
fn reach(admits: Admits<'_>, inside: &[f64], target: &[f64]) -> f64 {
    let holds = |share| admits(&matrix::between(inside, target, share));
    let Some(mut low) = (0..200).map(|halvings| 0.5_f64.powi(halvings)).find(|&share| holds(share))
    else {
        return 0.0;
    };
    let mut width = if low < 1.0 { low } else { return low };
    for _ in 0..f64::MANTISSA_DIGITS {
        width /= 2.0;
        low += if holds(low + width) { width } else { 0.0 };
    }
    low
}

/// A point near `theta` with room on all sides: each coordinate in turn goes to the middle of its chord.
fn interior(admits: Admits<'_>, theta: &[f64], scales: &[f64]) -> Vec<f64> {
    let mut point = theta.to_vec();
    for (at, &scale) in scales.iter().enumerate().filter(|&(_, &scale)| scale > 0.0) {
        let [below, above] = [-scale, scale].map(|shift| {
            let mut end = point.clone();
            end[at] += shift;
            reach(admits, &point, &end)
        });
        point[at] += scale * (above - below) / 2.0;
    }
    if admits(&point) { point } else { theta.to_vec() }
}

/// The outward normal at `edge`: the gradient of the domain's gauge function around `inside`.
fn tangent(admits: Admits<'_>, inside: &[f64], edge: &[f64], scales: &[f64]) -> Option<Vec<f64>> {
    let beyond = matrix::between(inside, edge, 2.0);
    let ray = matrix::difference(&beyond, inside);
    let spans = ray.iter().zip(scales).filter(|&(_, &scale)| scale > 0.0);
    let length = spans.fold(0.0, |most: f64, (span, scale)| most.max((span / scale).abs()));
    let gauge = |point: &[f64]| reach(admits, inside, point).recip();
    let own = gauge(&beyond);
    let slope = |(at, &scale): (usize, &f64)| {
        let mut moved = beyond.clone();
        moved[at] += 1e-6 * length * scale;
        let width = moved[at] - beyond[at];
        if width > 0.0 { (gauge(&moved) - own) / width } else { 0.0 }
    };
    let normal: Vec<f64> = scales.iter().enumerate().map(slope).collect();
    matrix::dot(&normal, &normal).is_normal().then_some(normal)
}

/// The step nearest to `free` with `normal · step ≤ room` for each plane, by coordinate ascent on the
/// multipliers (Hildreth 1957).
fn behind(planes: &[(Vec<f64>, f64)], free: &[f64], curvature: &Metric) -> Confined {
    let responses: Vec<_> = planes.iter().map(|(normal, _)| curvature.solve(normal)).collect();
    let (mut step, mut multipliers) = (free.to_vec(), vec![0.0; planes.len()]);
    for _ in 0..if planes.len() == 1 { 2 } else { 500 } {
        for (at, (normal, room)) in planes.iter().enumerate() {
            let excess = (matrix::dot(normal, &step) - room) / matrix::dot(normal, &responses[at]);
            let change = excess.max(-multipliers[at]);
            multipliers[at] += change;
            matrix::add_scaled(&mut step, -change, &responses[at]);
        }
    }
    let active = planes.iter().zip(multipliers).filter(|&(_, multiplier)| multiplier > 0.0);
    Confined { step, edges: active.map(|((normal, _), _)| normal.clone()).collect() }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn step_in(admits: Admits<'_>) -> Confined {
        confined_step(admits, &[0.0, 0.0], &[3.0, 4.0], &Metric::new(matrix::identity(2)).unwrap())
    }

    #[test]
    fn a_step_ends_at_the_nearest_point_of_the_domain() {
        let cases: [(Admits<'_>, _, _); 4] = [
            (&|x| x[0] <= 0.0, [0.0, 4.0], 1e-7),
            (&|x| x[0] + x[1] < 1.0, [0.0, 1.0], 1e-6),
            (&|x| x[0] <= 1.0 && x[1] <= 2.0, [1.0, 2.0], 1e-6),
            (&|x| x[0].hypot(x[1]) <= 1.0, [0.6, 0.8], 1e-3),
        ];
        for (admits, nearest, tolerance) in cases {
            let confined = step_in(admits);
            assert!(admits(&confined.step) && !confined.edges.is_empty());
            assert_abs_diff_eq!(&confined.step[..], &nearest[..], epsilon = tolerance);
        }
        assert!(step_in(&|_| true).edges.is_empty());
    }

    #[test]
    fn the_curvature_across_an_edge_does_not_matter() {
        let information = ndarray::array![[-1.0, 0.5], [0.5, 4.0]];
        let inverse = inverse_along(&information, &[false; 2], &[vec![2.0, 0.0]]).unwrap();
        assert_abs_diff_eq!(
            inverse.as_slice().unwrap(),
            &[0.0, 0.0, 0.0, 0.25][..],
            epsilon = 1e-12
        );
    }
}
