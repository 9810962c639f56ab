//! What the oracle says of a model.

use std::fmt;

use nalgebra::DMatrix;

/// The ways in which a likelihood can come to its highest value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// At a point with positive definite information.
    Interior,
    /// As coefficients grow without end.
    AtInfinity,
    /// Along a ridge.
    Flat,
    /// At the least decay, the edge of the domain.
    LeastDecay,
    /// At the greatest decay that is searched.
    GreatestDecay,
}

/// A local maximum of the likelihood, or its value at an end of the parameter space.
#[derive(Clone)]
pub(crate) struct Maximum {
    pub(crate) shape: Shape,
    pub(crate) theta: Vec<f64>,
    pub(crate) log_likelihood: f64,
    /// From the observed information. Only an interior maximum has them.
    pub(crate) se: Vec<f64>,
    /// Of each estimate's influence function. Only the maximum of a concave likelihood has them.
    pub(crate) kurtosis: Vec<f64>,
    pub(super) covariance: DMatrix<f64>,
}

impl Maximum {
    pub(super) fn new(shape: Shape, theta: Vec<f64>, log_likelihood: f64) -> Self {
        let covariance = DMatrix::zeros(0, 0);
        Self { shape, theta, log_likelihood, se: Vec::new(), kurtosis: Vec::new(), covariance }
    }

    /// One that is known without enumeration.
    pub(crate) fn interior(theta: Vec<f64>, se: Vec<f64>) -> Self {
        Self { se, ..Self::new(Shape::Interior, theta, f64::NAN) }
    }
}

pub(crate) struct Truth {
    /// The highest first.
    pub(super) maxima: Vec<Maximum>,
    /// Whether some combination of the statistics never varies, at any decay.
    pub(crate) is_collinear: bool,
    /// Whether the distribution at one of the maxima shows any sign of two phases.
    pub(crate) may_have_two_phases: bool,
}

impl Truth {
    pub(crate) fn highest(&self) -> &Maximum {
        &self.maxima[0]
    }

    /// How far the highest maximum lies above every rival and every end.
    pub(crate) fn lead(&self) -> f64 {
        let rival = self.maxima.get(1).map_or(f64::NEG_INFINITY, |rival| rival.log_likelihood);
        self.highest().log_likelihood - rival
    }

    /// Whether a maximum of this shape lies within `loss` of the highest.
    pub(crate) fn has(&self, shape: Shape, loss: f64) -> bool {
        let least = self.highest().log_likelihood - loss;
        self.maxima.iter().any(|maximum| maximum.shape == shape && maximum.log_likelihood >= least)
    }
}

impl fmt::Display for Maximum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { shape, theta, log_likelihood, se, .. } = self;
        write!(f, "{shape:?} at {theta:.5?}, se {se:.5?}, log-likelihood {log_likelihood:.6}")
    }
}

impl fmt::Display for Truth {
    /// The highest maximum, and the highest rival of each shape.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "truth: {}", self.highest())?;
        let mut shown = Vec::new();
        for rival in &self.maxima[1..] {
            if !shown.contains(&rival.shape) {
                shown.push(rival.shape);
                writeln!(f, "rival: {rival}")?;
            }
        }
        write!(f, "collinear: {}; two phases: {}", self.is_collinear, self.may_have_two_phases)
    }
}
