//! A covariate of the sites, whose statistic does not gather rounding error along a chain.
//!
//! Each value is split into a multiple of a coarse power of two and a multiple of a fine one, chosen so that
//! any signed sum of either part is exact (Rump, Ogita and Oishi 2008). What the two leave out is some 20
//! digits below the sum of the absolute values, or more.

#[derive(Clone, Debug)]
pub(super) struct Covariate {
    pub(super) name: String,
    pub(super) values: Vec<f64>,
    /// Adding one of these and subtracting it again rounds to the coarse grid, or to the fine one.
    shifts: [f64; 2],
}

/// The exact sums of the coarse and of the fine parts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum([f64; 2]);

impl Sum {
    pub(super) fn value(self) -> f64 {
        self.0[0] + self.0[1]
    }
}

impl Covariate {
    pub(super) fn new(name: String, values: Vec<f64>) -> Self {
        let shift = |total: f64| {
            let power_of_two = f64::from_bits(total.to_bits() & f64::INFINITY.to_bits());
            Some(24.0 * power_of_two).filter(|shift| shift.is_finite()).unwrap_or(0.0)
        };
        let coarse = shift(values.iter().map(|value| value.abs()).sum());
        let fine = shift(coarse * f64::EPSILON * values.len() as f64);
        Self { name, values, shifts: [coarse, fine] }
    }

    /// Adds the value at a site times `factor`, which is -2, -1, 1 or 2.
    #[inline]
    pub(super) fn add(&self, site: usize, factor: f64, sum: &mut Sum) {
        let ([coarse, fine], value) = (self.shifts, self.values[site]);
        let high = (value + coarse) - coarse;
        sum.0[0] += factor * high;
        sum.0[1] += factor * (((value - high) + fine) - fine);
    }

    /// The largest value of the statistic.
    pub(super) fn largest(&self) -> f64 {
        let mut sum = Sum::default();
        for (site, value) in self.values.iter().enumerate() {
            self.add(site, value.signum(), &mut sum);
        }
        sum.value()
    }
}
