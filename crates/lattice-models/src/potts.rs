//! The Potts model (Potts 1952).

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use mcmc_core::model::*;
use mcmc_core::{Step, Stream};
use ndarray::{Array1, Array2, ArrayView, Dimension, array};
use rand::RngExt;

use crate::discrete::{Colouring, Energy, SiteMoves, Workspace, finite, is_certain, is_strong};
use crate::{Error, Sampler, Sites, Sweep, abilities, exact};

/// The Potts model: `log g` is `beta` times the number of pairs of neighbours with one colour.
///
/// Its default prior is uniform on [0, 3].
#[derive(Clone, Debug)]
pub struct Potts {
    observed: Colours,
    /// The number of sites for each count of neighbours in a site's own colour and sorted counts in all.
    surroundings: OnceLock<BTreeMap<(usize, Vec<usize>), f64>>,
}

/// A colour, counted from 0, at each site.
#[derive(Clone, Debug)]
pub struct Colours {
    sites: Sites,
    count: usize,
    values: Vec<u8>,
    agreements: i64,
    workspace: Workspace,
}

impl Colours {
    fn new(sites: &Sites, count: usize, values: Vec<u8>) -> Self {
        let agree = |site| {
            sites.adjacency().of(site).filter(|&other| values[other] == values[site]).count()
        };
        let agreements = (0..sites.count()).map(agree).sum::<usize>() as i64 / 2;
        Self { sites: sites.clone(), count, values, agreements, workspace: Workspace::default() }
    }

    /// The colour of each site.
    pub fn values(&self) -> Array1<u8> {
        self.values.clone().into()
    }

    /// The colours in the grid's shape, with `u8::MAX` outside the mask.
    pub fn to_array(&self) -> Array2<u8> {
        self.sites.arrange(self.values.iter().copied(), u8::MAX)
    }

    /// The pairs of neighbours that have one colour.
    pub fn agreements(&self) -> u64 {
        self.agreements as u64
    }

    fn step(
        &mut self,
        sampler: Sampler,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        let (energy, mut workspace) = (energy(theta)?, std::mem::take(&mut self.workspace));
        let takes_clusters =
            sampler == Sampler::Automatic && is_strong(self, energy.coupling) && rng.random();
        let report = workspace.step(
            if takes_clusters { Sampler::SwendsenWang } else { sampler },
            self,
            &energy,
            rng,
        );
        self.workspace = workspace;
        report
    }
}

impl Colouring for Colours {
    #[inline]
    fn sites(&self) -> &Sites {
        &self.sites
    }

    #[inline]
    fn colour_count(&self) -> usize {
        self.count
    }

    #[inline]
    fn colour(&self, site: usize) -> u8 {
        self.values[site]
    }

    #[inline]
    fn recolour(&mut self, site: usize, colour: u8, gained: i64) {
        self.values[site] = colour;
        self.agreements += gained;
    }

    fn list_change(&self, _: usize, _: u8, gained: i64, rises: &mut Vec<(usize, f64)>) -> f64 {
        rises.clear();
        rises.push((0, gained as f64));
        gained as f64 / 2.0
    }
}

fn energy(theta: &[f64]) -> Result<Energy, mcmc_core::Error> {
    Ok(Energy { coupling: finite(theta, 1)?.sum(), ..Energy::default() })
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
        if !(2..=255).contains(&count) {
            return Err(Error::Model(format!("a Potts model has 2 to 255 colours, not {count}")));
        }
        let values = sites.gather(
            "the colour",
            colours,
            (&format!("below {count}"), |colour| usize::from(colour) < count),
        )?;
        Ok(Self { observed: Colours::new(sites, count, values), surroundings: OnceLock::new() })
    }

    /// A state of this model with other colours.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn state(&self, colours: ArrayView<'_, u8, impl Dimension>) -> Result<Colours, Error> {
        Ok(Self::new(&self.observed.sites, self.observed.count, colours)?.observed)
    }

    /// A chosen sampler at `theta`, as a kernel.
    ///
    /// # Errors
    /// Unless `theta` is one number.
    pub fn sweep(
        &self,
        sampler: Sampler,
        theta: &[f64],
    ) -> Result<Sweep<Colours>, mcmc_core::Error> {
        Sweep::new(self, Colours::step, sampler, theta)
    }
}

impl Model for Potts {
    type State = Colours;

    fn parameter_names(&self) -> Vec<String> {
        vec!["beta".into()]
    }

    fn observed(&self) -> &Colours {
        &self.observed
    }

