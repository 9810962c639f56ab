//! Slice sampling by stepping out and shrinking (Neal 2003).

use rand::RngExt;
use rand_distr::Exp1;

use super::{Kernel, Step, check_inverse_temperature};
use crate::adaptive::Saved;
use crate::elements::{self, Elements};
use crate::target::{defined, occupied};
use crate::{Adaptive, Error, Readiness, Stream, Target};

/// Updates each coordinate in turn, by a uniform draw from where the density is above a random level.
///
/// It needs no gradient, never rejects, and learns a width for each coordinate in warm-up. A coordinate takes
/// about five values of the target. Like any such sweep, it is slow along a strong correlation.
///
/// ```
/// use mcmc_core::{Runner, kernel::Slice};
///
/// let gamma = |&x: &f64| if x > 0.0 { 2.0 * x.ln() - x } else { f64::NEG_INFINITY };
/// let mut runner = Runner::new(Slice::new(gamma), [1.0; 4], 1);
/// runner.run(2000)?;
/// assert!((runner.draws().pooled().mean().unwrap() - 3.0).abs() < 0.1);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Slice<T> {
    target: T,
    inverse_temperature: f64,
    widths: Widths,
}

#[derive(Clone, Debug, Default)]
struct Widths {
    values: Vec<f64>,
    is_adapting: bool,
    steps: u64,
}

impl<T> Slice<T> {
    /// With a first width of 1.
    pub fn new(target: T) -> Self {
        Self { target, inverse_temperature: 1.0, widths: Widths::default() }
    }

    /// The width of each coordinate's first interval. There are none before the first step.
    pub fn widths(&self) -> &[f64] {
        &self.widths.values
    }
}

impl<S: Elements<Element = f64>, T: Target<S>> Kernel<S> for Slice<T> {
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        let dimension = elements::read(state)?.len();
        if self.widths.values.is_empty() {
            self.widths.values.resize(dimension, 1.0);
        }
        Error::check_length("coordinates in the state", self.widths.values.len(), dimension)?;
        let mut log_density = occupied(self.target.log_density(state))?;
        for at in 0..dimension {
            let start = elements::read(state)?[at];
            let along = &mut |value: f64| {
                elements::write(state)?[at] = value;
                defined("the log density on a slice", self.target.log_density(state))
            };
            let outcome = draw(
                along,
                (start, log_density),
                self.widths.values[at],
                self.inverse_temperature,
                rng,
            );
            elements::write(state)?[at] = outcome.as_ref().map_or(start, |end| end.0);
            let end;
            (end, log_density) = outcome?;
            self.widths.learn(at, (end - start).abs());
        }
        self.widths.steps += u64::from(self.widths.is_adapting);
        Ok(Step::new(dimension as u64, dimension as u64))
    }

    fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
        self.inverse_temperature = check_inverse_temperature(inverse_temperature)?;
        Ok(())
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        visit(&mut self.widths);
    }
}

opaque_debug!(Slice<T>);

/// One update of one coordinate, from its value and the log density there to new ones.
fn draw(
    along: &mut dyn FnMut(f64) -> Result<f64, Error>,
    (start, log_density): (f64, f64),
    width: f64,
    inverse_temperature: f64,
    rng: &mut Stream,
) -> Result<(f64, f64), Error> {
    /// The most widths in an interval. Shared at random between its ends, the limit keeps the update exact.
    const MOST_WIDTHS: u32 = 100;
    /// More halvings than span the floating-point numbers. Only a target that is no function needs them.
    const MOST_SHRINKS: usize = 5000;
    let depth: f64 = rng.sample(Exp1);
    let is_inside = |value: f64| inverse_temperature * (value - log_density) >= -depth;
    let low = start - width * rng.random::<f64>();
    let (mut ends, below) = ([low, low + width], rng.random_range(0..MOST_WIDTHS));
    for (end, (step, most)) in
        ends.iter_mut().zip([(-width, below), (width, MOST_WIDTHS - 1 - below)])
    {
        for _ in 0..most {
            if !is_inside(along(*end)?) {
                break;
            }
            *end += step;
        }
    }
    for _ in 0..MOST_SHRINKS {
        let candidate = ends[0] + rng.random::<f64>() * (ends[1] - ends[0]);
        let value = along(candidate)?;
        if is_inside(value) {
            return Ok((candidate, value));
        }
        ends[usize::from(candidate > start)] = candidate;
    }
    Ok((start, log_density))
}

impl Widths {
    /// Two uniform points lie a third of their interval apart. The weights let the start drop out.
    fn learn(&mut self, at: usize, jump: f64) {
        if self.is_adapting {
            let width = &mut self.values[at];
            *width = (*width + (3.0 * jump - *width) / (1.5 + self.steps as f64).sqrt())
                .clamp(1e-150, 1e150);
        }
    }
}

impl Adaptive for Widths {
    fn set_adapting(&mut self, adapting: bool) {
        self.is_adapting = adapting;
    }

    fn readiness(&self) -> Readiness {
        Readiness::unless_unbounded(
            self.values.iter().copied().fold(0.0, f64::max),
            Readiness::Unknown,
        )
    }

    fn save(&self) -> Vec<f64> {
        [&[self.is_adapting.into(), self.steps as f64], &self.values[..]].concat()
    }

    fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        let mut saved = Saved(saved);
        (self.is_adapting, self.steps, self.values) =
            (saved.flag()?, saved.count()?, saved.0.to_vec());
        self.values
            .iter()
            .all(|&width| width.is_finite() && width > 0.0)
            .then_some(())
            .ok_or_else(Saved::mismatch)
    }
}
