//! Constraints on the networks that a model can give.

use std::ops::{Bound, RangeBounds, RangeInclusive};

use crate::derived::Derived;
use crate::ranks::{pair, ranks};
use crate::terms::{Cells, Needs, NodeMix, Side, factor};
use crate::text::some_of;
use crate::{Error, Network};

/// Restricts a model to the networks that could have been observed. Constraints combine.
///
/// | In text | Here |
/// |---|---|
/// | `edges` | [`tie_count`](Self::tie_count) |
/// | `bd(maxout=6)`, also `minout`, `maxin` and `minin` | [`degrees`](Self::degrees), [`degrees_by_node`](Self::degrees_by_node) |
/// | `degrees`, `odegrees`, `idegrees`, `b1degrees`, `b2degrees` | [`observed_degrees`](Self::observed_degrees) |
/// | `blocks('sex', levels2=c(1, 3))` | [`held_mixing`](Self::held_mixing) |
/// | `blockdiag('school')` | [`blocks`](Self::blocks) |
/// | `fixedas(present='kin', absent='feud')` | [`present`](Self::present), [`absent`](Self::absent) |
/// | `fixallbut('asked')` | [`free_only`](Self::free_only) |
///
/// In text, a set of dyads is the name of a [dyad attribute](Network::with_dyad_attribute), and stands
/// for the dyads at which that is not 0.
///
/// ```
/// use ergm_stats::{Constraints, terms::Side};
///
/// let typed = Constraints::new().degrees(Side::Out, ..=6).blocks("school");
/// let parsed: Constraints = "bd(maxout=6) + blockdiag('school')".parse()?;
/// # Ok::<(), ergm_stats::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Constraints {
    pub(crate) rules: Vec<Rule>,
    /// The attributes that the rules name and the network lacks.
    pub(crate) derived: Vec<Derived>,
}

#[derive(Clone, Debug)]
pub(crate) enum Rule {
    TieCount,
    /// One range for all nodes, or one for each.
    Degrees(Side, Vec<RangeInclusive<usize>>),
    ObservedDegrees(Side),
    Blocks(String),
    HeldMixing(NodeMix),
    /// Whether they are tied.
    Held(Dyads, bool),
    FreeOnly(Dyads),
}

#[derive(Clone, Debug)]
pub(crate) enum Dyads {
    Listed(Vec<(usize, usize)>),
    Attribute(String),
}

/// The constraints on one network, which obeys them.
#[derive(Debug, Default)]
pub(crate) struct Resolved {
    pub(crate) keeps_tie_count: bool,
    /// Each node's limits on its ties out and in, if there are any.
    pub(crate) limits: Vec<[RangeInclusive<usize>; 2]>,
    /// Whether every node keeps its ties out, and its ties in. Without direction both say that it keeps its degree,
    /// and in a bipartite network each speaks of one mode.
    pub(crate) keeps_degrees: [bool; 2],
    pub(crate) held_cells: Option<HeldCells>,
    /// Each node's block, if there are any.
    pub(crate) blocks: Vec<u32>,
    pub(crate) held: Vec<(usize, usize)>,
    pub(crate) listed: Option<Vec<(usize, usize)>>,
}

/// Dyads that stay as they were observed, by the kinds of their ends.
#[derive(Clone, Debug)]
pub(crate) struct HeldCells {
    pub(crate) kind_of: Vec<u32>,
    kinds: usize,
    /// For each kind of tail and of head, row by row.
    is_held: Vec<bool>,
}

impl HeldCells {
    fn new(cells: &Cells, earlier: Option<&Self>) -> Self {
        let key =
            |(node, &class): (usize, &u32)| pair(class, earlier.map_or(0, |own| own.kind_of[node]));
        let (kind_of, firsts) =
            ranks(&cells.classes.iter().enumerate().map(key).collect::<Vec<_>>());
        let holds =
            |i, j| cells.statistic(i, j).is_some() || earlier.is_some_and(|own| own.holds(i, j));
        let is_held =
            firsts.iter().flat_map(|&i| firsts.iter().map(move |&j| holds(i, j))).collect();
        Self { kind_of, kinds: firsts.len(), is_held }
    }

    #[inline]
    pub(crate) fn holds(&self, i: usize, j: usize) -> bool {
        self.is_held[self.kind_of[i] as usize * self.kinds + self.kind_of[j] as usize]
    }

    /// With the nodes in this order.
    pub(crate) fn renumbered(self, order: &[u32]) -> Self {
        Self { kind_of: order.iter().map(|&node| self.kind_of[node as usize]).collect(), ..self }
    }
}