    fn log_density(&self, state: &Colours, theta: &[f64]) -> f64 {
        // An infinite coupling adds nothing to the colourings that it allows.
        let all = if theta == [f64::INFINITY] { state.sites.pair_count() as f64 } else { 0.0 };
        dot(theta, &[state.agreements as f64 - all])
    }

    fn advance(
        &self,
        state: &mut Colours,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        state.step(Sampler::Automatic, theta, rng)
    }

    fn observation_count(&self) -> Option<u64> {
        Some(self.observed.sites.count() as u64)
    }

    fn anchor(&self, _: &[f64]) -> Option<(Vec<f64>, f64)> {
        Some((vec![0.0], -(self.observed.sites.count() as f64) * (self.observed.count as f64).ln()))
    }

    fn log_prior(&self, theta: &[f64]) -> f64 {
        f64::from(theta.iter().all(|beta| (0.0..=3.0).contains(beta))).ln()
    }

    fn extreme_states(&self) -> Vec<(String, Colours)> {
        let Colours { sites, count, .. } = &self.observed;
        let mut rng = Stream::new(0, 0);
        let scattered = (0..sites.count()).map(|_| rng.random_range(0..*count) as u8).collect();
        let state =
            |(words, values): (&str, _)| (words.into(), Colours::new(sites, *count, values));
        [("one colour everywhere", vec![0; sites.count()]), ("scattered colours", scattered)]
            .map(state)
            .into()
    }

    abilities!(
        as_exponential_family: ExponentialFamily,
        as_pseudo_likelihood: PseudoLikelihood,
        as_exact_normalizer: ExactNormalizer,
        as_biased_sampler: BiasedSampler,
        as_local_moves: LocalMoves
    );
}

impl ExponentialFamily for Potts {
    fn statistics(&self, state: &Colours, statistics: &mut [f64]) {
        statistics.fill(state.agreements as f64);
    }

    fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        vec![0.0..=self.observed.sites.pair_count() as f64]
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
        let (energy, mut workspace) = (energy(theta)?, std::mem::take(&mut state.workspace));
        let report = workspace.biased_sweep(state, &energy, potential, rng);
        state.workspace = workspace;
        Ok(report)
    }
}

impl PseudoLikelihood for Potts {
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, mcmc_core::Error> {
        let (beta, Colours { sites, count, values, .. }) =
            (energy(theta)?.coupling, &self.observed);
        let surroundings = self.surroundings.get_or_init(|| {
            let mut surroundings = BTreeMap::new();
            for (site, &own) in values.iter().enumerate() {
                let mut counts = vec![0; *count];
                sites
                    .adjacency()
                    .of(site)
                    .for_each(|other| counts[usize::from(values[other])] += 1);
                let own = counts[usize::from(own)];
                counts.sort_unstable();
                *surroundings.entry((own, counts)).or_default() += 1.0;
            }
            surroundings
        });
        let mut sum = Expansion::new(0.0, array![0.0], array![[0.0]]);
        for ((own, counts), sites) in surroundings {
            let excesses = counts.iter().map(|&count| count as f64 - *own as f64);
            let largest = excesses.clone().map(|excess| beta * excess).fold(0.0, f64::max);
            let moment = |power| {
                excesses
                    .clone()
                    .map(|excess| excess.powi(power) * (beta * excess - largest).exp())
                    .sum::<f64>()
            };
            let mean = moment(1) / moment(0);
            sum.value -= if is_certain(largest) {
                f64::INFINITY
            } else {
                sites * (largest + moment(0).ln())
            };
            sum.gradient -= sites * mean;
            sum.information += sites * (moment(2) / moment(0) - mean * mean);
        }
        Ok(sum)
    }
}

impl ExactNormalizer for Potts {
    fn log_normalizer(&self, theta: &[f64]) -> Result<f64, mcmc_core::Error> {
        exact::of_colours(&self.observed.sites, self.observed.count, &energy(theta)?)
    }

    fn cost(&self) -> f64 {
        exact::cost_of_colours(&self.observed.sites, self.observed.count)
    }
}

impl LocalMoves for Potts {
    fn local_moves(&self, theta: &[f64]) -> Result<BoxedMoves<'_, Colours>, mcmc_core::Error> {
        Ok(Box::new(SiteMoves::new(&self.observed.sites, energy(theta)?, false)))
    }

    fn moves_per_sweep(&self) -> usize {
        self.observed.sites.count()
    }

    /// Half the pairs that agree.
    fn order(&self, state: &Colours) -> f64 {
        state.agreements as f64 / 2.0
    }
}
