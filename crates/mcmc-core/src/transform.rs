//! Bounded, positive and simplex parameters, as functions of free ones.

use std::cell::RefCell;

use crate::gradient::zeroed;
use crate::runner::Record;
use crate::tempering::Replicas;
use crate::{Differentiable, Elements, Error, Target};

/// A map from free coordinates, which a sampler moves, to parameters that have bounds.
///
/// List the parameters in order. [`target`](Self::target) adds the Jacobian to a density of them, and as a
/// [`Record`] the transform keeps them in place of the free coordinates.
///
/// ```
/// use mcmc_core::{Runner, Transform, kernel::Slice};
///
/// // An exponential rate, a probability, and three shares that add up to 1.
/// let transform = Transform::new().positive(1).between(1, 0.0, 1.0)?.simplex(3)?;
/// let target = transform.target(|x: &[f64]| -x[0] + 2.0 * x[1].ln() + x[2].ln());
/// let start = transform.unconstrain(&[1.0, 0.5, 0.2, 0.3, 0.5])?;
/// let mut runner = Runner::new(Slice::new(target), [start], 1).record_with(transform);
/// runner.run(100)?;
/// assert_eq!(runner.draws().names().len(), 5);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Transform {
    /// Each with the number of its parameters.
    parts: Vec<(Support, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Support {
    /// Either end may be infinite.
    Interval(f64, f64),
    Simplex,
}

impl Transform {
    /// Without parameters.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, support: Support, count: usize) -> Self {
        self.parts.push((support, count));
        self
    }

    /// Adds that many parameters without bounds.
    pub fn real(self, count: usize) -> Self {
        self.with(Support::Interval(f64::NEG_INFINITY, f64::INFINITY), count)
    }

    /// Adds that many positive ones, whose logarithms are free.
    pub fn positive(self, count: usize) -> Self {
        self.with(Support::Interval(0.0, f64::INFINITY), count)
    }

    /// Adds that many between two bounds, on the logit scale. With an infinite bound it is the log of the
    /// distance from the other.
    ///
    /// # Errors
    /// Unless `lower` is below `upper`.
    pub fn between(self, count: usize, lower: f64, upper: f64) -> Result<Self, Error> {
        match lower < upper {
            true => Ok(self.with(Support::Interval(lower, upper), count)),
            false => Err(Error::invalid("bounds", format!("{lower} is not below {upper}"))),
        }
    }

    /// Adds that many positive shares that add up to 1. The logs of their ratios to the last are free, so they
    /// have one free coordinate fewer. Their density is that of all but the last.
    ///
    /// # Errors
    /// Unless there are at least 2.
    pub fn simplex(self, count: usize) -> Result<Self, Error> {
        match count {
            2.. => Ok(self.with(Support::Simplex, count)),
            _ => Err(Error::invalid("simplex", "it needs at least 2 shares")),
        }
    }

    /// The number of parameters.
    pub fn parameter_count(&self) -> usize {
        self.parts.iter().map(|part| part.1).sum()
    }

    /// The number of free coordinates, which is that of a sampler's state.
    pub fn dimension(&self) -> usize {
        self.parameter_count() - self.parts.iter().filter(|part| part.0 == Support::Simplex).count()
    }

    /// Each part, with the places of its parameters and of its free coordinates.
    fn places(
        &self,
    ) -> impl Iterator<Item = (Support, std::ops::Range<usize>, std::ops::Range<usize>)> {
        self.parts.iter().scan((0, 0), |next, &(support, count)| {
            let (own, free) = *next;
            *next = (own + count, free + count - usize::from(support == Support::Simplex));
            Some((support, own..next.0, free..next.1))
        })
    }

    /// The free coordinates of these parameters, such as a start.
    ///
    /// # Errors
    /// If their number is wrong, or one is not strictly inside its range.
    pub fn unconstrain(&self, parameters: &[f64]) -> Result<Vec<f64>, Error> {
        Error::check_length("parameters", self.parameter_count(), parameters.len())?;
        let mut free = Vec::with_capacity(self.dimension());
        for (support, places, _) in self.places() {
            let ((lower, upper), own) = (support.range(), &parameters[places.clone()]);
            if let Some(at) = places.clone().find(|&at| !support.holds(parameters[at])) {
                let reason = format!(
                    "number {at} is {}, and must lie strictly between {lower} and {upper}",
                    parameters[at]
                );
                return Err(Error::invalid("parameters", reason));
            }
            match (support, own) {
                (Support::Simplex, _) if (own.iter().sum::<f64>() - 1.0).abs() > 1e-8 => {
                    return Err(Error::invalid(
                        "parameters",
                        format!("the shares at {places:?} do not add up to 1"),
                    ));
                }
                (Support::Simplex, [rest @ .., last]) => {
                    free.extend(rest.iter().map(|share| (share / last).ln()))
                }
                _ => {
                    free.extend(own.iter().map(|&x| match (lower.is_finite(), upper.is_finite()) {
                        (false, false) => x,
                        (true, false) => (x - lower).ln(),
                        (false, true) => -(upper - x).ln(),
                        (true, true) => ((x - lower) / (upper - x)).ln(),
                    }))
                }
            }
        }
        Ok(free)
    }

    /// Writes the parameters at these free coordinates, and returns the log of the Jacobian determinant. That is
    /// minus infinity if rounding puts a parameter on its bound.
    ///
    /// # Errors
    /// If either slice has the wrong length.
    pub fn constrain(&self, free: &[f64], parameters: &mut [f64]) -> Result<f64, Error> {
        Error::check_length("free coordinates", self.dimension(), free.len())?;
        Error::check_length("parameters", self.parameter_count(), parameters.len())?;
        let mut log_jacobian = 0.0;
        for (support, places, free_places) in self.places() {
            let (own, free) = (&mut parameters[places], &free[free_places]);
            log_jacobian += match support {
                Support::Simplex => softmax(free, own),
                Support::Interval(lower, upper) => {
                    own.iter_mut().zip(free).map(|(x, &y)| squeeze(y, lower, upper, x)).sum()
                }
            };
            if !own.iter().all(|&x| support.holds(x)) {
                log_jacobian = f64::NEG_INFINITY;
            }
        }
        Ok(log_jacobian)
    }

    /// From the gradient by the parameters to that by the free coordinates, the Jacobian's included.
    fn pull_back(&self, free: &[f64], parameters: &[f64], slopes: &[f64], gradient: &mut [f64]) {
        for (support, places, free_places) in self.places() {
            let (own, slopes) = (&parameters[places.clone()], &slopes[places]);
            let mean =
                if support == Support::Simplex { crate::linear::dot(own, slopes) } else { 0.0 };
            for (at, (x, slope)) in free_places.zip(own.iter().zip(slopes)) {
                gradient[at] = match (support, support.range()) {
                    (Support::Simplex, _) => x * (slope - mean - own.len() as f64) + 1.0,
                    (_, (f64::NEG_INFINITY, f64::INFINITY)) => *slope,
                    (_, (_, f64::INFINITY)) => slope * free[at].exp() + 1.0,
                    (_, (f64::NEG_INFINITY, _)) => slope * (-free[at]).exp() - 1.0,
                    (_, (lower, upper)) => {
                        (slope * (x - lower) * (upper - x) + (upper - x) - (x - lower))
                            / (upper - lower)
                    }
                };
            }
        }
    }

    /// The density of the free coordinates, from that of the parameters.
    ///
    /// It is a [`Target`] if `target` is one of a slice, such as `|x: &[f64]| …`, and [`Differentiable`] if that is.
    pub fn target<T>(&self, target: T) -> Transformed<T> {
        Transformed { target, transform: self.clone(), scratch: RefCell::default() }
    }
}

