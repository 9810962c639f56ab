//! Terms counted for each group of nodes, or on the ties within groups.
//!
//! The plain term is defined as usual, and each of its parts is then restricted. So a function of degrees or
//! of shared partners is written once.

mod degrees;
mod partners;

use std::sync::Arc;

use degrees::GroupDegrees;
use partners::GroupPartners;

use super::groups::Membership;
use super::interaction::Product;
use super::{
    Asymmetric, Concurrent, Count, CyclicTriples, CyclicalTies, Definition, Degree, DegreeRange,
    Groups, GwDegree, KStar, Paired, Part, Term, TransitiveTies, TransitiveTriples, Triangle,
};
use crate::{Error, FormulaWarning, FormulaWarningCode, Network};

/// A term with `by`, `attr` or `homophily`. Its methods `by`, `within` and `within_each` make one, as
/// [`Degree::by`] does.
#[derive(Clone, Debug)]
pub struct Grouped {
    plain: Arc<dyn Term>,
    groups: Groups,
    scope: Scope,
    /// From the plain name, the attribute and the level. ergm spells each family in its own way.
    spell: fn(&str, &str, &str) -> String,
    /// Whether ergm treats the levels that are left out as one more group.
    is_pooled_in_r: bool,
}

#[derive(Clone, Copy, Debug)]
struct Scope {
    /// Only ties between two members of one group count.
    is_within: bool,
    /// Each group has its own statistics.
    is_apart: bool,
}

macro_rules! method {
    ($(#[$doc:meta])* $name:ident, $scope:expr; $($term:ty => $spell:expr, $is_pooled_in_r:expr;)*) => {
        method!(@each [$(#[$doc])*] $name, $scope; $($term => $spell, $is_pooled_in_r;)*);
    };
    (@each $docs:tt $name:ident, $scope:expr; $($term:ty => $spell:expr, $is_pooled_in_r:expr;)*) => {
        $(method!(@one $docs $name, $scope, $term, $spell, $is_pooled_in_r);)*
    };
    (@one [$(#[$doc:meta])*] $name:ident, $scope:expr, $term:ty, $spell:expr, $is_pooled_in_r:expr) => {
        impl $term {
            $(#[$doc])*
            pub fn $name(self, groups: Groups) -> Grouped {
                let (scope, is_pooled_in_r) = ($scope, $is_pooled_in_r);
                Grouped { plain: Arc::new(self), groups, scope, spell: $spell, is_pooled_in_r }
            }
        }
    };
}

method! {
    /// Sums over the members of each group apart. All their ties count.
    by, Scope { is_within: false, is_apart: true };
    Degree => |name, label, level| dotted(&name.replace("degree", "deg"), label, level), false;
    DegreeRange => joined, false;
    Concurrent => joined, false;
    GwDegree => |name, label, level| dotted(&name.replace(".fixed.", ""), label, level), false;
}

method! {
    /// Counts in the network of the ties within groups.
    within, Scope { is_within: true, is_apart: false };
    Degree => homophily, true;
    DegreeRange => homophily, true;
    KStar => pooled, true;
    Asymmetric => pooled, false;
    Triangle => pooled, false;
    TransitiveTriples => pooled, true;
    CyclicTriples => pooled, true;
    TransitiveTies => pooled, true;
    CyclicalTies => pooled, true;
}

method! {
    /// Counts within each group apart: `diff=TRUE`.
    within_each, Scope { is_within: true, is_apart: true };
    Asymmetric => dotted, false;
    Triangle => dotted, false;
    TransitiveTriples => dotted, true;
    CyclicTriples => dotted, true;
}

fn dotted(name: &str, label: &str, level: &str) -> String {
    format!("{name}.{label}.{level}")
}

fn joined(name: &str, label: &str, level: &str) -> String {
    format!("{name}.{label}{level}")
}

fn pooled(name: &str, label: &str, _: &str) -> String {
    format!("{name}.{label}")
}

fn homophily(name: &str, label: &str, _: &str) -> String {
    format!("{}.homophily.{label}", name.replace("degree", "deg"))
}

impl Term for Grouped {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let plain = self.plain.define(network)?;
        if let Some((term, _)) = &plain.decay {
            return Err(Error::term(term, "with an attribute it needs fixed=TRUE"));
        }
        let Some(term) = plain.names.first() else { return Ok(plain) };
        let side = plain.parts.iter().find_map(|part| match part {
            Part::Sum { count: Count::Degree(side), .. } => Some(*side),
            _ => None,
        });
        let mode = side.and_then(|side| side.mode()).filter(|_| !self.scope.is_within);
        let members = self.groups.resolve(term, network, mode)?;
        let levels = &members.levels[..if self.scope.is_apart { members.levels.len() } else { 1 }];
        let names = |level| {
            plain
                .names
                .iter()
                .map(|name| (self.spell)(name, &members.label, level))
                .collect::<Vec<_>>()
        };
        let mut definition =
            Definition::new(levels.iter().flat_map(|level| names(level))).non_negative();
        definition.whole_numbers = plain.whole_numbers;
        if self.is_pooled_in_r && members.left_out > 0 {
            definition.warnings.push(pooling_warning(&definition.names[0]));
        }
        let stride = if self.scope.is_apart { plain.names.len() } else { 0 };
        let mut of_degrees = Vec::new();
        for part in &plain.parts {
            definition = match part.clone() {
                Part::Sum { statistic, count: Count::Degree(_), function } => {
                    of_degrees.push((statistic, function));
                    definition
                }
                Part::Sum {
                    statistic,
                    count: count @ Count::EdgewisePartners(partners),
                    function,
                } => {
                    count.needs().check(term, network)?;
                    definition.changes(GroupPartners::new(
                        &members,
                        (statistic, stride),
                        partners,
                        function,
                    ))
                }
                Part::Covariate { values, is_mutual } => {
                    let matches = Arc::new(matches(&members, self.scope));
                    let factors = [(values, plain.names.len()), (matches as _, levels.len())];
                    let values = Arc::new(Product::new(factors, network));
                    definition.parts.push(Part::Covariate { values, is_mutual });
                    definition
                }
                _ => return Err(Error::term(term, "it cannot be counted by groups")),
            };
        }
        Ok(match side {
            Some(side) => {
                let degrees = GroupDegrees::new(
                    network,
                    members,
                    side,
                    self.scope.is_within,
                    stride,
                    of_degrees,
                );
                definition.changes(degrees)
            }
            None => definition,
        })
    }
}

/// 1 for a tie within a group.
fn matches(members: &Membership, scope: Scope) -> impl super::DyadCovariate + 'static {
    let groups = members.levels.len();
    let by_levels = move |a: usize, b: usize| {
        (a == b && a < groups).then_some((if scope.is_apart { a } else { 0 }, 1.0))
    };
    Paired { codes: members.of_node.to_vec(), range: (0.0, 1.0), by_levels }
}

fn pooling_warning(name: &str) -> FormulaWarning {
    let message = format!(
        "{name} counts within the chosen `levels` only, as ergm's manual says. ergm 4.12 itself also counts \
         among all the other nodes, as if they had one level."
    );
    FormulaWarning { code: FormulaWarningCode::DiffersFromR, message }
}
