//! A sample space as its distinct statistics, each with the weight of the states that share it.

use std::collections::HashMap;

use nalgebra::{DMatrix, DVector};

#[derive(Clone, Default)]
pub(crate) struct Table {
    width: usize,
    /// Row after row.
    statistics: Vec<f64>,
    log_weights: Vec<f64>,
    /// The order parameter of each row, such as its number of ties.
    orders: Vec<usize>,
}

pub(super) struct Moments {
    pub(super) log_normalizer: f64,
    pub(super) mean: DVector<f64>,
    pub(super) covariance: DMatrix<f64>,
}

/// Counts states into a table. It allocates only for statistics that it has not met.
#[derive(Default)]
pub(super) struct Tally {
    rows: HashMap<Vec<u64>, usize>,
    key: Vec<u64>,
    counts: Vec<f64>,
    table: Table,
}

impl Tally {
    pub(super) fn add(&mut self, statistics: &[f64], order: usize) {
        self.key.clear();
        self.key.extend(statistics.iter().map(|value| value.to_bits()).chain([order as u64]));
        if let Some(&row) = self.rows.get(&self.key) {
            self.counts[row] += 1.0;
        } else {
            self.rows.insert(self.key.clone(), self.counts.len());
            self.counts.push(1.0);
            self.table.push(statistics, 0.0, order);
        }
    }

    pub(super) fn finish(self) -> Table {
        Table { log_weights: self.counts.into_iter().map(f64::ln).collect(), ..self.table }
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

impl Table {
    pub(crate) fn push(&mut self, statistics: &[f64], log_weight: f64, order: usize) {
        self.width = statistics.len();
        self.statistics.extend(statistics);
        self.log_weights.push(log_weight);
        self.orders.push(order);
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.orders.len()).map(|row| &self.statistics[row * self.width..][..self.width])
    }

    /// With this origin taken from every row, and the result multiplied by `map`.
    pub(super) fn transformed(&self, origin: &[f64], map: &DMatrix<f64>) -> Self {
        let mut statistics = Vec::with_capacity(self.orders.len() * map.ncols());
        for row in self.rows() {
            statistics.extend((0..map.ncols()).map(|to| {
                (0..self.width).map(|at| (row[at] - origin[at]) * map[(at, to)]).sum::<f64>()
            }));
        }
        let (log_weights, orders) = (self.log_weights.clone(), self.orders.clone());
        Self { width: map.ncols(), statistics, log_weights, orders }
    }

    /// Without one column, whose value multiplies each row's weight by `exp(log_factor(value))`.
    /// It is `None` if no weight is left.
    pub(super) fn absorbing(&self, column: usize, log_factor: impl Fn(f64) -> f64) -> Option<Self> {
        let mut table = Self::default();
        for ((row, log_weight), &order) in self.rows().zip(&self.log_weights).zip(&self.orders) {
            let log_weight = log_weight + log_factor(row[column]);
            if log_weight.is_finite() {
                table.push(&[&row[..column], &row[column + 1..]].concat(), log_weight, order);
            }
        }
        (!table.orders.is_empty()).then_some(table)
    }

    /// The log of the normalizing constant, and the probability of each row.
    pub(super) fn distribution(&self, theta: &[f64]) -> (f64, Vec<f64>) {
        let mut masses: Vec<f64> =
            self.rows().zip(&self.log_weights).map(|(row, own)| own + dot(row, theta)).collect();
        let largest = masses.iter().copied().fold(f64::MIN, f64::max);
        masses.iter_mut().for_each(|mass| *mass = (*mass - largest).exp());
        let total: f64 = masses.iter().sum();
        masses.iter_mut().for_each(|mass| *mass /= total);
        (largest + total.ln(), masses)
    }

    pub(super) fn moments(&self, theta: &[f64]) -> Moments {
        let (log_normalizer, probabilities) = self.distribution(theta);
        let (mean, covariance) = self.mean_and_covariance(&probabilities);
        Moments { log_normalizer, mean, covariance }
    }

    /// The covariance of the rows under equal weights, which no offset can make nearly singular.
    pub(super) fn scatter(&self) -> DMatrix<f64> {
        self.mean_and_covariance(&vec![1.0 / self.orders.len() as f64; self.orders.len()]).1
    }

    fn mean_and_covariance(&self, probabilities: &[f64]) -> (DVector<f64>, DMatrix<f64>) {
        let width = self.width;
        let (mut mean, mut covariance) = (vec![0.0; width], vec![0.0; width * width]);
        for (row, probability) in self.rows().zip(probabilities) {
            (0..width).for_each(|at| mean[at] += probability * row[at]);
        }
        for (row, probability) in self.rows().zip(probabilities) {
            for i in 0..width {
                let weighted = probability * (row[i] - mean[i]);
                (0..width).for_each(|j| covariance[i * width + j] += weighted * (row[j] - mean[j]));
            }
        }
        (DVector::from_vec(mean), DMatrix::from_vec(width, width, covariance))
    }

    /// The squared skewness and the kurtosis of one combination of the statistics.
    pub(super) fn skewness_and_kurtosis(&self, theta: &[f64], combination: &[f64]) -> (f64, f64) {
        let (_, probabilities) = self.distribution(theta);
        let values: Vec<f64> = self.rows().map(|row| dot(row, combination)).collect();
        let mean = dot(&values, &probabilities);
        let [second, third, fourth] = [2, 3, 4].map(|power| {
            let terms = values.iter().zip(&probabilities);
            terms.map(|(value, probability)| probability * (value - mean).powi(power)).sum::<f64>()
        });
        (third.powi(2) / second.powi(3), fourth / second.powi(2))
    }

    /// Any sign of two phases, however faint: the distribution of the order parameter falls and rises
    /// again, or Sarle's bimodality coefficient of some statistic is above the 5/9 of a uniform.
    pub(super) fn may_have_two_phases(&self, theta: &[f64]) -> bool {
        let mut histogram = vec![0.0; self.orders.iter().max().map_or(0, |most| most + 1)];
        for (&order, probability) in self.orders.iter().zip(self.distribution(theta).1) {
            histogram[order] += probability;
        }
        let mut from_first_fall = histogram.windows(2).skip_while(|pair| pair[1] >= pair[0]);
        from_first_fall.any(|pair| pair[1] > pair[0])
            || (0..self.width).any(|column| {
                let axis: Vec<f64> = (0..self.width).map(|at| f64::from(at == column)).collect();
                let (squared_skewness, kurtosis) = self.skewness_and_kurtosis(theta, &axis);
                (squared_skewness + 1.0) / kurtosis > 5.0 / 9.0
            })
    }
}