impl Support {
    fn range(self) -> (f64, f64) {
        if let Self::Interval(lower, upper) = self { (lower, upper) } else { (0.0, f64::INFINITY) }
    }

    fn holds(self, value: f64) -> bool {
        self.range().0 < value && value < self.range().1
    }
}

/// Sets `x` to the point of the interval that `y` stands for, and returns the log of the derivative.
fn squeeze(y: f64, lower: f64, upper: f64, x: &mut f64) -> f64 {
    let log_slope;
    (*x, log_slope) = match (lower.is_finite(), upper.is_finite()) {
        (false, false) => (y, 0.0),
        (true, false) => (lower + y.exp(), y),
        (false, true) => (upper - (-y).exp(), -y),
        // Measured from the nearer end, it keeps its digits.
        (true, true) => {
            let (width, odds) = (upper - lower, (-y.abs()).exp());
            let gap = width * odds / (1.0 + odds);
            (
                if y < 0.0 { lower + gap } else { upper - gap },
                width.ln() - y.abs() - 2.0 * odds.ln_1p(),
            )
        }
    };
    log_slope
}

/// The same for shares, whose Jacobian determinant is their product.
fn softmax(free: &[f64], shares: &mut [f64]) -> f64 {
    let largest = free.iter().copied().fold(0.0, f64::max);
    shares
        .iter_mut()
        .zip(free.iter().chain(&[0.0]))
        .for_each(|(share, y)| *share = (y - largest).exp());
    let total: f64 = shares.iter().sum();
    shares.iter_mut().for_each(|share| *share /= total);
    free.iter().sum::<f64>() - shares.len() as f64 * (largest + total.ln())
}

