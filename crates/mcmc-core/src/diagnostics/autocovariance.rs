//! Autocovariances, averaged over chains and computed as far as they are asked for.

use std::sync::Arc;

use ndarray::{Array1, ArrayView2};
use rustfft::algorithm::Radix4;
use rustfft::algorithm::butterflies::Butterfly8;
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftDirection};

use super::sample::mean_and_variance;

/// Up to this lag, direct sums cost less than one transform for all lags.
const DIRECT_LAGS: usize = 96;

/// The autocorrelations within the chains at every lag from 0, by the fast Fourier transform.
pub fn autocorrelation(draws: ArrayView2<'_, f64>) -> Option<Array1<f64>> {
    let values: Vec<f64> = draws.iter().copied().collect();
    let covariances = Autocovariance::new(values.chunks(draws.ncols().max(1))).by_transform();
    let variance = *covariances.first().filter(|variance| variance.is_normal())?;
    Some(Array1::from(covariances) / variance)
}

/// The biased estimate, with divisor n, that Geyer (1992) recommends.
pub(super) struct Autocovariance {
    centred: Vec<Vec<f64>>,
    length: usize,
    known: Vec<f64>,
}

impl Autocovariance {
    /// Takes chains of one length.
    pub(super) fn new<'a>(chains: impl Iterator<Item = &'a [f64]>) -> Self {
        let centre = |chain: &[f64]| {
            let mean = mean_and_variance(chain.iter().copied()).0;
            chain.iter().map(|value| value - mean).collect()
        };
        let centred: Vec<Vec<f64>> = chains.map(centre).collect();
        Self { length: centred.first().map_or(0, Vec::len), centred, known: Vec::new() }
    }

    /// The value at `lag`, which must be less than the chains' length.
    pub(super) fn at(&mut self, lag: usize) -> f64 {
        if lag >= self.known.len().max(DIRECT_LAGS) {
            self.known = self.by_transform();
        }
        while self.known.len() <= lag {
            self.known.push(self.by_direct_sum(self.known.len()));
        }
        self.known[lag]
    }

    /// The squared centred draws at `offset` from either end of each chain, summed and normalized as in
    /// [`Self::at`]. The variogram needs them, because those draws have no partner at larger lags.
    pub(super) fn end_squares(&self, offset: usize) -> f64 {
        let squares =
            |chain: &Vec<f64>| chain[offset].powi(2) + chain[self.length - 1 - offset].powi(2);
        self.centred.iter().map(squares).sum::<f64>() / self.size()
    }

    fn size(&self) -> f64 {
        (self.length * self.centred.len()) as f64
    }

    fn by_direct_sum(&self, lag: usize) -> f64 {
        let product = |chain: &Vec<f64>| {
            ndarray::aview1(&chain[lag..]).dot(&ndarray::aview1(&chain[..self.length - lag]))
        };
        self.centred.iter().map(product).sum::<f64>() / self.size()
    }

    fn by_transform(&self) -> Vec<f64> {
        // The transform is circular, so zeros must keep the end of a chain from meeting its start.
        let padded = (2 * self.length).next_power_of_two();
        let transform = forward_transform(padded);
        let mut power = vec![Complex::default(); padded];
        let mut buffer = power.clone();
        // Two chains share a transform: the real part of the result is the sum of theirs.
        for pair in self.centred.chunks(2) {
            buffer.fill(Complex::default());
            for (index, slot) in buffer.iter_mut().take(self.length).enumerate() {
                *slot = Complex::new(pair[0][index], pair.get(1).map_or(0.0, |chain| chain[index]));
            }
            transform.process(&mut buffer);
            power.iter_mut().zip(&buffer).for_each(|(sum, value)| sum.re += value.norm_sqr());
        }
        transform.process(&mut power);
        let scale = padded as f64 * self.size();
        power.iter().take(self.length).map(|value| value.re / scale).collect()
    }
}

/// The transform that `rustfft`'s scalar planner picks for a power of two. The planner itself would compile
/// the algorithms for every other length too. Scalar code rounds alike on every processor.
fn forward_transform(length: usize) -> Radix4<f64> {
    match length.trailing_zeros() {
        power @ 7.. if power % 2 == 1 => {
            Radix4::new_with_base((power - 3) / 2, Arc::new(Butterfly8::new(FftDirection::Forward)))
        }
        _ => Radix4::new(length, FftDirection::Forward),
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::Stream;

    #[test]
    fn the_transform_agrees_with_direct_sums() {
        let mut rng = Stream::new(1, 0);
        for (chains, length) in
            [(1, 37), (2, 37), (3, 37), (2, 1), (2, 3), (2, 16), (2, 100), (2, 200)]
        {
            let values: Vec<f64> = (0..chains * length).map(|_| rng.random()).collect();
            let autocovariance = Autocovariance::new(values.chunks(length));
            for (lag, value) in autocovariance.by_transform().into_iter().enumerate() {
                approx::assert_abs_diff_eq!(
                    value,
                    autocovariance.by_direct_sum(lag),
                    epsilon = 1e-14
                );
            }
        }
    }
}
