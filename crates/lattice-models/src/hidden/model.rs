//! The model of the values, of which the classes are the part that was not observed.

use std::sync::Arc;

use mcmc_core::model::{Curve, ExponentialFamily, Model, PartlyObserved, dot};
use mcmc_core::{Step, Stream};
use ndarray::{Array1, Array2, ArrayView, ArrayView2, ArrayViewD, Dimension};

use super::noise::AnyNoise;
use super::normal::Normal;
use super::start::Start;
use super::state::Channel;
use super::{Noise, NoisyLabels};
use crate::discrete::Colouring;
use crate::potts::{Labels, Terms};
use crate::{Error, Sites};

/// The field that a [`HiddenField`] hides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Classes {
    /// Two, as the spins of the [`Ising`](crate::Ising) model. Its `beta` is half that of `Potts(2)`.
    Ising,
    /// That many, as the colours of the [`Potts`](crate::Potts) model.
    Potts(usize),
}

impl Classes {
    fn count(self) -> usize {
        match self {
            Self::Ising => 2,
            Self::Potts(count) => count,
        }
    }
}

/// A field of classes that is seen through noise. The values are independent given the classes.
///
/// Its parameters are `beta` and then those of the noise. Its likelihood sums over the classes, so a fit gives
/// standard errors that allow for not knowing them. Like that of any mixture it may have several maxima, and a fit
/// climbs from the best of four starts.
///
/// The default prior of `beta` is that of the field.
#[derive(Clone, Debug)]
pub struct HiddenField {
    observed: NoisyLabels,
    start: Vec<f64>,
    classes: Classes,
}

/// For each site, the probabilities of the classes given all the values.
#[derive(Clone, Debug, PartialEq)]
pub struct Classification(Array2<f64>);

impl Classification {
    /// A row for each site, and a column for each class.
    pub fn probabilities(&self) -> ArrayView2<'_, f64> {
        self.0.view()
    }

    /// Each site's likeliest class, counted from 0. No other choice is expected to get fewer sites wrong.
    pub fn likeliest(&self) -> Array1<u8> {
        let best = |row: ndarray::ArrayView1<'_, f64>| {
            (0..row.len()).rev().max_by(|&a, &b| row[a].total_cmp(&row[b]))
        };
        self.0.rows().into_iter().map(|row| best(row).unwrap_or(0) as u8).collect()
    }
}

impl HiddenField {
    /// With normal noise, whose parameters are a mean for each class, `mu1` and so on in ascending order, and `sigma`.
    ///
    /// Their default priors are normal, with ten times the standard deviation of the values: around the mean of those
    /// for a mean, and around 0 for `sigma`.
    ///
    /// # Errors
    /// Unless there are 2 to 255 classes, the array fits the sites, and the values are finite and take more different
    /// values than there are classes.
    pub fn new(
        sites: &Sites,
        classes: Classes,
        values: ArrayView<'_, f64, impl Dimension>,
    ) -> Result<Self, Error> {
        let values = gather(sites, values.into_dyn())?;
        let (count, mut seen) = (classes.count(), Vec::new());
        // The likelihood would rise without end as the noise vanished.
        let has_noise = values.iter().any(|value| {
            seen.extend((!seen.contains(value)).then_some(*value));
            seen.len() > count.min(255)
        });
        if !has_noise {
            let found = seen.len();
            return Err(Error::Model(format!(
                "{count} hidden classes need more than {count} different values, and there are {found}; without noise, use the Potts or the Ising model"
            )));
        }
        let noise = Box::new(Normal::around(&values));
        Self::of(sites, classes, values, noise)
    }

    /// With any noise.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if the noise refuses its own estimates or a value.
    pub fn with_noise(
        sites: &Sites,
        classes: Classes,
        values: ArrayView<'_, f64, impl Dimension>,
        noise: impl Noise,
    ) -> Result<Self, Error> {
        Self::of(sites, classes, gather(sites, values.into_dyn())?, Box::new(noise))
    }

