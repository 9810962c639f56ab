//! The methods that [`Bayes`](super::Bayes) can run, their settings, and the abilities that each needs.

use mcmc_core::model::{ExponentialFamily, LocalMoves, Model, PerfectSampler};
use mcmc_core::{Error, Gain};

use super::variant::McmhVariant;

/// A posterior method that suits the model `M`. It cannot be implemented outside this crate; to build
/// a sampler of your own, use the [`moves`](super::moves).
pub trait PosteriorMethod<M: Model + ?Sized>: Sealed {}

pub trait Sealed {
    fn choice(&self) -> Choice;
}

/// Any of the methods, with its settings.
#[derive(Clone, Debug)]
pub enum Choice {
    Automatic(Automatic),
    Exchange(Exchange),
    Moller(Moller),
    DoubleMetropolis(DoubleMetropolis),
    Mcmh(Mcmh),
    Bsamc(Bsamc),
}

macro_rules! choices {
    ($($method:ident),*) => {$(
        impl Sealed for $method {
            fn choice(&self) -> Choice {
                Choice::$method(Clone::clone(self))
            }
        }
    )*};
}
choices!(Automatic, Exchange, Moller, DoubleMetropolis, Mcmh, Bsamc);

/// Picks a sound method for the model, and is the fastest.
///
/// | The model | The method |
/// |---|---|
/// | Has a likelihood that is cheap to compute | `exact`: Metropolis-Hastings on it |
/// | Is an exponential family with up to 10 parameters | `multistate`: the same, on a likelihood reweighted from draws all over the posterior |
/// | Has perfect draws | [`Exchange`] |
/// | Otherwise | `annealed`: draws from an approximation, each weighted by an unbiased estimate of the likelihood |
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Automatic;

impl<M: Model + ?Sized> PosteriorMethod<M> for Automatic {}

/// The exchange algorithm on perfect draws (Murray, Ghahramani and MacKay 2006). It is exact.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Exchange;

impl<M: PerfectSampler + ?Sized> PosteriorMethod<M> for Exchange {}

/// The auxiliary variable method of Møller, Pettitt, Reeves and Berthelsen (2006). It is exact, and
/// sticks more often than [`Exchange`], the more so the more parameters there are. To stick less,
/// each auxiliary draw is annealed (Murray, Ghahramani and MacKay 2006).
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Moller;

impl<M: PerfectSampler + ?Sized> PosteriorMethod<M> for Moller {}

/// Double Metropolis-Hastings (Liang 2010): the exchange algorithm, with a chain from the data in
/// place of the perfect draw. It is approximate: too short a chain widens the posterior.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct DoubleMetropolis {
    pub(super) sweeps: Option<usize>,
}

impl DoubleMetropolis {
    /// The length of that chain. The default is three times the measured autocorrelation time, after which
    /// about 0.2 percent of the start is left. A shorter one gets a warning.
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps: Some(sweeps) }
    }
}

impl<M: Model + ?Sized> PosteriorMethod<M> for DoubleMetropolis {}

/// Monte Carlo Metropolis-Hastings (Liang and Jin 2013): the ratio of normalizing constants is
/// estimated from auxiliary draws at each step. It is approximate, with a bias that falls as one over
/// their effective number.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Mcmh {
    pub(super) variant: McmhVariant,
    pub(super) draws: Option<usize>,
    pub(super) spacing: Option<usize>,
}

impl Mcmh {
    /// With this way of estimating the ratio.
    pub fn new(variant: McmhVariant) -> Self {
        Self { variant, ..Self::default() }
    }

    /// The auxiliary draws for a ratio, 50 by default.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws: Some(draws), ..self }
    }

    /// The sweeps between them. The default is two thirds of the measured autocorrelation time.
    pub fn spacing(self, sweeps: usize) -> Self {
        Self { spacing: Some(sweeps), ..self }
    }
}

impl<M: Model + ?Sized> PosteriorMethod<M> for Mcmh {}

