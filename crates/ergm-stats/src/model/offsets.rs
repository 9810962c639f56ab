//! Whether the data are possible under an infinite offset.
//!
//! Such an offset leaves only the networks in which its statistic is as high, or as low, as the constraints
//! allow. For a covariate without bounds on degrees, that is settled dyad by dyad. In general the optimum is
//! hard to find, so the data are refused only once a better network is in hand: by enumeration if there are
//! few free dyads, and otherwise by a local search.

use mcmc_core::Stream;

use super::anchor::exceeds;
use super::{Ergm, is_at};
use crate::engine::{NetChange, Scope};
use crate::ranks::sort_dyads;
use crate::text::some_of;
use crate::{Error, NetworkState};

/// All the networks on this many dyads take a fraction of a second.
const MOST_ENUMERATED: usize = 20;
/// Up to this many free dyads, the toggle of each is tried.
const MOST_TOGGLED: u64 = 1 << 20;
const SEARCH_SWEEPS: usize = 50;

impl Ergm {
    /// Refuses data that this infinite coefficient of a statistic rules out. If the statistic cannot reach
    /// the end of its range, notes the value that it can.
    pub(crate) fn check_offset(&mut self, statistic: usize, offset: f64) -> Result<(), Error> {
        let check = Check { model: self, statistic, sign: offset.signum() };
        let outcome = match self.layout().is_dependent(statistic) {
            true => check.by_search(),
            false => check.by_dyad(),
        };
        let optimum = outcome.map_err(|problem| {
            let name = &self.layout().names[statistic];
            Error::term(name, format!("a coefficient of {offset} {problem}"))
        })?;
        self.optima.extend(optimum.map(|value| (statistic, offset, value)));
        Ok(())
    }
}

/// The statistic's optimum if it had to be searched for, or the end of a sentence on why the data miss it.
type Verdict = Result<Option<f64>, String>;

struct Check<'a> {
    model: &'a Ergm,
    statistic: usize,
    sign: f64,
}

