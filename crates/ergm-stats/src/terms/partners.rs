//! Functions of the numbers of shared partners. No count is ever cut off.

use super::degree::one_for_each;
use super::geometric::{Decay, Names, geometric_constructors};
use super::{Count, Definition, Needs, Partners, Side, Term};
use crate::{Error, Network};

/// The pairs of nodes that a term sums over.
#[derive(Clone, Copy)]
enum Pairs {
    Tied,
    All,
    Untied,
}

/// One family of terms on one network.
struct Family {
    /// Such as `esp` or `b1dsp`.
    stem: String,
    /// Such as `.OTP`.
    suffix: String,
    counts: Vec<(Count, f64)>,
}

impl Family {
    /// `prefix` starts the term's name.
    fn new(
        prefix: &str,
        pairs: Pairs,
        partners: Option<Partners>,
        network: &Network,
    ) -> Result<Self, Error> {
        let partners = match partners {
            Some(partners @ Partners::OfMode(_)) => partners,
            // As in ergm, a directed type means nothing without direction.
            _ if !network.is_directed() => Partners::Undirected,
            partners => partners.unwrap_or(Partners::Otp),
        };
        let (tag, suffix) = match partners {
            Partners::OfMode(mode) => (Side::Mode(mode).tag(), String::new()),
            Partners::Undirected => ("", String::new()),
            directed => ("", format!(".{directed:?}").to_uppercase()),
        };
        let (edgewise, dyadwise) =
            (Count::EdgewisePartners(partners), Count::DyadwisePartners(partners));
        let (stem, counts) = match pairs {
            Pairs::Tied => ("esp", vec![(edgewise, 1.0)]),
            Pairs::All => ("dsp", vec![(dyadwise, 1.0)]),
            Pairs::Untied => ("nsp", vec![(dyadwise, 1.0), (edgewise, -1.0)]),
        };
        let term = format!("{prefix}{tag}{stem}");
        counts.iter().try_for_each(|(count, _)| count.needs().check(&term, network))?;
        if !matches!(pairs, Pairs::All) {
            Needs::OneMode.check(&term, network)?;
        }
        Ok(Self { stem: format!("{tag}{stem}"), suffix, counts })
    }
}

macro_rules! families {
    ($($(#[$plain_doc:meta])* $plain:ident, $(#[$weighted_doc:meta])* $weighted:ident: $pairs:ident;)*) => {$(
        $(#[$plain_doc])*
        #[derive(Clone, Debug)]
        pub struct $plain {
            counts: Vec<usize>,
            partners: Option<Partners>,
        }

        impl $plain {
            /// One statistic for each of these numbers of shared partners.
            pub fn new(counts: impl IntoIterator<Item = usize>) -> Self {
                Self { counts: counts.into_iter().collect(), partners: None }
            }

            /// Counts these partners. In a directed network the default is [`Partners::Otp`].
            #[must_use]
            pub fn partners(self, partners: Partners) -> Self {
                Self { partners: Some(partners), ..self }
            }
        }

        impl Term for $plain {
            fn define(&self, network: &Network) -> Result<Definition, Error> {
                let Family { stem, suffix, counts } = Family::new("", Pairs::$pairs, self.partners, network)?;
                let is_equal = |wanted, count| f64::from(wanted == count);
                Ok(one_for_each(&(stem + &suffix), &self.counts, &counts, is_equal).non_negative())
            }
        }

        $(#[$weighted_doc])*
        #[derive(Clone, Debug)]
        pub struct $weighted {
            decay: Decay,
            partners: Option<Partners>,
        }

        geometric_constructors!($weighted: partners);

        impl $weighted {
            /// Counts these partners. In a directed network the default is [`Partners::Otp`].
            #[must_use]
            pub fn partners(self, partners: Partners) -> Self {
                Self { partners: Some(partners), ..self }
            }
        }

        impl Term for $weighted {
            fn define(&self, network: &Network) -> Result<Definition, Error> {
                let Family { stem, suffix, counts } = Family::new("gw", Pairs::$pairs, self.partners, network)?;
                let (term, bars) = (format!("gw{stem}{suffix}"), stem + &suffix);
                let names = Names { fixed: term.clone(), term, bars };
                Ok(self.decay.define(names, &counts, network)?.non_negative())
            }
        }
    )*};
}

families! {
    /// `esp(d, type)`: for each `d`, the number of ties with exactly `d` shared partners.
    Esp,
    /// `gwesp(decay, type)`: the sum over ties of `e^decay (1 - (1 - e^-decay)^partners)`.
    Gwesp: Tied;
    /// `dsp(d, type)`, `b1dsp`, `b2dsp`: as [`Esp`], over all pairs of nodes, tied or not.
    Dsp,
    /// `gwdsp(decay, type)`, `gwb1dsp`, `gwb2dsp`: as [`Gwesp`], over all pairs of nodes, tied or not.
    Gwdsp: All;
    /// `nsp(d, type)`: as [`Esp`], over the pairs without a tie.
    Nsp,
    /// `gwnsp(decay, type)`: as [`Gwesp`], over the pairs without a tie.
    Gwnsp: Untied;
}
