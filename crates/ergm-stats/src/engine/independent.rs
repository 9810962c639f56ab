//! Independent ties with the odds that a model's covariates give them, times one factor.

use std::ops::Range;

use rand::Rng;

use super::coefficients::Coefficients;
use super::layout::Layout;
use super::residuals::probability;
use super::thinning::next_distance;

/// Up to this many dyads, the covariates that are not tabulated count too.
const MOST_DYADS_TO_LIST: u64 = 1 << 21;

pub(crate) struct IndependentTies<'a> {
    layout: &'a Layout,
    coefficients: Coefficients,
    /// Whether each dyad is a group of its own. Otherwise each pattern is one.
    is_listed: bool,
    /// The log-odds of each group, and its dyads.
    groups: Vec<(f64, f64)>,
}

impl<'a> IndependentTies<'a> {
    /// At one coefficient for each statistic. The constraints and any infinite coefficients are ignored.
    pub(crate) fn new(layout: &'a Layout, given: &[f64]) -> Self {
        let finite: Vec<f64> =
            given.iter().map(|&own| if own.is_finite() { own } else { 0.0 }).collect();
        let mut coefficients = Coefficients::default();
        coefficients.set(layout, &finite, false);
        let is_listed =
            !layout.direct.is_empty() && layout.nodes.dyad_count() <= MOST_DYADS_TO_LIST;
        let mut ties = Self { layout, coefficients, is_listed, groups: Vec::new() };
        ties.groups = match is_listed {
            true => layout.space.dyads().map(|(i, j)| (ties.log_odds(i, j), 1.0)).collect(),
            false => {
                let by_pattern = ties.coefficients.by_pattern.iter().copied();
                by_pattern.zip(layout.classes.dyads.iter().copied()).collect()
            }
        };
        ties
    }

    pub(crate) fn log_odds(&self, i: usize, j: usize) -> f64 {
        let mut sum = self.coefficients.by_pattern[self.layout.classes.pattern(i, j)];
        if self.is_listed {
            let finite = &self.coefficients.finite;
            self.layout.for_each_direct(i, j, false, |at, value| sum += finite[at] * value);
        }
        sum
    }

    /// The expected ties when `tilt` is added to all log-odds.
    pub(crate) fn mean_ties(&self, tilt: f64) -> f64 {
        self.groups.iter().map(|(log_odds, dyads)| dyads * probability(log_odds + tilt)).sum()
    }

    /// The tilt at which that many ties are expected.
    pub(crate) fn tilt_for(&self, ties: f64) -> f64 {
        tilt_for(&self.groups, ties)
    }

    /// For each node, the sum of the log-odds of its dyads.
    pub(crate) fn attractions(&self) -> Vec<f64> {
        let nodes = self.layout.node_count();
        let (mut sums, mut steps) = (vec![0.0; nodes], vec![0.0; nodes + 1]);
        self.for_each_run(&mut |i, heads, group| {
            let log_odds = self.groups[group].0;
            sums[i] += log_odds * heads.len() as f64;
            steps[heads.start] += log_odds;
            steps[heads.end] -= log_odds;
        });
        let mut level = 0.0;
        for (sum, step) in sums.iter_mut().zip(steps) {
            level += step;
            *sum += level;
        }
        sums
    }

    /// Draws the ties by [Poisson thinning](super::thinning), and returns minus the log of their probability.
    pub(crate) fn draw(
        &self,
        tilt: f64,
        rng: &mut impl Rng,
        ties: &mut Vec<(usize, usize)>,
    ) -> f64 {
        let hazards: Vec<f64> = self.groups.iter().map(|group| softplus(group.0 + tilt)).collect();
        let (mut distance, mut surprisal) = (next_distance(rng), 0.0);
        self.for_each_run(&mut |i, mut heads, group| {
            let hazard = hazards[group];
            surprisal += hazard * heads.len() as f64;
            while distance < hazard * heads.len() as f64 {
                let j = heads.start + ((distance / hazard) as usize).min(heads.len() - 1);
                ties.push((i, j));
                surprisal -= self.groups[group].0 + tilt;
                (heads.start, distance) = (j + 1, next_distance(rng));
            }
            distance -= hazard * heads.len() as f64;
        });
        surprisal
    }

    /// Visits every dyad once, in runs with one tail and one group.
    fn for_each_run(&self, visit: &mut dyn FnMut(usize, Range<usize>, usize)) {
        let Layout { space, classes, .. } = self.layout;
        if self.is_listed {
            return space.dyads().enumerate().for_each(|(group, (i, j))| visit(i, j..j + 1, group));
        }
        for i in 0..space.rows() {
            for (ends, &pattern) in classes.starts.windows(2).zip(classes.patterns_from(i)) {
                let (from, to) = (ends[0].max(space.first_column(i)), ends[1]);
                for heads in [from..to.min(i), from.max(i + 1)..to] {
                    if !heads.is_empty() {
                        visit(i, heads, pattern as usize);
                    }
                }
            }
        }
    }
}

/// What must be added to the log-odds of these groups of dyads for that many ties to be expected. Half a tie
/// keeps it finite where there are none, or no gaps.
pub(crate) fn tilt_for(groups: &[(f64, f64)], ties: f64) -> f64 {
    let dyads: f64 = groups.iter().map(|group| group.1).sum();
    if dyads == 0.0 {
        return 0.0;
    }
    let wanted = ties.clamp(dyads.min(1.0) / 2.0, dyads - dyads.min(1.0) / 2.0);
    let mean: f64 = groups.iter().map(|(log_odds, own)| log_odds * own / dyads).sum();
    let (mut tilt, mut low, mut high) =
        ((wanted / (dyads - wanted)).ln() - mean, f64::MIN, f64::MAX);
    for _ in 0..100 {
        let (mut excess, mut variance) = (-wanted, 0.0);
        for (log_odds, dyads) in groups {
            let chance = probability(log_odds + tilt);
            excess += dyads * chance;
            variance += dyads * chance * (1.0 - chance);
        }
        if excess * excess <= 0.01 * variance {
            break;
        }
        *(if excess > 0.0 { &mut high } else { &mut low }) = tilt;
        let next = tilt - (excess / variance).clamp(-3.0, 3.0);
        tilt = if low < next && next < high { next } else { (low + high) / 2.0 };
    }
    tilt
}

/// `ln(1 + exp(x))`.
pub(crate) fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}
