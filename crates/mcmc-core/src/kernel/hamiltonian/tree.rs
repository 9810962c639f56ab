//! The trajectory of the no-U-turn sampler (Hoffman and Gelman 2014), with the multinomial draw and the
//! generalized criterion of Betancourt (2017).
//!
//! It doubles, forwards or backwards, until it turns back on itself. The new half is built without recursion: its
//! finished subtrees lie on a stack, and merge as the digits of a binary counter carry.

use multiversion::multiversion;
use rand::RngExt;

use super::dynamics::{Dynamics, Particle, Point, Transition};
use crate::linear::{add_scaled, dot};
use crate::{Error, Stream};

/// Consecutive points of a trajectory, by the sum of their momenta and those at their two ends.
#[derive(Clone, Debug)]
struct Span {
    sum: Vec<f64>,
    first: Vec<f64>,
    last: Vec<f64>,
}

impl Span {
    #[inline]
    fn begin(&mut self, momentum: &[f64]) {
        [&mut self.sum, &mut self.first, &mut self.last]
            .into_iter()
            .for_each(|own| own.copy_from_slice(momentum));
    }
}

/// Adds to a span the one that follows it. Returns whether the whole has made a U-turn, or either part with the
/// nearest point of the other. Those two catch a turn that falls at the seam.
#[multiversion(targets("x86_64+avx"))]
fn merge(span: &mut Span, next: &mut Span, are_points: bool) -> bool {
    // Between two single points, all three tests are one.
    let turns_at_seam = !are_points && {
        dot(&span.sum, &span.first) + dot(&next.first, &span.first) <= 0.0
            || dot(&span.sum, &next.first) + dot(&next.first, &next.first) <= 0.0
            || dot(&next.sum, &span.last) + dot(&span.last, &span.last) <= 0.0
            || dot(&next.sum, &next.last) + dot(&span.last, &next.last) <= 0.0
    };
    add_scaled(&mut span.sum, 1.0, &next.sum);
    std::mem::swap(&mut span.last, &mut next.last);
    turns_at_seam || dot(&span.sum, &span.first) <= 0.0 || dot(&span.sum, &span.last) <= 0.0
}

/// Room for trajectories, so that none allocates.
#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    /// The backward end and the forward one.
    pub(super) ends: [Particle; 2],
    /// The trajectory so far, and then the subtrees of its new half.
    spans: Vec<Span>,
    candidate: Point,
}

impl Tree {
    pub(super) fn new(dimension: usize, most_depth: usize) -> Self {
        let zeros = vec![0.0; dimension];
        let spans =
            vec![Span { sum: zeros.clone(), first: zeros.clone(), last: zeros }; most_depth + 2];
        Self {
            ends: [(); 2].map(|()| Particle::new(dimension)),
            spans,
            candidate: Point::new(dimension),
        }
    }

    pub(super) fn transition(
        &mut self,
        dynamics: &mut Dynamics<'_, '_>,
        current: &mut Point,
        most_depth: usize,
        rng: &mut Stream,
    ) -> Result<Transition, Error> {
        let [backward, forward] = &mut self.ends;
        let initial = dynamics.launch(forward, current, rng);
        backward.assign(forward);
        self.spans[0].begin(&forward.momentum);
        let (mut report, mut log_weight, mut last_side) =
            (Transition { is_cut_short: true, ..Transition::default() }, 0.0, 1);
        for depth in 0..most_depth {
            let side = usize::from(rng.random::<bool>());
            if side != last_side {
                let Span { first, last, .. } = &mut self.spans[0];
                std::mem::swap(first, last);
                last_side = side;
            }
            let Some(log_new) = self.grow(dynamics, (side, depth, initial), &mut report, rng)?
            else {
                report.is_cut_short = false;
                break;
            };
            // Favouring the new half carries the draw further from its start.
            if crate::kernel::accept(log_new - log_weight, rng)? {
                std::mem::swap(current, &mut self.candidate);
                report.has_moved = true;
            }
            if self.merge_top(1, depth == 0) {
                report.is_cut_short = false;
                break;
            }
            log_weight = crate::linear::log_add(log_weight, log_new);
        }
        report.acceptance /= report.leapfrog_steps as f64;
        Ok(report)
    }

    #[inline]
    fn merge_top(&mut self, top: usize, are_points: bool) -> bool {
        let (below, above) = self.spans.split_at_mut(top);
        merge(&mut below[top - 1], &mut above[0], are_points)
    }

    /// Adds `2^depth` points on one side, and draws the candidate among them. Returns the log of their weight,
    /// or `None` if they diverge or turn.
    fn grow(
        &mut self,
        dynamics: &mut Dynamics<'_, '_>,
        (side, depth, initial): (usize, usize, f64),
        report: &mut Transition,
        rng: &mut Stream,
    ) -> Result<Option<f64>, Error> {
        // Weights are relative to the lowest energy so far, or to the start's, so that none overflows.
        let (mut top, mut lowest, mut total) = (0, 0.0, 0.0);
        for count in 1..=1_u32 << depth {
            report.leapfrog_steps += 1;
            let Some(rise) = dynamics.leapfrog(&mut self.ends[side], [-1.0, 1.0][side], initial)?
            else {
                report.is_divergent = true;
                return Ok(None);
            };
            if rise < lowest {
                (total, lowest) = (total * f64::exp(rise - lowest), rise);
            }
            let weight = if rise == lowest { 1.0 } else { f64::exp(lowest - rise) };
            report.acceptance += if rise <= 0.0 {
                1.0
            } else if lowest == 0.0 {
                weight
            } else {
                f64::exp(-rise)
            };
            total += weight;
            if count == 1 || rng.random::<f64>() * total < weight {
                self.candidate.assign(&self.ends[side].point);
            }
            top += 1;
            self.spans[top].begin(&self.ends[side].momentum);
            for level in 0..count.trailing_zeros() {
                if self.merge_top(top, level == 0) {
                    return Ok(None);
                }
                top -= 1;
            }
        }
        Ok(Some(total.ln() - lowest))
    }
}