    fn of(
        sites: &Sites,
        classes: Classes,
        values: Vec<f64>,
        noise: Box<dyn AnyNoise>,
    ) -> Result<Self, Error> {
        let (count, scale) = (classes.count(), if classes == Classes::Ising { 2.0 } else { 1.0 });
        let terms = Terms::new(sites, count, Vec::new())?;
        let dimension = 1 + noise.parameter_names(count).len();
        let width = noise.as_family().map_or(0, |family| 1 + family.statistic_names().len());
        let channel = Arc::new(Channel { noise, scale, dimension, width });
        let Start { theta, state } = Start::find(&channel, &terms, values).map_err(|cause| {
            Error::Model(format!("no first guess puts the values into {count} classes ({cause})"))
        })?;
        let is_impossible = |&site: &usize| {
            !channel
                .noise
                .log_likelihood(
                    &state.values[site..=site],
                    &state.labels.values[site..],
                    &theta[1..],
                )
                .is_finite()
        };
        if let Some(site) = (0..sites.count()).find(is_impossible) {
            return Err(sites.refusal(
                "the value",
                site,
                state.values[site],
                "possible under the noise",
            ));
        }
        Ok(Self { observed: state, start: theta, classes })
    }

    /// The state of the data with these classes.
    ///
    /// # Errors
    /// Unless the array fits the sites, and every class is one of the model's.
    pub fn state(&self, classes: ArrayView<'_, u8, impl Dimension>) -> Result<NoisyLabels, Error> {
        let NoisyLabels { channel, labels, values, .. } = &self.observed;
        let classes = labels.terms.gather(classes.into_dyn())?;
        Ok(NoisyLabels::new(
            Arc::clone(channel),
            Labels::new(Arc::clone(&labels.terms), classes),
            Arc::clone(values),
        ))
    }

    /// The probabilities of the classes at `theta`, from that many sweeps after a quarter as many to warm up.
    ///
    /// It averages each site's probabilities given its neighbours, so 1,000 sweeps are good to about 0.01 or 0.02.
    ///
    /// # Errors
    /// If `theta` is not valid, or there are no sweeps.
    pub fn classify(
        &self,
        theta: &[f64],
        sweeps: usize,
        rng: &mut Stream,
    ) -> Result<Classification, mcmc_core::Error> {
        if sweeps == 0 {
            return Err(mcmc_core::Error::invalid("sweeps", "there must be at least one"));
        }
        let mut state = self.observed.clone();
        let mut sums = vec![0.0; state.values.len() * self.class_count()];
        (0..sweeps / 4).try_for_each(|_| state.advance_classes(theta, rng).map(drop))?;
        for _ in 0..sweeps {
            state.advance_classes(theta, rng)?;
            state.workspace.for_each_conditional(&state.labels, |site, own| {
                sums[site * own.len()..].iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
            });
        }
        let mean = |(site, class)| sums[site * self.class_count() + class] / sweeps as f64;
        Ok(Classification(Array2::from_shape_fn((state.values.len(), self.class_count()), mean)))
    }

    /// The sites.
    pub fn sites(&self) -> &Sites {
        self.observed.labels.sites()
    }

    /// The field that it hides.
    pub fn classes(&self) -> Classes {
        self.classes
    }

    /// The number of classes.
    pub fn class_count(&self) -> usize {
        self.observed.labels.colour_count()
    }

    fn noise(&self) -> &dyn AnyNoise {
        &*self.observed.channel.noise
    }
}

fn gather(sites: &Sites, values: ArrayViewD<'_, f64>) -> Result<Vec<f64>, Error> {
    sites.gather("the value", values, crate::autonormal::ALLOWED)
}

impl Model for HiddenField {
    type State = NoisyLabels;

    fn parameter_names(&self) -> Vec<String> {
        [vec!["beta".into()], self.noise().parameter_names(self.class_count())].concat()
    }

    /// The data, with classes that suit them.
    fn observed(&self) -> &NoisyLabels {
        &self.observed
    }

