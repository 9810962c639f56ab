//! A network as `serde` writes it. Reading goes through the constructors, so it is checked as any other is.

use std::sync::Arc;

use mcmc_core::lossless;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Attribute, DyadValues, Mode, Network};
use crate::Error;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Network")]
struct Stored {
    nodes: usize,
    directed: bool,
    /// In a bipartite network, whether each node is of the second mode.
    second_mode: Option<Vec<bool>>,
    labels: Option<Vec<String>>,
    ties: Vec<(usize, usize)>,
    missing: Vec<(usize, usize)>,
    attributes: Vec<(String, Values)>,
    dyad_attributes: Vec<(String, Entries)>,
}

/// The dyads whose value is not 0.
type Entries = Vec<(usize, usize, f64)>;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Values {
    Numeric(#[serde(with = "lossless")] Vec<Option<f64>>),
    Text(Vec<Option<String>>),
    Logical(Vec<Option<bool>>),
}

impl Stored {
    fn new(network: &Network) -> Self {
        let values = |attribute: &Attribute| match attribute.clone() {
            Attribute::Numeric(values) => Values::Numeric(values),
            Attribute::Text(values) => Values::Text(values),
            Attribute::Logical(values) => Values::Logical(values),
        };
        let entries = |(name, table): &(String, Arc<super::DyadTable>)| {
            (
                name.clone(),
                table.support(network).into_iter().map(|(i, j)| (i, j, table.get(i, j))).collect(),
            )
        };
        let modes = network.nodes.modes.as_ref();
        Self {
            nodes: network.node_count(),
            directed: network.is_directed(),
            second_mode: modes
                .map(|(modes, _)| modes.iter().map(|&own| own == Mode::Second).collect()),
            labels: network.nodes.labels.clone(),
            ties: network.ties().collect(),
            missing: network.missing().collect(),
            attributes: network
                .attributes()
                .map(|(name, own)| (name.into(), values(own)))
                .collect(),
            dyad_attributes: network.dyad_attributes().iter().map(entries).collect(),
        }
    }

    fn restored(self) -> Result<Network, Error> {
        let mut network = Network::without_ties(self.nodes, self.directed)?;
        if let Some(labels) = self.labels {
            network = network.with_labels(labels)?;
        }
        if let Some(modes) = self.second_mode {
            network = network.with_modes(
                modes.into_iter().map(|own| if own { Mode::Second } else { Mode::First }),
            )?;
        }
        for (name, values) in self.attributes {
            let attribute = match values {
                Values::Numeric(values) => Attribute::Numeric(values),
                Values::Text(values) => Attribute::Text(values),
                Values::Logical(values) => Attribute::Logical(values),
            };
            network = network.with_attribute(name, attribute)?;
        }
        for (name, entries) in self.dyad_attributes {
            network = network.with_dyad_attribute(name, DyadValues::List(entries))?;
        }
        network.with_ties(self.ties)?.with_missing(self.missing)
    }
}

impl Serialize for Network {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored::new(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Network {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?.restored().map_err(de::Error::custom)
    }
}