impl Constraints {
    /// No constraints.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, rule: Rule) -> Self {
        self.rules.push(rule);
        self
    }

    /// Keeps the observed number of ties.
    pub fn tie_count(self) -> Self {
        self.with(Rule::TieCount)
    }

    /// Keeps the degree of every node within `range`. A directed network has the sides `Out` and `In`.
    /// Any other has `Both`, for which those two also stand, and a bipartite one has its modes too.
    pub fn degrees(self, side: Side, range: impl RangeBounds<usize>) -> Self {
        self.degrees_by_node(side, [range])
    }

    /// As [`degrees`](Self::degrees), with a range for each node.
    pub fn degrees_by_node(
        self,
        side: Side,
        ranges: impl IntoIterator<Item = impl RangeBounds<usize>>,
    ) -> Self {
        self.with(Rule::Degrees(side, ranges.into_iter().map(inclusive).collect()))
    }

    /// Keeps the observed degree of every node on this side. In a directed network, `Both` keeps the ties out
    /// and the ties in.
    pub fn observed_degrees(self, side: Side) -> Self {
        self.with(Rule::ObservedDegrees(side))
    }

    /// Holds as they were observed the dyads that `mixing` would count.
    pub fn held_mixing(self, mixing: NodeMix) -> Self {
        self.with(Rule::HeldMixing(mixing))
    }

    /// Allows ties only between nodes with the same value of this attribute. The nodes of a block
    /// need not be consecutive.
    pub fn blocks(self, attribute: impl Into<String>) -> Self {
        self.with(Rule::Blocks(attribute.into()))
    }

    /// Holds these dyads tied.
    pub fn present(self, dyads: impl IntoIterator<Item = (usize, usize)>) -> Self {
        self.with(Rule::Held(Dyads::Listed(dyads.into_iter().collect()), true))
    }

    /// Holds these dyads untied.
    pub fn absent(self, dyads: impl IntoIterator<Item = (usize, usize)>) -> Self {
        self.with(Rule::Held(Dyads::Listed(dyads.into_iter().collect()), false))
    }

    /// Holds all dyads but these as they were observed.
    pub fn free_only(self, dyads: impl IntoIterator<Item = (usize, usize)>) -> Self {
        self.with(Rule::FreeOnly(Dyads::Listed(dyads.into_iter().collect())))
    }

    pub(crate) fn resolve(&self, network: &Network) -> Result<Resolved, Error> {
        let Some(first) = self.derived.first() else { return self.resolve_on(network) };
        let rest = &mut self.derived[1..].iter();
        let extended = rest.try_fold(first.added_to(network)?, |own, next| next.added_to(&own))?;
        self.resolve_on(&extended)
            .map_err(|error| self.derived.iter().fold(error, |error, own| own.explained(error)))
    }

    fn resolve_on(&self, network: &Network) -> Result<Resolved, Error> {
        let (mut resolved, mut blocks) = (Resolved::default(), Vec::new());
        for rule in &self.rules {
            match rule {
                Rule::TieCount if network.missing().len() > 0 => {
                    let problem = "with missing dyads, the number of ties is not known";
                    return Err(Error::constraint("edges", problem));
                }
                Rule::TieCount => resolved.keeps_tie_count = true,
                Rule::Degrees(side, ranges) => resolved.limit(network, *side, ranges)?,
                Rule::ObservedDegrees(side) => resolved.keep_degrees(network, *side)?,
                Rule::HeldMixing(mixing) => {
                    let cells = mixing.cells("blocks", network)?;
                    resolved.held_cells =
                        Some(HeldCells::new(&cells, resolved.held_cells.as_ref()));
                }
                Rule::Blocks(attribute) => {
                    blocks.push(attribute.clone());
                    resolved.blocks = factor(network, "blockdiag", &blocks, None)?.codes;
                    let crosses =
                        |&(i, j): &(usize, usize)| resolved.blocks[i] != resolved.blocks[j];
                    let fault = format!("join different values of `{attribute}`");
                    refuse("blockdiag", network, network.ties().filter(crosses), &fault)?;
                }
                Rule::Held(dyads, tied) => {
                    let dyads = dyads.resolve("fixedas", network)?;
                    let wrong =
                        dyads.iter().copied().filter(|&(i, j)| network.has_tie(i, j) != *tied);
                    let fault = if *tied {
                        "are held present, and absent from the data"
                    } else {
                        "are held absent, and present in the data"
                    };
                    refuse("fixedas", network, wrong, fault)?;
                    resolved.held.extend(dyads);
                }
                Rule::FreeOnly(dyads) => {
                    let mut dyads = dyads.resolve("fixallbut", network)?;
                    if let Some(earlier) = &resolved.listed {
                        dyads.retain(|dyad| earlier.binary_search(dyad).is_ok());
                    }
                    resolved.listed = Some(dyads);
                }
            }
        }
        Ok(resolved)
    }
}

