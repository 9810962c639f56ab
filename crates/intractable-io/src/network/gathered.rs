//! From the nodes and the ties of a file to a network.

use ergm_stats::Mode;

use super::format::Format;
use super::outcome::{ReadAs, ReadNetwork};
use super::relation::Relation;
use super::settings::Settings;
use super::ties::Nodes;
use crate::{Error, Source};

/// A file and its node table, joined.
pub(super) struct Gathered {
    pub(super) nodes: Nodes,
    pub(super) modes: Option<Vec<Mode>>,
    /// It names the nodes by their places among those.
    pub(super) relation: Relation,
}

impl Gathered {
    /// Also gives the ties back, as the file has them.
    pub(super) fn finish(
        self,
        (source, format): (&Source, Format),
        settings: &Settings,
    ) -> Result<(ReadNetwork, Relation), Error> {
        let Self { nodes, modes, mut relation } = self;
        relation.mark_missing(&settings.missing);
        if !settings.is_valued {
            relation.judge_weights(source);
        }
        let mut ties = (relation.ties(modes.is_some(), settings.directed))
            .map_err(|problem| source.fail(None, problem))?;
        ties.modes = modes;
        let mut warnings = std::mem::take(&mut relation.warnings);
        let network = ties.finish(source, nodes, &mut warnings)?;
        let read_as = ReadAs::new(format, relation.columns.clone(), &network);
        Ok((ReadNetwork { network, read_as, warnings }, relation))
    }
}
