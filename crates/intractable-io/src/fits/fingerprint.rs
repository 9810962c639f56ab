//! What tells the data and the model of a saved fit from others.
//!
//! Saved fits hold these digests, so the way that they are computed can never change.

use ergm_stats::multi::MultiErgm;
use ergm_stats::valued::ValuedErgm;
use ergm_stats::{Ergm, Network};
use lattice_models::{Classes, HiddenField};
use mcmc_core::lossless;
use mcmc_core::model::{ExponentialFamily, Model};
use serde::{Deserialize, Serialize};

/// The data and the model that a fit belongs to, in a few numbers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fingerprint {
    /// Digests of the data by the places of its nodes, and by their labels. Either suffices, so that a node
    /// table, which may reorder the nodes or rename them, does not make other data.
    data: [String; 2],
    observations: Option<u64>,
    constraints: Vec<u64>,
    pub(super) parameters: Vec<String>,
    /// For each parameter. NaN is an offset whose value was not given.
    #[serde(with = "lossless")]
    pub(super) offsets: Vec<Option<f64>>,
    /// The statistics that are not 0 in the data. A curved term has one for every count that is possible.
    statistics: Vec<Observed>,
    #[serde(with = "lossless")]
    pub(super) targets: Option<Vec<f64>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Observed {
    name: String,
    #[serde(with = "lossless")]
    value: f64,
}

