//! What runs along a path say about the log mass of a phase, and where to run next.
//!
//! The log mass is the integral from 0 to 1 of a mean whose slope is its variance. So the integrand rises, and the
//! two Riemann sums bound the integral, however few the runs. Where it rises by more than its variance explains,
//! the path has crossed into another phase, and only the upper sum holds.

use crate::tuning::mass as tuning;

/// One run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Knot {
    pub(crate) place: f64,
    pub(crate) mean: f64,
    /// The Monte Carlo error of the mean.
    pub(crate) error: f64,
    pub(crate) variance: f64,
    pub(crate) sweeps: usize,
}

/// A run that would narrow the bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Refinement {
    /// A longer one in place of the knot with this index.
    Lengthen(usize),
    /// One halfway between that knot and the next.
    Bisect(usize),
}

/// In ascending order, from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Integral<'a>(pub(crate) &'a [Knot]);

impl Integral<'_> {
    /// The sum that gives each interval's upper end this share of its width, and the error of that.
    fn sum(self, share: f64) -> (f64, f64) {
        let (mut sum, mut variance) = (0.0, 0.0);
        for (at, knot) in self.0.iter().enumerate() {
            let weight = share * self.width(at.wrapping_sub(1)) + (1.0 - share) * self.width(at);
            if weight > 0.0 {
                sum += weight * knot.mean;
                variance += (weight * knot.error).powi(2);
            }
        }
        (sum, variance.sqrt())
    }

    /// Of the interval that starts at this knot, or 0 if there is none.
    fn width(self, at: usize) -> f64 {
        self.0.get(at..).and_then(|rest| Some(rest.get(1)?.place - rest[0].place)).unwrap_or(0.0)
    }

    /// Whether the variance explains every rise.
    pub(crate) fn is_smooth(self) -> bool {
        self.0.windows(2).all(|pair| !has_jump(pair[0], pair[1]))
    }

    /// Whether enough knots show that.
    pub(crate) fn is_followed(self) -> bool {
        self.is_smooth() && self.0.len() >= tuning::LEAST_KNOTS
    }

    pub(crate) fn upper(self) -> f64 {
        let (sum, error) = self.sum(1.0);
        sum + tuning::ERRORS * error
    }

    /// Past a jump, all that is known is that the integrand does not fall.
    pub(crate) fn lower(self) -> f64 {
        let smooth = self.0.windows(2).take_while(|pair| !has_jump(pair[0], pair[1])).count();
        let mut knots = self.0[..=smooth].to_vec();
        knots.push(Knot { place: 1.0, ..knots[smooth] });
        let (sum, error) = Integral(&knots).sum(0.0);
        sum - tuning::ERRORS * error
    }

    /// By the trapezoid rule, with the correction that the slopes give (Friel, Hurn and Wyse 2014).
    pub(crate) fn estimate(self) -> f64 {
        let bend = |pair: &[Knot]| {
            let width = pair[1].place - pair[0].place;
            let most = width * (pair[1].mean - pair[0].mean).abs() / 2.0;
            (width * width * (pair[1].variance - pair[0].variance) / 12.0).max(-most).min(most)
        };
        self.sum(0.5).0 - self.0.windows(2).map(bend).sum::<f64>()
    }

    /// Whether the estimate is good to about 1.
    pub(crate) fn is_resolved(self) -> bool {
        self.is_followed()
            && self.sum(1.0).0 - self.sum(0.0).0 <= tuning::RESOLVED_WIDTH
            && self.sum(0.5).1 <= tuning::RESOLVED_ERROR
    }

    /// The run that narrows the bounds most, and by about how much. `None` if no more are worth making.
    pub(crate) fn next(self) -> Option<(Refinement, f64)> {
        let lengthen = |(at, knot): (usize, &Knot)| {
            let weight = self.width(at.wrapping_sub(1)).max(self.width(at));
            (knot.sweeps < tuning::MOST_SWEEPS)
                .then_some((Refinement::Lengthen(at), weight * knot.error))
        };
        let bisect = |(at, pair): (usize, &[Knot])| {
            let rise = (pair[1].mean - pair[0].mean).abs();
            let gain = if self.0.len() < tuning::LEAST_KNOTS {
                rise.max(tuning::RESOLVED_WIDTH)
            } else {
                rise
            };
            (self.0.len() < tuning::MOST_KNOTS && self.width(at) > tuning::LEAST_WIDTH)
                .then_some((Refinement::Bisect(at), self.width(at) * gain / 2.0))
        };
        let lengthened = self.0.iter().enumerate().filter_map(lengthen);
        let all = lengthened.chain(self.0.windows(2).enumerate().filter_map(bisect));
        all.filter(|(_, gain)| *gain > tuning::LEAST_GAIN && !self.is_resolved())
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

fn has_jump(from: Knot, to: Knot) -> bool {
    let explained = tuning::JUMP * (to.place - from.place) * from.variance.max(to.variance);
    let rise = to.mean - from.mean;
    !rise.is_finite()
        || rise > explained + tuning::ERRORS * from.error.hypot(to.error) + tuning::RESOLVED_ERROR
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For a Poisson count whose mean is `10 exp(2 t)`, so that the integral is `10 (e² - 1)`.
    fn poisson(place: f64) -> Knot {
        let count = 10.0 * (2.0 * place).exp();
        Knot { place, mean: 2.0 * count, error: 0.0, variance: 4.0 * count, sweeps: 100 }
    }

    #[test]
    fn the_bounds_hold_at_every_step_and_the_estimate_ends_near() {
        let (mut knots, exact) = (vec![poisson(0.0), poisson(1.0)], 10.0 * 2_f64.exp_m1());
        while let Some((Refinement::Bisect(at), _)) = Integral(&knots).next() {
            assert!((Integral(&knots).lower()..Integral(&knots).upper()).contains(&exact));
            knots.insert(at + 1, poisson((knots[at].place + knots[at + 1].place) / 2.0));
        }
        assert!(Integral(&knots).is_resolved());
        assert!((Integral(&knots).estimate() - exact).abs() < 0.01);
    }

    #[test]
    fn a_jump_adds_nothing_to_the_lower_bound() {
        let mut knots = [0.0, 0.5, 0.75, 1.0].map(poisson);
        knots[2..].iter_mut().for_each(|knot| knot.mean += 1000.0);
        assert!(!Integral(&knots).is_smooth());
        assert_eq!(Integral(&knots).lower(), (knots[0].mean + knots[1].mean) / 2.0);
    }
}
