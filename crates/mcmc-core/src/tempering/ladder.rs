//! The temperatures of parallel tempering.

use crate::Error;

/// Inverse temperatures that fall from 1, the target itself, to the hottest.
///
/// During warm-up the inner rungs move until all neighbours swap equally often (Syed,
/// Bouchard-Côté, Deligiannidis and Doucet 2022). The two ends stay.
#[derive(Clone, Debug, PartialEq)]
pub struct Ladder {
    pub(super) rungs: Vec<f64>,
    pub(super) is_fixed: bool,
}

impl Ladder {
    /// With these inverse temperatures.
    ///
    /// # Errors
    /// Unless there are at least two, they start at 1, fall strictly and end at 0 or above.
    pub fn new(inverse_temperatures: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let rungs: Vec<f64> = inverse_temperatures.into();
        match rungs[..] {
            [1.0, .., last] if last >= 0.0 && rungs.is_sorted_by(|a, b| a > b) => {
                Ok(Self { rungs, is_fixed: false })
            }
            _ => Err(Error::invalid(
                "ladder",
                format!("it must fall strictly from 1 to 0 or above, unlike {rungs:?}"),
            )),
        }
    }

    /// That many rungs from 1 to `hottest`, at equal ratios.
    ///
    /// The hottest may be 0 only if a uniform distribution on the support exists, or the kernel
    /// tempers a likelihood and keeps a proper prior. A run in which it does not ends with an error, once a kernel
    /// that tunes its steps has shown it. The rungs are then fourth powers of equal steps.
    ///
    /// # Errors
    /// Unless there are 2 to 10,000 rungs and `hottest` is at least 0 and below 1.
    pub fn geometric(rungs: usize, hottest: f64) -> Result<Self, Error> {
        if !(2..=10_000).contains(&rungs) {
            return Err(Error::invalid(
                "ladder",
                format!("it needs 2 to 10,000 rungs, not {rungs}"),
            ));
        }
        let at =
            |share: f64| if hottest == 0.0 { (1.0 - share).powi(4) } else { hottest.powf(share) };
        Self::new((0..rungs).map(|rung| at(rung as f64 / (rungs - 1) as f64)).collect::<Vec<_>>())
    }

    /// Keeps the rungs as given.
    #[must_use]
    pub fn fixed(self) -> Self {
        Self { is_fixed: true, ..self }
    }

    /// The inverse temperatures, from 1 down.
    pub fn inverse_temperatures(&self) -> &[f64] {
        &self.rungs
    }

    /// Equalizes the swaps' rejection rates, by spacing the rungs evenly in their cumulative sum: the
    /// communication barrier of Syed and others (2022).
    pub(super) fn respace(&mut self, rejection_rates: impl Iterator<Item = f64>) {
        // A small floor keeps the rungs distinct where no swap is rejected.
        let rates: Vec<f64> = rejection_rates.map(|rate| rate + 1e-3).collect();
        let spacing = rates.iter().sum::<f64>() / rates.len() as f64;
        let (mut rungs, mut pair, mut passed) = (self.rungs.clone(), 0, 0.0);
        for (index, rung) in rungs.iter_mut().enumerate().take(rates.len()).skip(1) {
            while passed + rates[pair] < spacing * index as f64 {
                passed += rates[pair];
                pair += 1;
            }
            let (cold, hot) = (self.rungs[pair], self.rungs[pair + 1]);
            let share = (spacing * index as f64 - passed) / rates[pair];
            *rung = if hot > 0.0 { cold * (hot / cold).powf(share) } else { cold * (1.0 - share) };
        }
        if rungs.is_sorted_by(|a, b| a > b) {
            self.rungs = rungs;
        }
    }
}
