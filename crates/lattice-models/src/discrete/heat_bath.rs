//! The Gibbs sweep of any colours, fields, couplings and graph.
//!
//! The weight of a colour is the product of a factor for the site's field and one for each neighbour of that colour.
//! Those are tabulated for a parameter, so a sweep takes no exponential.

use rand::{Rng, RngExt};

use super::{Energy, Update};
use crate::Sites;
use crate::sites::Neighbours;

/// While a site's couplings add up to less, no product overflows, and a field's factor that underflows is negligible.
const MOST_LOG_FACTOR: f64 = 300.0;

#[derive(Clone, Debug, Default)]
pub(super) struct HeatBath {
    /// If not, there are no tables, and weights come from their logarithms.
    is_moderate: bool,
    /// The factor of each colour's field, which is 1 for the highest. Those of the next site are `stride` further on.
    fields: Vec<f64>,
    stride: usize,
    /// That of each pair with a coupling of its own.
    pairs: Vec<f64>,
    /// Otherwise, that of each number of neighbours up to 255.
    powers: Vec<f64>,
}

impl HeatBath {
    pub(super) fn tune(&mut self, sites: &Sites, count: usize, energy: &Energy) {
        let neighbours = sites.adjacency();
        self.is_moderate = energy.coupling.abs() * neighbours.most < MOST_LOG_FACTOR;
        self.stride = if energy.fields.is_empty() { 0 } else { count };
        self.fields.clear();
        for site in 0..if self.stride == 0 { 1 } else { sites.count() } {
            let highest = energy.highest_field(site);
            let factor = |log: f64| if log == 0.0 { 1.0 } else { log.exp() };
            self.fields.extend(
                (0..count).map(|colour| factor(energy.field(site, colour as u8) - highest)),
            );
        }
        self.pairs.clear();
        self.pairs.extend(neighbours.couplings.iter().map(|own| (energy.coupling * own).exp()));
        self.powers.resize(256, 0.0);
        for (alike, power) in
            self.powers.iter_mut().enumerate().take((neighbours.most as usize).saturating_add(2))
        {
            *power = (energy.coupling * alike as f64).exp();
        }
    }

    /// Writes a weight for each colour of a site, given the others.
    #[inline]
    pub(super) fn weigh(
        &self,
        (neighbours, energy): (&Neighbours, &Energy),
        site: usize,
        colour_of: impl Fn(usize) -> u8,
        weights: &mut [f64],
    ) {
        if !self.is_moderate {
            return weigh_by_logarithms((neighbours, energy), site, &colour_of, weights);
        }
        weights.copy_from_slice(&self.fields[site * self.stride..][..weights.len()]);
        for (other, at) in neighbours.of(site).zip(neighbours.entries(site)) {
            weights[usize::from(colour_of(other))] *= self.pairs.get(at).unwrap_or(&self.powers[1]);
        }
    }

    /// Returns the number of sites that changed.
    pub(super) fn sweep(
        &self,
        update: Update<'_>,
        energy: &Energy,
        weights: &mut Vec<f64>,
        rng: &mut impl Rng,
    ) -> u64 {
        let Update { sites, count, colours, agreement } = update;
        let (neighbours, mut changed) = (sites.adjacency(), 0);
        weights.resize(count, 0.0);
        for run in &sites.schedule().0 {
            let rows = (&run.rows[..], run.degree);
            let can_count = self.is_moderate && self.pairs.is_empty() && run.degree < 256;
            let (moved, gained) = match count {
                2 if can_count => self.by_counts::<2>(rows, colours, rng),
                3 if can_count => self.by_counts::<3>(rows, colours, rng),
                4 if can_count => self.by_counts::<4>(rows, colours, rng),
                5 if can_count => self.by_counts::<5>(rows, colours, rng),
                6 if can_count => self.by_counts::<6>(rows, colours, rng),
                7 if can_count => self.by_counts::<7>(rows, colours, rng),
                8 if can_count => self.by_counts::<8>(rows, colours, rng),
                _ => self.by_products((neighbours, energy), rows, colours, weights, rng),
            };
            (changed, *agreement) = (changed + moved, *agreement + gained);
        }
        changed
    }

