//! Networks as unlike the data as the constraints allow, from which to look for a second phase.

use mcmc_core::Stream;

use super::{Ergm, is_at};
use crate::NetworkState;
use crate::engine::Scope;
use crate::ranks::sorted;

impl Ergm {
    /// The nodes of the largest clique that is built within about a tenth of a second, which may be all of them.
    pub(super) fn largest_quick_clique(&self) -> usize {
        const WORK: f64 = 1e6;
        self.layout().largest_clique(WORK)
    }

    /// The densest of them is the data with a clique of that many `members`.
    pub(super) fn extremes(&self, members: usize) -> Vec<(String, NetworkState)> {
        let (layout, space) = (self.layout(), &self.layout().space);
        let is_small = members == layout.node_count();
        if space.keeps_degrees != [false; 2] {
            let rewired = |(words, sign): (&str, f64)| {
                Some((
                    format!("the data rewired to {words} the dependent statistics"),
                    self.rewired(sign)?,
                ))
            };
            return [("raise", 1.0), ("lower", -1.0)].into_iter().filter_map(rewired).collect();
        }
        let sparse = self.sparsest(&[]);
        if space.keeps_tie_count {
            // As many nodes as the ties can fill, with room for limits on their degrees.
            let ties = self.observed.tie_count();
            let needed = (4 * ties.isqrt()).max(members).min(layout.node_count());
            let packed = (needed <= 4 * members).then(|| self.densest(sparse, needed, &[], ties));
            let packed = packed.filter(|state| state.tie_count() == ties);
            return packed
                .map(|state| ("the ties packed into a clique".into(), state))
                .into_iter()
                .collect();
        }
        let dense = self.densest(self.observed.clone(), members, &[], usize::MAX);
        let mut words = match space.is_restricted() {
            false => ["the empty network", "the complete network"],
            true => ["the sparsest network allowed", "the densest network allowed"],
        }
        .map(String::from);
        if !is_small {
            words[1] = format!("the data with a clique of {members} nodes");
        }
        let mut extremes: Vec<_> = words.into_iter().zip([sparse, dense]).collect();
        // A statistic at an end of its range gets an infinite coefficient. A chain leaves a state that this
        // forbids at once, and would miss a phase near it, so add states that it allows.
        for (at, name) in ["sparse", "dense"].into_iter().enumerate() {
            let kept = self.ends_left_by(&extremes[at].1);
            if let Some(&first) = kept.iter().find(|&&statistic| layout.is_dependent(statistic)) {
                let state = match at {
                    0 => self.sparsest(&kept),
                    _ => self.densest(self.observed.clone(), members, &kept, usize::MAX),
                };
                extremes.push((
                    format!("a {name} network with the data's {}", layout.names[first]),
                    state,
                ));
            }
        }
        extremes
    }

    /// The statistics that are at an end of their range in the data, and not in `state`.
    fn ends_left_by(&self, state: &NetworkState) -> Vec<usize> {
        let (data, other, ranges) = (self.observed.statistics(), state.statistics(), self.ranges());
        let is_left = |&at: &usize| {
            [ranges[at].start(), ranges[at].end()]
                .iter()
                .any(|&&end| is_at(data[at], end) && !is_at(other[at], end))
        };
        self.layout().parameters.plain().map(|(_, statistic)| statistic).filter(is_left).collect()
    }

    /// The data without as many ties as can go with the `kept` statistics unchanged.
    fn sparsest(&self, kept: &[usize]) -> NetworkState {
        if kept.is_empty() && !self.layout().space.is_restricted() {
            return self.observed.emptied();
        }
        let mut state = self.observed.clone();
        self.observed.chain.ties().into_iter().for_each(|(i, j)| state.toggle_keeping(i, j, kept));
        if kept.is_empty() { state } else { self.cooled(state.clone(), kept).unwrap_or(state) }
    }

    /// Removing ties one by one leaves hubs, around which a dense phase grows back. Annealing finds fewer ties.
    fn cooled(&self, mut state: NetworkState, kept: &[usize]) -> Option<NetworkState> {
        const STEPS: u32 = 60;
        let (layout, mut rng) = (self.layout(), Stream::new(0, 0));
        let ((intercept, value), data) =
            (*layout.intercepts().first()?, self.observed.statistics());
        let mut coefficients = vec![0.0; data.len()];
        for &at in kept {
            coefficients[at] = if is_at(data[at], *self.ranges()[at].start()) {
                f64::NEG_INFINITY
            } else {
                f64::INFINITY
            };
        }
        for step in 0..STEPS {
            let log_odds =
                -(layout.node_count() as f64).ln() - 3.0 * f64::from(step) / f64::from(STEPS);
            coefficients[intercept] = log_odds / value;
            state.sweep(&mut Scope::All, None, &coefficients, self.tie_limit, &mut rng).ok()?;
        }
        Some(state)
    }

    /// Where every node keeps its degree no single tie can come or go, so annealing has to find the extremes.
    fn rewired(&self, sign: f64) -> Option<NetworkState> {
        const STEPS: u32 = 30;
        let (layout, mut state, mut rng) =
            (self.layout(), self.observed.clone(), Stream::new(0, 0));
        // At this size, a unit of a statistic outweighs the choice among all nodes.
        let height = 2.0 * (layout.node_count() as f64).ln();
        for step in 1..=STEPS {
            let size = sign * height * f64::from(step) / f64::from(STEPS);
            let coefficient = |at| if layout.is_dependent(at) { size / self.unit(at) } else { 0.0 };
            let coefficients: Vec<f64> = (0..layout.names.len()).map(coefficient).collect();
            state.sweep(&mut Scope::All, None, &coefficients, self.tie_limit, &mut rng).ok()?;
        }
        Some(state)
    }

    /// Adds the ties that it can among that many nodes, spread over the classes, up to `most_ties`.
    fn densest(
        &self,
        mut state: NetworkState,
        members: usize,
        kept: &[usize],
        most_ties: usize,
    ) -> NetworkState {
        let layout = self.layout();
        let members: Vec<usize> =
            (0..members).map(|member| member * layout.node_count() / members).collect();
        let members = sorted(&members, |&node| layout.numbering.outer[node].reverse_bits().into());
        for (later, &b) in members.iter().enumerate() {
            for (i, j) in members[..later].iter().flat_map(|&a| [(a, b), (b, a)]) {
                if layout.space.is_dyad(i, j)
                    && !state.chain.has_tie(i, j)
                    && state.tie_count() < most_ties
                {
                    state.toggle_keeping(i, j, kept);
                }
            }
        }
        state
    }
}
