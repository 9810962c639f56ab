//! How alike the counts at one node are.
//!
//! It is the sum over nodes, and over pairs of their dyads, of the product of the two values, over `n - 2`. With
//! direction R takes each pair in both orders. Centring subtracts `T² / (2 n (n - 1))`, where `T` is the sum of the
//! nodes' totals.

use crate::terms::{Needs, Side};
use crate::valued::{CountChanges, Counts, Growth, ValuedDefinition, ValuedTerm};
use crate::{Error, Network};

#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeCovariance {
    pub(crate) side: Side,
    pub(crate) is_centred: bool,
    /// Whether a dyad's value is the root of its count.
    pub(crate) takes_roots: bool,
}

impl ValuedTerm for NodeCovariance {
    fn define(&self, network: &Network) -> Result<ValuedDefinition, Error> {
        let name = format!("node{}covar", self.side.tag());
        Needs::OneMode.check(&name, network)?;
        if self.side == Side::Both { Needs::NoDirection } else { Needs::Directed }
            .check(&name, network)?;
        if network.node_count() < 3 {
            return Err(Error::term(name, "it needs 3 nodes or more"));
        }
        let totals = Totals { term: *self, of_node: vec![0.0; network.node_count()], all: 0.0 };
        let own = ValuedDefinition::changes(
            [name],
            Growth::power(if self.takes_roots { 1.0 } else { 2.0 }),
            totals,
        );
        Ok(if self.is_centred { own } else { own.non_negative() })
    }
}

#[derive(Clone, Debug)]
struct Totals {
    term: NodeCovariance,
    of_node: Vec<f64>,
    all: f64,
}

impl Totals {
    fn value(&self, count: u32) -> f64 {
        /// A root is rounded to a multiple of the last digit of this, so that the totals gather no error.
        const SHIFT: f64 = (1 << 16) as f64;
        if self.term.takes_roots { (f64::from(count).sqrt() + SHIFT) - SHIFT } else { count.into() }
    }

    fn ends(&self, (i, j): (usize, usize)) -> impl Iterator<Item = usize> + use<> {
        [i, j]
            .into_iter()
            .zip(self.term.side.ends())
            .filter_map(|(node, counts)| counts.then_some(node))
    }
}

impl CountChanges for Totals {
    fn change(&self, counts: &Counts, dyad: (usize, usize), count: u32, rises: &mut [f64]) {
        let (nodes, old) = (self.of_node.len() as f64, self.value(counts.get(dyad.0, dyad.1)));
        let (step, ends) = (self.value(count) - old, self.ends(dyad).count() as f64);
        let mut rise = step * self.ends(dyad).map(|node| self.of_node[node] - old).sum::<f64>()
            / (nodes - 2.0);
        if self.term.is_centred {
            rise -= ends * step * (2.0 * self.all + ends * step) / (2.0 * nodes * (nodes - 1.0));
        }
        rises[0] += 2.0 / ends * rise;
    }

    fn update(&mut self, counts: &Counts, dyad: (usize, usize), count: u32) {
        let step = self.value(count) - self.value(counts.get(dyad.0, dyad.1));
        for node in self.ends(dyad) {
            (self.of_node[node], self.all) = (self.of_node[node] + step, self.all + step);
        }
    }
}