impl Check<'_> {
    fn by_dyad(&self) -> Verdict {
        let Self { model, statistic, sign } = *self;
        let (layout, data) = (model.layout(), model.observed());
        // The usual case, minus infinity on a count of ties, needs no look at the untied dyads.
        let may_force = layout.covariate_may_move(statistic, sign);
        if !may_force && self.value(data) == 0.0 {
            return Ok(None);
        }
        if !layout.space.couples() {
            self.try_removals(data)?;
        }
        if !may_force && !layout.space.couples() {
            return Ok(None);
        }
        let (worst_tie, best_untied) = model.margins(statistic, sign);
        let is_optimal = match layout.space.keeps_tie_count {
            true => !exceeds(best_untied, worst_tie),
            false => worst_tie >= 0.0 && best_untied <= 0.0,
        };
        if is_optimal {
            Ok(None)
        } else if layout.space.has_degree_limits() {
            self.by_search()
        } else if layout.space.keeps_tie_count {
            Err(format!(
                "rules out the data: they have a tie that adds {} to the statistic, and it could move to a dyad that adds {}",
                sign * worst_tie + 0.0,
                sign * best_untied + 0.0
            ))
        } else {
            self.try_additions(data)?;
            Err("forces ties that the data lack".into())
        }
    }

    fn by_search(&self) -> Verdict {
        let (model, space) = (self.model, &self.model.layout().space);
        let end = model.end_of_range(self.statistic, self.sign);
        if is_at(self.value(model.observed()), end) {
            return Ok(None);
        }
        let Some(data) = self.best_completion() else { return Ok(None) };
        if !space.keeps_tie_count {
            self.try_removals(&data)?;
            self.try_additions(&data)?;
        }
        let better = if space.free_count() <= MOST_ENUMERATED as u64 {
            let mut dyads = Vec::new();
            space.for_each_free(&mut |i, j| dyads.push((i, j)));
            Some(self.best_over(&data, &dyads)).filter(|best| self.beats(best, &data))
        } else {
            self.climb(&data)
        };
        match better.map(|state| self.value(&state)) {
            None => Ok(Some(self.value(&data))),
            Some(value) => Err(format!(
                "needs the statistic to be as {} as possible: in the data it is {}, and it can be {value}",
                if self.sign < 0.0 { "low" } else { "high" },
                self.value(&data)
            )),
        }
    }

    fn value(&self, state: &NetworkState) -> f64 {
        state.statistics()[self.statistic]
    }

    fn beats(&self, state: &NetworkState, other: &NetworkState) -> bool {
        let ties = state.tie_count().max(other.tie_count());
        self.model.is_beyond(self.statistic, self.sign, self.value(state), self.value(other), ties)
    }

    /// The data, with the missing dyads as the offset would have them. `None` if that is not known.
    fn best_completion(&self) -> Option<NetworkState> {
        let (layout, mut data) = (self.model.layout(), self.model.observed().clone());
        let (space, effects) = (&layout.space, layout.effects(self.statistic));
        let missing: Vec<_> =
            space.missing.iter().map(|&(i, j)| (i as usize, j as usize)).collect();
        let may_gain = match layout.is_dependent(self.statistic) {
            true => effects.may_move(self.sign),
            false => layout.covariate_may_move(self.statistic, self.sign),
        };
        if !may_gain {
            Some(data)
        } else if effects.is_monotone() && !space.has_degree_limits() {
            missing.into_iter().for_each(|(i, j)| data.chain.toggle(i, j));
            Some(data)
        } else {
            (missing.len() <= MOST_ENUMERATED).then(|| self.best_over(&data, &missing))
        }
    }

    /// The best network that the constraints allow among those that differ from `start` only at `dyads`.
    fn best_over(&self, start: &NetworkState, dyads: &[(usize, usize)]) -> NetworkState {
        let (space, mut state, mut best) = (&start.layout().space, start.clone(), start.clone());
        // A Gray code visits them all with one toggle each.
        for code in 1..1_u32 << dyads.len() {
            let (i, j) = dyads[code.trailing_zeros() as usize];
            state.chain.toggle(i, j);
            if (!space.keeps_tie_count || state.tie_count() == start.tie_count())
                && space.admits_degrees(state.chain.lookup())
                && self.beats(&state, &best)
            {
                best = state.clone();
            }
        }
        best
    }

    /// A better network than `data`, among the extreme ones or on a walk that takes no step for the worse.
    fn climb(&self, data: &NetworkState) -> Option<NetworkState> {
        let model = self.model;
        let mut extremes =
            model.extremes(model.largest_quick_clique()).into_iter().map(|(_, state)| state);
        if let Some(better) = extremes.find(|state| self.beats(state, data)) {
            return Some(better);
        }
        let mut coefficients = vec![0.0; model.layout().names.len()];
        coefficients[self.statistic] = self.sign * f64::INFINITY;
        let (mut state, mut rng) = (data.clone(), Stream::new(0, 0));
        // Without finite terms a full sweep ties half the dyads, which only a small network can afford.
        let is_small = model.layout().node_count() == model.largest_quick_clique();
        for sweep in 0..SEARCH_SWEEPS {
            let mut scope = if is_small && sweep % 2 == 1 { Scope::All } else { Scope::Rewiring };
            state.sweep(&mut scope, None, &coefficients, u64::MAX, &mut rng).ok()?;
            if self.beats(&state, data) {
                return Some(state);
            }
        }
        None
    }

    fn try_removals(&self, data: &NetworkState) -> Result<(), String> {
        self.try_toggles(data, &data.chain.ties(), -1.0, "forbids these ties of the data")
    }

    fn try_additions(&self, data: &NetworkState) -> Result<(), String> {
        let (space, mut untied) = (&data.layout().space, Vec::new());
        if space.is_listed() || space.proposals() <= MOST_TOGGLED as f64 {
            space.for_each_free(&mut |i, j| {
                untied.extend((!data.chain.has_tie(i, j)).then_some((i, j)))
            });
        }
        self.try_toggles(data, &untied, 1.0, "forces these ties, which the data lack")
    }

    /// Names the `dyads` at which an allowed toggle improves the statistic. `step` is 1 if it adds a tie.
    fn try_toggles(
        &self,
        data: &NetworkState,
        dyads: &[(usize, usize)],
        step: f64,
        fault: &str,
    ) -> Result<(), String> {
        let (layout, graph) = (&**data.layout(), &*data.chain);
        let (mut net, mut named) = (NetChange::new(layout), Vec::new());
        for &(i, j) in
            dyads.iter().filter(|&&(i, j)| graph.allows(i, j) && !layout.space.is_missing(i, j))
        {
            graph.add_change(graph.dyad(i, j), true, &mut net);
            net.drain(layout, |at, change| {
                if at == self.statistic && self.sign * step * change > 0.0 {
                    let (i, j) = layout.numbering.outer_dyad(i, j);
                    named.push((i as u32, j as u32));
                }
            });
        }
        sort_dyads(&mut named);
        let named: Vec<String> =
            named.iter().map(|&(i, j)| layout.nodes.describe(i as usize, j as usize)).collect();
        if named.is_empty() { Ok(()) } else { Err(format!("{fault}: {}", some_of(&named))) }
    }
}
