//! The model of observed colours.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use mcmc_core::model::*;
use mcmc_core::{Step, Stream, abilities};
use ndarray::{ArrayView, ArrayViewD, Axis, Dimension};
use rand::RngExt;

use super::{Colours, Conditionals, Terms};
use crate::discrete::{Covariate, Energy, SiteMoves, finite};
use crate::{Error, Sampler, Sites, Sweep, exact};

/// The Potts model: `log g` is `beta` times the number of pairs of neighbours with one colour, each of which may have
/// a [coupling](Sites::with_couplings) of its own, plus any [fields](Self::with_field).
///
/// Its default prior is uniform on [0, 3] for `beta`, and N(0, 10²) for the coefficient of a field.
#[derive(Clone, Debug)]
pub struct Potts {
    observed: Colours,
    conditionals: OnceLock<Conditionals>,
}

impl Potts {
    /// The model of these observed colours, out of `count` possible ones.
    ///
    /// # Errors
    /// Unless there are 2 to 255 colours, the array fits the sites, and every value is below `count`.
    pub fn new(
        sites: &Sites,
        count: usize,
        colours: ArrayView<'_, u8, impl Dimension>,
    ) -> Result<Self, Error> {
        state_of(Terms::new(sites, count, Vec::new())?, colours.into_dyn()).map(Self::of)
    }

    /// A model to simulate from, whose data are all of colour 0. It needs no array.
    ///
    /// # Errors
    /// Unless there are 2 to 255 colours.
    pub fn all_alike(sites: &Sites, count: usize) -> Result<Self, Error> {
        Ok(Self::of(Colours::new(Terms::new(sites, count, Vec::new())?, vec![0; sites.count()])))
    }

    fn of(observed: Colours) -> Self {
        Self { observed, conditionals: OnceLock::new() }
    }

    /// Adds a field: a coefficient of this name, before `beta`, times the sum over sites of their colour's value. The
    /// array has one more axis than the colours have, the last, with a value for each colour.
    ///
    /// # Errors
    /// If the array does not fit the sites and the colours, or a value is not finite.
    pub fn with_field(
        self,
        name: impl Into<String>,
        values: ArrayView<'_, f64, impl Dimension>,
    ) -> Result<Self, Error> {
        self.add_field(name.into(), values.into_dyn())
    }

    fn add_field(self, name: String, array: ArrayViewD<'_, f64>) -> Result<Self, Error> {
        let Terms { sites, count, fields } = &**self.terms();
        if array.shape().last() != Some(count) {
            let expected = [sites.dimensions(), &[*count]].concat();
            return Err(Error::Shape { name, expected, found: array.shape().into() });
        }
        let mut values = vec![0.0; sites.count() * count];
        for (colour, own) in array.axis_iter(Axis(array.ndim() - 1)).enumerate() {
            let own = sites.gather(&name, own, ("finite", f64::is_finite))?;
            values[colour..]
                .iter_mut()
                .step_by(*count)
                .zip(own)
                .for_each(|(slot, value)| *slot = value);
        }
        let fields = fields.iter().cloned().chain([Covariate::new(name, values)]).collect();
        Ok(Self::of(Colours::new(
            Terms::new(sites, *count, fields)?,
            self.observed.labels.values.clone(),
        )))
    }

    /// A state of this model with other colours.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn state(&self, colours: ArrayView<'_, u8, impl Dimension>) -> Result<Colours, Error> {
        state_of(Arc::clone(self.terms()), colours.into_dyn())
    }

    /// A chosen sampler at `theta`, as a kernel.
    ///
    /// # Errors
    /// If `theta` has the wrong length or holds NaN.
    pub fn sweep(
        &self,
        sampler: Sampler,
        theta: &[f64],
    ) -> Result<Sweep<Colours>, mcmc_core::Error> {
        Sweep::new(self, Colours::step, sampler, theta)
    }

    fn terms(&self) -> &Arc<Terms> {
        &self.observed.labels.terms
    }

    fn energy(&self, theta: &[f64]) -> Result<Energy, mcmc_core::Error> {
        let mut energy = Energy::default();
        self.terms().write_energy(theta, &mut energy).map(|()| energy)
    }
}

