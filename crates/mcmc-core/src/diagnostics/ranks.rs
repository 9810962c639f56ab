//! Rank normalization: each draw replaced by the normal score of its rank.

use super::quantile::normal_quantile;
use super::sample::Sample;

/// The draws in ascending order, each with its place in the sample.
pub(super) struct Ranks {
    order: Vec<(f64, usize)>,
    length: usize,
}

impl Ranks {
    pub(super) fn new(sample: &Sample) -> Self {
        let mut order: Vec<(f64, usize)> = sample.values.iter().copied().zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Self { order, length: sample.length }
    }

    pub(super) fn scores(&self) -> Sample {
        self.score(&self.order)
    }

    /// The normal scores of the distances from `centre`, for the folded R-hat.
    pub(super) fn folded_scores(&self, centre: f64) -> Sample {
        let mut order: Vec<_> =
            self.order.iter().map(|&(value, at)| ((value - centre).abs(), at)).collect();
        let below = self.order.partition_point(|&(value, _)| value < centre);
        order[..below].reverse();
        // The stable sort finds the two sorted runs, and only merges them.
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.score(&order)
    }

    /// Ties share their mean rank.
    fn score(&self, order: &[(f64, usize)]) -> Sample {
        let mut values = vec![0.0; order.len()];
        let mut below = 0;
        for ties in order.chunk_by(|a, b| a.0 == b.0) {
            let rank = below as f64 + (ties.len() + 1) as f64 / 2.0;
            // Blom's (1958) plotting position.
            let score = normal_quantile((rank - 0.375) / (order.len() as f64 + 0.25));
            ties.iter().for_each(|&(_, index)| values[index] = score);
            below += ties.len();
        }
        Sample { values, length: self.length }
    }
}
