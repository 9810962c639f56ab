//! Building a valued model.

use std::sync::Arc;

use super::layout::Layout;
use super::{Reference, ValuedErgm, ValuedFormula, ValuedNetwork, ValuedState};
use crate::Error;

/// The settings of a [`ValuedErgm`], from [`ValuedErgm::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ValuedErgmBuilder<'a> {
    network: &'a ValuedNetwork,
    formula: &'a ValuedFormula,
    reference: Reference,
    offsets: Option<Vec<f64>>,
}

impl<'a> ValuedErgmBuilder<'a> {
    pub(super) fn new(network: &'a ValuedNetwork, formula: &'a ValuedFormula) -> Self {
        Self { network, formula, reference: Reference::default(), offsets: None }
    }

    /// Sets the reference, which is by default Poisson.
    pub fn reference(self, reference: Reference) -> Self {
        Self { reference, ..self }
    }

    /// The coefficients of the offsets, one for each of their statistics, in order.
    pub fn offsets(self, coefficients: impl Into<Vec<f64>>) -> Self {
        Self { offsets: Some(coefficients.into()), ..self }
    }

    /// Builds the model.
    ///
    /// # Errors
    /// If a term does not suit the network, the reference does not allow one of its counts, the data break an infinite
    /// offset, or there are more than 8,192 nodes.
    pub fn build(self) -> Result<ValuedErgm, Error> {
        let mut layout = Layout::new(self.network, self.formula, self.reference.check()?)?;
        self.offsets.map(|offsets| layout.parameters.set_offsets(&offsets)).transpose()?;
        let (layout, least) = (Arc::new(layout), *self.reference.range().start());
        let mut observed = ValuedState::zeros(&layout);
        self.network.counts().try_for_each(|(i, j, count)| observed.set(i, j, count))?;
        // A missing dyad starts from the least count. Any other that was not given has 0, which must be allowed.
        for (i, j) in layout.dyads.iter().map(|dyad| dyad.ends()).filter(|_| least > 0) {
            observed.set(
                i,
                j,
                if layout.nodes.is_missing(i, j) { least } else { observed.counts.get(i, j) },
            )?;
        }
        for ((name, offset), statistic) in
            layout.parameters.names.iter().zip(&layout.parameters.fixed).zip(observed.statistics())
        {
            if !statistic.is_finite() {
                return Err(Error::term(name, "the statistic is not finite"));
            }
            if *offset == Some(f64::NEG_INFINITY) && *statistic != 0.0 {
                return Err(Error::term(
                    name,
                    format!("a coefficient of -inf rules out the data, in which it is {statistic}"),
                ));
            }
        }
        Ok(ValuedErgm::of(observed))
    }
}
