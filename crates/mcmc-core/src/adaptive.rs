//! Parts of a sampler that learn as it runs.

use crate::{Error, Kernel};

/// A part of a sampler with a memory of its own, such as a proposal that learns its scale.
///
/// A part is frozen until it is told to adapt, so a kernel stepped by hand is a true Markov kernel.
/// The [`Runner`](crate::Runner) lets it adapt during warm-up only, and a checkpoint saves what it
/// has learned. Both find the parts through [`Kernel::for_each_adaptive`](crate::Kernel).
pub trait Adaptive {
    /// Starts or stops learning.
    fn set_adapting(&mut self, adapting: bool);

    /// Everything that later steps depend on and that the constructor does not set.
    fn save(&self) -> Vec<f64>;

    /// Takes back what [`save`](Self::save) returned.
    ///
    /// # Errors
    /// If the values cannot have come from a part like this one.
    fn restore(&mut self, saved: &[f64]) -> Result<(), Error>;

    /// Whether it has learned enough, which decides when a default warm-up ends. It must follow from what
    /// [`save`](Self::save) returns.
    fn readiness(&self) -> Readiness {
        Readiness::Unknown
    }

    /// Is told, as a warm-up of fixed length begins, of its steps.
    fn plan(&mut self, steps: usize) {
        let _ = steps;
    }
}

/// How far an [`Adaptive`] part has come. Of several parts, the greatest value counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Readiness {
    /// It has learned enough, and the chain has forgotten its start. The warm-up may end at once.
    Settled,
    /// It asks for nothing beyond the 1,000 steps that a default warm-up then takes.
    Unknown,
    /// It has given up waiting for its tuning to settle.
    Unsettled,
    /// Its steps have grown without bound, as they do on an improper target.
    Unbounded,
    /// The warm-up should go on.
    Learning,
}

impl Readiness {
    pub(crate) fn unless_unbounded(step: f64, otherwise: Self) -> Self {
        /// Far beyond any quantity in any units.
        const LONGEST_STEP: f64 = 1e100;
        if step < LONGEST_STEP { otherwise } else { Self::Unbounded }
    }

    /// That of all the parts of a kernel.
    pub(crate) fn of<S>(kernel: &mut impl Kernel<S>) -> Self {
        let mut all = None;
        kernel.for_each_adaptive(&mut |part| all = all.max(Some(part.readiness())));
        all.unwrap_or(Self::Unknown)
    }
}

/// What all the parts of a kernel have learned.
pub(crate) fn save_all<S>(kernel: &mut impl Kernel<S>) -> Vec<Vec<f64>> {
    let mut saved = Vec::new();
    kernel.for_each_adaptive(&mut |part| saved.push(part.save()));
    saved
}

pub(crate) fn restore_all<S>(kernel: &mut impl Kernel<S>, saved: &[Vec<f64>]) -> Result<(), Error> {
    let (mut parts, mut outcome) = (0, Ok(()));
    kernel.for_each_adaptive(&mut |part| {
        if let (Ok(()), Some(values)) = (&outcome, saved.get(parts)) {
            outcome = part.restore(values);
        }
        parts += 1;
    });
    outcome.and(Error::check_length("adaptive parts", parts, saved.len()))
}

/// A cursor over the values of [`Adaptive::save`], which checks each as it is read.
pub(crate) struct Saved<'a>(pub(crate) &'a [f64]);

impl<'a> Saved<'a> {
    pub(crate) fn mismatch() -> Error {
        Error::invalid("saved tuning", "it does not come from a kernel like this one")
    }

    pub(crate) fn slice(&mut self, length: usize) -> Result<&'a [f64], Error> {
        self.0.split_off(..length).ok_or_else(Self::mismatch)
    }

    pub(crate) fn fill(&mut self, values: &mut [f64]) -> Result<(), Error> {
        self.slice(values.len()).map(|saved| values.copy_from_slice(saved))
    }

    pub(crate) fn number(&mut self) -> Result<f64, Error> {
        Ok(self.slice(1)?[0])
    }

    pub(crate) fn finite(&mut self) -> Result<f64, Error> {
        Some(self.number()?).filter(|number| number.is_finite()).ok_or_else(Self::mismatch)
    }

    pub(crate) fn flag(&mut self) -> Result<bool, Error> {
        Ok(self.count()? == 1)
    }

    pub(crate) fn count(&mut self) -> Result<u64, Error> {
        let number = self.number()?;
        let is_count = (0.0..=2.0_f64.powi(53)).contains(&number) && number.fract() == 0.0;
        is_count.then_some(number as u64).ok_or_else(Self::mismatch)
    }

    pub(crate) fn finish(self) -> Result<(), Error> {
        self.0.is_empty().then_some(()).ok_or_else(Self::mismatch)
    }
}
