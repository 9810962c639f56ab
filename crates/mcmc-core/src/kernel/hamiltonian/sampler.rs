//! What the gradient-based kernels share. It does not know the type of the target, and so is compiled once.

use rand::RngExt;

use super::HamiltonianReport;
use super::dynamics::{Dynamics, Point, Transition};
use super::metric::Metric;
use super::tree::Tree;
use super::warm_up::WarmUp;
use crate::adaptive::Saved;
use crate::gradient::{Function, zeroed};
use crate::target::occupied;
use crate::{Adaptive, Error, Readiness, Step, Stream};

/// How long a trajectory is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Length {
    /// Until it turns, with at most that many doublings.
    NoUTurn(usize),
    /// Uniform up to half the period of a standard normal.
    Random,
    Steps(u64),
}

#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub(super) length: Length,
    pub(super) metric: Metric,
    pub(super) step_size: Option<f64>,
    pub(super) acceptance: f64,
    /// The coordinates that move, unless all do.
    pub(super) block: Option<Vec<usize>>,
}

/// Sums over the steps since warm-up.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    steps: u64,
    leapfrog_steps: u64,
    divergences: u64,
    cut_short: u64,
    acceptance: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Sampler {
    pub(super) settings: Settings,
    pub(super) inverse_temperature: f64,
    is_adapting: bool,
    /// The rest of a warm-up of fixed length.
    remaining: Option<u64>,
    tally: Tally,
    /// It is made at the first step, which tells the dimension.
    pub(super) learned: Option<WarmUp>,
    tree: Tree,
    current: Point,
    /// The whole state that `current` belongs to. Another kernel may have changed it since.
    known: Vec<f64>,
    whole: [Vec<f64>; 2],
}

impl Sampler {
    pub(super) fn new(length: Length, acceptance: f64) -> Self {
        Self {
            settings: Settings {
                length,
                metric: Metric::default(),
                step_size: None,
                acceptance,
                block: None,
            },
            inverse_temperature: 1.0,
            is_adapting: false,
            remaining: None,
            tally: Tally::default(),
            learned: None,
            tree: Tree::default(),
            current: Point::default(),
            known: Vec::new(),
            whole: Default::default(),
        }
    }

    fn make_room(&mut self, dimension: usize) -> &mut WarmUp {
        // A few leapfrog steps diffuse, and take about this many tries to cross the target.
        let (depth, pace) = match self.settings.length {
            Length::NoUTurn(depth) => (depth, 1),
            Length::Random => (0, 2),
            Length::Steps(steps) => (0, (8 / steps).max(2)),
        };
        (self.tree, self.current) = (Tree::new(dimension, depth), Point::new(dimension));
        self.known.clear();
        self.learned.insert(WarmUp::new(dimension, self.settings.metric, pace))
    }

