//! The Ising and the autologistic model (Besag 1974).

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use mcmc_core::model::*;
use mcmc_core::{Step, Stream};
use ndarray::{ArrayView, Dimension};

use super::state::Spins;
use super::terms::Terms;
use crate::discrete::{Colouring, Covariate, Energy, SiteMoves};
use crate::{Error, Sampler, Sites, Sweep, exact};

/// The Ising model without a field: `log g = beta Σ s(i) s(j)`, over pairs of neighbours. Each may have a
/// [coupling](Sites::with_couplings) of its own.
///
/// Its default prior is uniform on [0, 1].
#[derive(Clone, Debug)]
pub struct Ising(Observed);

/// The autologistic model: `log g = Σ (alpha + gamma · x(i)) s(i) + beta Σ s(i) s(j)`. It is also the
/// Ising model in a field.
///
/// Its default prior is uniform on [-1, 1] x [0, 1], or with covariates N(0, 10²) for each parameter.
///
/// Spins are -1 and +1. For data `z = (s + 1) / 2` coded 0 and 1, the same model has the coupling
/// `4 beta`, the slopes `2 gamma`, and at a site with `d` neighbours the intercept `2 alpha - 2 beta d`.
/// Where `d` varies, as at a free boundary, one intercept in 0/1 coding is therefore another model.
///
/// An infinite coefficient holds its statistic at the end of its range that it favours. In the log density
/// and the normalizing constant it then counts as 0.
#[derive(Clone, Debug)]
pub struct Autologistic(Observed);

#[derive(Clone, Debug)]
struct Observed {
    spins: Spins,
    design: OnceLock<LogisticDesign>,
    /// The most sweeps that coupling from the past may go back.
    effort: u64,
}

impl Observed {
    fn new(terms: Arc<Terms>, is_up: &mut dyn FnMut() -> bool) -> Self {
        // About a minute's work.
        let updates = if terms.packing.is_some() { 1 << 34 } else { 1 << 30 };
        let effort = (updates / terms.sites.count() as u64).clamp(256, 1 << 22);
        Self { spins: Spins::new(terms, is_up), design: OnceLock::new(), effort }
    }

    fn of_values(
        terms: Arc<Terms>,
        spins: ArrayView<'_, i8, impl Dimension>,
    ) -> Result<Self, Error> {
        let mut spins = terms.sites.gather("the spin", spins, super::ALLOWED)?.into_iter();
        Ok(Self::new(terms, &mut || spins.next() == Some(1)))
    }

    fn terms(&self) -> &Arc<Terms> {
        &self.spins.store.terms
    }

    fn energy(&self, theta: &[f64]) -> Result<Energy, mcmc_core::Error> {
        let mut energy = Energy::default();
        self.terms().write_energy(theta, &mut energy).map(|()| energy)
    }

    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, mcmc_core::Error> {
        let expansion = self.design()?.expansion(theta)?;
        let is_finite = expansion.gradient.iter().all(|slope| slope.is_finite());
        if is_finite || !theta.iter().any(|value| value.is_infinite()) {
            return Ok(expansion);
        }
        // Two infinite coefficients force a spin both ways, so the data break one of them.
        let finite = self.design()?.expansion(&finite_part(theta))?;
        Ok(Expansion::new(f64::NEG_INFINITY, finite.gradient, finite.information))
    }

    fn design(&self) -> Result<&LogisticDesign, mcmc_core::Error> {
        if let Some(design) = self.design.get() {
            return Ok(design);
        }
        let (terms, spins) = (self.terms(), &self.spins.store);
        let (mut design, mut row) = (LogisticDesign::builder(terms.dimension()), Vec::new());
        for site in 0..terms.sites.count() {
            let sum: f64 = terms
                .sites
                .adjacency()
                .coupled(site)
                .map(|(other, coupling)| coupling * (2.0 * f64::from(spins.colour(other)) - 1.0))
                .sum();
            let covariates = terms.covariates.iter().map(|covariate| covariate.values[site]);
            row.clear();
            row.extend(
                terms
                    .has_alpha
                    .then_some(1.0)
                    .into_iter()
                    .chain(covariates)
                    .chain([sum])
                    .map(|x| 2.0 * x),
            );
            design.add(&row, spins.colour(site).into(), (1 - spins.colour(site)).into())?;
        }
        Ok(self.design.get_or_init(|| design.build()))
    }
}

