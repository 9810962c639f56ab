//! The multivariate Student's t, as a proposal whose tails are heavier than its target's.

use mcmc_core::{Error, Stream};
use rand::RngExt;
use rand_distr::{ChiSquared, StandardNormal};

use super::matrix::{self, Matrix};
use super::metric::Metric;
use super::moments::Moments;

/// The degrees of freedom, and those for each dimension. With fewer, the lengths of its draws would vary far more than a
/// Gaussian's.
const FREEDOM: (usize, usize) = (4, 2);

#[derive(Clone)]
pub(crate) struct Student {
    pub(crate) mean: Vec<f64>,
    pub(crate) scale: Metric,
    pub(crate) factor: Matrix,
    freedom: usize,
}

impl Student {
    /// With the mean and the covariance of these draws, one a row. `None` unless they are finite.
    pub(crate) fn around(draws: &Matrix) -> Option<Self> {
        let Moments { mean, covariance } = Moments::of(&matrix::transposed(draws));
        let scale = Metric::regularized(&covariance)?;
        Some(Self {
            freedom: FREEDOM.0 + FREEDOM.1 * mean.len(),
            mean,
            factor: scale.factor(),
            scale,
        })
    }

    pub(crate) fn draw(&self, rng: &mut Stream) -> Result<Vec<f64>, Error> {
        let stretch = stretch(self.freedom as f64, self.freedom, rng)?;
        Ok(self.spread(&self.mean, stretch, rng))
    }

    /// A draw that has this correlation with `from`. The move is reversible under the t: it draws the t's hidden scale
    /// given `from`, and takes an autoregressive step under that Gaussian (Kamatani 2018).
    pub(crate) fn draw_near(
        &self,
        from: &[f64],
        correlation: f64,
        rng: &mut Stream,
    ) -> Result<Vec<f64>, Error> {
        let length = self.scale.score_length(&matrix::difference(from, &self.mean));
        let stretch =
            stretch(self.freedom as f64 + length * length, self.freedom + from.len(), rng)?;
        let centre = matrix::between(&self.mean, from, correlation);
        Ok(self.spread(&centre, stretch * (1.0 - correlation * correlation).sqrt(), rng))
    }

    fn spread(&self, centre: &[f64], stretch: f64, rng: &mut Stream) -> Vec<f64> {
        let noise: Vec<f64> = centre.iter().map(|_| rng.sample(StandardNormal)).collect();
        matrix::moved(centre, stretch, &matrix::apply(&self.factor, &noise))
    }

    /// The point in coordinates whose scale is the identity.
    pub(crate) fn whitened(&self, point: &[f64]) -> Vec<f64> {
        matrix::combine(&self.factor, &self.scale.solve(&matrix::difference(point, &self.mean)))
    }

    /// Less that at the mean.
    pub(crate) fn log_density(&self, at: &[f64]) -> f64 {
        let length = self.scale.score_length(&matrix::difference(at, &self.mean));
        -((self.freedom + at.len()) as f64) / 2.0 * (length * length / self.freedom as f64).ln_1p()
    }

    /// The log of the integral of that density.
    pub(crate) fn log_constant(&self) -> f64 {
        let size = self.mean.len();
        self.log_volume()
            + size as f64 / 2.0 * (self.freedom as f64 * std::f64::consts::PI).ln()
            + log_gamma_of_half(self.freedom)
            - log_gamma_of_half(self.freedom + size)
    }

    /// The log determinant of the factor.
    pub(crate) fn log_volume(&self) -> f64 {
        matrix::diagonal(&self.factor).iter().map(|own| own.ln()).sum()
    }
}

/// The root of `squares` over a chi-square.
fn stretch(squares: f64, freedom: usize, rng: &mut Stream) -> Result<f64, Error> {
    Ok((squares / rng.sample(ChiSquared::new(freedom as f64).map_err(Error::other)?)).sqrt())
}

/// `log Γ(count / 2)`.
fn log_gamma_of_half(count: usize) -> f64 {
    let first = if count % 2 == 1 { std::f64::consts::PI.ln() / 2.0 } else { 0.0 };
    first + (1..count - 1).rev().step_by(2).map(|own| (own as f64 / 2.0).ln()).sum::<f64>()
}
