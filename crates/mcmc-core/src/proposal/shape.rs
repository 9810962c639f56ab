//! The shape of a random walk's steps, learned from the chain (Haario, Saksman and Tamminen 2001).

use crate::adaptive::Saved;
use crate::cholesky::{Lower, row_start};
use crate::{Error, Readiness};

/// The square root of a step's covariance, up to scale: the identity, a diagonal or a Cholesky factor.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shape {
    Round,
    Diagonal(Vec<f64>),
    Full(Lower),
}

impl Shape {
    #[inline]
    pub(super) fn dimension(&self) -> Option<usize> {
        match self {
            Self::Round => None,
            Self::Diagonal(widths) => Some(widths.len()),
            Self::Full(factor) => Some(factor.size),
        }
    }

    #[inline]
    pub(super) fn apply(&self, noise: &mut [f64]) {
        match self {
            Self::Round => {}
            Self::Diagonal(widths) => {
                noise.iter_mut().zip(widths).for_each(|(z, width)| *z *= width)
            }
            Self::Full(factor) => factor.multiply(noise),
        }
    }

    pub(super) fn covariance(&self, a: usize, b: usize) -> f64 {
        match self {
            Self::Round => f64::from(a == b),
            Self::Diagonal(widths) => f64::from(a == b) * widths[a] * widths[a],
            Self::Full(factor) => factor.product(a, b),
        }
    }

    fn values_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Round => &mut [],
            Self::Diagonal(widths) => widths,
            Self::Full(factor) => &mut factor.entries,
        }
    }

    /// The geometric mean of the standard deviations along the principal axes.
    fn size(&self) -> f64 {
        let logs: f64 = match self {
            Self::Round => return 1.0,
            Self::Diagonal(widths) => widths.iter().map(|width| width.ln()).sum(),
            Self::Full(factor) => (0..factor.size).map(|row| factor.row(row)[row].ln()).sum(),
        };
        (logs / self.dimension().unwrap_or(1) as f64).exp()
    }
}

/// The covariance of the states since some step, by Welford's recurrence.
#[derive(Clone, Debug)]
struct Window {
    count: u64,
    mean: Vec<f64>,
    /// Sums of products: the diagonal, or the lower triangle.
    sums: Vec<f64>,
}

impl Window {
    fn add(&mut self, state: &[f64]) {
        self.count += 1;
        let share = 1.0 / self.count as f64;
        let gap = |at: usize| state[at] - self.mean[at];
        let is_full = self.sums.len() > state.len();
        let pairs =
            (0..state.len()).flat_map(|a| (if is_full { 0 } else { a }..=a).map(move |b| (a, b)));
        self.sums
            .iter_mut()
            .zip(pairs)
            .for_each(|(sum, (a, b))| *sum += (1.0 - share) * gap(a) * gap(b));
        self.mean.iter_mut().zip(state).for_each(|(mean, x)| *mean += share * (x - *mean));
    }
}

/// Estimates the covariance from the last third or so of the chain. Two overlapping windows take turns,
/// so that the transient from a distant start drops out entirely.
#[derive(Clone, Debug)]
pub(super) struct Learner {
    steps: u64,
    older: Window,
    newer: Window,
    /// Whether the states of a window have had the shape that it was walked with.
    has_agreed: bool,
    /// Scratch space for the next shape, so that adapting allocates nothing.
    draft: Shape,
}

impl Learner {
    /// Converts `shape` to the diagonal or full form that will be learned.
    pub(super) fn new(shape: &mut Shape, dimension: usize, is_full: bool) -> Self {
        let mut draft = if is_full {
            let mut factor = Lower::identity(dimension);
            factor.factorize(|a, b| shape.covariance(a, b));
            Shape::Full(factor)
        } else {
            Shape::Diagonal((0..dimension).map(|a| shape.covariance(a, a).sqrt()).collect())
        };
        shape.clone_from(&draft);
        let empty = Window {
            count: 0,
            mean: vec![0.0; dimension],
            sums: vec![0.0; draft.values_mut().len()],
        };
        Self { steps: 0, older: empty.clone(), newer: empty, has_agreed: false, draft }
    }

    /// Adds a state. When a window is full, updates `shape` and returns true. The determinant is kept,
    /// because the overall scale is tuned apart.
    pub(super) fn learn(&mut self, state: &[f64], shape: &mut Shape) -> bool {
        let dimension = self.older.mean.len() as u64;
        self.steps += 1;
        self.older.add(state);
        self.newer.add(state);
        if self.newer.count < (self.steps / 5).max(20 * dimension) {
            return false;
        }
        self.has_agreed = self.has_agreed || self.agrees_with(shape);
        if self.fill_draft() {
            let ratio = shape.size() / self.draft.size();
            if ratio.is_normal() {
                self.draft.values_mut().iter_mut().for_each(|value| *value *= ratio);
                std::mem::swap(shape, &mut self.draft);
            }
        }
        std::mem::swap(&mut self.older, &mut self.newer);
        self.newer.count = 0;
        self.newer.mean.fill(0.0);
        self.newer.sums.fill(0.0);
        true
    }

