//! Terms whose coefficients are given.

use super::{Definition, Term};
use crate::{Error, Network};

/// `offset(term)`: a term whose coefficients are not estimated.
///
/// They are given to [`ErgmBuilder::offsets`](crate::ErgmBuilder::offsets). Minus infinity forbids
/// what the term counts.
#[derive(Clone, Debug)]
pub struct Offset<T>(pub T);

impl<T: Term> Term for Offset<T> {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let mut definition = self.0.define(network)?;
        if let Some((name, _)) = &definition.decay {
            return Err(Error::term(format!("offset({name})"), "an offset needs a fixed decay"));
        }
        definition.names.iter_mut().for_each(|name| *name = format!("offset({name})"));
        definition.is_offset = true;
        Ok(definition)
    }
}