impl Resolved {
    fn keep_degrees(&mut self, network: &Network, side: Side) -> Result<(), Error> {
        let name = format!("{}degrees", side.tag());
        side.needs().check(&format!("the constraint {name}"), network)?;
        if network.missing().len() > 0 {
            return Err(Error::constraint(&name, "with missing dyads, the degrees are not known"));
        }
        if side == Side::Both && network.is_directed() {
            return [Side::Out, Side::In]
                .into_iter()
                .try_for_each(|own| self.keep_degrees(network, own));
        }
        let mut degrees = vec![0; network.node_count()];
        for (end, _) in side.ends().into_iter().enumerate().filter(|&(_, counts)| counts) {
            network.ties().for_each(|(i, j)| degrees[[i, j][end]] += 1);
            self.keeps_degrees[end] = true;
        }
        self.keeps_tie_count = true;
        self.limit(
            network,
            side,
            &degrees.into_iter().map(|degree| degree..=degree).collect::<Vec<_>>(),
        )
    }

    fn limit(
        &mut self,
        network: &Network,
        side: Side,
        ranges: &[RangeInclusive<usize>],
    ) -> Result<(), Error> {
        let nodes = network.node_count();
        if ranges.len() != 1 && ranges.len() != nodes {
            return Err(Error::constraint(
                "bd",
                format!("there are {} limits for {nodes} nodes", ranges.len()),
            ));
        }
        let (ends, words) = match side {
            Side::Out if network.is_directed() => (0..1, "out-degree"),
            Side::In if network.is_directed() => (1..2, "in-degree"),
            Side::Mode(_) => Needs::Bipartite.check("bd", network).map(|()| (0..2, "degree"))?,
            _ => {
                Needs::NoDirection.check("bd on the degree", network).map(|()| (0..2, "degree"))?
            }
        };
        let mut degrees = vec![0; nodes];
        network
            .ties()
            .for_each(|(i, j)| [i, j][ends.clone()].iter().for_each(|&end| degrees[end] += 1));
        self.limits.resize(nodes, [0..=usize::MAX, 0..=usize::MAX]);
        let mut faults = Vec::new();
        for node in network.members(side.mode()) {
            let range = &ranges[node.min(ranges.len() - 1)];
            if !range.contains(&degrees[node]) {
                faults.push(format!("{} ({})", network.label(node), degrees[node]));
            }
            for limit in &mut self.limits[node][ends.clone()] {
                *limit = *limit.start().max(range.start())..=*limit.end().min(range.end());
            }
        }
        let problem = || format!("the observed {words} is out of bounds at {}", some_of(&faults));
        if faults.is_empty() { Ok(()) } else { Err(Error::constraint("bd", problem())) }
    }
}

impl Dyads {
    /// As a network stores them, in ascending order.
    fn resolve(&self, constraint: &str, network: &Network) -> Result<Vec<(usize, usize)>, Error> {
        match self {
            Self::Attribute(name) => Ok(network.dyad_attribute(constraint, name)?.support(network)),
            Self::Listed(dyads) => {
                let listed = network.with_ties(dyads.iter().copied());
                Ok(listed.map_err(|error| Error::constraint(constraint, error))?.ties().collect())
            }
        }
    }
}

/// An error that names the dyads, if there are any.
fn refuse(
    constraint: &str,
    network: &Network,
    dyads: impl Iterator<Item = (usize, usize)>,
    fault: &str,
) -> Result<(), Error> {
    let named: Vec<String> = dyads.map(|(i, j)| network.describe(i, j)).collect();
    let problem = || format!("these ties {fault}: {}", some_of(&named));
    if named.is_empty() { Ok(()) } else { Err(Error::constraint(constraint, problem())) }
}

fn inclusive(range: impl RangeBounds<usize>) -> RangeInclusive<usize> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&below) => below.saturating_add(1),
        Bound::Unbounded => 0,
    };
    match range.end_bound() {
        Bound::Included(&end) => start..=end,
        Bound::Excluded(0) => RangeInclusive::new(1, 0),
        Bound::Excluded(&above) => start..=above - 1,
        Bound::Unbounded => start..=usize::MAX,
    }
}
