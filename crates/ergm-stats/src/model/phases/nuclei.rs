//! The search for networks from which a second phase could grow.
//!
//! Each family of them is grown for as long as its bound could still rise, and its share of the effort lasts. Only
//! ties are added and no sweep is taken, so a hub costs its ties and not the square of their number.

use mcmc_core::Stream;
use mcmc_core::model::{Nucleus, dot};

use super::growth::{Ground, Growth};
use crate::engine::sweep_work;
use crate::ranks::sorted;
use crate::{Ergm, NetworkState};

/// The share of the effort that one family may take. Most need far less.
const SHARE: f64 = 0.5;
/// The backgrounds that are drawn to find the best tilt for one core.
const MOST_TILTS: usize = 4;
/// A tilt within this of the best loses under a hundredth of the background's ties in log mass.
const NEAR_TILT: f64 = 0.12;
/// The longest step of a tilt, so that the work grows by a bounded factor.
const LONGEST_STEP: f64 = 2.0;

/// Which ties a hub has with every other node.
#[derive(Clone, Copy, PartialEq)]
enum Spokes {
    Both,
    Out,
    In,
}

struct Search<'a> {
    ground: Ground<'a>,
    /// The nodes, those whose ties the covariates favour first.
    ranked: Vec<usize>,
    /// The tilt that gives the data's density.
    home_tilt: f64,
    /// The work that a family may take, and what is left of it.
    allowance: f64,
    left: f64,
    must_stop: &'a dyn Fn() -> bool,
    rng: &'a mut Stream,
}

pub(super) fn search(
    model: &Ergm,
    coefficients: &[f64],
    effort: f64,
    must_stop: &dyn Fn() -> bool,
    rng: &mut Stream,
) -> Vec<Nucleus<NetworkState>> {
    let (layout, ground, data) =
        (model.layout(), Ground::new(model, coefficients), model.observed());
    if layout.is_dyad_independent() {
        return Vec::new();
    }
    let (nodes, attractions) = (layout.node_count(), ground.independent.attractions());
    let most = attractions.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let key = |&node: &usize| u64::from(((most - attractions[node]) as f32).to_bits());
    let allowance = SHARE * effort * sweep_work(&*data.chain);
    let mut search = Search {
        ranked: sorted(&(0..nodes).collect::<Vec<_>>(), key),
        home_tilt: ground.independent.tilt_for(data.tie_count() as f64),
        ground,
        allowance,
        left: allowance,
        must_stop,
        rng,
    };
    let mut nuclei = search.extremes();
    if layout.space.keeps_tie_count {
        return nuclei;
    }
    let kinds = match layout.nodes.is_bipartite() {
        true => &[Spokes::Out, Spokes::In][..],
        false if layout.has_arcs() => &[Spokes::Both, Spokes::Out, Spokes::In],
        false => &[Spokes::Both],
    };
    nuclei.extend(kinds.iter().filter_map(|&spokes| search.hubs(spokes)));
    if let Some((clique, tilt)) = search.clique() {
        nuclei.push(clique);
        nuclei.extend(search.denser(tilt));
    }
    nuclei
}

/// 1, 2, 3, 4, 6, 9 and so on.
fn sizes(most: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1), |&size| Some(size + (size / 2).max(1)))
        .take_while(move |&size| size <= most)
}

/// The rise of a bound with the certain ties. Growth ends once that is negative and no longer improves.
struct Slope {
    log_mass: f64,
    ties: usize,
    last: f64,
}

impl Slope {
    fn starting_at(log_mass: f64) -> Self {
        Self { log_mass, ties: 0, last: f64::NEG_INFINITY }
    }

    fn is_spent(&mut self, log_mass: f64, ties: usize) -> bool {
        /// In log-odds. A smaller improvement is noise, or the end of a geometric series.
        const LEVEL: f64 = 0.02;
        let slope = (log_mass - self.log_mass) / (ties as f64 - self.ties as f64);
        let is_spent = ties <= self.ties || (slope < 0.0 && slope < self.last + LEVEL);
        *self = Self { log_mass, ties, last: slope };
        is_spent
    }
}

