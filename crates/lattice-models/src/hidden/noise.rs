//! How a class shows itself.

use mcmc_core::{Error, Stream};
use ndarray::Array2;
use rand::Rng;

/// The distribution of a site's value given its class, for [`HiddenField::with_noise`](super::HiddenField::with_noise).
///
/// Classes are counted from 0, and `parameters` has a value for each of the [names](Self::parameter_names).
///
/// ```
/// use lattice_models::Noise;
/// use mcmc_core::rand_distr::{Distribution, Exp1};
/// use mcmc_core::{Error, rand::Rng};
///
/// /// Intensities with a mean for each class, as in a radar image.
/// struct Speckle;
///
/// impl Noise for Speckle {
///     fn parameter_names(&self, classes: usize) -> Vec<String> {
///         (1..=classes).map(|class| format!("mean{class}")).collect()
///     }
///     fn check(&self, means: &[f64]) -> Result<(), Error> {
///         let is_valid = means[0] > 0.0 && means.is_sorted();
///         is_valid.then_some(()).ok_or_else(|| Error::invalid("means", "they must be positive and ascend"))
///     }
///     fn log_density(&self, value: f64, class: usize, means: &[f64]) -> f64 {
///         -value / means[class] - means[class].ln()
///     }
///     fn draw<R: Rng>(&self, class: usize, means: &[f64], rng: &mut R) -> f64 {
///         means[class] * Distribution::<f64>::sample(&Exp1, rng)
///     }
///     fn estimate(&self, by_class: &[Vec<f64>]) -> Vec<f64> {
///         by_class.iter().map(|values| values.iter().sum::<f64>() / values.len() as f64).collect()
///     }
/// }
/// ```
pub trait Noise: Send + Sync + 'static {
    /// The names of its parameters, with that many classes.
    fn parameter_names(&self, classes: usize) -> Vec<String>;

    /// Checks that it exists at these parameters. So that classes cannot trade places, allow only those that put them
    /// in ascending order of their means.
    ///
    /// # Errors
    /// With the reason why not.
    fn check(&self, parameters: &[f64]) -> Result<(), Error>;

    /// The normalized log density of a value.
    fn log_density(&self, value: f64, class: usize, parameters: &[f64]) -> f64;

    /// Draws a value.
    fn draw<R: Rng>(&self, class: usize, parameters: &[f64], rng: &mut R) -> f64;

    /// An estimate of the parameters from some values of each class, at least one. It only gives fits their start.
    fn estimate(&self, by_class: &[Vec<f64>]) -> Vec<f64>;

    /// The log of the default prior, up to a constant. By default each parameter is N(0, 10²).
    fn log_prior(&self, parameters: &[f64]) -> f64 {
        -parameters.iter().map(|value| value * value).sum::<f64>() / 200.0
    }

    /// `Some(self)` for a [`NoiseFamily`], whose fits are many times faster.
    fn as_family(&self) -> Option<&dyn NoiseFamily> {
        None
    }
}

/// Noise whose log density is `η₀ + η · t(value) + h(value)`, where only `η₀` and `η` depend on the class and the
/// parameters.
pub trait NoiseFamily {
    /// The names of the statistics `t`.
    fn statistic_names(&self) -> Vec<String>;

    /// Adds `t(value)` to `sums`, and returns `h(value)`.
    fn add_statistics(&self, value: f64, sums: &mut [f64]) -> f64;

    /// `η₀`, and then `η`.
    fn natural(&self, class: usize, parameters: &[f64]) -> Vec<f64>;

    /// Their derivatives, with a row for each of them and a column for each parameter.
    fn jacobian(&self, class: usize, parameters: &[f64]) -> Array2<f64>;
}

/// Any noise, with the loops over the sites compiled for it.
pub(super) trait AnyNoise: Send + Sync {
    fn parameter_names(&self, classes: usize) -> Vec<String>;

    fn check(&self, parameters: &[f64]) -> Result<(), Error>;

    fn estimate(&self, by_class: &[Vec<f64>]) -> Vec<f64>;

    fn log_prior(&self, parameters: &[f64]) -> f64;

    fn as_family(&self) -> Option<&dyn NoiseFamily>;

    fn log_likelihood(&self, values: &[f64], classes: &[u8], parameters: &[f64]) -> f64;

    /// Appends the log density of each value in each of that many classes.
    fn list_log_densities(
        &self,
        values: &[f64],
        count: usize,
        parameters: &[f64],
        logs: &mut Vec<f64>,
    );

    fn draw_all(&self, values: &mut [f64], classes: &[u8], parameters: &[f64], rng: &mut Stream);

    /// For a family, adds to `width` sums for each class, of which the first counts its sites. Returns the sum of `h`.
    fn add_statistics(&self, values: &[f64], classes: &[u8], sums: &mut [f64], width: usize)
    -> f64;
}

impl<N: Noise> AnyNoise for N {
    fn parameter_names(&self, classes: usize) -> Vec<String> {
        Noise::parameter_names(self, classes)
    }

    fn check(&self, parameters: &[f64]) -> Result<(), Error> {
        Noise::check(self, parameters)
    }

    fn estimate(&self, by_class: &[Vec<f64>]) -> Vec<f64> {
        Noise::estimate(self, by_class)
    }

    fn log_prior(&self, parameters: &[f64]) -> f64 {
        Noise::log_prior(self, parameters)
    }

    fn as_family(&self) -> Option<&dyn NoiseFamily> {
        Noise::as_family(self)
    }

    fn log_likelihood(&self, values: &[f64], classes: &[u8], parameters: &[f64]) -> f64 {
        values
            .iter()
            .zip(classes)
            .map(|(&value, &class)| self.log_density(value, class.into(), parameters))
            .sum()
    }

    fn list_log_densities(
        &self,
        values: &[f64],
        count: usize,
        parameters: &[f64],
        logs: &mut Vec<f64>,
    ) {
        for &value in values {
            // Minus infinity would make NaN of a difference.
            logs.extend(
                (0..count).map(|class| self.log_density(value, class, parameters).max(-1e100)),
            );
        }
    }

    fn draw_all(&self, values: &mut [f64], classes: &[u8], parameters: &[f64], rng: &mut Stream) {
        let rng = &mut rng.fork_fast();
        values
            .iter_mut()
            .zip(classes)
            .for_each(|(value, &class)| *value = self.draw(class.into(), parameters, rng));
    }

    fn add_statistics(
        &self,
        values: &[f64],
        classes: &[u8],
        sums: &mut [f64],
        width: usize,
    ) -> f64 {
        let Some(family) = Noise::as_family(self) else { return 0.0 };
        let add = |(&value, &class): (&f64, &u8)| {
            let own = &mut sums[usize::from(class) * width..][..width];
            own[0] += 1.0;
            family.add_statistics(value, &mut own[1..])
        };
        values.iter().zip(classes).map(add).sum()
    }
}
