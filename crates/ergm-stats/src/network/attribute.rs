//! Node attributes, and their reading as factors.

use crate::ranks::{pair, ranks, sorted};
use crate::text::{alphabetical, r_number};

/// One value for each node. `None` is a missing value, which is an error only in a term that uses it.
///
/// Vectors and arrays of numbers, strings and booleans convert into it; a number that is not finite is missing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Attribute {
    /// Numbers.
    Numeric(Vec<Option<f64>>),
    /// Categories.
    Text(Vec<Option<String>>),
    /// True or false: the levels `FALSE` and `TRUE`, or the numbers 0 and 1.
    Logical(Vec<Option<bool>>),
}

impl Attribute {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numeric(values) => values.len(),
            Self::Text(values) => values.len(),
            Self::Logical(values) => values.len(),
        }
    }

    /// The values of these nodes.
    pub(crate) fn select(&self, nodes: &[usize]) -> Self {
        fn pick<T: Clone>(values: &[T], nodes: &[usize]) -> Vec<T> {
            nodes.iter().map(|&node| values[node].clone()).collect()
        }
        match self {
            Self::Numeric(values) => Self::Numeric(pick(values, nodes)),
            Self::Text(values) => Self::Text(pick(values, nodes)),
            Self::Logical(values) => Self::Logical(pick(values, nodes)),
        }
    }

    /// The values of these, one after another, if they are of one kind.
    pub(crate) fn joined<'a>(mut parts: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let first = parts.next()?.clone();
        parts.try_fold(first, |mut all, part| {
            match (&mut all, part) {
                (Self::Numeric(all), Self::Numeric(more)) => all.extend(more),
                (Self::Text(all), Self::Text(more)) => all.extend_from_slice(more),
                (Self::Logical(all), Self::Logical(more)) => all.extend(more),
                _ => return None,
            }
            Some(all)
        })
    }

    /// The nodes without a usable value.
    pub(crate) fn missing(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&node| match self {
            Self::Numeric(values) => !values[node].is_some_and(f64::is_finite),
            Self::Text(values) => values[node].is_none(),
            Self::Logical(values) => values[node].is_none(),
        })
    }

    /// The values as levels. None may be missing.
    pub(crate) fn factor(&self) -> Factor {
        match self {
            Self::Numeric(values) => {
                // Adding 0 makes the two zeros one level.
                let values: Vec<f64> = values.iter().flatten().map(|value| value + 0.0).collect();
                let (codes, numbers) = encode(&values);
                let names = numbers.iter().copied().map(r_number).collect();
                Factor::new(codes, names, Some(numbers))
            }
            Self::Text(values) => {
                let values: Vec<&str> = values.iter().flatten().map(String::as_str).collect();
                let (codes, names) = encode_text(&values);
                Factor::new(codes, names.into_iter().map(Into::into).collect(), None)
            }
            Self::Logical(values) => {
                let values: Vec<f64> = values.iter().flatten().map(|&value| value.into()).collect();
                let (codes, numbers) = encode(&values);
                let name = |&number: &f64| if number == 0.0 { "FALSE" } else { "TRUE" }.into();
                Factor::new(codes, numbers.iter().map(name).collect(), Some(numbers))
            }
        }
    }
}

/// An attribute as its sorted distinct values, the levels, and each node's level.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub(crate) codes: Vec<u32>,
    pub(crate) names: Vec<String>,
    /// The levels as numbers, unless they are text.
    pub(crate) numbers: Option<Vec<f64>>,
    /// The nodes of each level.
    pub(crate) sizes: Vec<u64>,
}

impl Factor {
    fn new(codes: Vec<u32>, names: Vec<String>, numbers: Option<Vec<f64>>) -> Self {
        let mut sizes = vec![0; names.len()];
        codes.iter().for_each(|&code| sizes[code as usize] += 1);
        Self { codes, names, numbers, sizes }
    }

    /// The combinations that occur of this factor's levels and another's. As in R, they are sorted as text,
    /// so that `10.F` comes before `7.F`.
    pub(crate) fn crossed(&self, other: &Self) -> Self {
        let keys: Vec<u64> =
            std::iter::zip(&self.codes, &other.codes).map(|(&a, &b)| pair(a, b)).collect();
        let (codes, levels) = ranks(&keys);
        let name = |node: usize| {
            let [a, b] = [self, other].map(|factor| &factor.names[factor.codes[node] as usize]);
            format!("{a}.{b}")
        };
        let names: Vec<String> = levels.into_iter().map(name).collect();
        // Two combinations may share a name, as `1.5` with `2` and `1` with `5.2` do. They stay apart.
        let places = encode_text(&names.iter().map(String::as_str).collect::<Vec<_>>()).0;
        let key = |&code: &u32| pair(places[code as usize], code);
        let names = sorted(&(0..names.len() as u32).collect::<Vec<_>>(), key)
            .into_iter()
            .map(|code| names[code as usize].clone());
        Self::new(ranks(&codes.iter().map(key).collect::<Vec<_>>()).0, names.collect(), None)
    }
}

/// Each number's rank among the distinct numbers, and those in order.
pub(crate) fn encode(values: &[f64]) -> (Vec<u32>, Vec<f64>) {
    // These keys have the order of `f64::total_cmp`.
    let key = |value: &f64| {
        if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 63 }
    };
    let (codes, firsts) = ranks(&values.iter().map(key).collect::<Vec<_>>());
    (codes, firsts.into_iter().map(|at| values[at]).collect())
}

/// The same for text, in alphabetical order.
fn encode_text<'a>(values: &[&'a str]) -> (Vec<u32>, Vec<&'a str>) {
    let mut levels = values.to_vec();
    levels.sort_unstable_by(|a, b| alphabetical(a, b));
    levels.dedup();
    let rank =
        |value: &&str| levels.partition_point(|level| alphabetical(level, value).is_lt()) as u32;
    (values.iter().map(rank).collect(), levels)
}

macro_rules! attribute_from {
    ($($element:ty => $variant:ident by $convert:expr),*) => {$(
        impl From<Vec<$element>> for Attribute {
            fn from(values: Vec<$element>) -> Self {
                Self::$variant(values.into_iter().map($convert).map(Some).collect())
            }
        }

        impl<const N: usize> From<[$element; N]> for Attribute {
            fn from(values: [$element; N]) -> Self {
                Vec::from(values).into()
            }
        }
    )*};
}
attribute_from!(
    f64 => Numeric by f64::from,
    i32 => Numeric by f64::from,
    usize => Numeric by |value| value as f64,
    String => Text by String::from,
    &str => Text by String::from,
    bool => Logical by bool::from
);
