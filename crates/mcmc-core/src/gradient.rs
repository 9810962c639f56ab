//! Targets with a gradient, for [`Nuts`](crate::kernel::Nuts), [`Hmc`](crate::kernel::Hmc) and
//! [`Mala`](crate::kernel::Mala).

use std::cell::RefCell;

use crate::{Elements, Error, Target};

/// An unnormalized log density on the real vectors, with its gradient.
///
/// Any `Fn(&[f64], &mut [f64]) -> f64` is one, and [`WithGradient`] makes one of two functions. A wrong gradient
/// makes a sampler slow, and not wrong; [`check`] finds it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a target with a gradient",
    note = "write `|x: &[f64], gradient: &mut [f64]| -> f64`, which fills in the gradient and returns the log density",
    note = "or join a density and its gradient with `gradient::WithGradient::new`"
)]
pub trait Differentiable {
    /// The log density at `position`. Its derivatives go into `gradient`, which comes filled with zeros. Return
    /// minus infinity outside the support, where the gradient is not read.
    ///
    /// # Errors
    /// If the position does not suit the target.
    fn log_density_and_gradient(
        &self,
        position: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Error>;
}

#[diagnostic::do_not_recommend]
impl<F: Fn(&[f64], &mut [f64]) -> f64> Differentiable for F {
    #[inline]
    fn log_density_and_gradient(
        &self,
        position: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Error> {
        Ok(self(position, gradient))
    }
}

/// A log density and its gradient as two functions of a slice. It is a [`Target`] too.
///
/// The gradient may be an array or a `Vec`. One of the wrong length is an error.
#[derive(Clone, Copy)]
pub struct WithGradient<F, G> {
    log_density: F,
    gradient: G,
}

impl<F: Fn(&[f64]) -> f64, G: Fn(&[f64]) -> V, V: AsRef<[f64]>> WithGradient<F, G> {
    /// Joins the two.
    pub fn new(log_density: F, gradient: G) -> Self {
        Self { log_density, gradient }
    }
}

impl<F: Fn(&[f64]) -> f64, G: Fn(&[f64]) -> V, V: AsRef<[f64]>> Differentiable
    for WithGradient<F, G>
{
    fn log_density_and_gradient(
        &self,
        position: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Error> {
        let value = (self.log_density)(position);
        if value > f64::NEG_INFINITY {
            let own = (self.gradient)(position);
            Error::check_length("values in the gradient", gradient.len(), own.as_ref().len())?;
            gradient.copy_from_slice(own.as_ref());
        }
        Ok(value)
    }
}

impl<S: Elements<Element = f64> + ?Sized, F: Fn(&[f64]) -> f64, G> Target<S>
    for WithGradient<F, G>
{
    fn log_density(&self, state: &S) -> f64 {
        state.elements().map_or(f64::NAN, &self.log_density)
    }
}

opaque_debug!(WithGradient<F, G>);

/// A [`Differentiable`] that also serves where a plain [`Target`] is needed, as in tempering. It computes the
/// gradient there too, and an error becomes NaN.
#[derive(Clone)]
pub struct AsTarget<T> {
    target: T,
    gradient: RefCell<Vec<f64>>,
}

impl<T: Differentiable> AsTarget<T> {
    /// Wraps `target`.
    pub fn new(target: T) -> Self {
        Self { target, gradient: RefCell::default() }
    }
}

impl<T: Differentiable> Differentiable for AsTarget<T> {
    fn log_density_and_gradient(
        &self,
        position: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Error> {
        self.target.log_density_and_gradient(position, gradient)
    }
}

impl<S: Elements<Element = f64> + ?Sized, T: Differentiable> Target<S> for AsTarget<T> {
    fn log_density(&self, state: &S) -> f64 {
        let Some(position) = state.elements() else { return f64::NAN };
        let gradient = &mut self.gradient.borrow_mut();
        self.target
            .log_density_and_gradient(position, zeroed(gradient, position.len()))
            .unwrap_or(f64::NAN)
    }
}

opaque_debug!(AsTarget<T>);

/// Scratch space of that length.
pub(crate) fn zeroed(room: &mut Vec<f64>, length: usize) -> &mut [f64] {
    room.clear();
    room.resize(length, 0.0);
    room
}

/// Compares a gradient with central differences of the log density, at a point inside the support.
///
/// Each coordinate is tried at steps over many orders of magnitude, so its scale does not matter.
///
/// ```
/// use mcmc_core::gradient::{WithGradient, check};
///
/// let log_density = |x: &[f64]| -x[0] * x[0] * x[1].exp();
/// let right = |x: &[f64]| [-2.0 * x[0] * x[1].exp(), -x[0] * x[0] * x[1].exp()];
/// let wrong = |x: &[f64]| [-x[0] * x[1].exp(), -x[0] * x[0] * x[1].exp()];
/// assert!(check(&WithGradient::new(log_density, right), &[0.7, -1.2]).is_ok());
/// assert!(check(&WithGradient::new(log_density, wrong), &[0.7, -1.2]).is_err());
/// ```
///
/// # Errors
/// With the first coordinate that differs and both values, or if the density is not finite there.
pub fn check(target: &(impl Differentiable + ?Sized), position: &[f64]) -> Result<(), Error> {
    compare(&|at, gradient| target.log_density_and_gradient(at, gradient), position)
}

/// A target behind a virtual call, so that what uses it is compiled once.
pub(crate) type Function<'a> = dyn Fn(&[f64], &mut [f64]) -> Result<f64, Error> + 'a;

pub(crate) fn compare(target: &Function<'_>, position: &[f64]) -> Result<(), Error> {
    /// Relative to the derivative. Central differences are good to about 1e-10 at their best step.
    const TOLERANCE: f64 = 1e-5;
    let (mut gradient, mut unused, mut moved) =
        (vec![0.0; position.len()], Vec::new(), position.to_vec());
    let value = crate::target::occupied(target(position, &mut gradient)?)?;
    for (at, &claimed) in gradient.iter().enumerate() {
        // The difference that changes least from one step to the next, and how far it can be trusted.
        let (mut best, mut last) = ((f64::NAN, f64::INFINITY), f64::NAN);
        for power in -4..=24 {
            let step = (1.0 + position[at].abs()) * 4_f64.powi(-power);
            let mut side = |sign: f64| {
                moved[at] = position[at] + sign * step;
                target(&moved, zeroed(&mut unused, position.len()))
            };
            let slope = (side(1.0)? - side(-1.0)?) / (2.0 * step);
            let doubt = (slope - last).abs() + 8.0 * f64::EPSILON * (1.0 + value.abs()) / step;
            if (slope - claimed).abs() <= TOLERANCE * claimed.abs() && doubt.is_finite() {
                best = (slope, doubt);
                break;
            }
            best = if doubt < best.1 { (slope, doubt) } else { best };
            last = slope;
        }
        moved[at] = position[at];
        let agrees = (best.0 - claimed).abs() <= TOLERANCE * claimed.abs() + best.1;
        if !agrees {
            let reason =
                format!("in coordinate {at} it is {claimed}, and by finite differences {}", best.0);
            return Err(Error::invalid("gradient", reason));
        }
    }
    Ok(())
}