/// With 0 in place of each infinite coefficient.
fn finite_part(theta: &[f64]) -> Vec<f64> {
    theta.iter().map(|&value| if value.is_infinite() { 0.0 } else { value }).collect()
}

impl Autologistic {
    /// Adds a covariate, whose parameter takes its name.
    ///
    /// # Errors
    /// If the array does not fit the sites, or a value is not finite.
    pub fn with_covariate(
        self,
        name: impl Into<String>,
        values: ArrayView<'_, f64, impl Dimension>,
    ) -> Result<Self, Error> {
        let (name, terms) = (name.into(), self.0.terms());
        let values = terms.sites.gather(&name, values, ("finite", f64::is_finite))?;
        let covariates =
            terms.covariates.iter().cloned().chain([Covariate::new(name, values)]).collect();
        Observed::of_values(
            Terms::new(&terms.sites, true, covariates),
            self.0.spins.values().view(),
        )
        .map(Self)
    }
}

macro_rules! spin_model {
    ($model:ident, has_alpha: $has_alpha:literal) => {
        impl $model {
            /// The model of these observed spins.
            ///
            /// # Errors
            /// If the array does not fit the sites, or a site's value is not -1 or 1.
            pub fn new(
                sites: &Sites,
                spins: ArrayView<'_, i8, impl Dimension>,
            ) -> Result<Self, Error> {
                Observed::of_values(Terms::new(sites, $has_alpha, Vec::new()), spins).map(Self)
            }

            /// A model to simulate from, whose data are all +1. It needs no array.
            pub fn all_up(sites: &Sites) -> Self {
                Self(Observed::new(Terms::new(sites, $has_alpha, Vec::new()), &mut || true))
            }

            /// A state of this model with other spins.
            ///
            /// # Errors
            /// As [`new`](Self::new).
            pub fn state(&self, spins: ArrayView<'_, i8, impl Dimension>) -> Result<Spins, Error> {
                Ok(Observed::of_values(Arc::clone(self.0.terms()), spins)?.spins)
            }

            /// The furthest, in sweeps, that a perfect draw goes into the past before it fails. The
            /// default is about a minute's work. Do not just try again after a failure: draws that
            /// are quick to find are not a fair sample.
            #[must_use]
            pub fn coupling_limit(self, sweeps: u64) -> Self {
                Self(Observed { effort: sweeps.clamp(1, 1 << 30), ..self.0 })
            }

            /// A chosen sampler at `theta`, as a kernel.
            ///
            /// # Errors
            /// If `theta` has the wrong length or holds NaN.
            pub fn sweep(
                &self,
                sampler: Sampler,
                theta: &[f64],
            ) -> Result<Sweep<Spins>, mcmc_core::Error> {
                Sweep::new(self, Spins::step, sampler, theta)
            }
        }

        impl Model for $model {
            type State = Spins;

            fn parameter_names(&self) -> Vec<String> {
                let covariates =
                    self.0.terms().covariates.iter().map(|covariate| covariate.name.as_str());
                $has_alpha
                    .then_some("alpha")
                    .into_iter()
                    .chain(covariates)
                    .chain(["beta"])
                    .map(Into::into)
                    .collect()
            }

            fn observed(&self) -> &Spins {
                &self.0.spins
            }

            fn log_density(&self, state: &Spins, theta: &[f64]) -> f64 {
                state.log_density(theta)
            }

            fn advance(
                &self,
                state: &mut Spins,
                theta: &[f64],
                rng: &mut Stream,
            ) -> Result<Step, mcmc_core::Error> {
                state.step(Sampler::Automatic, theta, rng)
            }

            fn safe_parameters(&self) -> Vec<f64> {
                let (store, mut theta) =
                    (&self.0.spins.store, vec![0.0; self.0.terms().dimension()]);
                if $has_alpha {
                    let (ups, all) = (store.ups as f64, store.sites().count() as f64);
                    theta[0] = ((ups + 0.5) / (all - ups + 0.5)).ln() / 2.0;
                }
                theta
            }

            fn observation_count(&self) -> Option<u64> {
                Some(self.0.terms().sites.count() as u64)
            }

            fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
                let mut independent = theta.to_vec();
                *independent.last_mut()? = 0.0;
                if independent[0].is_finite() {
                    independent[0] = self.safe_parameters()[0];
                }
                let known = self.pseudo_likelihood(&independent).ok()?.value;
                Some((independent, known))
            }

            fn log_prior(&self, theta: &[f64]) -> f64 {
                match *theta {
                    [beta] => f64::from((0.0..=1.0).contains(&beta)).ln(),
                    [alpha, beta] => {
                        f64::from(alpha.abs() <= 1.0 && (0.0..=1.0).contains(&beta)).ln()
                    }
                    _ => -dot(theta, theta) / 200.0,
                }
            }

            fn extreme_states(&self) -> Vec<(String, Spins)> {
                let uniform = |(words, is_up): (&str, bool)| {
                    (words.into(), Spins::new(Arc::clone(self.0.terms()), &mut || is_up))
                };
                [("all spins -1", false), ("all spins +1", true)].map(uniform).into()
            }

            fn complement(&self, state: &Spins) -> Option<Spins> {
                let mut opposite = state.clone();
                opposite.store.mirror();
                Some(opposite)
            }

            fn has_mirror_phases(&self) -> bool {
                $has_alpha
            }

            fn check_domain(&self, theta: &[f64]) -> Result<(), mcmc_core::Error> {
                self.0.terms().sites.check_coupling(theta.last().copied().unwrap_or(0.0))
            }

            mcmc_core::abilities!();
        }

        impl ExponentialFamily for $model {
            fn statistics(&self, state: &Spins, statistics: &mut [f64]) {
                statistics
                    .iter_mut()
                    .zip(state.statistics())
                    .for_each(|(slot, value)| *slot = value);
            }

            fn bounds(&self) -> Vec<RangeInclusive<f64>> {
                let Terms { sites, covariates, .. } = &**self.0.terms();
                let covariates = covariates.iter().map(Covariate::largest);
                let most_interaction =
                    if sites.has_couplings() { f64::INFINITY } else { sites.pair_count() as f64 };
                let sizes = $has_alpha
                    .then(|| sites.count() as f64)
                    .into_iter()
                    .chain(covariates)
                    .chain([most_interaction]);
                sizes.map(|size| -size..=size).collect()
            }
        }

        impl BiasedSampler for $model {
            fn sweep_biased(
                &self,
                state: &mut Spins,
                theta: &[f64],
                potential: &mut dyn Potential,
                rng: &mut Stream,
            ) -> Result<Step, mcmc_core::Error> {
                state.biased_step(theta, potential, rng)
            }
        }

        impl PseudoLikelihood for $model {
            fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, mcmc_core::Error> {
                self.0.pseudo_likelihood(theta)
            }
        }

        impl PerfectSampler for $model {
            fn draw(
                &self,
                state: &mut Spins,
                theta: &[f64],
                rng: &mut Stream,
            ) -> Result<Step, mcmc_core::Error> {
                state.draw(theta, self.0.effort, rng)
            }
        }

        impl ExactNormalizer for $model {
            fn log_normalizer(&self, theta: &[f64]) -> Result<f64, mcmc_core::Error> {
                let (energy, finite) = (self.0.energy(theta)?, self.0.energy(&finite_part(theta))?);
                exact::of_spins(&self.0.terms().sites, &energy, &finite, $has_alpha)
            }

            fn cost(&self) -> f64 {
                exact::cost_of_spins(&self.0.terms().sites, $has_alpha)
            }
        }

        impl LocalMoves for $model {
            fn local_moves(
                &self,
                theta: &[f64],
            ) -> Result<BoxedMoves<'_, Spins>, mcmc_core::Error> {
                Ok(Box::new(SiteMoves::new(
                    &self.0.terms().sites,
                    self.0.energy(theta)?,
                    $has_alpha,
                )))
            }

            fn moves_per_sweep(&self) -> usize {
                self.0.terms().sites.count()
            }

            /// In a field, the spins that are up. Without, half the pairs that agree.
            fn order(&self, state: &Spins) -> f64 {
                if $has_alpha {
                    state.store.ups as f64
                } else {
                    state.store.sites().order_of(state.store.agreement)
                }
            }
        }
    };
}
spin_model!(Ising, has_alpha: false);
spin_model!(Autologistic, has_alpha: true);
