//! Colours as the state of a chain.

use std::sync::Arc;

use mcmc_core::model::Potential;
use mcmc_core::{Step, Stream};
use ndarray::{Array1, Array2, ArrayD, ArrayViewD};

use crate::discrete::{
    Colouring, Covariate, Energy, HasColouring, Sum, Update, Workspace, finite, is_certain,
};
use crate::{Error, Sampler, Sites};

/// What the states of one model share.
#[derive(Debug)]
pub(crate) struct Terms {
    pub(crate) sites: Sites,
    /// The number of colours.
    pub(crate) count: usize,
    /// Each has a value for each colour of each site.
    pub(crate) fields: Vec<Covariate>,
}

impl Terms {
    pub(crate) fn new(
        sites: &Sites,
        count: usize,
        fields: Vec<Covariate>,
    ) -> Result<Arc<Self>, Error> {
        if !(2..=255).contains(&count) {
            return Err(Error::Model(format!("a Potts model has 2 to 255 colours, not {count}")));
        }
        Ok(Arc::new(Self { sites: sites.clone(), count, fields }))
    }

    /// A colour for each site.
    pub(crate) fn gather(&self, colours: ArrayViewD<'_, u8>) -> Result<Vec<u8>, Error> {
        let allowed = format!("below {}", self.count);
        self.sites.gather(
            "the colour",
            colours,
            (&allowed, |colour| usize::from(colour) < self.count),
        )
    }

    pub(super) fn check(&self, theta: &[f64]) -> Result<(), mcmc_core::Error> {
        let mut theta = finite(theta, self.fields.len() + 1)?;
        if theta.by_ref().take(self.fields.len()).any(is_certain) {
            return Err(mcmc_core::Error::invalid(
                "coefficients",
                "those of fields must be finite",
            ));
        }
        self.sites.check_coupling(theta.sum())
    }

    pub(crate) fn write_energy(
        &self,
        theta: &[f64],
        energy: &mut Energy,
    ) -> Result<(), mcmc_core::Error> {
        self.check(theta)?;
        energy.coupling = finite(theta, theta.len())?.last().unwrap_or(0.0);
        energy.colours = if self.fields.is_empty() { 0 } else { self.count };
        energy.fields.clear();
        for (Covariate { values, .. }, coefficient) in self.fields.iter().zip(theta) {
            energy.fields.resize(values.len(), 0.0);
            energy
                .fields
                .iter_mut()
                .zip(values)
                .for_each(|(field, value)| *field += coefficient * value);
        }
        Ok(())
    }
}

/// The colours themselves, with their statistics.
#[derive(Clone, Debug)]
pub(crate) struct Labels {
    pub(crate) terms: Arc<Terms>,
    pub(crate) values: Vec<u8>,
    pub(crate) agreement: f64,
    field_sums: Vec<Sum>,
}

impl Labels {
    pub(crate) fn new(terms: Arc<Terms>, values: Vec<u8>) -> Self {
        let agreement = terms.sites.adjacency().agreement(&values);
        let mut labels = Self { terms, values, agreement, field_sums: Vec::new() };
        labels.sum_fields();
        labels
    }

    fn sum_fields(&mut self) {
        let Terms { fields, count, .. } = &*self.terms;
        self.field_sums.clear();
        self.field_sums.extend(fields.iter().map(|field| field.of_colours(&self.values, *count)));
    }

    pub(super) fn statistics(&self) -> impl Iterator<Item = f64> {
        self.field_sums.iter().map(|sum| sum.value()).chain([self.agreement])
    }

    /// Where a field has its values for a site's present colour and for another.
    #[inline]
    fn entries(&self, site: usize, colour: u8) -> [usize; 2] {
        [self.values[site], colour].map(|colour| site * self.terms.count + usize::from(colour))
    }
}

impl Colouring for Labels {
    #[inline]
    fn sites(&self) -> &Sites {
        &self.terms.sites
    }

    #[inline]
    fn colour_count(&self) -> usize {
        self.terms.count
    }

