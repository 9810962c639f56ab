//! The pseudo-likelihood of colours: a multinomial logistic regression.

use std::collections::HashMap;

use mcmc_core::model::Expansion;
use ndarray::{Array1, Array2};

use super::Labels;
use crate::discrete::{Colouring, is_certain};

/// The different surroundings of the sites, in the order in which they first come.
#[derive(Clone, Debug)]
pub(crate) struct Conditionals {
    /// For each, what the statistics would gain by each colour.
    gains: Vec<f64>,
    /// The number of sites with each.
    sites: Vec<f64>,
    colours: usize,
}

impl Conditionals {
    pub(crate) fn new(labels: &Labels) -> Self {
        let (fields, colours) = (&labels.terms.fields, labels.terms.count);
        let mut all = Self { gains: Vec::new(), sites: Vec::new(), colours };
        let (mut known, mut alike, mut key) =
            (HashMap::<Vec<u64>, usize>::new(), vec![0.0; colours], Vec::new());
        for (site, own) in labels.values.iter().map(|&own| usize::from(own)).enumerate() {
            alike.fill(0.0);
            for (other, coupling) in labels.sites().adjacency().coupled(site) {
                alike[usize::from(labels.values[other])] += coupling;
            }
            let present = alike[own];
            // Without fields, which colour has which gain does not matter.
            if fields.is_empty() {
                alike.sort_unstable_by(f64::total_cmp);
            }
            key.clear();
            for (colour, alike) in alike.iter().enumerate() {
                let of_fields = fields.iter().map(|field| {
                    field.values[site * colours + colour] - field.values[site * colours + own]
                });
                key.extend(of_fields.chain([alike - present]).map(f64::to_bits));
            }
            let row = known.get(&key).copied().unwrap_or_else(|| {
                all.gains.extend(key.iter().map(|&bits| f64::from_bits(bits)));
                all.sites.push(0.0);
                *known.entry(key.clone()).or_insert(all.sites.len() - 1)
            });
            all.sites[row] += 1.0;
        }
        all
    }

    /// At coefficients that are not infinite, though they may be certain.
    pub(crate) fn expansion(&self, theta: &[f64]) -> Expansion {
        let size = theta.len();
        let mut sum = Expansion::new(0.0, Array1::zeros(size), Array2::zeros((size, size)));
        let (mut weights, mut mean) = (Vec::new(), vec![0.0; size]);
        for (gains, sites) in self.gains.chunks_exact(self.colours * size).zip(&self.sites) {
            weights.clear();
            weights.extend(gains.chunks_exact(size).map(|gain| mcmc_core::model::dot(theta, gain)));
            let largest = weights.iter().copied().fold(0.0, f64::max);
            weights.iter_mut().for_each(|log| *log = (*log - largest).exp());
            let total: f64 = weights.iter().sum();
            sum.value -=
                if is_certain(largest) { f64::INFINITY } else { sites * (largest + total.ln()) };
            let colours =
                || gains.chunks_exact(size).zip(weights.iter().map(|weight| weight / total));
            for (at, mean) in mean.iter_mut().enumerate() {
                *mean = colours().map(|(gain, probability)| probability * gain[at]).sum();
                sum.gradient[at] -= sites * *mean;
            }
            for ((a, b), entry) in sum.information.indexed_iter_mut() {
                let product = |(gain, probability): (&[f64], f64)| {
                    probability * (gain[a] - mean[a]) * (gain[b] - mean[b])
                };
                *entry += sites * colours().map(product).sum::<f64>();
            }
        }
        sum
    }
}