/// BSAMC: the posterior on a likelihood that is importance-sampled from a wide trial distribution.
///
/// The trial distribution is the model at one parameter, the start if there is one, with its energy
/// made flat over all that the posterior's parameters reach. Stage I learns the weights by SAMC.
/// Stage II freezes them and adds draws until the posterior has the precision. Where the published
/// method samples on each batch alone, this pools the batches, which removes their bias.
///
/// One energy is one direction, so with more than three or four parameters prefer the
/// [`grid`](Self::grid) form.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Bsamc {
    pub(super) partition: Option<(f64, f64, usize)>,
    pub(super) stage_one: Option<(Gain, usize)>,
    /// Empty if the points are to be chosen.
    pub(super) grid: Option<Vec<Vec<f64>>>,
}

impl Bsamc {
    /// That many regions, with their centres from `lowest` to `highest` in the energy `-log g(y, θ₀)`.
    pub fn partition(self, lowest: f64, highest: f64, regions: usize) -> Self {
        Self { partition: Some((lowest, highest, regions)), ..self }
    }

    /// Makes stage I plain SAMC with this gain, for that many sweeps. An update follows 10 moves.
    pub fn stage_one(self, gain: Gain, sweeps: usize) -> Self {
        Self { stage_one: Some((gain, sweeps)), ..self }
    }

    /// The grid form: the trial distribution is an even mixture of the model at these parameters, whose
    /// constants stage I learns. With none given, they are taken from a rough posterior.
    pub fn grid(self, parameters: impl IntoIterator<Item = Vec<f64>>) -> Self {
        Self { grid: Some(parameters.into_iter().collect()), ..self }
    }
}

impl<M: ExponentialFamily + LocalMoves + ?Sized> PosteriorMethod<M> for Bsamc {}

impl Choice {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Automatic(_) => "auto",
            Self::Exchange(_) => "exchange",
            Self::Moller(_) => "moller",
            Self::DoubleMetropolis(_) => "dmh",
            Self::Mcmh(settings) => settings.variant.name(),
            Self::Bsamc(Bsamc { grid: None, .. }) => "bsamc",
            Self::Bsamc(_) => "bsamc-grid",
        }
    }

    /// Whether its auxiliary chains stay in the data's phase.
    pub(super) fn is_local(&self) -> bool {
        matches!(self, Self::DoubleMetropolis(_) | Self::Mcmh(_) | Self::Bsamc(_))
    }

    /// Whether it draws missing data along with the parameters.
    pub(super) fn imputes(&self) -> bool {
        !matches!(self, Self::Moller(_) | Self::Bsamc(_))
    }

    /// The sweeps of an auxiliary draw and the draws of a step, as far as the user has set them.
    pub(super) fn auxiliary(&self) -> [Option<usize>; 2] {
        match self {
            Self::DoubleMetropolis(settings) => [settings.sweeps, None],
            Self::Mcmh(settings) => [settings.spacing, settings.draws],
            _ => [None; 2],
        }
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        let [sweeps, draws] = self.auxiliary();
        check_count("auxiliary sweeps", sweeps).and(check_count("auxiliary draws", draws))?;
        let Self::Bsamc(Bsamc { partition, stage_one, .. }) = self else { return Ok(()) };
        let is_sound = |(lowest, highest, regions): (f64, f64, usize)| {
            (highest - lowest).is_finite() && lowest < highest && (2..=1_000_000).contains(&regions)
        };
        if !partition.is_none_or(is_sound) {
            return Err(Error::invalid(
                "partition",
                "it needs 2 or more regions between finite energies, the lowest first",
            ));
        }
        check_count("sweeps of stage I", stage_one.map(|(_, sweeps)| sweeps))
    }
}

pub(super) fn check_count(what: &'static str, count: Option<usize>) -> Result<(), Error> {
    match count {
        None | Some(1..=10_000_000) => Ok(()),
        Some(count) => Err(Error::invalid(what, format!("{count} is not from 1 to 10,000,000"))),
    }
}
