//! Learning the metric in windows of growing length, and the step size all along.
//!
//! Each estimate pools the last two windows, so the way in from a distant start drops out. Once one agrees with
//! the metric in use, that is the last, and a final stretch tunes the step size alone.

use super::dynamics::Point;
use super::estimate::{Estimator, Moments};
use super::metric::{Factor, Metric};
use super::step_size::StepSize;
use crate::adaptive::Saved;
use crate::{Error, Readiness};

/// These lengths are in trajectories that each cross the target.
const FIRST_WINDOW: u64 = 8;
/// An earlier agreement may be chance.
const LEAST_WINDOW: u64 = 50;
/// A metric that changes even then will go on changing, as in a funnel.
const MOST_WINDOW: u64 = 1500;
/// It gives the acceptance rate to about 0.03.
const FINAL_STRETCH: u64 = 50;
/// A variance that is off by this factor costs at most its root in efficiency.
const AGREEMENT: f64 = 2.0;

#[derive(Clone, Debug, Default)]
struct Window {
    draws: Moments,
    gradients: Moments,
    log_densities: Moments,
}

impl Window {
    fn parts(&mut self) -> [&mut Moments; 3] {
        [&mut self.draws, &mut self.gradients, &mut self.log_densities]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Windows,
    Agreed,
    GivenUp,
}

#[derive(Clone, Debug)]
pub(super) struct WarmUp {
    pub(super) factor: Factor,
    pub(super) step_size: StepSize,
    metric: Metric,
    /// The steps of this kernel that cross the target once.
    pace: u64,
    phase: Phase,
    length: u64,
    /// The steps since the metric last changed.
    steps: u64,
    older: Window,
    newer: Window,
    draft: Factor,
    estimator: Estimator,
    scratch: [Vec<f64>; 2],
}

impl WarmUp {
    pub(super) fn new(dimension: usize, metric: Metric, pace: u64) -> Self {
        let is_dense = metric.may_be_dense(dimension);
        let (moments, factor) =
            (Moments::new(dimension, is_dense), Factor::identity(dimension, is_dense));
        let window = Window {
            draws: moments.clone(),
            gradients: moments,
            log_densities: Moments::new(1, false),
        };
        Self {
            draft: factor.clone(),
            factor,
            step_size: StepSize::for_dimension(dimension),
            metric,
            pace,
            phase: Phase::Windows,
            length: FIRST_WINDOW * pace,
            steps: 0,
            older: window.clone(),
            newer: window,
            estimator: Estimator::new(if is_dense { dimension } else { 0 }),
            scratch: [(); 2].map(|()| vec![0.0; dimension]),
        }
    }

    /// Before the first step, narrows the coordinates in which the density is steep.
    pub(super) fn begin(&mut self, gradient: &[f64]) {
        if self.steps == 0 && self.length == FIRST_WINDOW * self.pace && self.metric != Metric::Unit
        {
            self.factor
                .scales
                .iter_mut()
                .zip(gradient)
                .for_each(|(scale, slope)| *scale = slope.abs().max(1.0).sqrt().recip());
        }
    }

    /// Takes in a point that is about typical of the target.
    pub(super) fn observe(&mut self, point: &Point, inverse_temperature: f64) {
        if self.phase != Phase::Windows {
            return;
        }
        let [gaps, tempered] = &mut self.scratch;
        tempered
            .iter_mut()
            .zip(&point.gradient)
            .for_each(|(own, slope)| *own = inverse_temperature * slope);
        self.newer.draws.add(&point.position, gaps);
        self.newer.gradients.add(tempered, gaps);
        self.newer.log_densities.add(&[point.log_density], gaps);
    }

