//! Gathering the ties of a file, with a warning for whatever a simple graph cannot hold.

use ergm_stats::{Attribute, Mode, Network};
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use crate::warning::counted;
use crate::{Error, Source, Warning, WarningCode};

/// Nodes as a file gives them.
#[derive(Debug, Default)]
pub(super) struct Nodes {
    pub(super) count: usize,
    /// Empty if the nodes go by their numbers.
    pub(super) labels: Vec<String>,
    pub(super) attributes: Vec<(String, Attribute)>,
    pub(super) warnings: Vec<Warning>,
}

impl Nodes {
    pub(super) fn label(&self, node: usize) -> String {
        self.labels.get(node).cloned().unwrap_or_else(|| (node + 1).to_string())
    }

    /// These nodes, which may repeat.
    pub(super) fn select(self, nodes: &[usize]) -> Self {
        fn pick<T: Clone>(values: &[T], nodes: &[usize]) -> Vec<T> {
            nodes.iter().map(|&node| values[node].clone()).collect()
        }
        let labels = nodes.iter().map(|&node| self.label(node)).collect();
        let attributes = self.attributes.into_iter().filter_map(|(name, values)| {
            let values = match values {
                Attribute::Numeric(values) => Attribute::Numeric(pick(&values, nodes)),
                Attribute::Logical(values) => Attribute::Logical(pick(&values, nodes)),
                Attribute::Text(values) => Attribute::Text(pick(&values, nodes)),
                _ => return None,
            };
            Some((name, values))
        });
        Self {
            count: nodes.len(),
            labels,
            attributes: attributes.collect(),
            warnings: self.warnings,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Ties {
    pub(super) is_directed: bool,
    /// Whether neither the file nor the user has said.
    pub(super) may_have_direction: bool,
    pub(super) modes: Option<Vec<Mode>>,
    pairs: Vec<(usize, usize)>,
    missing: Vec<(usize, usize)>,
    loops: usize,
    has_weights: bool,
}

impl Ties {
    pub(super) fn new(is_directed: bool) -> Self {
        Self { is_directed, ..Self::default() }
    }

    /// A weight of 0 is no tie, and NaN a missing dyad.
    pub(super) fn add(&mut self, i: usize, j: usize, weight: f64) {
        if weight.is_nan() {
            return self.missing.extend((i != j).then_some((i, j)));
        }
        self.has_weights |= weight != 0.0 && weight != 1.0;
        match (weight == 0.0, i == j) {
            (true, _) => {}
            (false, true) => self.loops += 1,
            (false, false) => self.pairs.push((i, j)),
        }
    }

    /// For ties that lose their direction: a tie one way settles the pair, though the other way is missing.
    pub(super) fn prefer_ties_to_missing(&mut self) {
        let tied: FxHashSet<_> = self.pairs.iter().flat_map(|&(i, j)| [(i, j), (j, i)]).collect();
        self.missing.retain(|dyad| !tied.contains(dyad));
    }

    /// The ties that are also listed the other way.
    fn count_returned(&self) -> usize {
        let listed: FxHashSet<_> = self.pairs.iter().collect();
        listed.iter().filter(|&&&(i, j)| i < j && listed.contains(&(j, i))).count()
    }

    pub(super) fn finish(
        self,
        source: &Source,
        nodes: Nodes,
        warnings: &mut Vec<Warning>,
    ) -> Result<Network, Error> {
        warnings.extend(nodes.warnings);
        warnings.extend(similar("the ids", nodes.labels.iter()));
        for (name, values) in &nodes.attributes {
            if let Attribute::Text(values) = values {
                warnings
                    .extend(similar(&format!("in `{name}`, the levels"), values.iter().flatten()));
            }
        }
        let build = || {
            let new = if self.is_directed { Network::directed } else { Network::undirected };
            let mut network = new(nodes.count, self.pairs.iter().copied())?;
            if !nodes.labels.is_empty() {
                network = network.with_labels(nodes.labels)?;
            }
            let network = self.modes.iter().cloned().try_fold(
                network.with_missing(self.missing.iter().copied())?,
                Network::with_modes,
            )?;
            nodes
                .attributes
                .into_iter()
                .try_fold(network, |network, (name, values)| network.with_attribute(name, values))
        };
        let network = build().map_err(|error| source.fail(None, error))?;
        let mut warn = |code, message: String| warnings.push(source.warning(code, message));
        if self.loops > 0 {
            warn(
                WarningCode::LoopsDropped,
                format!("dropped {} from a node to itself.", counted(self.loops, "tie")),
            );
        }
        if let repeats @ 1.. = self.pairs.len().saturating_sub(network.tie_count()) {
            let ending = match self.may_have_direction.then(|| self.count_returned()) {
                _ if network.is_directed() => ".".into(),
                Some(pairs @ 1..) => format!(
                    ", in either direction. The file has {} both ways; if ties have a direction, use --directed.",
                    counted(pairs, "pair")
                ),
                _ => ", in either direction.".into(),
            };
            warn(
                WarningCode::DuplicatesMerged,
                format!("merged {} that repeat others{ending}", counted(repeats, "tie")),
            );
        }
        if let count @ 1.. = network.missing().len() {
            let effect =
                "A fit uses the likelihood of the others, and a statistic counts them as untied.";
            warn(WarningCode::MissingDyads, format!("{count} of the dyads are missing. {effect}"));
        }
        if self.has_weights {
            let advice = "In a single network, --response models them as counts.";
            let message = format!("the weights are ignored: any other than 0 is a tie. {advice}");
            warn(WarningCode::WeightsIgnored, message);
        }
        if let Some(name) =
            ["bipartite", "type"].into_iter().find(|name| marks_modes(&network, name))
        {
            let message = format!(
                "every tie joins the two values of `{name}`. If they are two modes, use --bipartite {name}."
            );
            warn(WarningCode::TwoModes, message);
        }
        Ok(network)
    }
}

/// Whether a network of one mode could have two by this attribute, as networkx and igraph mark them.
fn marks_modes(network: &Network, name: &str) -> bool {
    !network.is_bipartite()
        && network.tie_count() > 0
        && network.attribute(name).is_some()
        && network.clone().with_modes_by(name).is_ok()
}

/// Points out the first two labels that look like one, typed in two ways.
fn similar<'a>(
    what: &str,
    mut labels: impl Iterator<Item = &'a String> + Clone,
) -> Option<Warning> {
    if labels.clone().all(|label| label.parse::<u64>().is_ok()) {
        return None;
    }
    let mut seen = FxHashMap::default();
    labels.find_map(|label| {
        let first = *seen.entry(plain_spelling(label)).or_insert(label);
        let message = || {
            format!(
                "{what} `{first}` and `{label}` are kept apart. If they are one, spell them alike."
            )
        };
        (first != label).then(|| Warning::new(WarningCode::SimilarLabels, message()))
    })
}

/// Without capitals, spaces, a last full stop, typographic marks, or the exponent that R gives to 100000.
fn plain_spelling(label: &str) -> String {
    let plain = |c| match c {
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        '–' | '—' => '-',
        c => c,
    };
    let letters = label.trim_end_matches('.').nfkc().filter(|c| !c.is_whitespace());
    let spelling: String = letters.map(plain).flat_map(char::to_lowercase).collect();
    let number = spelling.parse::<f64>().ok().filter(|_| spelling.contains("e+"));
    number.map_or(spelling, |number| number.to_string())
}
