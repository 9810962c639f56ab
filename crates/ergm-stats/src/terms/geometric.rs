//! Geometric weights (Snijders, Pattison, Robins and Handcock 2006; Hunter and Handcock 2006).

use super::{Count, Definition, Part};
use crate::text::r_number;
use crate::{Error, Network};

/// `e^decay (1 - (1 - e^-decay)^count)`: each further unit adds `1 - e^-decay` times the last one.
pub(super) fn weight(decay: f64, count: usize) -> f64 {
    let loss = (-decay).exp();
    if count <= 1 || loss == 0.0 {
        return count as f64;
    }
    -(count as f64 * (-loss).ln_1p()).exp_m1() / loss
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Decay {
    pub(super) value: f64,
    /// Otherwise the value is where its estimate starts.
    pub(super) is_fixed: bool,
}

/// What a geometrically weighted term is called.
pub(super) struct Names {
    /// The term, and the coefficient of a curved one.
    pub(super) term: String,
    /// The statistic is `{fixed}.fixed.{decay}`.
    pub(super) fixed: String,
    /// Those of a curved term are `{bars}#1`, `{bars}#2` and so on.
    pub(super) bars: String,
}

impl Decay {
    /// The weights summed over each count, times its sign.
    pub(super) fn define(
        self,
        names: Names,
        counts: &[(Count, f64)],
        network: &Network,
    ) -> Result<Definition, Error> {
        let decay = self.value;
        let (most, words) =
            if self.is_fixed { (f64::INFINITY, "0 or more") } else { (30.0, "from 0 to 30") };
        if !(0.0..most).contains(&decay) {
            return Err(Error::term(names.term, format!("the decay must be {words}, not {decay}")));
        }
        if self.is_fixed {
            let name = format!("{}.fixed.{}", names.fixed, r_number(decay));
            return Ok(
                Definition::new([name]).signed_sums(0, counts, move |count| weight(decay, count))
            );
        }
        let bars = counts.iter().map(|&(count, _)| count.highest(network)).fold(1, usize::max);
        let mut definition =
            Definition::new((1..=bars).map(|count| format!("{}#{count}", names.bars)));
        definition
            .parts
            .extend(counts.iter().map(|&(count, sign)| Part::Histogram { count, sign }));
        definition.decay = Some((names.term, decay));
        Ok(definition)
    }
}

/// The constructors of terms that have a `decay`, and one other field with its default.
macro_rules! geometric_constructors {
    ($($term:ty: $other:ident),*) => {$(
        impl $term {
            /// With a fixed decay, which is 0 or more.
            pub fn fixed(decay: f64) -> Self {
                Self { decay: Decay { value: decay, is_fixed: true }, $other: Default::default() }
            }

            /// With a decay that is estimated, starting from this one. The term then has two
            /// parameters, and a statistic for each count that is possible.
            pub fn curved(decay: f64) -> Self {
                Self { decay: Decay { value: decay, is_fixed: false }, $other: Default::default() }
            }
        }
    )*};
}
pub(super) use geometric_constructors;
