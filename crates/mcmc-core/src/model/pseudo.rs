//! The pseudo-likelihood (Besag 1975).

use ndarray::{Array1, Array2};

use super::Model;
use crate::Error;

/// A model that can multiply the conditional probabilities of the parts of its data, each given
/// the rest. The product is free of the normalizing constant.
pub trait PseudoLikelihood: Model {
    /// The log pseudo-likelihood of the data at `theta`, with its derivatives. The value is minus
    /// infinity where the conditionals are not defined. They may be where the model itself is not.
    ///
    /// # Errors
    /// If `theta` has the wrong length.
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, Error>;

    /// Its value alone, which a model may compute faster.
    ///
    /// # Errors
    /// As [`pseudo_likelihood`](Self::pseudo_likelihood).
    fn log_pseudo_likelihood(&self, theta: &[f64]) -> Result<f64, Error> {
        Ok(self.pseudo_likelihood(theta)?.value)
    }

    /// How many conditional probabilities one value takes, which tells its cost. By default there is one for each
    /// [observation](Model::observation_count).
    fn factor_count(&self) -> Option<u64> {
        self.observation_count()
    }

    /// Whether the parts are independent, which makes this the true likelihood.
    fn is_likelihood(&self) -> bool {
        false
    }

    /// Whether the parts are independent, even if the product is only [approximated](Self::approximation).
    fn is_independent(&self) -> bool {
        self.is_likelihood()
    }

    /// For independent parts, the true log-likelihood, however long that takes. Estimators correct an approximation
    /// by it, at one parameter or a few. It is `None` if it `must_stop`, which it asks several times a second.
    ///
    /// # Errors
    /// If `theta` has the wrong length, or the parts are not independent.
    fn likelihood_in_full(
        &self,
        theta: &[f64],
        must_stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<Option<Expansion>, Error> {
        let _ = must_stop;
        match self.is_likelihood() {
            true => self.pseudo_likelihood(theta).map(Some),
            false => Err(Error::Unsupported("the likelihood of dependent parts")),
        }
    }

    /// A sentence on how it is approximated, if it is not computed in full.
    fn approximation(&self) -> Option<String> {
        None
    }
}

/// A log-likelihood to second order around one parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Expansion {
    /// Its value.
    pub value: f64,
    /// Its gradient.
    pub gradient: Array1<f64>,
    /// Minus its Hessian, or the expectation of that.
    pub information: Array2<f64>,
}

impl Expansion {
    /// Gathers the three parts.
    pub fn new(value: f64, gradient: Array1<f64>, information: Array2<f64>) -> Self {
        Self { value, gradient, information }
    }
}
