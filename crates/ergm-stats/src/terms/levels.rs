//! Choosing among the levels of an attribute.

use crate::Error;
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

    pub(super) fn select(&self, term: &str, levels: &[String]) -> Result<Selection, Error> {
        let all = 0..levels.len();
        let fail = |problem: String| {
            Error::term(term, format!("{problem} (the levels are {})", some_of(levels)))
        };
        if let Self::At(positions) | Self::Except(positions) = self
            && let Some(beyond) = positions.iter().find(|&position| !all.contains(position))
        {
            return Err(fail(format!(
                "there is no level number {}: numbers in `levels` are positions, and values go in I()",
                beyond.saturating_add(1)
            )));
        }
        let find = |name: &String| {
            levels.iter().position(|level| level == name).ok_or_else(|| {
                let suggestion = nearest(name, levels.iter().map(String::as_str));
                fail(format!("there is no level `{name}`{}", hint(&suggestion)))
            })
        };
        let chosen: Vec<usize> = match self {
            Self::All => all.collect(),
            Self::At(positions) => positions.clone(),
            Self::Except(positions) => all.filter(|level| !positions.contains(level)).collect(),
            Self::Named(names) => names.iter().map(find).collect::<Result<_, _>>()?,
            Self::Mask(mask) => {
                all.zip(mask.iter().cycle()).filter(|(_, keep)| **keep).map(|(at, _)| at).collect()
            }
        };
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
