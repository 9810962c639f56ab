//! The result of a goodness-of-fit run.

use std::fmt;

use mcmc_core::diagnostics::quantiles;
use mcmc_core::table::{self, Table};
use ndarray::{Array1, Array2, ArrayView1, Axis};

/// How the data compare with networks from a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assessment {
    /// Whether the chains settled and made all the networks that were asked for.
    pub is_complete: bool,
    /// Those that were [chosen](super::GoodnessOfFit::statistics), or else `degree`, or `idegree` and `odegree`, or `b1degree` and `b2degree`; `espartners`, unless
    /// the network is bipartite; `distance`; and `model`.
    pub comparisons: Vec<Comparison>,
    /// In a large network, the number of nodes from which distances were measured. Their counts are
    /// scaled up to all the nodes.
    pub sampled_sources: Option<usize>,
    /// The sweeps that each chain took before its first network.
    pub warm_up: usize,
    /// The sweeps between two networks.
    pub spacing: usize,
}

/// One distribution, or the model's statistics, in the data and in each simulated network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// What is counted.
    pub name: &'static str,
    /// Each count's degree, partners or distance, with `Inf` for no path, or its statistic's name.
    pub labels: Vec<String>,
    /// The data's counts.
    pub observed: Array1<f64>,
    /// A row of counts for each network.
    pub simulated: Array2<f64>,
    /// With missing dyads, a row of the data's counts for each network, with those dyads drawn from the model.
    /// `observed` is their mean.
    pub imputed: Option<Array2<f64>>,
}

impl Assessment {
    /// The comparison of that name.
    pub fn comparison(&self, name: &str) -> Option<&Comparison> {
        self.comparisons.iter().find(|comparison| comparison.name == name)
    }
}

impl Comparison {
    fn each(&self, summary: impl Fn(ArrayView1<'_, f64>, f64) -> Option<f64>) -> Array1<f64> {
        let columns = self.simulated.columns().into_iter().zip(&self.observed);
        columns.map(|(values, &observed)| summary(values, observed).unwrap_or(f64::NAN)).collect()
    }

    /// The mean of each simulated count.
    pub fn mean(&self) -> Array1<f64> {
        self.each(|values, _| values.mean())
    }

    /// A quantile of each simulated count. Those at 0.025 and 0.975 are the usual envelope.
    pub fn quantile(&self, probability: f64) -> Array1<f64> {
        self.each(|values, _| quantiles(values.insert_axis(Axis(0)), &[probability])?.pop())
    }

    /// Twice the share of the networks that are at or beyond the data on its nearer side, at most 1.
    ///
    /// With missing dyads each network is set against its own [`imputed`](Self::imputed) data, since a mean of
    /// imputations varies less than a network does. The more is missing, the nearer to 1 the result stays.
    pub fn p_values(&self) -> Array1<f64> {
        let p_value = |(at, values): (usize, ArrayView1<'_, f64>)| {
            let share = |side: f64| {
                let is_beyond = |(row, value): (usize, &f64)| {
                    let imputed = self.imputed.as_ref().and_then(|own| own.get((row, at)));
                    let data = imputed.or(self.observed.get(at))?;
                    Some(f64::from(side * (value - data) >= -1e-9 * data.abs()))
                };
                let count: f64 = values.iter().enumerate().map(is_beyond).sum::<Option<_>>()?;
                (!values.is_empty()).then(|| count / values.len() as f64)
            };
            Some((2.0 * share(1.0)?.min(share(-1.0)?)).min(1.0))
        };
        self.simulated
            .columns()
            .into_iter()
            .enumerate()
            .map(|own| p_value(own).unwrap_or(f64::NAN))
            .collect()
    }

    /// The root mean squared difference from the data (Jin 2011).
    pub fn rmse(&self) -> Array1<f64> {
        self.each(|values, observed| (&values - observed).pow2().mean().map(f64::sqrt))
    }

    /// The absolute difference of the mean from the data (Jin 2011). At the maximum likelihood
    /// estimate it is 0 for the model's statistics, but for Monte Carlo error.
    pub fn amd(&self) -> Array1<f64> {
        (self.mean() - &self.observed).abs()
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table =
            Table::new([self.name, "Observed", "2.5%", "Mean", "97.5%", "p-value", "RMSE", "AMD"]);
        let (low, high) = (self.quantile(0.025), self.quantile(0.975));
        let columns = [
            self.observed.clone(),
            low,
            self.mean(),
            high,
            self.p_values(),
            self.rmse(),
            self.amd(),
        ];
        for (at, label) in self.labels.iter().enumerate() {
            let cells = columns.iter().map(|column| table::rounded(column.get(at).copied(), 2));
            table.push(std::iter::once(label.clone()).chain(cells));
        }
        write!(f, "{table}")
    }
}

impl fmt::Display for Assessment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.comparisons.iter().try_for_each(|comparison| writeln!(f, "{comparison}\n"))?;
        let networks = self.comparisons.first().map_or(0, |first| first.simulated.nrows());
        write!(
            f,
            "Networks: {networks}  Warm-up: {} sweeps  Spacing: {}",
            self.warm_up, self.spacing
        )?;
        if let Some(sources) = self.sampled_sources {
            write!(f, "\nDistances are estimated from a sample of {sources} nodes.")?;
        }
        if !self.is_complete {
            write!(
                f,
                "\nThe run ended before its chains had settled, or had made all the networks."
            )?;
        }
        Ok(())
    }
}
