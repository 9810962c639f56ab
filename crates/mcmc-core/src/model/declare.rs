//! Writing a model's `as_` methods for it.

use super::{
    BiasedSampler, ControlVariates, ExactNormalizer, ExponentialFamily, LocalMoves, Model,
    PartlyObserved, PerfectSampler, Phases, PseudoLikelihood,
};

/// Inside `impl Model`, writes the `as_` method of every ability that the type implements, so that none can be
/// forgotten.
///
/// With a list, such as `abilities!(ExponentialFamily, PerfectSampler)`, it writes just those, and you write any
/// that depends on the data. A generic `impl` sees the abilities that its own bounds imply.
///
/// ```
/// use mcmc_core::model::{ExponentialFamily, Model};
/// use mcmc_core::{Error, Step, Stream, rand::RngExt};
///
/// struct Coin(bool);
///
/// impl Model for Coin {
///     type State = bool;
///     mcmc_core::abilities!();
///
///     fn parameter_names(&self) -> Vec<String> { vec!["heads".into()] }
///     fn observed(&self) -> &bool { &self.0 }
///     fn log_density(&self, heads: &bool, theta: &[f64]) -> f64 { theta[0] * f64::from(*heads) }
///     fn advance(&self, heads: &mut bool, theta: &[f64], rng: &mut Stream) -> Result<Step, Error> {
///         *heads = rng.random_bool(1.0 / (1.0 + (-theta[0]).exp()));
///         Ok(Step::ACCEPTED)
///     }
/// }
///
/// impl ExponentialFamily for Coin {
///     fn statistics(&self, heads: &bool, into: &mut [f64]) { into[0] = f64::from(*heads) }
/// }
///
/// assert!(Coin(true).as_exponential_family().is_some() && Coin(true).as_perfect_sampler().is_none());
/// ```
#[macro_export]
macro_rules! abilities {
    () => {
        $crate::abilities!(@each found ExponentialFamily PseudoLikelihood PerfectSampler ExactNormalizer PartlyObserved ControlVariates BiasedSampler Phases LocalMoves);
    };
    ($($ability:ident),+ $(,)?) => { $crate::abilities!(@each listed $($ability)+); };
    (@each $how:ident $($ability:ident)+) => { $($crate::abilities!(@named $how $ability);)+ };
    (@named $how:ident ExponentialFamily) => { $crate::abilities!(@$how ExponentialFamily as_exponential_family); };
    (@named $how:ident PseudoLikelihood) => { $crate::abilities!(@$how PseudoLikelihood as_pseudo_likelihood); };
    (@named $how:ident PerfectSampler) => { $crate::abilities!(@$how PerfectSampler as_perfect_sampler); };
    (@named $how:ident ExactNormalizer) => { $crate::abilities!(@$how ExactNormalizer as_exact_normalizer); };
    (@named $how:ident PartlyObserved) => { $crate::abilities!(@$how PartlyObserved as_partly_observed); };
    (@named $how:ident ControlVariates) => { $crate::abilities!(@$how ControlVariates as_control_variates); };
    (@named $how:ident BiasedSampler) => { $crate::abilities!(@$how BiasedSampler as_biased_sampler); };
    (@named $how:ident Phases) => { $crate::abilities!(@$how Phases as_phases); };
    (@named $how:ident LocalMoves) => { $crate::abilities!(@$how LocalMoves as_local_moves); };
    (@named $how:ident $other:ident) => {
        ::core::compile_error!(::core::concat!("`", ::core::stringify!($other), "` is no ability of a model"));
    };
    (@listed $ability:ident $method:ident) => {
        fn $method(&self) -> ::core::option::Option<&dyn $crate::model::$ability<State = Self::State>> {
            ::core::option::Option::Some(self)
        }
    };
    (@found $ability:ident $method:ident) => {
        fn $method(&self) -> ::core::option::Option<&dyn $crate::model::$ability<State = Self::State>> {
            #[allow(unused_imports)]
            use $crate::model::Lacking as _;
            $crate::model::Probe(self).$method()
        }
    };
}

/// Its inherent method for an ability exists only if the model has that. Otherwise a call finds [`Lacking`]'s.
#[doc(hidden)]
#[derive(Debug)]
pub struct Probe<'a, M>(pub &'a M);

macro_rules! probes {
    ($($ability:ident $method:ident),*) => {
        #[doc(hidden)]
        #[allow(clippy::wrong_self_convention)]
        pub trait Lacking<'a, S>: Sized {
            $(fn $method(self) -> Option<&'a dyn $ability<State = S>> {
                None
            })*
        }

        $(impl<'a, M: $ability> Probe<'a, M> {
            #[doc(hidden)]
            pub fn $method(self) -> Option<&'a dyn $ability<State = M::State>> {
                Some(self.0)
            }
        })*
    };
}
probes!(
    ExponentialFamily as_exponential_family, PseudoLikelihood as_pseudo_likelihood, PerfectSampler as_perfect_sampler,
    ExactNormalizer as_exact_normalizer, PartlyObserved as_partly_observed, ControlVariates as_control_variates,
    BiasedSampler as_biased_sampler, Phases as_phases, LocalMoves as_local_moves
);

impl<'a, M: Model> Lacking<'a, M::State> for Probe<'a, M> {}
