//! The data: a sample of networks, or a series.

use rustc_hash::FxHashSet;

use crate::terms::factor;
use crate::text::some_of;
use crate::{Attribute, Error, Network};

/// Independent networks of any sizes, or the waves of one network.
///
/// A linear model such as `lm=~log(n)` may use their [attributes](Self::with_attribute), the number of nodes `n`, and
/// any attribute of the nodes that has one value within each network.
#[derive(Clone, Debug, PartialEq)]
pub struct Networks {
    networks: Vec<Network>,
    names: Vec<String>,
    attributes: Vec<(String, Attribute)>,
    /// Those of a series.
    times: Option<Vec<f64>>,
}

impl Networks {
    /// Independent networks, named by their numbers from 1.
    ///
    /// # Errors
    /// If there are none, or they are not all undirected, all directed or all bipartite.
    pub fn sample(networks: impl IntoIterator<Item = Network>) -> Result<Self, Error> {
        let networks: Vec<Network> = networks.into_iter().collect();
        let kind = |network: &Network| (network.is_directed(), network.is_bipartite());
        let first = networks.first().ok_or_else(|| Error::Networks("there are none".into()))?;
        if networks.iter().any(|network| kind(network) != kind(first)) {
            return Err(Error::Networks(
                "they must be all undirected, all directed or all bipartite".into(),
            ));
        }
        let names = (1..=networks.len()).map(|number| number.to_string()).collect();
        Ok(Self { networks, names, attributes: Vec::new(), times: None })
    }

    /// The independent networks of the nodes that share a value of this attribute, in the order of those values and
    /// named by them.
    ///
    /// # Errors
    /// If a node lacks the attribute, or a tie joins two of the networks.
    pub fn split(network: &Network, attribute: &str) -> Result<Self, Error> {
        let groups = factor(network, "the networks", &[attribute.into()], None)?;
        let crossing = network.ties().filter(|&(i, j)| groups.codes[i] != groups.codes[j]);
        let crossing: Vec<String> = crossing.map(|(i, j)| network.describe(i, j)).collect();
        if !crossing.is_empty() {
            return Err(Error::Networks(format!(
                "these ties join two values of `{attribute}`: {}",
                some_of(&crossing)
            )));
        }
        let mut members = vec![Vec::new(); groups.names.len()];
        groups
            .codes
            .iter()
            .enumerate()
            .for_each(|(node, &group)| members[group as usize].push(node));
        Self::sample(network.induced_on_each(&members)?)?.with_names(groups.names)
    }

    /// The waves of one network, at the times 0, 1 and so on. Each but the first is modelled given those before.
    ///
    /// Nodes are matched by their labels. A transition has those that are in both its waves, and in any earlier one
    /// that a lagged term looks at. Its attributes are those of the later wave.
    ///
    /// # Errors
    /// As [`sample`](Self::sample), or if there is a single wave, or two nodes of one have the same label.
    pub fn series(waves: impl IntoIterator<Item = Network>) -> Result<Self, Error> {
        let waves = Self::sample(waves)?;
        if waves.networks.len() == 1 {
            return Err(Error::Networks(
                "there is a single wave, and a series needs at least two".into(),
            ));
        }
        for wave in &waves.networks {
            let mut seen = FxHashSet::default();
            if let Some(node) = (0..wave.node_count()).find(|&node| !seen.insert(wave.label(node)))
            {
                return Err(Error::Networks(format!(
                    "two nodes of a wave have the label `{}`",
                    wave.label(node)
                )));
            }
        }
        Ok(Self {
            times: Some((0..waves.networks.len()).map(|wave| wave as f64).collect()),
            ..waves
        })
    }

    /// Names the networks, for messages and files.
    ///
    /// # Errors
    /// Unless there is one name a network.
    pub fn with_names(
        self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        self.check_length("names", names.len()).map(|()| Self { names, ..self })
    }

