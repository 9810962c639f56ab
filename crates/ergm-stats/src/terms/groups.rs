//! The nodes, parted by the levels of an attribute.

use std::sync::Arc;

use super::{Levels, lookup};
use crate::{Error, Mode, Network};

/// The nodes by the levels of an attribute, for terms that count by group or within groups.
///
/// ```
/// use ergm_stats::Formula;
/// use ergm_stats::terms::{Degree, Groups, Triangle};
///
/// // degree(0:2, by='sex') + triangle('class')
/// let formula = Formula::new()
///     .with(Degree::new(0..=2).by(Groups::new("sex")))
///     .with(Triangle.within(Groups::new("class")));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Groups {
    pub(super) attributes: Vec<String>,
    pub(super) levels: Levels,
}

impl Groups {
    /// One group for each level of this attribute.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self { attributes: vec![attribute.into()], levels: Levels::All }
    }

    /// Crosses the levels with those of a further attribute.
    pub fn and(mut self, attribute: impl Into<String>) -> Self {
        self.attributes.push(attribute.into());
        self
    }

    /// Keeps these levels. The nodes of the others are in no group.
    pub fn levels(self, levels: Levels) -> Self {
        Self { levels, ..self }
    }

    /// With a mode, the nodes of the other are in no group.
    pub(super) fn resolve(
        &self,
        term: &str,
        network: &Network,
        mode: Option<Mode>,
    ) -> Result<Membership, Error> {
        let factor = lookup::factor(network, term, &self.attributes, mode)?;
        let chosen = self.levels.select_of(term, &factor)?;
        let mut of_node = vec![chosen.levels.len() as u32; network.node_count()];
        for node in network.members(mode) {
            chosen.statistics[factor.codes[node] as usize]
                .into_iter()
                .for_each(|at| of_node[node] = at as u32);
        }
        Ok(Membership {
            label: self.attributes.join("."),
            left_out: factor.names.len() - chosen.levels.len(),
            levels: chosen.levels.into(),
            of_node: of_node.into(),
        })
    }
}

/// [`Groups`] on one network.
#[derive(Clone, Debug)]
pub(super) struct Membership {
    /// The attributes, as they appear in names.
    pub(super) label: String,
    pub(super) levels: Arc<[String]>,
    /// The number of levels that were not chosen.
    pub(super) left_out: usize,
    /// For a node in no group, the number of groups.
    pub(super) of_node: Arc<[u32]>,
}

impl Membership {
    /// All the nodes in one group without a name.
    pub(super) fn everyone(network: &Network) -> Self {
        let of_node = vec![0; network.node_count()].into();
        Self { label: String::new(), levels: [String::new()].into(), left_out: 0, of_node }
    }

    #[inline]
    pub(super) fn group(&self, node: usize) -> Option<usize> {
        Some(self.of_node[node] as usize).filter(|&group| group < self.levels.len())
    }

    /// The group that holds both nodes.
    #[inline]
    pub(super) fn common_group(&self, i: usize, j: usize) -> Option<usize> {
        self.group(i).filter(|_| self.of_node[i] == self.of_node[j])
    }
}
