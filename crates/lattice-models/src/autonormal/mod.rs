//! The second-order autonormal model (Besag 1974).

mod envelope;
mod field;
mod spectrum;

use std::f64::consts::TAU;
use std::sync::Arc;

use envelope::Envelope;
pub use field::Field;
use field::{Geometry, SiteMoves};
use mcmc_core::model::*;
use mcmc_core::{Kernel, Step, Stream};
use ndarray::{Array1, Array2, ArrayView, Dimension, array};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::sites::foreign_state;
use crate::{Error, Neighbourhood, Sites};

/// The values whose squares can be summed.
pub(crate) const ALLOWED: (&str, fn(f64) -> bool) =
    ("a number below 1e100 in size", |value| value.abs() < 1e100);

/// A Gaussian field on a grid. Given the rest, a value is normal with variance `sigma2`, around
/// `beta_h`, `beta_v` and `beta_d` times the sums of its horizontal, vertical and diagonal neighbours.
///
/// The model exists wherever that makes a positive definite precision matrix. Its statistics are the
/// sums of products over the three kinds of pair, and the sum of squares. Its default prior is
/// uniform on `|beta_h| + |beta_v| + 2 |beta_d| < 0.5`, times `1 / sigma2`.
#[derive(Clone, Debug)]
pub struct Autonormal {
    observed: Field,
    mean: f64,
    /// Sums of products of each site's three neighbour sums and its value.
    products: [[f64; 4]; 4],
}

/// The three couplings and the conditional variance.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Parameters {
    betas: [f64; 3],
    variance: f64,
}

impl Parameters {
    fn new(theta: &[f64]) -> Result<Self, mcmc_core::Error> {
        match *theta {
            [h, v, d, variance] => Ok(Self { betas: [h, v, d], variance }),
            _ => Err(mcmc_core::Error::Length {
                what: "coefficients",
                expected: 4,
                found: theta.len(),
            }),
        }
    }

    fn is_sound(&self) -> bool {
        self.betas.iter().all(|beta| beta.is_finite())
            && self.variance.is_normal()
            && self.variance > 0.0
    }

    fn refuse(&self) -> mcmc_core::Error {
        let reason = if self.is_sound() {
            format!("the precision matrix is not positive definite at {:?}", self.betas)
        } else {
            "they must be finite, and sigma2 positive".into()
        };
        mcmc_core::Error::invalid("coefficients", reason)
    }
}

impl Autonormal {
    /// The model of these values less their mean. It has 8 neighbours, whatever the grid says.
    ///
    /// # Errors
    /// Unless the sites are a plane grid without couplings, the array fits them, and every value is finite.
    pub fn new(sites: &Sites, values: ArrayView<'_, f64, impl Dimension>) -> Result<Self, Error> {
        Self::with_mean(sites, values, None)
    }