    /// Ends a step. `remaining` is the rest of a warm-up of fixed length, which is used to its end.
    pub(super) fn advance(&mut self, remaining: Option<u64>) {
        self.steps += 1;
        if self.phase != Phase::Windows {
            return;
        }
        let final_stretch = FINAL_STRETCH * self.pace;
        let is_last = remaining.is_some_and(|rest| rest <= final_stretch.min(self.length / 2));
        if self.steps < self.length && !is_last {
            return;
        }
        let agrees = self.renew() && self.length >= LEAST_WINDOW * self.pace;
        if is_last || (agrees && remaining.is_none()) {
            self.phase = Phase::Agreed;
        } else if remaining.is_none() && self.length >= MOST_WINDOW * self.pace {
            self.phase = Phase::GivenUp;
        }
        (self.steps, self.length) = (0, self.length + self.length / 2);
    }

    /// Ends a window with a new metric. Returns whether that and the level of the density have stayed.
    fn renew(&mut self) -> bool {
        let [older, newer] = [&self.older, &self.newer].map(|own| &own.log_densities);
        let is_level = (older.mean[0] - newer.mean[0]).powi(2)
            <= older.covariance(0, 0).min(newer.covariance(0, 0));
        let mut change = 1.0;
        if self.metric != Metric::Unit {
            let [first, second] = &mut self.scratch;
            self.older.draws.absorb(&self.newer.draws, first);
            self.older.gradients.absorb(&self.newer.gradients, first);
            self.draft.scales.copy_from_slice(&self.factor.scales);
            self.estimator.estimate(
                self.metric,
                [&self.older.draws, &self.older.gradients],
                &mut self.draft,
            );
            change = self.factor.distance(&self.draft, [first, second]);
            std::mem::swap(&mut self.factor, &mut self.draft);
        }
        std::mem::swap(&mut self.older, &mut self.newer);
        self.newer.parts().into_iter().for_each(Moments::clear);
        // A step that is too long fails at once, and one that is too short takes long trajectories to show.
        if change > AGREEMENT.powi(3) {
            self.step_size = StepSize::for_dimension(self.factor.scales.len());
        } else {
            self.step_size.loosen();
        }
        is_level && change <= AGREEMENT
    }

    pub(super) fn readiness(&self) -> Readiness {
        let widest = self.factor.scales.iter().copied().fold(0.0, f64::max);
        Readiness::unless_unbounded(
            widest * self.step_size.current(true),
            match self.phase {
                _ if self.steps == 0 && self.length == FIRST_WINDOW * self.pace => {
                    Readiness::Unknown
                }
                Phase::Agreed if self.steps >= FINAL_STRETCH * self.pace => Readiness::Settled,
                Phase::GivenUp if self.steps >= FINAL_STRETCH * self.pace => Readiness::Unsettled,
                _ => Readiness::Learning,
            },
        )
    }

    pub(super) fn save(&self, saved: &mut Vec<f64>) {
        saved.extend(
            [self.phase as u64, self.length, self.steps, self.factor.is_dense.into()]
                .map(|own| own as f64),
        );
        self.step_size.save(saved);
        saved.extend(self.factor.scales.iter().chain(&self.factor.correlation.entries));
        for Window { draws, gradients, log_densities } in [&self.older, &self.newer] {
            [draws, gradients, log_densities].into_iter().for_each(|own| own.save(saved));
        }
    }

    pub(super) fn read(&mut self, saved: &mut Saved<'_>) -> Result<(), Error> {
        let phases = [Phase::Windows, Phase::Agreed, Phase::GivenUp];
        self.phase = *phases.get(saved.count()? as usize).ok_or_else(Saved::mismatch)?;
        (self.length, self.steps, self.factor.is_dense) =
            (saved.count()?, saved.count()?, saved.flag()?);
        if self.factor.is_dense && self.factor.correlation.size == 0 {
            return Err(Saved::mismatch());
        }
        self.step_size = StepSize::read(saved)?;
        saved.fill(&mut self.factor.scales)?;
        saved.fill(&mut self.factor.correlation.entries)?;
        self.older.parts().into_iter().chain(self.newer.parts()).try_for_each(|own| own.read(saved))
    }
}
