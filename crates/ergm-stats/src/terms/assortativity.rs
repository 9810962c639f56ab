//! How alike the degrees at the two ends of a tie are (Newman 2002).

use super::{ChangeStatistics, Definition, Needs, Surroundings, Term};
use crate::{Error, Network};

/// `degcor`: the correlation over ties of the degrees of their ends, or 0 if all those are equal.
///
/// Any tie changes it, so a sweep looks at every dyad.
#[derive(Clone, Copy, Debug, Default)]
pub struct DegreeCorrelation;

impl Term for DegreeCorrelation {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        define("degcor", network, |sums| {
            let [ties, squares, cubes, products] = sums.map(i128::from);
            match 2 * ties * cubes - squares * squares {
                0 => 0.0,
                variance => (4 * ties * products - squares * squares) as f64 / variance as f64,
            }
        })
    }
}

/// `degcrossprod`: half the mean over ties of the product of the degrees of their ends, as ergm computes it, or 0
/// without ties.
///
/// Any tie changes it, so a sweep looks at every dyad.
#[derive(Clone, Copy, Debug, Default)]
pub struct DegreeCrossProduct;

impl Term for DegreeCrossProduct {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        define("degcrossprod", network, |[ties, _, _, products]| {
            products as f64 / (2 * ties.max(1)) as f64
        })
    }
}

fn define(term: &str, network: &Network, statistic: fn(Sums) -> f64) -> Result<Definition, Error> {
    Needs::NoDirection.check(term, network)?;
    let around = vec![0; network.node_count()];
    Ok(Definition::new([term]).changes(DegreeMoments { statistic, sums: [0; 4], around }))
}

/// The ties, the squares and the cubes of the degrees, and the products of the degrees at each tie.
type Sums = [i64; 4];

#[derive(Clone, Debug)]
struct DegreeMoments {
    statistic: fn(Sums) -> f64,
    sums: Sums,
    /// For each node, the sum of its neighbours' degrees.
    around: Vec<i64>,
}

impl DegreeMoments {
    /// The sums once the dyad is toggled.
    fn toggled(&self, dyad: &Surroundings<'_>) -> Sums {
        let (i, j) = dyad.ends();
        let (a, b) = (dyad.degree(i) as i64, dyad.degree(j) as i64);
        let mut around = self.around[i] + self.around[j];
        if dyad.is_tied() {
            around -= a + b + 2;
        }
        let steps =
            [1, 2 * (a + b + 1), 3 * (a * a + a + b * b + b) + 2, (a + 1) * (b + 1) + around];
        std::array::from_fn(|at| {
            self.sums[at] + if dyad.is_tied() { -steps[at] } else { steps[at] }
        })
    }
}

impl ChangeStatistics for DegreeMoments {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        let change = (self.statistic)(self.toggled(dyad)) - (self.statistic)(self.sums);
        add(0, if dyad.is_tied() { -change } else { change });
    }

    fn toggle(&mut self, dyad: &Surroundings<'_>) {
        self.sums = self.toggled(dyad);
        let ((i, j), step) = (dyad.ends(), if dyad.is_tied() { -1 } else { 1 });
        for (end, other) in [(i, j), (j, i)] {
            dyad.neighbours(end).for_each(|next| self.around[next] += step);
            self.around[end] += step * (dyad.degree(other) as i64 + 1);
        }
    }
}