fn state_of(terms: Arc<Terms>, colours: ArrayViewD<'_, u8>) -> Result<Colours, Error> {
    let values = terms.gather(colours)?;
    Ok(Colours::new(terms, values))
}

impl Model for Potts {
    type State = Colours;

    fn parameter_names(&self) -> Vec<String> {
        self.terms().fields.iter().map(|field| field.name.clone()).chain(["beta".into()]).collect()
    }

    fn observed(&self) -> &Colours {
        &self.observed
    }

    fn log_density(&self, state: &Colours, theta: &[f64]) -> f64 {
        let mut statistics: Vec<f64> = state.labels.statistics().collect();
        // An infinite coupling adds nothing to the colourings that it allows.
        if let (Some(&f64::INFINITY), Some(agreement)) = (theta.last(), statistics.last_mut()) {
            *agreement -= self.terms().sites.total_coupling();
        }
        dot(theta, &statistics)
    }

    fn advance(
        &self,
        state: &mut Colours,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        state.step(Sampler::Automatic, theta, rng)
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), mcmc_core::Error> {
        self.terms().check(theta)
    }

    fn observation_count(&self) -> Option<u64> {
        Some(self.terms().sites.count() as u64)
    }

    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        let mut independent = theta.to_vec();
        *independent.last_mut()? = 0.0;
        let known = self.pseudo_likelihood(&independent).ok()?.value;
        Some((independent, known))
    }

    fn log_prior(&self, theta: &[f64]) -> f64 {
        let (beta, fields) = theta.split_last().unwrap_or((&0.0, &[]));
        f64::from((0.0..=3.0).contains(beta)).ln() - dot(fields, fields) / 200.0
    }

    fn extreme_states(&self) -> Vec<(String, Colours)> {
        let (Terms { sites, count, .. }, mut rng) = (&**self.terms(), Stream::new(0, 0));
        let scattered = (0..sites.count()).map(|_| rng.random_range(0..*count) as u8).collect();
        let state = |(words, values): (&str, _)| {
            (words.into(), Colours::new(Arc::clone(self.terms()), values))
        };
        [("one colour everywhere", vec![0; sites.count()]), ("scattered colours", scattered)]
            .map(state)
            .into()
    }

    abilities!();
}

impl ExponentialFamily for Potts {
    fn statistics(&self, state: &Colours, statistics: &mut [f64]) {
        statistics
            .iter_mut()
            .zip(state.labels.statistics())
            .for_each(|(slot, value)| *slot = value);
    }

    fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        let (Terms { sites, fields, .. }, any) =
            (&**self.terms(), f64::NEG_INFINITY..=f64::INFINITY);
        let agreement =
            if sites.has_couplings() { any.clone() } else { 0.0..=sites.pair_count() as f64 };
        fields.iter().map(|_| any.clone()).chain([agreement]).collect()
    }
}

impl BiasedSampler for Potts {
    fn sweep_biased(
        &self,
        state: &mut Colours,
        theta: &[f64],
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        state.biased_step(theta, potential, rng)
    }
}

impl PseudoLikelihood for Potts {
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, mcmc_core::Error> {
        let theta: Vec<f64> = finite(theta, self.terms().fields.len() + 1)?.collect();
        Ok(self
            .conditionals
            .get_or_init(|| Conditionals::new(&self.observed.labels))
            .expansion(&theta))
    }
}

impl ExactNormalizer for Potts {
    fn log_normalizer(&self, theta: &[f64]) -> Result<f64, mcmc_core::Error> {
        exact::of_colours(&self.terms().sites, self.terms().count, &self.energy(theta)?)
    }

    fn cost(&self) -> f64 {
        exact::cost_of_colours(&self.terms().sites, self.terms().count)
    }
}

impl LocalMoves for Potts {
    fn local_moves(&self, theta: &[f64]) -> Result<BoxedMoves<'_, Colours>, mcmc_core::Error> {
        Ok(Box::new(SiteMoves::new(&self.terms().sites, self.energy(theta)?, false)))
    }

    fn moves_per_sweep(&self) -> usize {
        self.terms().sites.count()
    }

    /// Half the pairs that agree.
    fn order(&self, state: &Colours) -> f64 {
        self.terms().sites.order_of(state.labels.agreement)
    }
}