    /// Gives the waves of a series their times, for `.Time` and `.TimeDelta`.
    ///
    /// # Errors
    /// Unless this is a series, and the times are one a wave, finite and ascending.
    pub fn with_times(self, times: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let times: Vec<f64> = times.into();
        self.check_length("times", times.len())?;
        if !self.is_series()
            || !times.iter().all(|time| time.is_finite())
            || !times.is_sorted_by(|a, b| a < b)
        {
            return Err(Error::Networks(
                "times must be those of a series, finite and ascending".into(),
            ));
        }
        Ok(Self { times: Some(times), ..self })
    }

    /// Adds an attribute of whole networks, or replaces the one of that name.
    ///
    /// # Errors
    /// Unless there is one value a network.
    pub fn with_attribute(
        mut self,
        name: impl Into<String>,
        values: impl Into<Attribute>,
    ) -> Result<Self, Error> {
        let (name, values) = (name.into(), values.into());
        self.check_length(&format!("values of `{name}`"), values.len())?;
        self.attributes.retain(|(known, _)| *known != name);
        self.attributes.push((name, values));
        Ok(self)
    }

    /// The same with each network changed, as by adding an attribute of its dyads.
    ///
    /// # Errors
    /// The first of `change`, or as [`series`](Self::series) and [`sample`](Self::sample).
    pub fn try_map<E: From<Error>>(
        self,
        change: impl FnMut(Network) -> Result<Network, E>,
    ) -> Result<Self, E> {
        let changed: Vec<Network> =
            self.networks.into_iter().map(change).collect::<Result<_, _>>()?;
        let checked =
            if self.times.is_some() { Self::series(changed) } else { Self::sample(changed) };
        Ok(Self { networks: checked?.networks, ..self })
    }

    fn check_length(&self, what: &str, found: usize) -> Result<(), Error> {
        let count = self.networks.len();
        if found == count {
            Ok(())
        } else {
            Err(Error::Networks(format!("there are {found} {what} for {count} networks")))
        }
    }

    /// The networks, of which there is at least one.
    pub fn networks(&self) -> &[Network] {
        &self.networks
    }

    /// Their names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The times of the waves, if this is a series.
    pub fn times(&self) -> Option<&[f64]> {
        self.times.as_deref()
    }

    /// Whether they are waves of one network.
    pub fn is_series(&self) -> bool {
        self.times.is_some()
    }

    /// A node for each of these networks, which is modelled as that network, with all that a linear model may use.
    pub(super) fn table(&self, modelled: &[(usize, &Network)]) -> Result<Network, Error> {
        let rows: Vec<usize> = modelled.iter().map(|own| own.0).collect();
        let names: Vec<&str> = rows.iter().map(|&row| self.names[row].as_str()).collect();
        let mut table = Network::undirected(rows.len(), [])?.with_labels(names.iter().copied())?;
        for (name, _) in modelled[0].1.attributes() {
            let only_value = |(_, network): &(usize, &Network)| {
                let values = network.attribute(name).filter(|values| values.len() > 0)?;
                (values.select(&vec![0; values.len()]) == *values).then(|| values.select(&[0]))
            };
            let values = modelled.iter().map(only_value).collect::<Option<Vec<_>>>();
            if let Some(values) = values.and_then(|each| Attribute::joined(each.iter())) {
                table = table.with_attribute(name, values)?;
            }
        }
        let of_rows =
            |value: &dyn Fn(usize) -> f64| rows.iter().map(|&row| value(row)).collect::<Vec<f64>>();
        let sizes: Vec<f64> = modelled.iter().map(|own| own.1.node_count() as f64).collect();
        table = table.with_attribute("n", sizes)?.with_attribute(".NetworkName", names)?;
        table = table.with_attribute(".NetworkID", of_rows(&|row| (row + 1 - rows[0]) as f64))?;
        if let Some(times) = &self.times {
            table = table
                .with_attribute(".Time", of_rows(&|row| times[row]))?
                .with_attribute(".TimeID", of_rows(&|row| row as f64))?;
            table =
                table.with_attribute(".TimeDelta", of_rows(&|row| times[row] - times[row - 1]))?;
        }
        self.attributes.iter().try_fold(table, |table, (name, values)| {
            table.with_attribute(name, values.select(&rows))
        })
    }
}
