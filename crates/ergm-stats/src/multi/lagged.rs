//! Terms in the ties of earlier waves (Leifeld, Cranmer and Desmarais 2018). They find those as attributes of the
//! dyads, and so are covariates like any other.

use std::sync::Arc;

use crate::network::DyadTable;
use crate::terms::{Definition, DyadCovariate, Needs, Term};
use crate::{Error, Network};

/// The name of the dyad attribute that holds the ties of that many waves before.
pub(super) fn attribute(lag: usize) -> String {
    format!(".lag{lag}")
}

/// `memory` or `delrecip`.
#[derive(Clone, Debug)]
pub(crate) struct Lagged {
    name: String,
    lag: usize,
    /// What a tie adds if the earlier dyad was untied, and if it was tied.
    values: [f64; 2],
    /// Whether that is the dyad in the other direction.
    is_reversed: bool,
}

impl Lagged {
    pub(crate) fn memory(kind: &str, lag: usize) -> Result<Self, Error> {
        let values = match kind {
            "stability" => [-1.0, 1.0],
            "autoregression" => [0.0, 1.0],
            "innovation" => [1.0, 0.0],
            "loss" => [0.0, -1.0],
            _ => {
                return Err(Error::term(
                    "memory",
                    "`type` is 'stability', 'autoregression', 'innovation' or 'loss'",
                ));
            }
        };
        Ok(Self { name: format!("memory.{kind}"), lag, values, is_reversed: false })
    }

    pub(crate) fn delayed_reciprocity(mutuality: bool, lag: usize) -> Self {
        let name = if mutuality { "delrecip.mutuality" } else { "delrecip" }.into();
        Self { name, lag, values: [if mutuality { -1.0 } else { 0.0 }, 1.0], is_reversed: true }
    }
}

impl Term for Lagged {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        if self.is_reversed {
            Needs::Directed.check(&self.name, network)?;
        }
        let ties = network.dyad_attribute(&self.name, &attribute(self.lag));
        let ties = ties
            .map_err(|_| Error::term(&self.name, "it needs the waves of one network (--time)"))?;
        let name = if self.lag == 1 {
            self.name.clone()
        } else {
            format!("{}.lag{}", self.name, self.lag)
        };
        Ok(Definition::new([name]).covariate(EarlierTie {
            ties,
            values: self.values,
            is_reversed: self.is_reversed,
        }))
    }
}

#[derive(Debug)]
struct EarlierTie {
    ties: Arc<DyadTable>,
    values: [f64; 2],
    is_reversed: bool,
}

impl DyadCovariate for EarlierTie {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        let earlier = if self.is_reversed { self.ties.get(j, i) } else { self.ties.get(i, j) };
        add(0, self.values[usize::from(earlier != 0.0)]);
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let [untied, tied] = self.values.map(|value| coefficients[0] * value);
        for (bound, &(_, highest)) in bounds.iter_mut().zip(&self.ties.ranges) {
            *bound = if highest > 0.0 { untied.max(tied) } else { untied };
        }
    }
}
