//! How alike the two ends of a tie are.

use super::covariates::Paired;
use super::{Definition, DyadCovariate, Levels, Needs, Term, lookup};
use crate::text::r_number;
use crate::{Error, Mode, Network};

/// Which equal levels a term counts, and whether apart.
#[derive(Clone, Debug)]
pub(super) struct Matching {
    pub(super) attributes: Vec<String>,
    pub(super) by_level: bool,
    pub(super) levels: Levels,
}

/// The names of the statistics, each node's level, and each level's statistic.
type Matches = (Vec<String>, Vec<u32>, Vec<Option<usize>>);

impl Matching {
    pub(super) fn new(attribute: String) -> Self {
        Self { attributes: vec![attribute], by_level: false, levels: Levels::All }
    }

    pub(super) fn resolve(
        &self,
        term: &str,
        prefix: &str,
        network: &Network,
        mode: Option<Mode>,
    ) -> Result<Matches, Error> {
        let factor = lookup::factor(network, term, &self.attributes, mode)?;
        let chosen = self.levels.select_of(term, &factor)?;
        let name = format!("{prefix}.{}", self.attributes.join("."));
        let names = if self.by_level { chosen.names(&name) } else { vec![name] };
        let statistics =
            chosen.statistics.iter().map(|at| at.map(|at| at.min(names.len() - 1))).collect();
        Ok((names, factor.codes, statistics))
    }

    pub(super) fn covariate(codes: Vec<u32>, statistics: Vec<Option<usize>>) -> impl DyadCovariate {
        let by_levels = move |a: usize, b: usize| Some((statistics[a].filter(|_| a == b)?, 1.0));
        Paired { codes, range: (0.0, 1.0), by_levels }
    }
}

/// `nodematch(attr, diff=FALSE, levels=TRUE)`: the number of ties whose ends have the same level.
#[derive(Clone, Debug)]
pub struct NodeMatch(pub(super) Matching);

impl NodeMatch {
    /// On this attribute, with one statistic for all its levels.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self(Matching::new(attribute.into()))
    }

    /// Requires a further attribute to match too.
    #[must_use]
    pub fn and(mut self, attribute: impl Into<String>) -> Self {
        self.0.attributes.push(attribute.into());
        self
    }

    /// With `true`, one statistic for each level: `diff=TRUE`.
    #[must_use]
    pub fn by_level(self, by_level: bool) -> Self {
        Self(Matching { by_level, ..self.0 })
    }

    /// Counts matches at these levels only.
    #[must_use]
    pub fn levels(self, levels: Levels) -> Self {
        Self(Matching { levels, ..self.0 })
    }
}

impl Term for NodeMatch {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let (names, codes, statistics) = self.0.resolve("nodematch", "nodematch", network, None)?;
        Ok(Definition::new(names).covariate(Matching::covariate(codes, statistics)))
    }
}

/// `diff(attr, pow=1, dir='t-h', sign.action='identity')`: the sum over ties of the attribute at the tail, or
/// in the first mode, less that at the other end.
#[derive(Clone, Debug)]
pub struct Diff {
    attribute: String,
    is_reversed: bool,
    power: f64,
    sign_action: SignAction,
}

/// What [`Diff`] does with a difference before it takes the power.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignAction {
    /// `identity`: nothing.
    #[default]
    Identity,
    /// `abs`: it drops the sign.
    Absolute,
    /// `posonly`: a negative one counts as 0.
    PositiveOnly,
    /// `negonly`: a positive one counts as 0.
    NegativeOnly,
}

impl Diff {
    /// On this numeric attribute.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self {
            attribute: attribute.into(),
            is_reversed: false,
            power: 1.0,
            sign_action: SignAction::Identity,
        }
    }

    /// With `true`, the head less the tail: `dir='h-t'`.
    #[must_use]
    pub fn reversed(self, is_reversed: bool) -> Self {
        Self { is_reversed, ..self }
    }

    /// Raises each difference to this power, which must be whole if one can be negative. 0 gives its sign.
    #[must_use]
    pub fn power(self, power: f64) -> Self {
        Self { power, ..self }
    }

    /// Treats the sign of each difference in this way.
    #[must_use]
    pub fn sign_action(self, sign_action: SignAction) -> Self {
        Self { sign_action, ..self }
    }
}

