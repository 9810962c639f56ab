//! The two triangular products of a leapfrog step under a dense metric.
//!
//! They take four rows at a time, to pass over the vector less often. Wider registers change the order of no sum, so
//! the draws are the same on every processor.

use multiversion::multiversion;

use crate::cholesky::Lower;
use crate::linear::{add_scaled, dot};

/// `sum ← sum + factor × diag(scales) L x`.
#[multiversion(targets("x86_64+avx"))]
pub(super) fn add_product(lower: &Lower, x: &[f64], scaling: (f64, &[f64]), sum: &mut [f64]) {
    let (factor, scales) = scaling;
    let (blocks, _) = x.as_chunks::<4>();
    for (block, corner) in blocks.iter().enumerate() {
        let (top, mut lanes) = (4 * block, [[0.0; 4]; 4]);
        let [(a, ta), (b, tb), (c, tc), (d, td)] = four_rows(lower, top);
        for ((((x, a), b), c), d) in blocks.iter().zip(a).zip(b).zip(c).zip(d) {
            for (sums, row) in lanes.iter_mut().zip([a, b, c, d]) {
                (0..4).for_each(|lane| sums[lane] += row[lane] * x[lane]);
            }
        }
        let corners = [
            ta[0] * corner[0],
            tb[0] * corner[0] + tb[1] * corner[1],
            tc[0] * corner[0] + tc[1] * corner[1] + tc[2] * corner[2],
            (td[0] * corner[0] + td[1] * corner[1]) + (td[2] * corner[2] + td[3] * corner[3]),
        ];
        for (row, [a, b, c, d]) in lanes.into_iter().enumerate() {
            sum[top + row] += factor * scales[top + row] * ((a + c) + (b + d) + corners[row]);
        }
    }
    for row in 4 * blocks.len()..x.len() {
        sum[row] += factor * scales[row] * dot(lower.row(row), x);
    }
}

/// `x ← Lᵀ x`.
#[multiversion(targets("x86_64+avx"))]
pub(super) fn multiply_transposed(lower: &Lower, x: &mut [f64]) {
    let (blocks, _) = x.as_chunks_mut::<4>();
    for block in 0..blocks.len() {
        let [p, q, r, s] = blocks[block];
        let [(a, ta), (b, tb), (c, tc), (d, td)] = four_rows(lower, 4 * block);
        let [a, b, c, d] = [a.as_flattened(), b.as_flattened(), c.as_flattened(), d.as_flattened()];
        for ((((sum, a), b), c), d) in
            blocks.as_flattened_mut().iter_mut().zip(a).zip(b).zip(c).zip(d)
        {
            *sum += (p * a + q * b) + (r * c + s * d);
        }
        blocks[block] = [
            (p * ta[0] + q * tb[0]) + (r * tc[0] + s * td[0]),
            q * tb[1] + (r * tc[1] + s * td[1]),
            r * tc[2] + s * td[2],
            s * td[3],
        ];
    }
    for row in x.len() / 4 * 4..x.len() {
        let own = std::mem::take(&mut x[row]);
        add_scaled(x, own, lower.row(row));
    }
}

/// The rows from `top`, a multiple of 4. Each is split at that column.
#[inline(always)]
fn four_rows(lower: &Lower, top: usize) -> [(&[[f64; 4]], &[f64]); 4] {
    let split = |at: usize| {
        let (left, corner) = lower.row(top + at).split_at(top);
        (left.as_chunks().0, corner)
    };
    [split(0), split(1), split(2), split(3)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_agree_with_the_plain_products_at_every_remainder() {
        for size in 1..15 {
            let mut lower = Lower::identity(size);
            lower
                .entries
                .iter_mut()
                .zip(0..)
                .for_each(|(entry, at)| *entry = f64::from(at % 7 - 3));
            let x: Vec<f64> = (0..size).map(|at| at as f64 - 2.0).collect();
            let (mut plain, mut sum) = (x.clone(), vec![0.0; size]);
            lower.multiply(&mut plain);
            add_product(&lower, &x, (0.5, &vec![2.0; size]), &mut sum);
            assert_eq!(sum, plain);
            let (mut plain, mut blocked) = (x.clone(), x);
            lower.multiply_transposed(&mut plain);
            multiply_transposed(&lower, &mut blocked);
            assert_eq!(blocked, plain);
        }
    }
}
