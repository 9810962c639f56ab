//! The pseudo-likelihood of binary data: a logistic regression on change statistics.

use std::collections::HashMap;

use ndarray::{Array1, Array2};

use super::Expansion;
use crate::Error;

/// Binary outcomes with log-odds `x · η`, kept as the distinct rows `x` with their counts.
///
/// ```
/// use mcmc_core::model::LogisticDesign;
///
/// let mut builder = LogisticDesign::builder(1);
/// builder.add(&[1.0], 1.0, 3.0)?;
/// let at_optimum = builder.build().expansion(&[(1.0_f64 / 3.0).ln()])?;
/// assert!(at_optimum.gradient[0].abs() < 1e-12);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LogisticDesign {
    columns: usize,
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    /// The values that are not 0, by ascending column.
    entries: Box<[(usize, f64)]>,
    successes: f64,
    failures: f64,
}

impl Row {
    fn log_odds(&self, eta: &[f64]) -> f64 {
        self.entries.iter().map(|&(column, x)| x * eta[column]).sum()
    }
}

/// Gathers the rows of a [`LogisticDesign`], merging those that are equal.
#[derive(Clone, Debug)]
pub struct LogisticDesignBuilder {
    design: LogisticDesign,
    positions: HashMap<Box<[(usize, u64)]>, usize, rustc_hash::FxBuildHasher>,
    key: Vec<(usize, u64)>,
}

impl LogisticDesignBuilder {
    /// Counts `successes` and `failures` at the covariates `row`.
    ///
    /// # Errors
    /// If the row has the wrong length, a value is not finite, or a count is negative.
    pub fn add(&mut self, row: &[f64], successes: f64, failures: f64) -> Result<(), Error> {
        Error::check_length("change statistics", self.design.columns, row.len())?;
        if let Some(&value) = row.iter().find(|value| !value.is_finite()) {
            return Err(Error::Undefined { what: "a change statistic", value });
        }
        if ![successes, failures].iter().all(|count| (0.0..f64::INFINITY).contains(count)) {
            return Err(Error::invalid("count", "it must be finite and at least 0"));
        }
        if successes + failures == 0.0 {
            return Ok(());
        }
        let entries = row.iter().copied().enumerate().filter(|&(_, value)| value != 0.0);
        self.key.clear();
        self.key.extend(entries.clone().map(|(column, value)| (column, value.to_bits())));
        let rows = &mut self.design.rows;
        if let Some(&position) = self.positions.get(self.key.as_slice()) {
            rows[position].successes += successes;
            rows[position].failures += failures;
        } else {
            self.positions.insert(self.key.as_slice().into(), rows.len());
            rows.push(Row { entries: entries.collect(), successes, failures });
        }
        Ok(())
    }

    /// The finished design.
    pub fn build(self) -> LogisticDesign {
        self.design
    }
}

impl LogisticDesign {
    /// Starts a design with that many covariates.
    pub fn builder(columns: usize) -> LogisticDesignBuilder {
        let design = Self { columns, rows: Vec::new() };
        LogisticDesignBuilder { design, positions: HashMap::default(), key: Vec::new() }
    }

    /// The number of distinct rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The log-likelihood at `eta`.
    ///
    /// # Errors
    /// As [`expansion`](Self::expansion).
    pub fn log_likelihood(&self, eta: &[f64]) -> Result<f64, Error> {
        /// Factors of at most 2, whose product cannot overflow.
        const FACTORS: usize = 512;
        Error::check_length("coefficients", self.columns, eta.len())?;
        let mut value = 0.0;
        for rows in self.rows.chunks(FACTORS) {
            // Rows of one outcome share a logarithm.
            let mut product = 1.0;
            for row in rows {
                let log_odds = row.log_odds(eta);
                let (odds_against, count) = ((-log_odds.abs()).exp(), row.successes + row.failures);
                if count == 1.0 {
                    product *= 1.0 + odds_against;
                } else {
                    value -= count * odds_against.ln_1p();
                }
                let unlikely = if log_odds > 0.0 { row.failures } else { row.successes };
                if unlikely > 0.0 {
                    value -= unlikely * log_odds.abs();
                }
            }
            value -= f64::ln(product);
        }
        Ok(value)
    }

    /// The log-likelihood at `eta`, with its derivatives.
    ///
    /// # Errors
    /// [`Error::Length`] unless there is one coefficient a column.
    pub fn expansion(&self, eta: &[f64]) -> Result<Expansion, Error> {
        Error::check_length("coefficients", self.columns, eta.len())?;
        let mut value = 0.0;
        let mut gradient = Array1::zeros(self.columns);
        let mut information = Array2::zeros((self.columns, self.columns));
        for row in &self.rows {
            let log_odds = row.log_odds(eta);
            // Work from the likelier outcome, so that nothing cancels in the tails.
            let (likely, unlikely, sign) = if log_odds > 0.0 {
                (row.successes, row.failures, 1.0)
            } else {
                (row.failures, row.successes, -1.0)
            };
            let (odds_against, count) = ((-log_odds.abs()).exp(), likely + unlikely);
            let chance = odds_against / (1.0 + odds_against);
            value -= count * odds_against.ln_1p();
            if unlikely > 0.0 {
                value -= unlikely * log_odds.abs();
            }
            let residual = sign * (count * chance - unlikely);
            let weight = count * chance * (1.0 - chance);
            for (position, &(column, x)) in row.entries.iter().enumerate() {
                gradient[column] += residual * x;
                for &(other, z) in &row.entries[..=position] {
                    information[[column, other]] += weight * x * z;
                }
            }
        }
        for column in 0..self.columns {
            (0..column)
                .for_each(|other| information[[other, column]] = information[[column, other]]);
        }
        Ok(Expansion::new(value, gradient, information))
    }
}
