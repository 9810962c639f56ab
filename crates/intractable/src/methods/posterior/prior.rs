//! Prior distributions.

use std::fmt;
use std::sync::Arc;

use mcmc_core::model::Model;
use mcmc_core::{Error, Stream, Target};
use rand::RngExt;
use rand_distr::StandardNormal;

/// A prior on a model's parameters, offsets aside. The default is the model's own.
///
/// A list of length 1 stands for the same value in every parameter.
#[derive(Clone, Default)]
pub struct Prior(Kind);

#[derive(Clone, Default)]
enum Kind {
    #[default]
    OfModel,
    Normal(Vec<f64>, Vec<f64>),
    Uniform(Vec<f64>, Vec<f64>),
    Custom(Arc<dyn Target<[f64]> + Send + Sync>),
}

/// The first `count` pairs, with a list of length 1 repeated.
fn pairs<'a>(a: &'a [f64], b: &'a [f64], count: usize) -> impl Iterator<Item = (f64, f64)> + 'a {
    a.iter().copied().cycle().zip(b.iter().copied().cycle()).take(count)
}

fn check_pairs(
    a: &[f64],
    b: &[f64],
    reason: &str,
    is_sound: impl Fn(f64, f64) -> bool,
) -> Result<(), Error> {
    let is_sound = pairs(a, b, a.len().max(b.len()))
        .all(|(a, b)| a.is_finite() && b.is_finite() && is_sound(a, b));
    if is_sound && !a.is_empty() && !b.is_empty() {
        Ok(())
    } else {
        Err(Error::invalid("prior", reason))
    }
}

impl Prior {
    /// Independent normals.
    ///
    /// # Errors
    /// Unless the means are finite, and the standard deviations finite and positive.
    pub fn normal(
        means: impl Into<Vec<f64>>,
        standard_deviations: impl Into<Vec<f64>>,
    ) -> Result<Self, Error> {
        let (means, deviations) = (means.into(), standard_deviations.into());
        check_pairs(
            &means,
            &deviations,
            "a normal needs a finite mean and a positive standard deviation",
            |_, sd| sd > 0.0,
        )?;
        Ok(Self(Kind::Normal(means, deviations)))
    }

    /// Uniform on a box.
    ///
    /// # Errors
    /// Unless every end is finite, and each lower one is below its upper one.
    pub fn uniform(lower: impl Into<Vec<f64>>, upper: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let (lower, upper) = (lower.into(), upper.into());
        check_pairs(
            &lower,
            &upper,
            "a box needs finite ends, the lower before the upper",
            |low, high| low < high,
        )?;
        Ok(Self(Kind::Uniform(lower, upper)))
    }

    /// Any log density, such as `|theta: &[f64]| -theta[0].abs()`.
    pub fn custom(log_density: impl Target<[f64]> + Send + Sync + 'static) -> Self {
        Self(Kind::Custom(Arc::new(log_density)))
    }

    pub(crate) fn check_size(&self, parameters: usize) -> Result<(), Error> {
        let (Kind::Normal(a, b) | Kind::Uniform(a, b)) = &self.0 else { return Ok(()) };
        let mut sizes = [a.len(), b.len()].into_iter().filter(|&size| size != 1);
        sizes.try_for_each(|size| Error::check_length("parameters in the prior", parameters, size))
    }

    /// The log density at `theta`, up to a constant. It is minus infinity where `model` does not exist.
    pub fn log_density(&self, model: &(impl Model + ?Sized), theta: &[f64]) -> f64 {
        self.restricted(theta, &|| model.log_prior(theta), &|| model.check_domain(theta).is_ok())
    }

    /// The same, given the model's own log prior at `theta` and whether it exists there.
    pub(super) fn restricted(
        &self,
        theta: &[f64],
        of_model: &dyn Fn() -> f64,
        is_in_domain: &dyn Fn() -> bool,
    ) -> f64 {
        let own = match &self.0 {
            Kind::OfModel => of_model(),
            Kind::Normal(means, deviations) => pairs(means, deviations, theta.len())
                .zip(theta)
                .map(|((mean, sd), x)| -((x - mean) / sd).powi(2) / 2.0)
                .sum(),
            Kind::Uniform(lower, upper) => f64::from(
                pairs(lower, upper, theta.len())
                    .zip(theta)
                    .all(|((low, high), x)| (low..=high).contains(x)),
            )
            .ln(),
            Kind::Custom(target) => target.log_density(theta),
        };
        let exists = || theta.iter().all(|value| value.is_finite()) && is_in_domain();
        if own == f64::NEG_INFINITY || exists() { own } else { f64::NEG_INFINITY }
    }

    /// The log of the integral of the density over that many parameters, if it is a normal or a uniform.
    pub(super) fn log_constant(&self, size: usize) -> Option<f64> {
        let (a, b, width): (_, _, fn(f64, f64) -> f64) = match &self.0 {
            Kind::Normal(a, b) => (a, b, |_, sd| sd * std::f64::consts::TAU.sqrt()),
            Kind::Uniform(a, b) => (a, b, |low, high| high - low),
            Kind::OfModel | Kind::Custom(_) => return None,
        };
        Some(pairs(a, b, size).map(|(a, b)| width(a, b).ln()).sum())
    }

    /// A draw of such a prior. That of any other is empty.
    pub(super) fn draw(&self, size: usize, rng: &mut Stream) -> Vec<f64> {
        let (Kind::Normal(a, b) | Kind::Uniform(a, b)) = &self.0 else { return Vec::new() };
        let draw = |(a, b): (f64, f64)| match self.0 {
            Kind::Normal(..) => a + b * rng.sample::<f64, _>(StandardNormal),
            _ => a + (b - a) * rng.random::<f64>(),
        };
        pairs(a, b, size).map(draw).collect()
    }

    /// The means and then the standard deviations, or the lower ends and then the upper ones.
    pub(crate) fn numbers(&self) -> Vec<f64> {
        match &self.0 {
            Kind::Normal(a, b) | Kind::Uniform(a, b) => [&a[..], b].concat(),
            Kind::OfModel | Kind::Custom(_) => Vec::new(),
        }
    }

    /// The point of a box, a little inside its faces, that is nearest to `theta`.
    pub(crate) fn nearest(&self, theta: &[f64]) -> Vec<f64> {
        let Kind::Uniform(lower, upper) = &self.0 else { return theta.to_vec() };
        let inside = |((low, high), x): ((f64, f64), &f64)| {
            x.max(low + 1e-3 * (high - low)).min(high - 1e-3 * (high - low))
        };
        pairs(lower, upper, theta.len()).zip(theta).map(inside).collect()
    }
}

impl fmt::Debug for Prior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::OfModel => f.write_str("Prior(the model's)"),
            Kind::Normal(means, deviations) => {
                write!(f, "Prior(normal({means:?}, {deviations:?}))")
            }
            Kind::Uniform(lower, upper) => write!(f, "Prior(uniform({lower:?}, {upper:?}))"),
            Kind::Custom(_) => f.write_str("Prior(custom)"),
        }
    }
}
