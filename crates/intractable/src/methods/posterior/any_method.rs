//! A posterior method that is chosen while the program runs.

use std::fmt;
use std::str::FromStr;

use mcmc_core::Error;
use mcmc_core::model::Model;

use super::method::{
    Automatic, Bsamc, Choice, DoubleMetropolis, Exchange, Mcmh, Moller, PosteriorMethod, Sealed,
};
use super::variant::McmhVariant;

/// Any of the posterior methods, from its value or its name.
///
/// The compiler can then no longer check that the method suits the model. One that does not is an
/// [`Error::Unsupported`] when sampling starts.
///
/// ```
/// use intractable::posterior::{AnyMethod, Bayes, DoubleMetropolis};
///
/// let methods: [AnyMethod; 2] = ["mcmh-bridge".parse()?, DoubleMetropolis::default().sweeps(5).into()];
/// assert_eq!(methods[1].to_string(), "dmh");
/// let samplers = methods.map(Bayes::new);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AnyMethod(Choice);

impl AnyMethod {
    /// Every method, with its default settings.
    pub fn all() -> impl Iterator<Item = Self> {
        use McmhVariant::{AtProposal, Bridge, Fresh, Midpoint, Recycled};
        [Self::default(), Exchange.into(), Moller.into(), DoubleMetropolis::default().into()]
            .into_iter()
            .chain([Recycled, Fresh, AtProposal, Bridge, Midpoint].map(|own| Mcmh::new(own).into()))
            .chain([Bsamc::default(), Bsamc::default().grid([])].map(Self::from))
    }
}

/// It is [`Automatic`].
impl Default for AnyMethod {
    fn default() -> Self {
        Automatic.into()
    }
}

macro_rules! conversions {
    ($($method:ident),*) => {$(
        impl From<$method> for AnyMethod {
            fn from(method: $method) -> Self {
                Self(method.choice())
            }
        }
    )*};
}
conversions!(Automatic, Exchange, Moller, DoubleMetropolis, Mcmh, Bsamc);

/// The name is that of the command's `--method`.
impl fmt::Display for AnyMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name())
    }
}

impl FromStr for AnyMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::all().find(|method| method.0.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::all().map(|method| method.0.name()).collect();
            Error::invalid("posterior method", format!("{name:?} is none of {}", names.join(", ")))
        })
    }
}

impl Sealed for AnyMethod {
    fn choice(&self) -> Choice {
        self.0.clone()
    }
}

impl<M: Model + ?Sized> PosteriorMethod<M> for AnyMethod {}