impl Search<'_> {
    fn can_go_on(&self, work: f64) -> bool {
        work < self.left && !(self.must_stop)()
    }

    /// The sparsest and the densest network. If the latter is too large to build, its statistics still weigh it.
    fn extremes(&self) -> Vec<Nucleus<NetworkState>> {
        let (model, layout) = (self.ground.model, self.ground.model.layout());
        let (all, members) = (layout.node_count(), layout.largest_clique(self.allowance));
        let built = |(words, state)| self.ground.nucleus(words, state);
        if members == all || !self.ground.is_free() {
            return model.extremes(members).into_iter().map(built).collect();
        }
        let complete = layout.complete_statistics().map(|statistics| {
            let log_mass = dot(&self.ground.finite, &statistics);
            Nucleus::new("the complete network", statistics, log_mass)
        });
        std::iter::once(built(("the empty network".into(), model.observed().emptied())))
            .chain(complete)
            .collect()
    }

    /// A background, if it is affordable.
    fn background(&mut self, tilt: f64) -> Option<Growth> {
        let layout = self.ground.model.layout();
        let ties =
            if self.ground.is_free() { self.ground.independent.mean_ties(tilt) } else { 0.0 };
        let degree = ties / layout.node_count() as f64;
        let is_affordable = self.can_go_on(ties * layout.update_work(degree, degree))
            && ties <= self.ground.model.tie_limit as f64;
        is_affordable.then(|| Growth::new(&self.ground, tilt, self.rng))
    }

    /// These hubs on a background. If the work runs out, the last of them has only some of its ties.
    fn with_hubs(&mut self, tilt: f64, hubs: &[usize], spokes: Spokes) -> Option<Growth> {
        let (mut growth, layout) = (self.background(tilt)?, self.ground.model.layout());
        'hubs: for (earlier, &hub) in hubs.iter().enumerate() {
            for other in 0..layout.node_count() {
                if other % 64 == 0 && !self.can_go_on(growth.work) {
                    break 'hubs;
                }
                let ties = match spokes {
                    Spokes::Both if hubs[..earlier].contains(&other) => continue,
                    Spokes::Both => {
                        &[(hub, other), (other, hub)][..1 + usize::from(layout.has_arcs())]
                    }
                    Spokes::Out => &[(hub, other)],
                    Spokes::In => &[(other, hub)],
                };
                for &(i, j) in ties.iter().filter(|&&(i, j)| layout.space.is_dyad(i, j)) {
                    growth.force(&self.ground, i, j);
                }
            }
        }
        self.left -= growth.work;
        Some(growth)
    }

    /// The same near the tilt that the model itself gives the background: the mean field. It updates `tilt`.
    fn in_mean_field(&mut self, tilt: &mut f64, hubs: &[usize], spokes: Spokes) -> Option<Growth> {
        let (mut last, mut before) = (None, None::<(f64, f64)>);
        for _ in 0..MOST_TILTS {
            let Some(growth) = self.with_hubs(*tilt, hubs, spokes) else { break };
            let reaction = growth.reaction_outside(&mut self.ground, hubs);
            let excess = reaction.map_or(0.0, |reaction| reaction.tilt - *tilt);
            last = Some(growth);
            // Where ties discourage one another, the plain iteration would overshoot.
            let feedback =
                before.map_or(1.0, |(old, was)| ((was - excess) / (*tilt - old)).max(1.0));
            before = Some((*tilt, excess));
            *tilt += (excess / feedback).clamp(-LONGEST_STEP, LONGEST_STEP);
            if excess.abs() < NEAR_TILT {
                break;
            }
        }
        last
    }

    /// The number of hubs with the highest bound.
    fn hubs(&mut self, spokes: Spokes) -> Option<Nucleus<NetworkState>> {
        self.left = self.allowance;
        let (first_mode, mut tilt) =
            (self.ground.model.layout().numbering.first_mode, self.home_tilt);
        let mut candidates = self.ranked.clone();
        candidates.retain(|&node| {
            first_mode.is_none_or(|first| (node < first) == (spokes == Spokes::Out))
        });
        let (mut slope, mut best) = (None::<Slope>, None::<(f64, Growth, usize)>);
        for count in sizes(candidates.len() / 2) {
            let Some(growth) = self.in_mean_field(&mut tilt, &candidates[..count], spokes) else {
                break;
            };
            let (log_mass, ties) = (growth.log_mass(&self.ground), growth.certain_ties());
            if best.as_ref().is_none_or(|best| log_mass > best.0) {
                best = Some((log_mass, growth, count));
            }
            if slope.as_mut().is_some_and(|slope| slope.is_spent(log_mass, ties)) {
                break;
            }
            slope.get_or_insert(Slope { ties, ..Slope::starting_at(log_mass) });
        }
        let (_, growth, count) = best?;
        let words = match spokes {
            Spokes::Both => "hubs",
            Spokes::Out if first_mode.is_some() => "hubs of the first mode",
            Spokes::In if first_mode.is_some() => "hubs of the second mode",
            Spokes::Out => "hubs that send ties",
            Spokes::In => "hubs that receive ties",
        };
        Some(growth.into_nucleus(&mut self.ground, words.into(), &candidates[..count]))
    }

    /// The largest clique that is worth growing, and the tilt that the model gives its ties.
    fn clique(&mut self) -> Option<(Nucleus<NetworkState>, f64)> {
        self.left = self.allowance;
        let (mut growth, layout) = (self.background(self.home_tilt)?, self.ground.model.layout());
        let mut members = self.ranked.clone();
        if let Some(first) = layout.numbering.first_mode {
            let mut counts = [0, 0];
            members = sorted(&members, |&node| {
                counts[usize::from(node < first)] += 1;
                counts[usize::from(node < first)]
            });
        }
        let (mut slope, mut size) = (Slope::starting_at(growth.log_mass(&self.ground)), 0);
        // In a smaller one, the ties to the background would decide the slope.
        for next in sizes(members.len()).filter(|&size| size >= 6) {
            while size < next && self.can_go_on(growth.work) {
                for &other in &members[..size] {
                    let ties = [(other, members[size]), (members[size], other)];
                    let ties = &ties[..1 + usize::from(layout.has_arcs())];
                    for &(i, j) in ties.iter().filter(|&&(i, j)| layout.space.is_dyad(i, j)) {
                        growth.force(&self.ground, i, j);
                    }
                }
                size += 1;
            }
            if slope.is_spent(growth.log_mass(&self.ground), growth.certain_ties()) {
                break;
            }
        }
        let tilt = growth.reaction_inside(&mut self.ground)?.tilt;
        Some((growth.into_nucleus(&mut self.ground, "a clique".into(), &members[..size]), tilt))
    }

    /// Independent ties in the mean field that is reached from this tilt, unless that is the data's.
    fn denser(&mut self, mut tilt: f64) -> Option<Nucleus<NetworkState>> {
        self.left = self.allowance;
        let is_far =
            |own: &Self, tilt: f64| own.ground.is_free() && tilt > own.home_tilt + 4.0 * NEAR_TILT;
        let growth =
            is_far(self, tilt).then(|| self.in_mean_field(&mut tilt, &[], Spokes::Both))??;
        is_far(self, tilt)
            .then(|| growth.into_nucleus(&mut self.ground, "a denser network".into(), &[]))
    }
}