    /// The model of values whose mean is known to be 0.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn zero_mean(
        sites: &Sites,
        values: ArrayView<'_, f64, impl Dimension>,
    ) -> Result<Self, Error> {
        Self::with_mean(sites, values, Some(0.0))
    }

    fn with_mean(
        sites: &Sites,
        values: ArrayView<'_, f64, impl Dimension>,
        mean: Option<f64>,
    ) -> Result<Self, Error> {
        let plane = sites.grid().filter(|grid| grid.shape.len() <= 2 && !sites.has_couplings());
        let grid = plane.ok_or_else(|| {
            Error::Model(
                "the autonormal model needs a grid of two dimensions, without couplings".into(),
            )
        })?;
        let geometry = Arc::new(Geometry::new(grid.clone().neighbourhood(Neighbourhood::Eight))?);
        let values = Self::gather(sites, values)?;
        let mean = mean.unwrap_or_else(|| values.iter().sum::<f64>() / values.len() as f64);
        let observed = Field::new(geometry, values.iter().map(|value| value - mean));
        let mut products = [[0.0; 4]; 4];
        for site in 0..sites.count() {
            let row = observed.surroundings(site);
            (0..16).for_each(|at| products[at / 4][at % 4] += row[at / 4] * row[at % 4]);
        }
        Ok(Self { observed, mean, products })
    }

    fn gather(
        sites: &Sites,
        values: ArrayView<'_, f64, impl Dimension>,
    ) -> Result<Vec<f64>, Error> {
        sites.gather("the value", values, ALLOWED)
    }

    /// The mean that was taken from the data.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// A state of this model with other values, from which no mean is taken.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn state(&self, values: ArrayView<'_, f64, impl Dimension>) -> Result<Field, Error> {
        let geometry = &self.observed.geometry;
        Ok(Field::new(Arc::clone(geometry), Self::gather(&geometry.sites, values)?))
    }

    /// A Gibbs update of each site in turn at `theta`, as a kernel.
    ///
    /// # Errors
    /// If the model does not exist at `theta`.
    pub fn gibbs(
        &self,
        theta: &[f64],
    ) -> Result<impl Kernel<Field> + Clone + std::fmt::Debug + Send + use<>, mcmc_core::Error> {
        self.checked(theta)
    }

    fn checked(&self, theta: &[f64]) -> Result<Parameters, mcmc_core::Error> {
        let (parameters, geometry) = (Parameters::new(theta)?, &self.observed.geometry);
        // A part of a positive definite matrix is one too.
        let is_definite = || {
            geometry.spectrum.is_definite(parameters.betas)
                || (geometry.is_masked() && Envelope::new(geometry, parameters).is_ok())
        };
        if parameters.is_sound() && is_definite() {
            Ok(parameters)
        } else {
            Err(parameters.refuse())
        }
    }
}

impl Model for Autonormal {
    type State = Field;

    fn parameter_names(&self) -> Vec<String> {
        ["beta_h", "beta_v", "beta_d", "sigma2"].map(Into::into).into()
    }

    fn observed(&self) -> &Field {
        &self.observed
    }

    fn log_density(&self, state: &Field, theta: &[f64]) -> f64 {
        dot(&self.natural(theta), &state.statistics)
    }

    /// A direct draw on a full grid of moderate size, and otherwise a Gibbs sweep.
    fn advance(
        &self,
        state: &mut Field,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        if self.observed.geometry.has_basis() {
            self.draw(state, theta, rng)
        } else {
            self.checked(theta)?.step(state, rng)
        }
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), mcmc_core::Error> {
        self.checked(theta).map(drop)
    }

    fn safe_parameters(&self) -> Vec<f64> {
        let variance = self.observed.statistics[3] / self.moves_per_sweep() as f64;
        vec![0.0, 0.0, 0.0, if variance.is_normal() { variance } else { 1.0 }]
    }

    fn observation_count(&self) -> Option<u64> {
        Some(self.moves_per_sweep() as u64)
    }

    fn anchor(&self, _: &[f64]) -> Option<(Vec<f64>, f64)> {
        let independent = self.safe_parameters();
        let known = self.pseudo_likelihood(&independent).ok()?.value;
        Some((independent, known))
    }

    fn log_prior(&self, theta: &[f64]) -> f64 {
        match *theta {
            [h, v, d, variance] if h.abs() + v.abs() + 2.0 * d.abs() < 0.5 && variance > 0.0 => {
                -variance.ln()
            }
            _ => f64::NEG_INFINITY,
        }
    }

    mcmc_core::abilities!();
}

impl ExponentialFamily for Autonormal {
    fn statistics(&self, state: &Field, statistics: &mut [f64]) {
        statistics.iter_mut().zip(state.statistics).for_each(|(slot, value)| *slot = value);
    }

    fn curve(&self) -> Option<&dyn Curve> {
        Some(self)
    }
}

impl BiasedSampler for Autonormal {
    fn sweep_biased(
        &self,
        state: &mut Field,
        theta: &[f64],
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        Ok(self.checked(theta)?.sweep(state, Some((potential, self.safe_parameters()[3])), rng))
    }
}

