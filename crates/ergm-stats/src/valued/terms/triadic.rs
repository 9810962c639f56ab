//! How far a dyad's count is backed by the two-paths that it closes (Krivitsky 2012, equation 13).
//!
//! A count of 0 adds nothing, so a change looks only at the triangles of its dyad.

use crate::terms::Needs;
use crate::valued::{CountChanges, Counts, Growth, ValuedDefinition, ValuedTerm};
use crate::{Error, Network};

#[derive(Clone, Copy, Debug)]
pub(crate) struct TriadicWeights {
    /// Whether a dyad closes the paths from its head to its tail, rather than those in its own direction.
    pub(crate) is_cyclical: bool,
    /// Whether a two-path is as strong as the geometric mean of its counts, rather than as the lesser.
    pub(crate) averages_paths: bool,
    /// Whether the paths add up, rather than the strongest counting.
    pub(crate) adds_paths: bool,
    /// Whether a dyad adds the geometric mean of its count and its paths, rather than the lesser.
    pub(crate) averages_effect: bool,
}

impl ValuedTerm for TriadicWeights {
    fn define(&self, network: &Network) -> Result<ValuedDefinition, Error> {
        let term = if self.is_cyclical { "cyclicalweights" } else { "transitiveweights" };
        Needs::OneMode.check(term, network)?;
        let [path, effect] = [self.averages_paths, self.averages_effect]
            .map(|averages| if averages { "geomean" } else { "min" });
        let name =
            format!("{term}.{path}.{}.{effect}", if self.adds_paths { "sum" } else { "max" });
        Ok(ValuedDefinition::changes([name], Growth::power(1.0), *self).non_negative())
    }
}

impl TriadicWeights {
    #[inline]
    fn path(&self, a: u32, b: u32) -> f64 {
        if self.averages_paths { (f64::from(a) * f64::from(b)).sqrt() } else { a.min(b).into() }
    }

    #[inline]
    fn combined(&self, a: f64, b: f64) -> f64 {
        if self.adds_paths { a + b } else { a.max(b) }
    }

    #[inline]
    fn effect(&self, count: u32, paths: f64) -> f64 {
        if self.averages_effect {
            (f64::from(count) * paths).sqrt()
        } else {
            paths.min(count.into())
        }
    }

    /// The strength of the paths with these first and second legs.
    #[inline]
    fn paths(&self, first: &[u32], second: &[u32]) -> f64 {
        let legs = first.iter().zip(second);
        // Counts fit the signed type, whose comparisons every processor has as vector instructions.
        let least = |(&a, &b): (&u32, &u32)| (a as i32).min(b as i32);
        match (self.averages_paths, self.adds_paths) {
            (false, false) => legs.map(least).fold(0, i32::max).into(),
            (false, true) => legs.map(|legs| i64::from(least(legs))).sum::<i64>() as f64,
            _ => legs
                .filter(|&legs| least(legs) > 0)
                .fold(0.0, |all, (&a, &b)| self.combined(all, self.path(a, b))),
        }
    }
}

impl CountChanges for TriadicWeights {
    fn change(&self, counts: &Counts, (a, b): (usize, usize), new: u32, rises: &mut [f64]) {
        let old = counts.get(a, b);
        let (from, to) = if self.is_cyclical { (b, a) } else { (a, b) };
        let own = self.paths(counts.sent(from), counts.received(to));
        let mut rise = self.effect(new, own) - self.effect(old, own);
        // The paths from `start` to `end` have the dyad for one leg at `middle`, beside another.
        let mut close =
            |(start, middle, end): (usize, usize, usize), other_leg: u32, closing: u32| {
                let (before, after) = (self.path(old, other_leg), self.path(new, other_leg));
                if before != after {
                    let (first, second) = (counts.sent(start), counts.received(end));
                    let others = self.combined(
                        self.paths(&first[..middle], &second[..middle]),
                        self.paths(&first[middle + 1..], &second[middle + 1..]),
                    );
                    rise += self.effect(closing, self.combined(others, after))
                        - self.effect(closing, self.combined(others, before));
                }
            };
        let (at_a, at_b) = if self.is_cyclical {
            (counts.received(a), counts.sent(b))
        } else {
            (counts.sent(a), counts.received(b))
        };
        for (node, (&leg, &closing)) in
            counts.sent(b).iter().zip(at_a).enumerate().filter(|own| *own.1.0.min(own.1.1) > 0)
        {
            close((a, b, node), leg, closing);
        }
        for (node, (&leg, &closing)) in
            counts.received(a).iter().zip(at_b).enumerate().filter(|own| *own.1.0.min(own.1.1) > 0)
        {
            close((node, a, b), leg, closing);
        }
        rises[0] += rise;
    }
}
