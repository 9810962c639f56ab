//! The Laplace approximation as an independence proposal.

use num_traits::{AsPrimitive, Float};
use rand::RngExt;
use rand_distr::{ChiSquared, StandardNormal};

use super::Proposal;
use crate::cholesky::{Lower, row_start};
use crate::elements::{self, Elements, Real, round};
use crate::target::{defined, occupied};
use crate::{Error, Stream, Target};

/// Draws from the Gaussian at the target's mode whose precision is the curvature there.
///
/// The mode is found by Newton's method on finite differences, so the target must be smooth and have
/// its mode inside its support. Unless its tails are lighter than a Gaussian's, ask for
/// [`heavy_tails`](Self::heavy_tails).
#[derive(Clone, Debug)]
pub struct Laplace<S> {
    /// The state at which the target is evaluated during the search. It ends at the mode.
    probe: S,
    mode: Vec<f64>,
    /// The Cholesky factor of the precision, which is minus the Hessian of the log density.
    factor: Lower,
    tails: Option<(f64, ChiSquared<f64>)>,
    curvature: Vec<f64>,
    widths: Vec<f64>,
    gradient: Vec<f64>,
    step: Vec<f64>,
}

impl<S: Elements<Element: Real> + Clone> Laplace<S> {
    /// Approximates `target` around the mode that is reached from `start`.
    ///
    /// # Errors
    /// If the target is 0 at `start`, is undefined somewhere, or has no such mode.
    pub fn fit(target: &impl Target<S>, start: &S) -> Result<Self, Error> {
        let size = elements::read(start)?.len();
        let (factor, zeros) = (Lower::identity(size), vec![0.0; size]);
        let mut laplace = Self {
            probe: start.clone(),
            mode: zeros.clone(),
            curvature: factor.entries.clone(),
            factor,
            tails: None,
            widths: zeros.clone(),
            gradient: zeros.clone(),
            step: zeros,
        };
        laplace.refit(target, start).map(|()| laplace)
    }

    /// Draws from Student's t with the same centre and scale instead.
    ///
    /// # Errors
    /// Unless the degrees of freedom are positive and finite.
    pub fn heavy_tails(self, degrees_of_freedom: f64) -> Result<Self, Error> {
        let spread =
            ChiSquared::new(degrees_of_freedom).ok().filter(|_| degrees_of_freedom.is_finite());
        let spread =
            spread.ok_or_else(|| Error::invalid("degrees of freedom", "they must be positive"))?;
        Ok(Self { tails: Some((degrees_of_freedom, spread)), ..self })
    }

    /// The mode.
    pub fn mode(&self) -> &S {
        &self.probe
    }

    /// As [`fit`](Self::fit), without allocating: for a conditional that changes at every step.
    ///
    /// # Errors
    /// As [`fit`](Self::fit).
    pub fn refit(&mut self, target: &impl Target<S>, start: &S) -> Result<(), Error> {
        let values = elements::read(start)?;
        Error::check_length("coordinates in the start", self.mode.len(), values.len())?;
        // The finite differences' step, as a share of the target's scale, balances truncation against
        // rounding error.
        let share = S::Element::epsilon().as_().powf(0.2);
        for ((mode, width), value) in self.mode.iter_mut().zip(&mut self.widths).zip(values) {
            (*mode, *width) =
                (value.as_(), share * if *value == round(0.0) { 1.0 } else { value.as_().abs() });
        }
        let mut height = occupied(target.log_density(start))?;
        for _ in 0..200 {
            let is_well_measured = self.differentiate(target, height, share)?;
            let is_concave = self.newton_step();
            let gain: f64 =
                self.step.iter().zip(&self.gradient).map(|(step, slope)| step * slope).sum();
            let climbed = self.climb(target, height)?;
            if is_concave
                && is_well_measured
                && (gain < share * share || (climbed.is_none() && gain < 0.1))
            {
                return self.height_at(target, []).map(drop);
            }
            height = climbed.unwrap_or(height);
        }
        Err(Error::invalid(
            "Laplace approximation",
            "the target has no smooth mode inside its support",
        ))
    }

