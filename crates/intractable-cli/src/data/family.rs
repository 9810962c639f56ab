//! The families of network models, and their draws.

use std::io::{self, Write};

use ergm_stats::gof::NetworkModel;
use ergm_stats::multi::{MultiErgm, Networks};
use ergm_stats::valued::{ValuedErgm, ValuedNetwork};
use ergm_stats::{Ergm, FormulaWarning, Network};
use intractable_io::{self as files, Fingerprint};

/// A model, with the name of the column that makes it of that family.
#[derive(Clone, Copy)]
pub(crate) enum Family<'a> {
    Binary(&'a Ergm),
    Several(&'a MultiErgm, &'a str),
    Valued(&'a ValuedErgm, &'a str),
}

impl<'a> Family<'a> {
    pub(crate) fn fingerprint(self) -> Fingerprint {
        match self {
            Self::Binary(model) => Fingerprint::of_network(model),
            Self::Several(model, _) => Fingerprint::of_networks(model),
            Self::Valued(model, _) => Fingerprint::of_valued_network(model),
        }
    }

    pub(crate) fn warnings(self) -> &'a [FormulaWarning] {
        match self {
            Self::Binary(model) => model.warnings(),
            Self::Several(model, _) => model.warnings(),
            Self::Valued(model, _) => model.warnings(),
        }
    }

    /// A network of the data's kind.
    pub(crate) fn network(self) -> Network {
        match self {
            Self::Binary(model) => model.network(),
            Self::Several(model, _) => model.data().networks()[0].clone(),
            Self::Valued(model, _) => model.network().support().clone(),
        }
    }
}

impl<'a> From<Family<'a>> for NetworkModel<'a> {
    fn from(family: Family<'a>) -> Self {
        match family {
            Family::Binary(model) => model.into(),
            Family::Several(model, _) => model.into(),
            Family::Valued(model, _) => model.into(),
        }
    }
}

/// A state of such a model, with that name.
pub(crate) enum Drawn<'a> {
    Binary(Network),
    Several(Networks, &'a str),
    Valued(ValuedNetwork, &'a str),
}

impl Drawn<'_> {
    pub(crate) fn write_ties(&self, is_graphml: bool, out: &mut dyn Write) -> io::Result<()> {
        match (self, is_graphml) {
            (Self::Binary(network), false) => files::write_edge_list(network, out),
            (Self::Binary(network), true) => files::write_graphml(network, out),
            (Self::Valued(network, name), false) => {
                files::write_valued_edge_list(network, name, out)
            }
            (Self::Valued(network, name), true) => files::write_valued_graphml(network, name, out),
            (Self::Several(networks, name), _) => files::write_edge_lists(networks, name, out),
        }
    }

    pub(crate) fn write_nodes(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Binary(network) => files::write_node_table(network, out),
            Self::Valued(network, _) => files::write_node_table(network.support(), out),
            Self::Several(networks, name) => files::write_node_tables(networks, name, out),
        }
    }
}
