//! Attributes of nodes or edges that a file gives value by value.

use ergm_stats::Attribute;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::limits;
use crate::table::{is_missing, would_merge};

/// The attribute that holds each node's mode, 1 or 2. GraphML has no word for that.
pub(super) const MODE: &str = "intractable.mode";

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Value {
    #[default]
    Missing,
    Number(f64),
    Logical(bool),
    Text(String),
}

/// Normalizes a name as a table's cells are, so that it matches the same name in a node table.
pub(super) fn tidy(name: &str) -> String {
    name.trim().nfc().map(|c| if c == '\u{a0}' { ' ' } else { c }).collect()
}

impl Value {
    pub(super) fn text(text: &str) -> Self {
        if is_missing(text.trim()) { Self::Missing } else { Self::Text(tidy(text)) }
    }

    /// `None` if the text is neither a number nor a missing value.
    pub(super) fn number(text: &str) -> Option<Self> {
        match text.trim().parse::<f64>() {
            Ok(number) if number.is_finite() => Some(Self::Number(number)),
            outcome => (outcome.is_ok() || is_missing(text.trim())).then_some(Self::Missing),
        }
    }

    /// The value of the attribute `name`, whose type in an XML file is `kind`.
    pub(super) fn typed(text: &str, kind: &str, name: &str) -> Result<Self, String> {
        let value = match (kind, text.trim().to_lowercase().as_str()) {
            ("boolean", "true" | "1") => Some(Self::Logical(true)),
            ("boolean", "false" | "0") => Some(Self::Logical(false)),
            ("boolean", _) => Some(Self::text(text)).filter(|value| *value == Self::Missing),
            ("int" | "integer" | "long" | "short" | "byte" | "float" | "double", _) => {
                Self::number(text)
            }
            ("", _) => Self::number(text).or_else(|| Some(Self::text(text))),
            _ => Some(Self::text(text)),
        };
        value.ok_or_else(|| format!("`{}` under `{name}` is not of the type {kind}", text.trim()))
    }

    pub(super) fn to_text(&self) -> Option<String> {
        self.clone().into_text()
    }

    pub(super) fn into_text(self) -> Option<String> {
        match self {
            Self::Missing => None,
            Self::Number(number) => Some(number.to_string()),
            Self::Logical(truth) => Some(truth.to_string().to_uppercase()),
            Self::Text(text) => Some(text),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Column {
    name: String,
    /// The values that the file gives, each with the index of its node.
    pub(super) values: Vec<(usize, Value)>,
    /// The value of the nodes that are not in `values`.
    pub(super) default: Value,
}

#[derive(Debug, Default)]
pub(super) struct Columns {
    list: Vec<Column>,
    places: FxHashMap<String, usize>,
}

impl Columns {
    /// The column of that name, which is added if it is new.
    pub(super) fn named(&mut self, name: &str) -> &mut Column {
        let place = self.places.get(name).copied().unwrap_or_else(|| {
            self.places.insert(name.into(), self.list.len());
            self.list.push(Column { name: name.into(), ..Column::default() });
            self.list.len() - 1
        });
        &mut self.list[place]
    }

    pub(super) fn get(&self, name: &str) -> Option<&Column> {
        self.places.get(name).map(|&place| &self.list[place])
    }

    /// Whether a value for each of that many nodes is within the limits.
    pub(super) fn fit(&self, nodes: usize) -> bool {
        let given = self.list.iter().map(|column| column.values.len()).sum();
        let defaults = self.list.iter().filter_map(|column| column.default.to_text());
        let bytes: usize = defaults.map(|text| text.len()).sum();
        limits::allows_rectangle(nodes, self.list.len(), given)
            && bytes.saturating_mul(nodes) <= limits::BYTES
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Column> {
        self.list.iter_mut()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, &Column)> {
        self.list.iter().map(|column| (column.name.as_str(), column))
    }
}

impl Column {
    /// Takes the texts for numbers if all are such, and nothing is lost by it as it would be for `007`.
    pub(super) fn unquote_numbers(&mut self) {
        let texts = || {
            self.values.iter().filter_map(|own| {
                if let Value::Text(text) = &own.1 { Some(text.as_str()) } else { None }
            })
        };
        let is_plain = |text: &str| {
            let spelled = text
                .parse::<f64>()
                .ok()
                .filter(|number| number.is_finite())
                .map(|number| number.to_string());
            spelled.is_some_and(|own| {
                own == text
                    || (text.contains('.')
                        && own == text.trim_end_matches('0').trim_end_matches('.'))
            })
        };
        if texts().all(is_plain) && !would_merge(texts()) {
            for (_, value) in &mut self.values {
                if let Value::Text(text) = value
                    && let Some(number) = Value::number(text)
                {
                    *value = number;
                }
            }
        }
    }

    /// The value of each of that many nodes.
    pub(super) fn by_node(&self, nodes: usize) -> Vec<&Value> {
        let mut values = vec![&self.default; nodes];
        self.values.iter().for_each(|(node, value)| values[*node] = value);
        values
    }
}

/// Numbers or logicals if every value that is there is one, and otherwise text.
pub(super) fn attribute(values: &[&Value]) -> Attribute {
    fn all<T>(values: &[&Value], read: fn(&Value) -> Option<T>) -> Option<Vec<Option<T>>> {
        let read = |&value: &&Value| match value {
            Value::Missing => Some(None),
            value => read(value).map(Some),
        };
        values.iter().map(read).collect()
    }
    let number = |value: &Value| if let Value::Number(own) = *value { Some(own) } else { None };
    let logical = |value: &Value| if let Value::Logical(own) = *value { Some(own) } else { None };
    (all(values, number).map(Attribute::Numeric))
        .or_else(|| all(values, logical).map(Attribute::Logical))
        .unwrap_or_else(|| Attribute::Text(values.iter().map(|value| value.to_text()).collect()))
}