    /// The log density at the current iterate, shifted by each (coordinate, distance) in `moves`.
    fn height_at(
        &mut self,
        target: &impl Target<S>,
        moves: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<f64, Error> {
        let probe = elements::write(&mut self.probe)?;
        probe.iter_mut().zip(&self.mode).for_each(|(to, from)| *to = round(*from));
        moves.into_iter().for_each(|(at, by)| probe[at] = round(self.mode[at] + by));
        defined("the log density near the mode", target.log_density(&self.probe))
    }

    /// Estimates the gradient and the curvature by central differences, and rescales the differences'
    /// steps to that curvature. Returns whether they were already of about the right size.
    fn differentiate(
        &mut self,
        target: &impl Target<S>,
        height: f64,
        share: f64,
    ) -> Result<bool, Error> {
        let mut is_suited = true;
        for a in 0..self.mode.len() {
            let h = self.widths[a];
            let (up, down) =
                (self.height_at(target, [(a, h)])?, self.height_at(target, [(a, -h)])?);
            self.gradient[a] = (up - down) / (2.0 * h);
            self.curvature[row_start(a) + a] = (2.0 * height - up - down) / (h * h);
            for b in 0..a {
                let (k, mut twist) = (self.widths[b], 0.0);
                for (x, y) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
                    twist -= x * y * self.height_at(target, [(a, x * h), (b, y * k)])?;
                }
                self.curvature[row_start(a) + b] = twist / (4.0 * h * k);
            }
        }
        for (a, width) in self.widths.iter_mut().enumerate() {
            // A large log density has large rounding errors, which wider differences outweigh.
            let wanted = (share * height.abs().max(1.0).powf(0.2)).min(0.5)
                / self.curvature[row_start(a) + a].abs().sqrt();
            let ratio = (wanted / *width).clamp(0.01, 10.0);
            is_suited &= (0.2..5.0).contains(&ratio);
            *width *= ratio;
        }
        Ok(is_suited)
    }

    /// Sets the Newton step. Where the curvature is not positive definite, it inflates the diagonal as
    /// Levenberg-Marquardt does, and returns false.
    fn newton_step(&mut self) -> bool {
        let curvature = |a: usize, b: usize| self.curvature[row_start(a) + b];
        let inflation = [0.0, 0.1, 2.0, 10.0, 1e3].into_iter().find(|inflation| {
            self.factor.factorize(|a, b| {
                curvature(a, b)
                    + if a == b {
                        inflation * (curvature(a, a).abs() + 1e-6 / self.widths[a].powi(2))
                    } else {
                        0.0
                    }
            })
        });
        self.step.fill(0.0);
        if inflation.is_some() {
            self.step.copy_from_slice(&self.gradient);
            self.factor.solve(&mut self.step);
            self.factor.solve_transposed(&mut self.step);
        }
        inflation == Some(0.0)
    }

    /// A backtracking line search: halves the step until the log density rises, and returns the new
    /// value.
    fn climb(&mut self, target: &impl Target<S>, height: f64) -> Result<Option<f64>, Error> {
        let step = std::mem::take(&mut self.step);
        let lengths = (0..40).map(|halvings| 0.5_f64.powi(halvings));
        let found = lengths
            .map(|length| {
                Ok((length, self.height_at(target, step.iter().map(|x| length * x).enumerate())?))
            })
            .find(|tried: &Result<_, Error>| {
                tried.as_ref().map_or(true, |&(_, reached)| reached > height)
            });
        self.step = step;
        let Some((length, reached)) = found.transpose()? else { return Ok(None) };
        self.mode
            .iter_mut()
            .zip(&self.step)
            .for_each(|(mode, x)| *mode = round::<S::Element>(*mode + length * x).as_());
        Ok(Some(reached))
    }

    fn log_density(&self, values: &[S::Element]) -> f64 {
        let whitened = |b: usize| -> f64 {
            (b..values.len())
                .map(|a| self.factor.row(a)[b] * (values[a].as_() - self.mode[a]))
                .sum()
        };
        let square: f64 = (0..values.len()).map(|b| whitened(b).powi(2)).sum();
        match self.tails {
            Some((freedom, _)) => {
                -(freedom + values.len() as f64) / 2.0 * (square / freedom).ln_1p()
            }
            None => -square / 2.0,
        }
    }
}

impl<S: Elements<Element: Real> + Clone> Proposal<S> for Laplace<S> {
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error> {
        let (current, candidate) = elements::pair(current, candidate)?;
        Error::check_length("coordinates in the state", self.mode.len(), current.len())?;
        let stretch =
            self.tails.map_or(1.0, |(freedom, spread)| (freedom / rng.sample(spread)).sqrt());
        self.step.fill_with(|| stretch * rng.sample::<f64, _>(StandardNormal));
        self.factor.solve_transposed(&mut self.step);
        for ((to, mode), step) in candidate.iter_mut().zip(&self.mode).zip(&self.step) {
            *to = round(mode + step);
        }
        Ok(self.log_density(current) - self.log_density(candidate))
    }
}
