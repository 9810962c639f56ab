//! Gathering the ties of a file, with a warning for whatever a simple graph cannot hold.

use ergm_stats::{Attribute, Mode, Network};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::outcome::ReadNetwork;
use crate::{Error, Source, Warning, WarningCode};

/// Nodes as a file gives them.
#[derive(Debug, Default)]
pub(super) struct Nodes {
    pub(super) count: usize,
    /// Empty if the nodes go by their numbers.
    pub(super) labels: Vec<String>,
    pub(super) attributes: Vec<(String, Attribute)>,
}

#[derive(Debug, Default)]
pub(super) struct Ties {
    pub(super) is_directed: bool,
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

    pub(super) fn finish(
        self,
        source: &Source,
        nodes: Nodes,
        mut warnings: Vec<Warning>,
    ) -> Result<ReadNetwork, Error> {
        let given = self.pairs.len();
        warnings.extend(similar("the ids", nodes.labels.iter()));
        for (name, values) in &nodes.attributes {
            if let Attribute::Text(values) = values {
                warnings
                    .extend(similar(&format!("in `{name}`, the levels"), values.iter().flatten()));
            }
        }
        let build = || {
            let new = if self.is_directed { Network::directed } else { Network::undirected };
            let mut network = new(nodes.count, self.pairs)?;
            if !nodes.labels.is_empty() {
                network = network.with_labels(nodes.labels)?;
            }
            let network = self
                .modes
                .into_iter()
                .try_fold(network.with_missing(self.missing)?, Network::with_modes)?;
            nodes
                .attributes
                .into_iter()
                .try_fold(network, |network, (name, values)| network.with_attribute(name, values))
        };
        let network = build().map_err(|error| source.fail(None, error))?;
        let mut warn = |code, message: String| {
            warnings.push(Warning::new(code, format!("{}: {message}", source.name())))
        };
        if self.loops > 0 {
            warn(
                WarningCode::LoopsDropped,
                format!("dropped {} from a node to itself.", ties(self.loops)),
            );
        }
        if let repeats @ 1.. = given.saturating_sub(network.tie_count()) {
            warn(
                WarningCode::DuplicatesMerged,
                format!(
                    "merged {} that repeat others{}.",
                    ties(repeats),
                    if network.is_directed() { "" } else { ", in either direction" }
                ),
            );
        }
        if let count @ 1.. = network.missing().len() {
            let effect =
                "A fit uses the likelihood of the others, and a statistic counts them as untied.";
            warn(WarningCode::MissingDyads, format!("{count} of the dyads are missing. {effect}"));
        }
        if self.has_weights {
            warn(
                WarningCode::WeightsIgnored,
                "the weights are ignored: any other than 0 is a tie.".into(),
            );
        }
        Ok(ReadNetwork { network, warnings })
    }
}

fn ties(count: usize) -> String {
    format!("{count} {}", if count == 1 { "tie" } else { "ties" })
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
