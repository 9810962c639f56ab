//! How alike the two ends of a tie are.

use super::covariates::Paired;
use super::{Definition, Levels, Term, lookup};
use crate::text::r_number;
use crate::{Error, Network};

/// `nodematch(attr, diff=FALSE, levels=TRUE)`: the number of ties whose ends have the same level.
#[derive(Clone, Debug)]
pub struct NodeMatch {
    attributes: Vec<String>,
    by_level: bool,
    levels: Levels,
}

impl NodeMatch {
    /// On this attribute, with one statistic for all its levels.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self { attributes: vec![attribute.into()], by_level: false, levels: Levels::All }
    }

    /// Requires a further attribute to match too.
    #[must_use]
    pub fn and(mut self, attribute: impl Into<String>) -> Self {
        self.attributes.push(attribute.into());
        self
    }

    /// With `true`, one statistic for each level: `diff=TRUE`.
    #[must_use]
    pub fn by_level(self, by_level: bool) -> Self {
        Self { by_level, ..self }
    }

    /// Counts matches at these levels only.
    #[must_use]
    pub fn levels(self, levels: Levels) -> Self {
        Self { levels, ..self }
    }
}

impl Term for NodeMatch {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let factor = lookup::factor(network, "nodematch", &self.attributes)?;
        let chosen = self.levels.select("nodematch", &factor.names)?;
        let name = format!("nodematch.{}", self.attributes.join("."));
        let names = if self.by_level { chosen.names(&name) } else { vec![name] };
        let last = names.len() - 1;
        let by_levels = move |a: usize, b: usize| {
            chosen.statistics[a].filter(|_| a == b).map(|statistic| (statistic.min(last), 1.0))
        };
        Ok(Definition::new(names).covariate(Paired {
            codes: factor.codes,
            largest: 1.0,
            by_levels,
        }))
    }
}

/// `absdiff(attr, pow=1)`: the sum over ties of the distance between the ends' values, to a power.
#[derive(Clone, Debug)]
pub struct AbsDiff {
    attribute: String,
    power: f64,
}

impl AbsDiff {
    /// On this numeric attribute.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self { attribute: attribute.into(), power: 1.0 }
    }

    /// Raises each distance to this positive power.
    #[must_use]
    pub fn power(self, power: f64) -> Self {
        Self { power, ..self }
    }
}

impl Term for AbsDiff {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let power = self.power;
        if !(power.is_finite() && power > 0.0) {
            return Err(Error::term("absdiff", format!("the power must be positive, not {power}")));
        }
        let (codes, numbers) = lookup::numeric(network, "absdiff", &self.attribute)?;
        let raise = move |gap: f64| if power == 1.0 { gap.abs() } else { gap.abs().powf(power) };
        let largest =
            numbers.first().zip(numbers.last()).map_or(0.0, |(low, high)| raise(high - low));
        let by_levels = move |a: usize, b: usize| Some((0, raise(numbers[a] - numbers[b])));
        let shown = if power == 1.0 { String::new() } else { r_number(power) };
        let name = format!("absdiff{shown}.{}", self.attribute);
        Ok(Definition::new([name]).covariate(Paired { codes, largest, by_levels }))
    }
}

/// `absdiffcat(attr, levels=TRUE)`: for each distance other than 0 that two nodes' values have, the
/// number of ties whose ends are that far apart. Those distances are the levels.
#[derive(Clone, Debug)]
pub struct AbsDiffCat {
    attribute: String,
    levels: Levels,
}

impl AbsDiffCat {
    /// The distances number up to half the square of this.
    const MOST_VALUES: usize = 1000;

    /// On this numeric attribute.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self { attribute: attribute.into(), levels: Levels::All }
    }

    /// Uses these of the distances.
    #[must_use]
    pub fn levels(self, levels: Levels) -> Self {
        Self { levels, ..self }
    }
}

impl Term for AbsDiffCat {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let (codes, numbers) = lookup::numeric(network, "absdiffcat", &self.attribute)?;
        if numbers.len() > Self::MOST_VALUES {
            let problem = format!("`{}` has {} values; use absdiff", self.attribute, numbers.len());
            return Err(Error::term("absdiffcat", problem));
        }
        // 0.3 - 0.2 and 0.2 - 0.1 are one distance, although their last bits differ.
        let rounded = |gap: f64| format!("{:.11e}", gap.abs()).parse().unwrap_or(gap);
        let gaps: Vec<f64> =
            numbers.iter().flat_map(|a| numbers.iter().map(move |b| rounded(a - b))).collect();
        let (ranks, distances) = crate::network::encode(&gaps, f64::total_cmp);
        let levels: Vec<String> = distances.into_iter().skip(1).map(r_number).collect();
        let chosen = self.levels.select("absdiffcat", &levels)?;
        let names = chosen.names(&format!("absdiff.{}", self.attribute));
        let by_levels = move |a: usize, b: usize| {
            let level = (ranks[a * numbers.len() + b] as usize).checked_sub(1)?;
            Some((chosen.statistics[level]?, 1.0))
        };
        Ok(Definition::new(names).covariate(Paired { codes, largest: 1.0, by_levels }))
    }
}