    fn log_density(&self, state: &NoisyLabels, theta: &[f64]) -> f64 {
        let Ok((beta, parameters)) = self.observed.channel.split(theta) else { return f64::NAN };
        let of_noise = match self.noise().as_family() {
            Some(_) => dot(&self.natural(theta)[1..], &state.sums) + state.base,
            None => self.noise().log_likelihood(&state.values, &state.labels.values, parameters),
        };
        beta * state.interaction() + of_noise
    }

    fn advance(
        &self,
        state: &mut NoisyLabels,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        state.advance(theta, rng)
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), mcmc_core::Error> {
        self.observed.channel.split(theta).map(drop)
    }

    fn safe_parameters(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn observation_count(&self) -> Option<u64> {
        Some(self.observed.values.len() as u64)
    }

    /// Without a coupling it is a mixture with equal weights.
    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        let (_, parameters) = self.observed.channel.split(theta).ok()?;
        let (count, mut logs) = (self.class_count(), Vec::new());
        self.noise().list_log_densities(&self.observed.values, count, parameters, &mut logs);
        let of_site = |logs: &[f64]| {
            let highest = logs.iter().copied().fold(f64::MIN, f64::max);
            highest
                + (logs.iter().map(|log| (log - highest).exp()).sum::<f64>() / count as f64).ln()
        };
        Some(([&[0.0], parameters].concat(), logs.chunks_exact(count).map(of_site).sum()))
    }

    fn log_prior(&self, theta: &[f64]) -> f64 {
        let most = if self.classes == Classes::Ising { 1.0 } else { 3.0 };
        match self.observed.channel.split(theta) {
            Ok((beta, parameters)) if (0.0..=most).contains(&beta) => {
                self.noise().log_prior(parameters)
            }
            _ => f64::NEG_INFINITY,
        }
    }

    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = NoisyLabels>> {
        self.noise().as_family().map(|_| self as _)
    }

    mcmc_core::abilities!(PartlyObserved);
}

impl PartlyObserved for HiddenField {
    fn advance_unobserved(
        &self,
        state: &mut NoisyLabels,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        state.advance_classes(theta, rng)
    }
}

/// The statistic of `beta`, and if the noise is a family, the size and the noise's statistics of each class. Those of
/// normal noise are of the standardized values.
impl ExponentialFamily for HiddenField {
    fn statistics(&self, state: &NoisyLabels, statistics: &mut [f64]) {
        let all = [state.interaction()].into_iter().chain(state.sums.iter().copied());
        statistics.iter_mut().zip(all).for_each(|(slot, value)| *slot = value);
    }

    fn statistic_names(&self) -> Vec<String> {
        let own = self
            .noise()
            .as_family()
            .map(|family| [vec!["size".into()], family.statistic_names()].concat());
        let of_class = |class| own.iter().flatten().map(move |name| format!("{name}{class}"));
        ["beta".into()].into_iter().chain((1..=self.class_count()).flat_map(of_class)).collect()
    }

    fn curve(&self) -> Option<&dyn Curve> {
        Some(self)
    }
}

impl Curve for HiddenField {
    fn natural(&self, theta: &[f64]) -> Vec<f64> {
        if theta.len() != self.start.len() {
            return vec![f64::NAN; 1 + self.observed.sums.len()];
        }
        let of_class =
            |class| self.noise().as_family().map(|family| family.natural(class, &theta[1..]));
        [theta[0]]
            .into_iter()
            .chain((0..self.class_count()).filter_map(of_class).flatten())
            .collect()
    }

    fn jacobian(&self, theta: &[f64]) -> Array2<f64> {
        let mut jacobian = Array2::zeros((1 + self.observed.sums.len(), theta.len()));
        let of_class =
            |class| self.noise().as_family().map(|family| family.jacobian(class, &theta[1..]));
        if theta.len() == self.start.len() {
            jacobian[[0, 0]] = 1.0;
            for (class, own) in (0..self.class_count()).filter_map(of_class).enumerate() {
                for ((row, column), &slope) in own.indexed_iter() {
                    let place = [1 + class * self.observed.channel.width + row, 1 + column];
                    jacobian.get_mut(place).into_iter().for_each(|entry| *entry = slope);
                }
            }
        }
        jacobian
    }
}
