//! How alike the two counts of a pair are.

use crate::terms::Needs;
use crate::valued::{CountChanges, Counts, Growth, ValuedDefinition, ValuedTerm};
use crate::{Error, Network};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Mutual {
    Least,
    NegativeDifference,
    Product,
    GeometricMean,
}

impl Mutual {
    fn of(self, a: u32, b: u32) -> f64 {
        match self {
            Self::Least => a.min(b).into(),
            Self::NegativeDifference => -f64::from(a.abs_diff(b)),
            Self::Product => f64::from(a) * f64::from(b),
            Self::GeometricMean => (f64::from(a) * f64::from(b)).sqrt(),
        }
    }
}

impl ValuedTerm for Mutual {
    fn define(&self, network: &Network) -> Result<ValuedDefinition, Error> {
        Needs::Directed.check("mutual", network)?;
        let named = |name, power| ValuedDefinition::changes([name], Growth::power(power), *self);
        Ok(match self {
            Self::Least => named("mutual.min", 1.0).non_negative(),
            Self::NegativeDifference => named("mutual.nabsdiff", 1.0),
            Self::Product => named("mutual.product", 2.0).non_negative(),
            Self::GeometricMean => named("mutual.geom.mean", 1.0).non_negative(),
        })
    }
}

impl CountChanges for Mutual {
    fn change(&self, counts: &Counts, (i, j): (usize, usize), count: u32, rises: &mut [f64]) {
        let returned = counts.get(j, i);
        rises[0] += self.of(count, returned) - self.of(counts.get(i, j), returned);
    }
}
