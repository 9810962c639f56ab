//! Hamiltonian dynamics by the leapfrog integrator (Neal 2011).

use rand::RngExt;
use rand_distr::StandardNormal;

use super::metric::Factor;
use crate::linear::{add_scaled, dot};
use crate::{Error, Stream};

/// A trajectory whose energy has risen by more has diverged. The limit is that of Hoffman and Gelman (2014).
const MOST_ENERGY_ERROR: f64 = 1000.0;

/// Fills in the gradient at a position, and returns the log density.
pub(super) type Evaluate<'a> = dyn FnMut(&[f64], &mut [f64]) -> Result<f64, Error> + 'a;

/// A position, with the untempered target there.
#[derive(Clone, Debug, Default)]
pub(super) struct Point {
    pub(super) position: Vec<f64>,
    pub(super) gradient: Vec<f64>,
    pub(super) log_density: f64,
}

impl Point {
    pub(super) fn new(dimension: usize) -> Self {
        Self { position: vec![0.0; dimension], gradient: vec![0.0; dimension], log_density: 0.0 }
    }

    #[inline]
    pub(super) fn assign(&mut self, other: &Self) {
        self.position.copy_from_slice(&other.position);
        self.gradient.copy_from_slice(&other.gradient);
        self.log_density = other.log_density;
    }

    #[inline]
    pub(super) fn evaluate(&mut self, target: &mut Evaluate<'_>) -> Result<(), Error> {
        self.gradient.fill(0.0);
        self.log_density = target(&self.position, &mut self.gradient)?;
        Ok(())
    }

    /// Refuses a gradient that is not finite.
    pub(super) fn check_gradient(&self, what: &'static str) -> Result<(), Error> {
        let fault = self.gradient.iter().find(|slope| !slope.is_finite());
        fault.map_or(Ok(()), |&value| Err(Error::Undefined { what, value }))
    }
}

/// A point in phase space. The momentum and the force are whitened.
#[derive(Clone, Debug, Default)]
pub(super) struct Particle {
    pub(super) point: Point,
    pub(super) momentum: Vec<f64>,
    force: Vec<f64>,
}

impl Particle {
    pub(super) fn new(dimension: usize) -> Self {
        Self {
            point: Point::new(dimension),
            momentum: vec![0.0; dimension],
            force: vec![0.0; dimension],
        }
    }

    pub(super) fn assign(&mut self, other: &Self) {
        self.point.assign(&other.point);
        self.momentum.copy_from_slice(&other.momentum);
        self.force.copy_from_slice(&other.force);
    }
}

/// What one trajectory did.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Transition {
    pub(super) has_moved: bool,
    pub(super) is_divergent: bool,
    pub(super) is_cut_short: bool,
    /// The chance of accepting its end, or the mean of that over its points.
    pub(super) acceptance: f64,
    pub(super) leapfrog_steps: u64,
}

/// All that stays fixed along one trajectory.
pub(super) struct Dynamics<'a, 'b> {
    pub(super) target: &'a mut Evaluate<'b>,
    pub(super) factor: &'a Factor,
    pub(super) inverse_temperature: f64,
    pub(super) step_size: f64,
    /// The steps of warm-up can be long enough to overflow a correct target, so there NaN is only a divergence.
    pub(super) forgives_nan: bool,
}

impl Dynamics<'_, '_> {
    /// Puts the particle at `start` with a fresh momentum, and returns its energy.
    pub(super) fn launch(&self, particle: &mut Particle, start: &Point, rng: &mut Stream) -> f64 {
        particle.point.assign(start);
        particle.momentum.fill_with(|| rng.sample(StandardNormal));
        self.factor.whiten(&start.gradient, self.inverse_temperature, &mut particle.force);
        self.energy(particle)
    }

    #[inline]
    fn energy(&self, particle: &Particle) -> f64 {
        dot(&particle.momentum, &particle.momentum) / 2.0
            - self.inverse_temperature * particle.point.log_density
    }

    /// One step in the direction of `sign`. Returns the rise of the energy from `initial`, or `None` if the
    /// trajectory has diverged or left the support.
    #[inline]
    pub(super) fn leapfrog(
        &mut self,
        particle: &mut Particle,
        sign: f64,
        initial: f64,
    ) -> Result<Option<f64>, Error> {
        let time = sign * self.step_size;
        add_scaled(&mut particle.momentum, time / 2.0, &particle.force);
        self.factor.drift(&mut particle.point.position, time, &particle.momentum);
        particle.point.evaluate(self.target)?;
        self.factor.whiten(&particle.point.gradient, self.inverse_temperature, &mut particle.force);
        add_scaled(&mut particle.momentum, time / 2.0, &particle.force);
        let rise = self.energy(particle) - initial;
        if rise.is_finite() && rise <= MOST_ENERGY_ERROR {
            Ok(Some(rise))
        } else {
            self.explain(&particle.point, initial).map(|()| None)
        }
    }

    /// An error, if the energy is off because the target is undefined at a point that a chain could reach.
    #[cold]
    fn explain(&self, point: &Point, initial: f64) -> Result<(), Error> {
        if self.forgives_nan || !point.position.iter().all(|own| own.is_finite()) {
            return Ok(());
        }
        let value = crate::target::defined("the log density on a trajectory", point.log_density)?;
        let is_reachable = -self.inverse_temperature * value - initial <= MOST_ENERGY_ERROR;
        let has_nan = point.gradient.iter().any(|slope| slope.is_nan());
        if is_reachable && has_nan {
            point.check_gradient("the gradient on a trajectory")
        } else {
            Ok(())
        }
    }

    /// Takes that many steps, and puts their end to the Metropolis test.
    pub(super) fn transition(
        &mut self,
        current: &mut Point,
        particle: &mut Particle,
        steps: u64,
        rng: &mut Stream,
    ) -> Result<Transition, Error> {
        let (initial, mut rise) = (self.launch(particle, current, rng), 0.0);
        for taken in 1..=steps {
            let Some(own) = self.leapfrog(particle, 1.0, initial)? else {
                return Ok(Transition {
                    is_divergent: true,
                    leapfrog_steps: taken,
                    ..Transition::default()
                });
            };
            rise = own;
        }
        let has_moved = crate::kernel::accept(-rise, rng)?;
        if has_moved {
            std::mem::swap(current, &mut particle.point);
        }
        Ok(Transition {
            has_moved,
            acceptance: (-rise).min(0.0).exp(),
            leapfrog_steps: steps,
            ..Transition::default()
        })
    }
}