impl Term for Diff {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let Self { power, sign_action, .. } = *self;
        if !network.is_bipartite() && sign_action != SignAction::Absolute {
            Needs::Directed.check("diff, unlike absdiff", network)?;
        }
        let (sign, way) = if self.is_reversed { (-1.0, "h-t") } else { (1.0, "t-h") };
        let (act, words): (fn(f64) -> f64, _) = match sign_action {
            SignAction::Identity => (|gap| gap, way.into()),
            SignAction::Absolute => (f64::abs, "abs".into()),
            SignAction::PositiveOnly => (|gap| gap.max(0.0), format!("posonly.{way}")),
            SignAction::NegativeOnly => (|gap| gap.min(0.0), format!("negonly.{way}")),
        };
        if !(0.0..f64::INFINITY).contains(&power) || act(-1.0).powf(power).is_nan() {
            let rule = "0 or more, and whole if a difference can be negative";
            return Err(Error::term("diff", format!("the power must be {rule}, not {power}")));
        }
        let value = move |gap: f64| match (act(gap), power) {
            (own @ 0.0, _) | (own, 1.0) => own,
            (own, 0.0) => own.signum(),
            (own, _) => own.powf(power),
        };
        let (codes, numbers) = lookup::numeric(network, "diff", &self.attribute, None)?;
        let span = numbers.first().zip(numbers.last()).map_or(0.0, |(low, high)| high - low);
        let (below, above) = (value(-span), value(span));
        let range = (below.min(0.0), below.max(above));
        let by_levels =
            move |a: usize, b: usize| Some((0, value(sign * (numbers[a] - numbers[b]))));
        let shown = if power == 1.0 { String::new() } else { r_number(power) };
        let name = format!("diff{shown}.{words}.{}", self.attribute);
        Ok(Definition::new([name]).covariate(Paired { codes, range, by_levels }))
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
        let (codes, numbers) = lookup::numeric(network, "absdiff", &self.attribute, None)?;
        let raise = move |gap: f64| if power == 1.0 { gap.abs() } else { gap.abs().powf(power) };
        let largest =
            numbers.first().zip(numbers.last()).map_or(0.0, |(low, high)| raise(high - low));
        let by_levels = move |a: usize, b: usize| Some((0, raise(numbers[a] - numbers[b])));
        let shown = if power == 1.0 { String::new() } else { r_number(power) };
        let name = format!("absdiff{shown}.{}", self.attribute);
        Ok(Definition::new([name]).covariate(Paired { codes, range: (0.0, largest), by_levels }))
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
        let (codes, numbers) = lookup::numeric(network, "absdiffcat", &self.attribute, None)?;
        if numbers.len() > Self::MOST_VALUES {
            let problem = format!("`{}` has {} values; use absdiff", self.attribute, numbers.len());
            return Err(Error::term("absdiffcat", problem));
        }
        // 0.3 - 0.2 and 0.2 - 0.1 are one distance, although their last bits differ.
        let rounded = |gap: f64| format!("{:.11e}", gap.abs()).parse().unwrap_or(gap);
        let gaps: Vec<f64> =
            numbers.iter().flat_map(|a| numbers.iter().map(move |b| rounded(a - b))).collect();
        let (ranks, distances) = crate::network::encode(&gaps);
        let levels: Vec<String> = distances.into_iter().skip(1).map(r_number).collect();
        let chosen = self.levels.select("absdiffcat", &levels)?;
        let names = chosen.names(&format!("absdiff.{}", self.attribute));
        let by_levels = move |a: usize, b: usize| {
            let level = (ranks[a * numbers.len() + b] as usize).checked_sub(1)?;
            Some((chosen.statistics[level]?, 1.0))
        };
        Ok(Definition::new(names).covariate(Paired { codes, range: (0.0, 1.0), by_levels }))
    }
}
