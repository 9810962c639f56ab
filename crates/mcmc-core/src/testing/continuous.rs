//! The invariance test on a space that cannot be listed.

use super::invariance::{Invariance, InvarianceTest};
use crate::{Error, Kernel, Stream};

impl InvarianceTest {
    /// As [`run`](Self::run), for a target that `draw` samples exactly. The ends of the replicates are compared with
    /// as many fresh draws, in the distribution of each number that `summarize` pushes.
    ///
    /// ```
    /// use mcmc_core::rand::RngExt;
    /// use mcmc_core::{kernel::Slice, testing::InvarianceTest};
    ///
    /// let test = InvarianceTest::default().replicates(5000).steps(2);
    /// let draw = |rng: &mut mcmc_core::Stream| rng.random::<f64>().sqrt();
    /// for (power, is_right) in [(1.0, true), (2.0, false)] {
    ///     let target = |&x: &f64| if 0.0 < x && x < 1.0 { power * x.ln() } else { f64::NEG_INFINITY };
    ///     let outcome = test.run_on_draws(&mut Slice::new(target), draw, |&x, row| row.push(x))?;
    ///     assert_eq!(outcome.passes(), is_right);
    /// }
    /// # Ok::<(), mcmc_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the kernel fails, the replicates are fewer than 400, or the summaries are none, uneven in number or NaN.
    pub fn run_on_draws<S>(
        &self,
        kernel: &mut impl Kernel<S>,
        mut draw: impl FnMut(&mut Stream) -> S,
        summarize: impl Fn(&S, &mut Vec<f64>),
    ) -> Result<Invariance, Error> {
        let (mut rng, mut moved) = (Stream::new(self.seed, 0), 0);
        let [mut ends, mut fresh, mut start] = [const { Vec::new() }; 3];
        for _ in 0..self.replicates {
            let (mut state, before) = (draw(&mut rng), ends.len());
            start.clear();
            summarize(&state, &mut start);
            (0..self.steps).try_for_each(|_| kernel.step(&mut state, &mut rng).map(drop))?;
            summarize(&state, &mut ends);
            moved += usize::from(ends[before..] != start);
            summarize(&draw(&mut rng), &mut fresh);
        }
        Ok(Invariance {
            p_value: homogeneity([&ends, &fresh], self.replicates)?,
            moved: moved as f64 / self.replicates as f64,
        })
    }
}

/// Pearson's test that two samples of that many rows fill the quantiles of each column alike, with Bonferroni's
/// correction for the columns.
fn homogeneity(samples: [&[f64]; 2], rows: usize) -> Result<f64, Error> {
    const BINS: usize = 20;
    let width = samples[0].len().checked_div(rows).unwrap_or(0);
    if rows < 20 * BINS
        || width == 0
        || samples.iter().any(|own| own.len() != rows * width || own.iter().any(|x| x.is_nan()))
    {
        return Err(Error::invalid(
            "test",
            "it needs 400 replicates, and the same summaries of each, none of them NaN",
        ));
    }
    let p_value = |at: usize| {
        let columns = samples.map(|own| own.iter().copied().skip(at).step_by(width));
        let mut pooled: Vec<f64> = columns.clone().into_iter().flatten().collect();
        pooled.sort_by(f64::total_cmp);
        let edges: Vec<f64> = (1..BINS).map(|bin| pooled[bin * pooled.len() / BINS]).collect();
        // A value at an edge gets a bin of its own kind, so that a summary with few values is tested too.
        let mut counts = [[0.0_f64; 2]; 2 * BINS];
        for (sample, value) in
            columns.into_iter().enumerate().flat_map(|(sample, own)| own.map(move |x| (sample, x)))
        {
            let bin = edges.partition_point(|&edge| edge < value);
            let is_heavy = edges.get(bin) == Some(&value)
                && pooled.partition_point(|&x| x <= value) - pooled.partition_point(|&x| x < value)
                    > BINS;
            counts[2 * bin + usize::from(is_heavy)][sample] += 1.0;
        }
        let terms: Vec<f64> = counts
            .iter()
            .filter(|[a, b]| a + b > 0.0)
            .map(|[a, b]| (a - b).powi(2) / (a + b))
            .collect();
        let (freedom, statistic) = (terms.len() as f64 - 1.0, terms.iter().sum::<f64>());
        statrs::function::gamma::checked_gamma_ur(freedom / 2.0, statistic / 2.0).unwrap_or(1.0)
    };
    Ok(((0..width).map(p_value).fold(1.0, f64::min) * width as f64).min(1.0))
}