    #[inline]
    fn colour(&self, site: usize) -> u8 {
        self.values[site]
    }

    #[inline]
    fn recolour(&mut self, site: usize, colour: u8, gained: f64) {
        let [old, new] = self.entries(site, colour);
        for (field, sum) in self.terms.fields.iter().zip(&mut self.field_sums) {
            field.add(old, -1.0, sum);
            field.add(new, 1.0, sum);
        }
        self.values[site] = colour;
        self.agreement += gained;
    }

    fn list_change(
        &self,
        site: usize,
        colour: u8,
        gained: f64,
        rises: &mut Vec<(usize, f64)>,
    ) -> f64 {
        let [old, new] = self.entries(site, colour);
        let of_fields = self.terms.fields.iter().map(|field| field.values[new] - field.values[old]);
        rises.clear();
        rises.extend(of_fields.chain([gained]).enumerate());
        self.terms.sites.order_of(gained)
    }

    fn update_all(&mut self, _: &mut Vec<u8>, change: &mut dyn FnMut(Update<'_>) -> u64) -> u64 {
        let Self { terms, values, agreement, .. } = self;
        let changed =
            change(Update { sites: &terms.sites, count: terms.count, colours: values, agreement });
        self.sum_fields();
        changed
    }
}

/// A colour, counted from 0, at each site.
#[derive(Clone, Debug)]
pub struct Colours {
    pub(crate) labels: Labels,
    workspace: Workspace,
}

impl Colours {
    pub(crate) fn new(terms: Arc<Terms>, values: Vec<u8>) -> Self {
        Self { labels: Labels::new(terms, values), workspace: Workspace::default() }
    }

    /// The colour of each site.
    pub fn values(&self) -> Array1<u8> {
        self.labels.values.clone().into()
    }

    /// The colours in the grid's [rows and columns](Sites::shape), with `u8::MAX` outside the mask.
    pub fn to_array(&self) -> Array2<u8> {
        self.labels.sites().arrange(self.labels.values.iter().copied(), u8::MAX)
    }

    /// The same with all the grid's [dimensions](Sites::dimensions).
    pub fn to_array_dyn(&self) -> ArrayD<u8> {
        self.labels.sites().to_array(self.labels.values.iter().copied(), u8::MAX)
    }

    /// The colour of one site: `None` if there is no such site.
    pub fn get(&self, site: usize) -> Option<u8> {
        self.labels.values.get(site).copied()
    }

    /// Sets the colour of one site.
    ///
    /// # Errors
    /// If there is no such site or colour.
    pub fn set(&mut self, site: usize, colour: u8) -> Result<(), Error> {
        let is_allowed = |colour| usize::from(colour) < self.labels.terms.count;
        self.labels.sites().check(
            "the colour",
            site,
            colour,
            ("below the number of colours", is_allowed),
        )?;
        self.labels.paint(site, colour);
        Ok(())
    }

    /// The pairs of neighbours that have one colour, whatever their couplings.
    pub fn agreements(&self) -> u64 {
        self.labels.agreeing_pairs(self.labels.agreement)
    }

    fn tune(&mut self, theta: &[f64]) -> Result<bool, mcmc_core::Error> {
        self.workspace
            .tune(&self.labels, theta, |energy| self.labels.terms.write_energy(theta, energy))
    }

    pub(super) fn step(
        &mut self,
        sampler: Sampler,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.tune(theta)?;
        self.workspace.step(sampler, &mut self.labels, rng)
    }

    pub(super) fn biased_step(
        &mut self,
        theta: &[f64],
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.tune(theta)?;
        Ok(self.workspace.biased_sweep(&mut self.labels, potential, rng))
    }
}

impl HasColouring for Colours {
    #[inline]
    fn colouring(&self) -> &impl Colouring {
        &self.labels
    }

    #[inline]
    fn colouring_mut(&mut self) -> &mut impl Colouring {
        &mut self.labels
    }
}
