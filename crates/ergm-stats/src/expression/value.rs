//! R's vectors, and its rules for turning one type into another.

use crate::Attribute;
use crate::text::r_number;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Value {
    pub(crate) items: Items,
    /// In a matrix, whose items run down its columns.
    pub(crate) rows: Option<usize>,
    /// Whether it was wrapped in `I()`, so that numbers are values and not positions.
    pub(crate) is_literal: bool,
}

/// A missing item is `None`, or NaN.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Items {
    #[default]
    Null,
    Logicals(Vec<Option<bool>>),
    Numbers(Vec<f64>),
    Texts(Vec<Option<String>>),
}

impl From<Items> for Value {
    fn from(items: Items) -> Self {
        Self { items, ..Self::default() }
    }
}

impl From<Vec<f64>> for Value {
    fn from(numbers: Vec<f64>) -> Self {
        Items::Numbers(numbers).into()
    }
}

impl From<&Attribute> for Value {
    fn from(attribute: &Attribute) -> Self {
        Self::from(match attribute {
            Attribute::Numeric(values) => {
                Items::Numbers(values.iter().map(|value| value.unwrap_or(f64::NAN)).collect())
            }
            Attribute::Text(values) => Items::Texts(values.clone()),
            Attribute::Logical(values) => Items::Logicals(values.clone()),
        })
    }
}

impl Value {
    pub(crate) fn text(text: &str) -> Self {
        Items::Texts(vec![Some(text.into())]).into()
    }

    pub(crate) fn len(&self) -> usize {
        match &self.items {
            Items::Null => 0,
            Items::Logicals(items) => items.len(),
            Items::Numbers(items) => items.len(),
            Items::Texts(items) => items.len(),
        }
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self.items, Items::Texts(_))
    }

    pub(crate) fn numbers(&self) -> Result<Vec<f64>, String> {
        match &self.items {
            Items::Null => Ok(Vec::new()),
            Items::Logicals(items) => {
                Ok(items.iter().map(|item| item.map_or(f64::NAN, f64::from)).collect())
            }
            Items::Numbers(items) => Ok(items.clone()),
            Items::Texts(items) => Err(match items.iter().flatten().next() {
                Some(text) => format!("expected numbers, found `{text}`"),
                None => "expected numbers".into(),
            }),
        }
    }

    pub(crate) fn number(&self) -> Result<f64, String> {
        match &self.items {
            Items::Numbers(items) if items.len() == 1 => Ok(items[0]),
            _ => Err("expected one number".into()),
        }
    }

    pub(crate) fn flag(&self) -> Result<bool, String> {
        match &self.items {
            Items::Logicals(items) if items.len() == 1 => items[0],
            _ => None,
        }
        .ok_or_else(|| "expected TRUE or FALSE".into())
    }

    pub(crate) fn logicals(&self) -> Result<Vec<Option<bool>>, String> {
        Ok(self
            .numbers()?
            .into_iter()
            .map(|item| (!item.is_nan()).then_some(item != 0.0))
            .collect())
    }

    pub(crate) fn texts(&self) -> Vec<Option<String>> {
        match &self.items {
            Items::Null => Vec::new(),
            Items::Logicals(items) => items
                .iter()
                .map(|item| Some(if (*item)? { "TRUE" } else { "FALSE" }.into()))
                .collect(),
            Items::Numbers(items) => {
                items.iter().map(|&item| (!item.is_nan()).then(|| r_number(item))).collect()
            }
            Items::Texts(items) => items.clone(),
        }
    }

    /// The items at these places. `None`, or a place past the end, gives a missing one.
    pub(crate) fn pick(&self, places: &[Option<usize>]) -> Self {
        fn picked<T: Clone>(items: &[T], places: &[Option<usize>], missing: T) -> Vec<T> {
            let at = |place: &Option<usize>| {
                place.and_then(|at| items.get(at)).unwrap_or(&missing).clone()
            };
            places.iter().map(at).collect()
        }
        Self::from(match &self.items {
            Items::Null => Items::Null,
            Items::Logicals(items) => Items::Logicals(picked(items, places, None)),
            Items::Numbers(items) => Items::Numbers(picked(items, places, f64::NAN)),
            Items::Texts(items) => Items::Texts(picked(items, places, None)),
        })
    }

    /// One after another, in the most general of their types.
    pub(crate) fn joined(parts: &[&Self]) -> Result<Self, String> {
        let has = |is: fn(&Items) -> bool| parts.iter().any(|part| is(&part.items));
        let items = if has(|items| matches!(items, Items::Texts(_))) {
            Items::Texts(parts.iter().flat_map(|part| part.texts()).collect())
        } else if has(|items| *items != Items::Null) {
            let numbers: Result<Vec<_>, _> = parts.iter().map(|part| part.numbers()).collect();
            let all = Self::from(numbers?.concat());
            if has(|items| matches!(items, Items::Numbers(_))) {
                all.items
            } else {
                Items::Logicals(all.logicals()?)
            }
        } else {
            Items::Null
        };
        Ok(Self { items, rows: None, is_literal: parts.iter().any(|part| part.is_literal) })
    }

    /// With exactly `length` items: a single one is repeated.
    pub(crate) fn stretched(&self, length: usize) -> Result<Self, String> {
        match self.len() {
            own if own == length => Ok(self.clone()),
            1 => Ok(self.pick(&vec![Some(0); length])),
            own => Err(format!("{own} values stand where 1 or {length} are needed")),
        }
    }
}