/// It records NaN for a state of the wrong length.
impl<S: Elements<Element = f64>> Record<S> for Transform {
    fn record(&self, state: &S, row: &mut Vec<f64>) {
        let start = row.len();
        row.resize(start + self.parameter_count(), f64::NAN);
        let _ = self.constrain(state.elements().unwrap_or_default(), &mut row[start..]);
    }
}

/// It records the coldest.
impl<S: Elements<Element = f64>> Record<Replicas<S>> for Transform {
    fn record(&self, replicas: &Replicas<S>, row: &mut Vec<f64>) {
        self.record(replicas.cold(), row);
    }
}

/// A density of free coordinates, from [`Transform::target`].
#[derive(Clone)]
pub struct Transformed<T> {
    target: T,
    transform: Transform,
    /// The parameters, and the gradient by them.
    scratch: RefCell<[Vec<f64>; 2]>,
}

/// It is NaN for a state of the wrong length.
impl<S: Elements<Element = f64>, T: Target<[f64]>> Target<S> for Transformed<T> {
    fn log_density(&self, state: &S) -> f64 {
        let room = &mut self.scratch.borrow_mut()[0];
        let parameters = zeroed(room, self.transform.parameter_count());
        match self.transform.constrain(state.elements().unwrap_or_default(), parameters) {
            Ok(f64::NEG_INFINITY) => f64::NEG_INFINITY,
            Ok(log_jacobian) => log_jacobian + self.target.log_density(parameters),
            Err(_) => f64::NAN,
        }
    }
}

impl<T: Differentiable> Differentiable for Transformed<T> {
    fn log_density_and_gradient(
        &self,
        position: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Error> {
        Error::check_length("values in the gradient", position.len(), gradient.len())?;
        let mut scratch = self.scratch.borrow_mut();
        let [parameters, slopes] =
            scratch.each_mut().map(|room| zeroed(room, self.transform.parameter_count()));
        let log_jacobian = self.transform.constrain(position, parameters)?;
        if log_jacobian == f64::NEG_INFINITY {
            return Ok(log_jacobian);
        }
        let value = self.target.log_density_and_gradient(parameters, slopes)?;
        self.transform.pull_back(position, parameters, slopes, gradient);
        Ok(value + log_jacobian)
    }
}

opaque_debug!(Transformed<T>);