    pub(super) fn step(
        &mut self,
        target: &Function<'_>,
        state: &mut [f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let dimension = self.settings.block.as_ref().map_or(state.len(), Vec::len);
        if self.learned.is_none() {
            self.make_room(dimension);
        }
        let Self {
            settings,
            learned: Some(learned),
            tree,
            current,
            known,
            whole: [whole, slopes],
            ..
        } = self
        else {
            return Ok(Step::default());
        };
        Error::check_length("coordinates in the state", current.position.len(), dimension)?;
        let block = settings.block.as_deref();
        if let Some(beyond) = block.into_iter().flatten().find(|&&at| at >= state.len()) {
            return Err(Error::invalid("block", format!("the state has no coordinate {beyond}")));
        }
        let is_known = known == state;
        known.clear();
        let mut evaluate = |position: &[f64], gradient: &mut [f64]| {
            let Some(block) = block else { return target(position, gradient) };
            whole.clear();
            whole.extend_from_slice(state);
            block.iter().zip(position).for_each(|(&at, &own)| whole[at] = own);
            let value = target(whole, zeroed(slopes, state.len()))?;
            block.iter().zip(gradient).for_each(|(&at, own)| *own = slopes[at]);
            Ok(value)
        };
        let place = |at: usize| block.map_or(at, |own| own[at]);
        if !is_known {
            current.position.iter_mut().enumerate().for_each(|(at, own)| *own = state[place(at)]);
            current.evaluate(&mut evaluate)?;
            occupied(current.log_density)?;
            current.check_gradient("the gradient at the current state")?;
        }
        if self.is_adapting {
            learned.begin(&current.gradient);
        }
        let mut dynamics = Dynamics {
            target: &mut evaluate,
            factor: &learned.factor,
            inverse_temperature: self.inverse_temperature,
            step_size: settings
                .step_size
                .unwrap_or_else(|| learned.step_size.current(self.is_adapting)),
            forgives_nan: self.is_adapting,
        };
        let transition = settings.length.follow(&mut dynamics, tree, current, rng)?;
        current.position.iter().enumerate().for_each(|(at, &own)| state[place(at)] = own);
        known.extend_from_slice(state);
        if self.is_adapting {
            self.remaining = self.remaining.map(|rest| rest.saturating_sub(1));
            if settings.step_size.is_none() {
                learned.step_size.learn(transition.acceptance - settings.acceptance);
            }
            // Where the energy has stayed, the ends of a tree are as typical as the draw, and cost nothing.
            let has_ends = matches!(settings.length, Length::NoUTurn(_))
                && !transition.is_divergent
                && transition.acceptance > 0.5;
            let ends = tree
                .ends
                .iter()
                .map(|end| &end.point)
                .filter(|end| has_ends && end.position != current.position);
            ends.chain([&*current])
                .for_each(|point| learned.observe(point, self.inverse_temperature));
            learned.advance(self.remaining);
        }
        self.tally.add(transition);
        Ok(Step {
            divergent: transition.is_divergent.into(),
            ..Step::new(1, transition.has_moved.into())
        })
    }

    pub(super) fn report(&self) -> Option<HamiltonianReport> {
        let (learned, tally) = (self.learned.as_ref()?, self.tally);
        (tally.steps > 0).then(|| HamiltonianReport {
            steps: tally.steps,
            leapfrog_steps: tally.leapfrog_steps,
            divergences: tally.divergences,
            cut_short: tally.cut_short,
            mean_acceptance: tally.acceptance / tally.steps as f64,
            step_size: self
                .settings
                .step_size
                .unwrap_or_else(|| learned.step_size.current(self.is_adapting)),
            is_dense: learned.factor.is_dense,
        })
    }
}

impl Length {
    fn follow(
        self,
        dynamics: &mut Dynamics<'_, '_>,
        tree: &mut Tree,
        current: &mut Point,
        rng: &mut Stream,
    ) -> Result<Transition, Error> {
        /// As many as a tree of depth 10 has.
        const MOST_STEPS: f64 = 1024.0;
        let steps = match self {
            Self::NoUTurn(depth) => return tree.transition(dynamics, current, depth, rng),
            Self::Random => {
                (rng.random::<f64>() * (std::f64::consts::PI / dynamics.step_size).min(MOST_STEPS))
                    as u64
                    + 1
            }
            Self::Steps(1) => 1,
            // A fixed length may be a period of the target, and lead nowhere (Mackenzie 1989).
            Self::Steps(steps) => {
                dynamics.step_size *= rng.random_range(0.8..1.2);
                steps
            }
        };
        dynamics.transition(current, &mut tree.ends[0], steps, rng)
    }
}

impl Tally {
    fn add(&mut self, transition: Transition) {
        self.steps += 1;
        self.leapfrog_steps += transition.leapfrog_steps;
        self.divergences += u64::from(transition.is_divergent);
        self.cut_short += u64::from(transition.is_cut_short);
        self.acceptance += transition.acceptance;
    }
}

impl Adaptive for Sampler {
    fn set_adapting(&mut self, adapting: bool) {
        self.is_adapting = adapting;
        if !adapting {
            (self.tally, self.remaining) = (Tally::default(), None);
        }
    }

    fn plan(&mut self, steps: usize) {
        self.remaining.get_or_insert((steps as u64).min(1 << 52));
    }

    fn readiness(&self) -> Readiness {
        self.learned.as_ref().map_or(Readiness::Unknown, WarmUp::readiness)
    }

    fn save(&self) -> Vec<f64> {
        let Tally { steps, leapfrog_steps, divergences, cut_short, acceptance } = self.tally;
        let dimension = self.learned.as_ref().map_or(0, |own| own.factor.scales.len() as u64);
        let counts = [
            self.is_adapting.into(),
            self.remaining.map_or(0, |rest| rest + 1),
            steps,
            leapfrog_steps,
            divergences,
            cut_short,
            dimension,
        ];
        let mut saved: Vec<f64> =
            [acceptance].into_iter().chain(counts.map(|own| own as f64)).collect();
        self.learned.iter().for_each(|own| own.save(&mut saved));
        saved
    }

    fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        let mut saved = Saved(saved);
        let acceptance = saved.finite()?;
        (self.is_adapting, self.remaining) = (saved.flag()?, saved.count()?.checked_sub(1));
        let (steps, leapfrog_steps, divergences, cut_short) =
            (saved.count()?, saved.count()?, saved.count()?, saved.count()?);
        (self.tally, self.learned) =
            (Tally { steps, leapfrog_steps, divergences, cut_short, acceptance }, None);
        let dimension = saved.count()? as usize;
        let needed = dimension.saturating_mul(if self.settings.metric.may_be_dense(dimension) {
            dimension
        } else {
            1
        });
        if needed > saved.0.len() {
            return Err(Saved::mismatch());
        }
        if dimension > 0 {
            self.make_room(dimension).read(&mut saved)?;
        }
        saved.finish()
    }
}
