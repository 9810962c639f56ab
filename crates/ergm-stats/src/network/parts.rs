//! Networks made of some of another's nodes, or of all the nodes of several.

use std::sync::Arc;

use super::{Attribute, DyadTable, DyadValues, Network};
use crate::Error;

impl Network {
    /// These distinct nodes in this order, with their labels and attributes, and the dyads among them.
    pub(crate) fn induced(&self, nodes: &[usize]) -> Result<Self, Error> {
        match nodes.iter().copied().eq(0..self.node_count()) {
            true => Ok(self.clone()),
            false => Ok(self.induced_on_each(&[nodes.to_vec()])?.swap_remove(0)),
        }
    }

    /// The same for each of some groups that share no node, in one pass.
    pub(crate) fn induced_on_each(&self, groups: &[Vec<usize>]) -> Result<Vec<Self>, Error> {
        let mut places = vec![None; self.node_count()];
        for (group, nodes) in groups.iter().enumerate() {
            nodes.iter().enumerate().for_each(|(place, &node)| places[node] = Some((group, place)));
        }
        let share = |dyads: &mut dyn Iterator<Item = (usize, usize)>| {
            let mut shares = vec![Vec::new(); groups.len()];
            for ((group, i), (_, j)) in
                dyads.filter_map(|(i, j)| places[i].zip(places[j])).filter(|(a, b)| a.0 == b.0)
            {
                shares[group].push((i, j));
            }
            shares
        };
        let (ties, missing) = (share(&mut self.ties()), share(&mut self.missing()));
        let listed: Vec<_> = self
            .dyad_attributes()
            .iter()
            .map(|(_, table)| share(&mut table.listed().into_iter()))
            .collect();
        let of_group = |(group, nodes): (usize, &Vec<usize>)| {
            let mut own = Self::without_ties(nodes.len(), self.is_directed())?
                .with_labels(nodes.iter().map(|&node| self.label(node)))?;
            if self.is_bipartite() {
                own = own.with_modes(nodes.iter().filter_map(|&node| self.mode(node)))?;
            }
            own = self.attributes().try_fold(own, |own, (name, values)| {
                own.with_attribute(name, values.select(nodes))
            })?;
            for ((name, table), listed) in self.dyad_attributes().iter().zip(&listed) {
                let values = listed[group]
                    .iter()
                    .map(|&(i, j)| (i, j, table.get(nodes[i], nodes[j])))
                    .collect();
                let table = DyadTable::with_background(
                    &own,
                    name,
                    DyadValues::List(values),
                    table.background,
                )?;
                own = own.with_dyad_table(name.clone(), Arc::new(table));
            }
            own.with_ties(ties[group].iter().copied())?.with_missing(missing[group].iter().copied())
        };
        groups.iter().enumerate().map(of_group).collect()
    }

    /// The nodes of networks of one kind, one after another, with the attributes that all have.
    pub(crate) fn nodes_of_all<'a>(
        networks: impl Iterator<Item = &'a Self> + Clone,
    ) -> Result<Self, Error> {
        let nodes = networks
            .clone()
            .flat_map(|network| (0..network.node_count()).map(move |node| (network, node)));
        let Some(first) = networks.clone().next() else { return Self::without_ties(0, false) };
        let labels = nodes.clone().map(|(network, node)| network.label(node));
        let mut all =
            Self::without_ties(nodes.clone().count(), first.is_directed())?.with_labels(labels)?;
        if first.is_bipartite() {
            all = all.with_modes(nodes.filter_map(|(network, node)| network.mode(node)))?;
        }
        for (name, _) in first.attributes() {
            let each: Option<Vec<&Attribute>> =
                networks.clone().map(|network| network.attribute(name)).collect();
            if let Some(values) = each.and_then(|each| Attribute::joined(each.into_iter())) {
                all = all.with_attribute(name, values)?;
            }
        }
        Ok(all)
    }

    /// Whether the dyad from `i` to `j`, or between them, was not observed.
    pub(crate) fn is_missing(&self, i: usize, j: usize) -> bool {
        !self.missing.is_empty()
            && self.dyad(i, j).is_ok_and(|dyad| self.missing.binary_search(&dyad).is_ok())
    }
}
