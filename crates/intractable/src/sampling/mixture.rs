//! The normalizing constants of several distributions, from draws of each (Geyer 1994).

use ndarray::{Array1, Array2, ArrayView1, Axis, s};

use crate::numeric::{Metric, add_outer_product};

/// The mixture of the components, each scaled by its estimated constant.
pub(super) struct Mixture {
    /// For each draw, the probability that it came from each component.
    origins: Array2<f64>,
    pub(super) log_densities: Array1<f64>,
}

impl Mixture {
    /// Finds the scales at which every component is credited with as many draws as it made.
    pub(super) fn solve(log_densities: Array2<f64>, sizes: &[usize]) -> Option<Self> {
        let sizes: Array1<f64> = sizes.iter().map(|&size| size as f64).collect();
        // The scales minimize this convex function.
        let loss =
            |mixture: &Self, shifts: &Array1<f64>| mixture.log_densities.sum() - sizes.dot(shifts);
        let mut shifts = first_guess(&log_densities, &sizes);
        let mut mixture = Self::scaled(&log_densities, &shifts);
        for _ in 0..100 {
            let credited = mixture.origins.sum_axis(Axis(0));
            let misfit = (&sizes / &credited.mapv(|credit| credit.max(1e-100))).ln();
            let worst = misfit.fold(0.0, |worst: f64, value| worst.max(value.abs()));
            if worst < 1e-4 {
                return Some(mixture);
            }
            let newton = (worst < 2.0).then(|| mixture.curvature()).flatten();
            let mut step =
                newton.map_or(misfit, |newton| solve_shift(&newton, &(&sizes - &credited)));
            (mixture, shifts) = (0..30).find_map(|_| {
                let trial = &shifts + &step;
                let next = Self::scaled(&log_densities, &trial);
                step /= 2.0;
                (loss(&next, &trial) <= loss(&mixture, &shifts)).then_some((next, trial))
            })?;
        }
        None
    }

    fn scaled(log_densities: &Array2<f64>, shifts: &Array1<f64>) -> Self {
        let mut origins = log_densities + shifts;
        let normalize = |mut origins: ndarray::ArrayViewMut1<'_, f64>| {
            let largest = origins.fold(f64::NEG_INFINITY, |most, &value| most.max(value));
            origins.mapv_inplace(|value| (value - largest).exp());
            let sum = origins.sum();
            origins /= sum;
            largest + sum.ln()
        };
        Self { log_densities: origins.outer_iter_mut().map(normalize).collect(), origins }
    }

    /// How the credits follow the log scales, with the first scale held.
    pub(super) fn curvature(&self) -> Option<Metric> {
        let mut matrix = Array2::from_diag(&self.origins.sum_axis(Axis(0)));
        self.origins.outer_iter().for_each(|origins| {
            add_outer_product(&mut matrix, origins.as_slice().unwrap_or_default(), -1.0)
        });
        Metric::new(matrix.slice(s![1.., 1..]).to_owned())
    }

    /// The factor on each weight if only the `kept` draws had been made, by one Newton step.
    pub(super) fn factors(
        &self,
        kept: ArrayView1<'_, f64>,
        sizes: &[usize],
        curvature: &Metric,
    ) -> Array1<f64> {
        let (mut excess, mut rest) = (Array1::zeros(sizes.len()), kept);
        for (excess, &size) in excess.iter_mut().zip(sizes) {
            let own;
            (own, rest) = rest.split_at(Axis(0), size);
            *excess = own.sum();
        }
        self.origins
            .outer_iter()
            .zip(kept)
            .for_each(|(origins, kept)| excess.scaled_add(-kept, &origins));
        let scales = solve_shift(curvature, &(excess / kept.mean().unwrap_or(1.0))).exp();
        self.origins
            .outer_iter()
            .zip(kept)
            .map(|(origins, kept)| kept / origins.dot(&scales))
            .collect()
    }
}

fn solve_shift(curvature: &Metric, excess: &Array1<f64>) -> Array1<f64> {
    std::iter::once(0.0).chain(curvature.solve(excess.slice(s![1..]))).collect()
}

/// Log scales from the mean log density ratios between each component and the first.
fn first_guess(log_densities: &Array2<f64>, sizes: &Array1<f64>) -> Array1<f64> {
    let mut rest = log_densities.view();
    let means: Vec<Array1<f64>> = (sizes.iter())
        .map(|&size| {
            let own;
            (own, rest) = rest.split_at(Axis(0), size as usize);
            own.sum_axis(Axis(0)) / size
        })
        .collect();
    (0..sizes.len())
        .map(|k| sizes[k].ln() - (means[0][k] - means[0][0] + means[k][k] - means[k][0]) / 2.0)
        .collect()
}