    fn by_products(
        &self,
        (neighbours, energy): (&Neighbours, &Energy),
        (rows, degree): (&[u32], usize),
        colours: &mut [u8],
        weights: &mut [f64],
        rng: &mut impl Rng,
    ) -> (u64, f64) {
        let (mut changed, mut gained) = (0, 0.0);
        for site in rows.iter().step_by(degree + 1).map(|&site| site as usize) {
            self.weigh((neighbours, energy), site, |other| colours[other], weights);
            let (old, new) = (colours[site], choose(weights, rng));
            let gain = |other: u8| f64::from(i8::from(other == new) - i8::from(other == old));
            gained += neighbours
                .coupled(site)
                .map(|(other, own)| own * gain(colours[other]))
                .sum::<f64>();
            (colours[site], changed) = (new, changed + u64::from(new != old));
        }
        (changed, gained)
    }

    /// The loop over the neighbours of a plane grid is unrolled.
    #[inline(never)]
    fn by_counts<const COUNT: usize>(
        &self,
        (rows, degree): (&[u32], usize),
        colours: &mut [u8],
        rng: &mut impl Rng,
    ) -> (u64, f64) {
        match degree {
            4 => self.update_rows::<COUNT>((rows, 4), colours, rng),
            _ => self.update_rows::<COUNT>((rows, degree), colours, rng),
        }
    }

    /// The neighbours of each colour are counted in one byte of a word.
    #[inline(always)]
    fn update_rows<const COUNT: usize>(
        &self,
        (rows, degree): (&[u32], usize),
        colours: &mut [u8],
        rng: &mut impl Rng,
    ) -> (u64, f64) {
        const ONE: [u64; 256] = {
            let (mut ones, mut colour) = ([0; 256], 0);
            while colour < 8 {
                (ones[colour], colour) = (1 << (8 * colour), colour + 1);
            }
            ones
        };
        let (powers, mut changed, mut gained) = (&self.powers[..256], 0, 0);
        for row in rows.chunks_exact(degree + 1) {
            let site = row[0] as usize;
            let counts: u64 =
                row[1..].iter().map(|&other| ONE[usize::from(colours[other as usize])]).sum();
            let alike = |colour: usize| (counts >> (8 * colour)) as u8;
            let (fields, mut sums, mut total) =
                (&self.fields[site * self.stride..][..COUNT], [0.0; COUNT], -0.0);
            for colour in 0..COUNT {
                total += fields[colour] * powers[usize::from(alike(colour))];
                sums[colour] = total;
            }
            let point = rng.random::<f64>() * total;
            let new = sums[..COUNT - 1].iter().filter(|&&sum| sum <= point).count();
            let old = usize::from(std::mem::replace(&mut colours[site], new as u8));
            changed += u64::from(new != old);
            gained += i64::from(alike(new)) - i64::from(alike(old));
        }
        (changed, gained as f64)
    }
}

/// The largest coupling and the largest field are taken out apart, as either may be infinite.
fn weigh_by_logarithms(
    (neighbours, energy): (&Neighbours, &Energy),
    site: usize,
    colour_of: &dyn Fn(usize) -> u8,
    weights: &mut [f64],
) {
    let highest = |logs: &[f64]| logs.iter().copied().fold(f64::MIN, f64::max);
    weights.fill(0.0);
    for (other, coupling) in neighbours.coupled(site) {
        weights[usize::from(colour_of(other))] += energy.coupling.signum() * coupling;
    }
    let (most, field) = (highest(weights), energy.highest_field(site));
    for (colour, log) in weights.iter_mut().enumerate() {
        *log = energy.coupling.abs() * (*log - most) + (energy.field(site, colour as u8) - field);
    }
    let most = highest(weights);
    weights.iter_mut().for_each(|log| *log = (*log - most).exp());
}

/// Draws a colour in proportion to its weight.
#[inline]
pub(super) fn choose(weights: &[f64], rng: &mut impl Rng) -> u8 {
    let (point, mut sum) = (rng.random::<f64>() * weights.iter().sum::<f64>(), 0.0);
    let passed = weights[..weights.len() - 1].iter().filter(|&weight| {
        sum += weight;
        sum <= point
    });
    passed.count() as u8
}
