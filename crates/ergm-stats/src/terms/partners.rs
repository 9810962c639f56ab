//! Functions of the numbers of shared partners.

use super::{Count, Definition, Term, geometric};
use crate::{Error, Network};

/// `triangle`: the number of sets of three nodes that are all tied.
#[derive(Clone, Copy, Debug, Default)]
pub struct Triangle;

impl Term for Triangle {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        // Each triangle is seen from its three ties.
        let thirds = |partners| partners as f64 / 3.0;
        Ok(Definition::new(["triangle"]).sum(0, Count::EdgewisePartners, thirds).whole_numbers())
    }
}

/// `gwesp(decay, fixed=TRUE)`: the sum over ties of `e^decay (1 - (1 - e^-decay)^partners)`, where
/// `partners` counts the nodes tied to both ends.
#[derive(Clone, Debug)]
pub struct Gwesp {
    decay: f64,
}

impl Gwesp {
    /// With a fixed decay, which is 0 or more.
    pub fn fixed(decay: f64) -> Self {
        Self { decay }
    }
}

impl Term for Gwesp {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        geometric::define("gwesp", "gwesp", Count::EdgewisePartners, self.decay)
    }
}

/// `gwdsp(decay, fixed=TRUE)`: as [`Gwesp`], summed over all dyads, tied or not.
#[derive(Clone, Debug)]
pub struct Gwdsp {
    decay: f64,
}

impl Gwdsp {
    /// With a fixed decay, which is 0 or more.
    pub fn fixed(decay: f64) -> Self {
        Self { decay }
    }
}

impl Term for Gwdsp {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        geometric::define("gwdsp", "gwdsp", Count::DyadwisePartners, self.decay)
    }
}