impl Curve for Autonormal {
    fn natural(&self, theta: &[f64]) -> Vec<f64> {
        Parameters::new(theta).map_or_else(
            |_| vec![f64::NAN; 4],
            |Parameters { betas: [h, v, d], variance }| {
                [h, v, d, -0.5].map(|x| x / variance).into()
            },
        )
    }

    fn jacobian(&self, theta: &[f64]) -> Array2<f64> {
        let (natural, variance) = (self.natural(theta), theta.last().copied().unwrap_or(f64::NAN));
        Array2::from_shape_fn((4, 4), |(row, column)| if column == 3 { -natural[row] } else { f64::from(row == column) } / variance)
    }
}

impl PseudoLikelihood for Autonormal {
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, mcmc_core::Error> {
        let Parameters { betas: [h, v, d], variance } = Parameters::new(theta)?;
        let (sites, residual) = (self.moves_per_sweep() as f64, array![-h, -v, -d, 1.0]);
        let mut gradient: Array1<f64> =
            self.products.iter().map(|row| dot(row, &[-h, -v, -d, 1.0]) / variance).collect();
        let squares = gradient.dot(&residual);
        gradient[3] = (squares - sites) / (2.0 * variance);
        let information = Array2::from_shape_fn((4, 4), |(a, b)| match (a, b) {
            (3, 3) => sites / (2.0 * variance * variance),
            (3, _) | (_, 3) => 0.0,
            _ => self.products[a][b] / variance,
        });
        let value = if variance > 0.0 {
            -(sites * (TAU * variance).ln() + squares) / 2.0
        } else {
            f64::NEG_INFINITY
        };
        Ok(Expansion::new(value, gradient, information))
    }
}

impl PerfectSampler for Autonormal {
    fn draw(
        &self,
        state: &mut Field,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        let (parameters, geometry) = (self.checked(theta)?, &self.observed.geometry);
        if state.geometry.sites != geometry.sites {
            return Err(foreign_state());
        }
        let (mut rng, deviation) = (rng.fork_fast(), parameters.variance.sqrt());
        let (values, scratch) = state.values_and_scratch();
        values.fill_with(|| deviation * rng.sample::<f64, _>(StandardNormal));
        if geometry.has_basis() {
            geometry.spectrum.colour(parameters.betas, values, scratch);
        } else {
            Envelope::new(geometry, parameters)?.colour(values);
        }
        state.recount();
        Ok(Step::new(self.moves_per_sweep() as u64, self.moves_per_sweep() as u64))
    }
}

impl ExactNormalizer for Autonormal {
    fn log_normalizer(&self, theta: &[f64]) -> Result<f64, mcmc_core::Error> {
        let (parameters, geometry) = (self.checked(theta)?, &self.observed.geometry);
        let log_determinant = if geometry.is_masked() {
            Envelope::new(geometry, parameters)?.log_determinant()
        } else {
            geometry.spectrum.eigenvalues(parameters.betas).map(f64::ln).sum()
        };
        Ok((self.moves_per_sweep() as f64 * (TAU * parameters.variance).ln() - log_determinant)
            / 2.0)
    }

    fn cost(&self) -> f64 {
        let geometry = &self.observed.geometry;
        let band = if geometry.is_masked() { geometry.sites.shape().1 as f64 } else { 0.0 };
        geometry.sites.count() as f64 * (10.0 + band * (10.0 + band / 2.0))
    }
}

impl LocalMoves for Autonormal {
    fn local_moves(&self, theta: &[f64]) -> Result<BoxedMoves<'_, Field>, mcmc_core::Error> {
        Ok(Box::new(SiteMoves::new(self.checked(theta)?, self.safe_parameters()[3])))
    }

    fn moves_per_sweep(&self) -> usize {
        self.observed.geometry.sites.count()
    }

    /// The sum of squares, in units of the data's variance.
    fn order(&self, state: &Field) -> f64 {
        state.statistics[3] / self.safe_parameters()[3]
    }
}