/// The finalizer of `SplitMix64` (Steele, Lea and Flood 2014), on a state and one more word.
fn mixed(state: u64, word: u64) -> u64 {
    let z = (state.rotate_left(23) ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

fn digest(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0, mixed)
}

/// Those of a network by the places of its nodes and by their labels. Each of its `ties` comes after a mark of its value.
fn digests(
    network: &Network,
    ties: impl Iterator<Item = (u64, (usize, usize))> + Clone,
) -> [u64; 2] {
    let nodes = 0..network.node_count();
    let labels = nodes.clone().map(|node| digest(network.label(node).bytes().map(u64::from)));
    [nodes.map(|node| node as u64).collect(), labels.collect()].map(|ids: Vec<u64>| {
        let dyad = |(kind, (i, j)): (u64, (usize, usize))| match network.is_directed() {
            true => digest([kind, ids[i], ids[j]]),
            false => digest([kind, ids[i].min(ids[j]), ids[i].max(ids[j])]),
        };
        let dyads = ties.clone().chain(network.missing().map(|own| (2, own))).map(dyad);
        let parts = ids.iter().map(|&id| digest([0, id])).chain(dyads);
        // A sum does not depend on the order of its parts.
        digest([
            network.is_directed().into(),
            network.dyad_count(),
            parts.fold(0, u64::wrapping_add),
        ])
    })
}

impl Fingerprint {
    /// That of a network model. With target statistics, the data are the nodes alone.
    pub fn of_network(model: &Ergm) -> Self {
        let (network, targets) = (model.network(), model.target_statistics());
        let data =
            digests(&network, network.ties().filter(|_| targets.is_none()).map(|tie| (1, tie)));
        Self {
            constraints: model.constraint_totals(),
            targets: targets.map(Vec::from),
            ..Self::new(model, data)
        }
    }

    /// That of a model of a sample or a series.
    pub fn of_networks(model: &MultiErgm) -> Self {
        let each =
            model.data().networks().iter().map(|own| digests(own, own.ties().map(|tie| (1, tie))));
        let start = [u64::from(model.data().is_series()); 2];
        let data = each.fold(start, |so_far, own| [0, 1].map(|at| mixed(so_far[at], own[at])));
        Self { constraints: model.constraint_totals(), ..Self::new(model, data) }
    }

    /// That of a model of counts. Its reference takes the place of a statistic, since models with different ones have
    /// likelihoods of the same event and are not nested.
    pub fn of_valued_network(model: &ValuedErgm) -> Self {
        let network = model.network();
        let counts = network.counts().map(|(i, j, count)| (2 + u64::from(count), (i, j)));
        let mut own = Self::new(model, digests(network.support(), counts));
        own.statistics.push(Observed { name: model.reference().to_string(), value: 1.0 });
        own
    }

    /// That of a hidden field. Its statistics are those of a guess at the classes, so the kind of field and its number of
    /// pairs take their place.
    pub fn of_hidden_field(model: &HiddenField) -> Self {
        let name = match model.classes() {
            Classes::Ising => "hidden-ising".into(),
            _ => format!("hidden-potts({})", model.class_count()),
        };
        let values = model.sites().to_array(model.observed().values(), f64::NAN);
        Self {
            statistics: vec![Observed { name, value: model.sites().pair_count() as f64 }],
            ..Self::of_values(model, values)
        }
    }

    /// That of any other model, whose data are these numbers, such as the values of a lattice row by row.
    pub fn of_values(
        model: &(impl ExponentialFamily + ?Sized),
        data: impl IntoIterator<Item = f64>,
    ) -> Self {
        let bits = data
            .into_iter()
            .map(|value| if value.is_nan() { u64::MAX } else { (value + 0.0).to_bits() });
        Self::new(model, [digest(bits); 2])
    }

    fn new(model: &(impl ExponentialFamily + ?Sized), data: [u64; 2]) -> Self {
        let statistics = model.statistic_names().into_iter().zip(model.observed_statistics());
        Self {
            data: data.map(|own| format!("{own:016x}")),
            observations: model.observation_count(),
            constraints: Vec::new(),
            parameters: model.parameter_names(),
            offsets: model.offsets(),
            statistics: statistics
                .filter(|own| own.1 != 0.0)
                .map(|(name, value)| Observed { name, value })
                .collect(),
            targets: None,
        }
    }

    pub(super) fn has_data_of(&self, other: &Self) -> bool {
        self.data.iter().zip(&other.data).any(|(own, other)| own == other)
            && self.targets.is_some() == other.targets.is_some()
    }

    pub(super) fn has_constraints_of(&self, other: &Self) -> bool {
        self.observations == other.observations && self.constraints == other.constraints
    }

    /// Whether two likelihoods are probabilities of the same event.
    pub(super) fn is_comparable_with(&self, other: &Self) -> bool {
        self.has_data_of(other) && self.has_constraints_of(other) && self.targets == other.targets
    }

    /// A statistic of this model that the other lacks, or has with another value in its data.
    pub(super) fn statistic_lacking_in(&self, other: &Self) -> Option<&str> {
        // The order of a sum changes its last digits.
        let is_same = |a: &Observed, b: &Observed| {
            a.name == b.name && (a.value - b.value).abs() <= 1e-9 * (1.0 + a.value.abs())
        };
        let is_lacking = |own: &&Observed| {
            own.value.abs() > 1e-9 && !other.statistics.iter().any(|theirs| is_same(own, theirs))
        };
        self.statistics.iter().find(is_lacking).map(|own| own.name.as_str())
    }

    /// The parameters that are estimated.
    pub(super) fn free_count(&self) -> usize {
        self.offsets.iter().filter(|offset| offset.is_none()).count()
    }

    /// Whether this model is the other with some estimated coefficients set to 0, as far as their names tell.
    pub(super) fn is_nested_in(&self, other: &Self) -> bool {
        let mut rest: Vec<_> = other.parameters.iter().zip(&other.offsets).collect();
        let takes =
            |own| rest.iter().position(|&theirs| theirs == own).map(|at| rest.remove(at)).is_some();
        self.parameters.iter().zip(&self.offsets).all(takes)
            && !rest.is_empty()
            && rest.iter().all(|(_, offset)| offset.is_none())
            && self.is_comparable_with(other)
            && self.statistic_lacking_in(other).is_none()
    }
}
