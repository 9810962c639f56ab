//! A network's core: the nodes of highest degree, where those stand clearly apart from the rest.
//!
//! It parts the dyads into four *blocks*, by whether their tail is in it and whether their head is.

use crate::engine::View;
use crate::ranks::order;
use crate::terms::{Definition, Paired, Term};
use crate::{Error, Network};

pub(super) const BLOCKS: usize = 4;

/// A core must explain this many times what it takes to name its members. One that explains less forms and
/// dissolves within a single phase.
const SHARPNESS: f64 = 3.0;

/// The log-likelihood that a core of `size` among that many nodes must gain.
pub(super) fn least_gain(nodes: usize, size: usize) -> f64 {
    SHARPNESS * log_binomial(nodes, size)
}

pub(super) fn log_binomial(all: usize, some: usize) -> f64 {
    (0..some.min(all - some)).map(|at| ((all - at) as f64 / (at + 1) as f64).ln()).sum()
}

/// The members, in the engine's numbering, under which a density for each block fits best. There may be none.
pub(super) fn core(graph: &dyn View) -> Vec<usize> {
    let (layout, ties) = (graph.layout(), graph.lookup());
    let nodes = layout.node_count();
    let mut ranked = order(&(0..nodes).map(|node| !(ties.degree(node) as u64)).collect::<Vec<_>>());
    let mut ranks = vec![0; nodes];
    ranked.iter().enumerate().for_each(|(rank, &node)| ranks[node] = rank);
    // For each node as it joins, the ties that it brings into each block but the last.
    let mut steps = vec![[0.0; 3]; nodes];
    for (i, j) in graph.ties() {
        let across = 1 + usize::from(layout.has_arcs() && ranks[j] < ranks[i]);
        let (first, last) = (ranks[i].min(ranks[j]), ranks[i].max(ranks[j]));
        steps[first][across] += 1.0;
        steps[last][across] -= 1.0;
        steps[last][0] += 1.0;
    }
    let (all_ties, all_dyads) = (graph.tie_count() as f64, layout.nodes.dyad_count() as f64);
    let (mut counts, mut firsts, mut naming) = ([0.0; 3], 0.0, 0.0);
    let mut best = (bernoulli(all_ties, all_dyads), 0);
    for (size, (&node, step)) in (1..nodes).zip(ranked.iter().zip(steps)) {
        counts = [0, 1, 2].map(|block| counts[block] + step[block]);
        naming += ((nodes + 1 - size) as f64 / size as f64).ln();
        let (inside, outside) = (size as f64, (nodes - size) as f64);
        let dyads = match layout.nodes.mode_sizes() {
            Some([first, second]) => {
                firsts += f64::from(node < first);
                let seconds = inside - firsts;
                [
                    firsts * seconds,
                    firsts * (second as f64 - seconds),
                    (first as f64 - firsts) * seconds,
                ]
            }
            None if layout.has_arcs() => {
                [inside * (inside - 1.0), inside * outside, inside * outside]
            }
            None => [inside * (inside - 1.0) / 2.0, inside * outside, 0.0],
        };
        let rest =
            bernoulli(all_ties - counts.iter().sum::<f64>(), all_dyads - dyads.iter().sum::<f64>());
        let fit = rest + (0..3).map(|block| bernoulli(counts[block], dyads[block])).sum::<f64>();
        if fit - SHARPNESS * naming > best.0 {
            best = (fit - SHARPNESS * naming, size);
        }
    }
    ranked.truncate(best.1);
    ranked
}

/// The log-likelihood of that many ties among that many dyads, at their own density.
fn bernoulli(ties: f64, dyads: f64) -> f64 {
    let term = |count: f64| if count > 0.0 { count * (count / dyads).ln() } else { 0.0 };
    term(ties) + term(dyads - ties)
}

/// The core in words, if there is one.
pub(super) fn describe_core(graph: &dyn View) -> Option<String> {
    let (layout, ties, members) = (graph.layout(), graph.lookup(), core(graph));
    let reach = |&node: &usize| match layout.has_arcs() {
        true => ties.out_degree(node).max(ties.degree(node) - ties.out_degree(node)),
        false => ties.degree(node),
    };
    let (size, nodes) = (members.len(), layout.node_count());
    let reach = members.iter().map(reach).sum::<usize>().checked_div(size)?;
    Some(match size {
        1 => format!("a hub tied to {reach} of {nodes} nodes"),
        _ if reach > 2 * size => {
            format!("{size} hubs, each tied to about {reach} of {nodes} nodes")
        }
        _ => format!("a dense cluster of {size} among {nodes} nodes"),
    })
}

/// The ties in each block. It holds 1 for each member of the core and 0 for the others, in the caller's numbering.
#[derive(Debug)]
pub(super) struct BlockTies(pub(super) Vec<u32>);

impl Term for BlockTies {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let has_tails = network.is_directed() || network.is_bipartite();
        let by_levels =
            move |tail, head| Some((if has_tails { 2 * tail + head } else { tail + head }, 1.0));
        let covariate = Paired { codes: self.0.clone(), range: (1.0, 1.0), by_levels };
        Ok(Definition::new((0..BLOCKS).map(|block| format!(".block{block}"))).covariate(covariate))
    }
}