    /// Whether the newer window, seen through `shape`, is nearly round: whether the mean of the eigenvalues of its
    /// covariance is near their geometric mean. A direction in which the steps are too short stands out, as does a drift.
    fn agrees_with(&mut self, shape: &Shape) -> bool {
        /// Among 10 dimensions, one variance may be off by a factor of 4.
        const MOST_RATIO: f64 = 1.15;
        let Window { mean, sums, .. } = &mut self.newer;
        let trace: f64 = match (&mut self.draft, shape) {
            (Shape::Full(seen), Shape::Full(own)) => {
                if !seen.factorize(|a, b| sums[row_start(a) + b]) {
                    return false;
                }
                // The older window ends here, and its mean is needed no more.
                let column = &mut self.older.mean;
                let mut trace = 0.0;
                for at in 0..mean.len() {
                    (0..column.len()).for_each(|row| {
                        column[row] = seen.row(row).get(at).copied().unwrap_or(0.0)
                    });
                    own.solve(column);
                    trace += crate::linear::dot(column, column);
                }
                trace
            }
            (Shape::Diagonal(seen), Shape::Diagonal(own)) => {
                seen.iter_mut().zip(&*sums).for_each(|(width, sum)| *width = sum.sqrt());
                seen.iter().zip(own).map(|(seen, own)| (seen / own).powi(2)).sum()
            }
            _ => return false,
        };
        trace / mean.len() as f64 <= MOST_RATIO * (self.draft.size() / shape.size()).powi(2)
    }

    pub(super) fn readiness(&self) -> Readiness {
        /// The operations after which it gives up: some seconds' worth.
        const MOST_WORK: u64 = 1 << 31;
        const MOST_STEPS: u64 = 1_000_000;
        match self.steps >= MOST_STEPS.min(MOST_WORK / self.older.sums.len() as u64) {
            _ if self.has_agreed => Readiness::Unknown,
            true => Readiness::Unsettled,
            false => Readiness::Learning,
        }
    }

    fn fill_draft(&mut self) -> bool {
        let Window { count, mean, sums } = &self.older;
        // A random walk needs of the order of dimension² steps to estimate correlations. Until then they
        // are shrunk to 0, as a nearly singular estimate would confine the chain to a subspace.
        let maturity = (*count as f64 / (8 * mean.len().pow(2)) as f64).powi(2);
        let trust = (maturity / (1.0 + maturity)).min(1.0 - 1e-12);
        match &mut self.draft {
            Shape::Full(factor) => {
                factor.factorize(|a, b| sums[row_start(a) + b] * if a == b { 1.0 } else { trust })
            }
            other => {
                other
                    .values_mut()
                    .iter_mut()
                    .zip(sums)
                    .for_each(|(width, sum)| *width = sum.sqrt());
                true
            }
        }
    }

    pub(super) fn save(&self, shape: &Shape, saved: &mut Vec<f64>) {
        saved.extend([self.older.mean.len() as f64, self.steps as f64]);
        for window in [&self.older, &self.newer] {
            saved.push(window.count as f64);
            saved.extend(window.mean.iter().chain(&window.sums));
        }
        saved.extend_from_slice(shape.clone().values_mut());
        saved.push(self.has_agreed.into());
    }

    pub(super) fn read(
        saved: &mut Saved<'_>,
        shape: &mut Shape,
        is_full: bool,
    ) -> Result<Self, Error> {
        let (dimension, steps) = (saved.count()? as usize, saved.count()?);
        let needed = dimension.saturating_mul(if is_full { dimension } else { 1 });
        if dimension == 0
            || needed > saved.0.len()
            || shape.dimension().is_some_and(|own| own != dimension)
        {
            return Err(Saved::mismatch());
        }
        let mut learner = Self { steps, ..Self::new(shape, dimension, is_full) };
        for window in [&mut learner.older, &mut learner.newer] {
            window.count = saved.count()?;
            saved.fill(&mut window.mean)?;
            saved.fill(&mut window.sums)?;
        }
        saved.fill(shape.values_mut())?;
        // Checkpoints of version 1 end before this.
        learner.has_agreed = !saved.0.is_empty() && saved.flag()?;
        Ok(learner)
    }
}
