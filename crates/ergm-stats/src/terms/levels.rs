//! Choosing among the levels of an attribute.

use crate::Error;
use crate::network::Factor;
use crate::ranks::order;
use crate::text::{hint, nearest, r_number, some_of};

/// Which of an attribute's levels, its distinct values in ascending order, a term uses.
///
/// | In a formula | Here |
/// |---|---|
/// | `levels=TRUE` | [`Levels::All`] |
/// | `levels=c(1, 3)` | `Levels::At(vec![0, 2])` |
/// | `levels=-1` | `Levels::Except(vec![0])` |
/// | `levels=c('Hisp', 'White')` | `Levels::named(["Hisp", "White"])` |
/// | `levels=I(c(7, 8))` | `Levels::numbers([7.0, 8.0])` |
/// | `levels=c(TRUE, FALSE, TRUE)` | `Levels::Mask(vec![true, false, true])` |
/// | `levels=-LARGEST` | `Levels::Not(Box::new(Levels::Largest(1)))` |
/// | `levels2=diag(TRUE, 2)` | `Levels::Cells(vec![vec![true, false], vec![false, true]])` |
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Levels {
    /// Every level.
    All,
    /// The levels at these positions, counted from 0, in the order given.
    At(Vec<usize>),
    /// All but the levels at these positions, counted from 0.
    Except(Vec<usize>),
    /// The levels with these names, in the order given.
    Named(Vec<String>),
    /// The levels at which this list, repeated as needed, is true.
    Mask(Vec<bool>),
    /// That many of the levels with the most nodes. Of two that are as large, the earlier is taken.
    Largest(usize),
    /// The same for the fewest nodes.
    Smallest(usize),
    /// The levels that these leave out.
    Not(Box<Levels>),
    /// For pairs of levels: the cells of the mixing matrix, row by row. Without direction, a cell stands for
    /// its mirror image too.
    Cells(Vec<Vec<bool>>),
}

impl Levels {
    /// The levels with these names.
    pub fn named(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Named(names.into_iter().map(Into::into).collect())
    }

    /// The levels of a numeric attribute that have these values.
    pub fn numbers(values: impl IntoIterator<Item = f64>) -> Self {
        Self::named(values.into_iter().map(r_number))
    }

    /// Among things that have no size, such as nodes or pairs of levels.
    pub(super) fn select(&self, term: &str, levels: &[String]) -> Result<Selection, Error> {
        self.select_sized(term, levels, None)
    }

    pub(super) fn select_of(&self, term: &str, factor: &Factor) -> Result<Selection, Error> {
        self.select_sized(term, &factor.names, Some(&factor.sizes))
    }

    fn select_sized(
        &self,
        term: &str,
        levels: &[String],
        sizes: Option<&[u64]>,
    ) -> Result<Selection, Error> {
        let fail = |problem: String| {
            Error::term(term, format!("{problem} (the levels are {})", some_of(levels)))
        };
        let chosen = self.positions(levels, sizes).map_err(fail)?;
        if chosen.is_empty() {
            return Err(fail("no level is left".into()));
        }
        let mut statistics = vec![None; levels.len()];
        for (statistic, &level) in chosen.iter().enumerate() {
            if statistics[level].replace(statistic).is_some() {
                return Err(fail(format!("the level `{}` is chosen twice", levels[level])));
            }
        }
        Ok(Selection {
            levels: chosen.iter().map(|&level| levels[level].clone()).collect(),
            statistics,
        })
    }

    fn positions(&self, levels: &[String], sizes: Option<&[u64]>) -> Result<Vec<usize>, String> {
        let all = 0..levels.len();
        if let Self::At(positions) | Self::Except(positions) = self
            && let Some(beyond) = positions.iter().find(|&position| !all.contains(position))
        {
            return Err(format!(
                "there is no level number {}: numbers in `levels` are positions, and values go in I()",
                beyond.saturating_add(1)
            ));
        }
        let find = |name: &String| {
            levels.iter().position(|level| level == name).ok_or_else(|| {
                let suggestion = nearest(name, levels.iter().map(String::as_str));
                format!("there is no level `{name}`{}", hint(&suggestion))
            })
        };
        let first_by = |key: fn(&u64) -> u64, count: usize| {
            let sizes =
                sizes.ok_or("LARGEST and SMALLEST choose among the levels of an attribute")?;
            let mut first = order(&sizes.iter().map(key).collect::<Vec<_>>());
            first.truncate(count);
            Ok::<_, String>(all.clone().filter(|level| first.contains(level)).collect())
        };
        Ok(match self {
            Self::All => all.collect(),
            Self::At(positions) => positions.clone(),
            Self::Except(positions) => all.filter(|level| !positions.contains(level)).collect(),
            Self::Named(names) => names.iter().map(find).collect::<Result<_, _>>()?,
            Self::Mask(mask) => {
                all.zip(mask.iter().cycle()).filter(|(_, keep)| **keep).map(|(at, _)| at).collect()
            }
            Self::Largest(count) => first_by(|size| !size, *count)?,
            Self::Smallest(count) => first_by(|&size| size, *count)?,
            Self::Not(others) => {
                let others = others.positions(levels, sizes)?;
                all.filter(|level| !others.contains(level)).collect()
            }
            Self::Cells(_) => {
                return Err("a matrix chooses among pairs of levels, as `levels2`".into());
            }
        })
    }
}

/// The chosen levels.
pub(super) struct Selection {
    pub(super) levels: Vec<String>,
    /// For every level, its place among the chosen ones.
    pub(super) statistics: Vec<Option<usize>>,
}

impl Selection {
    /// `{prefix}.{level}` for each chosen level.
    pub(super) fn names(&self, prefix: &str) -> Vec<String> {
        self.levels.iter().map(|level| format!("{prefix}.{level}")).collect()
    }
}
