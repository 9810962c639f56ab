//! Numbers for `serde` that come back whole from JSON too, which has no infinity and no NaN.
//!
//! A format for people gets those as `"inf"`, `"-inf"` and `"nan"`. Use it as `#[serde(with = "lossless")]`.

use std::fmt;

use ndarray::{Array1, Array2};
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A number, or a container of numbers.
pub trait Numbers: Sized {
    /// The same with [`Number`]s.
    type Stored: Serialize + DeserializeOwned;

    /// What is written.
    fn stored(&self) -> Self::Stored;

    /// `None` if it has the wrong shape.
    fn restored(stored: Self::Stored) -> Option<Self>;
}

/// # Errors
/// Those of the format.
pub fn serialize<S: Serializer>(numbers: &impl Numbers, serializer: S) -> Result<S::Ok, S::Error> {
    numbers.stored().serialize(serializer)
}

/// # Errors
/// Those of the format, or if an array has the wrong shape.
pub fn deserialize<'de, T: Numbers, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::restored(T::Stored::deserialize(deserializer)?)
        .ok_or_else(|| de::Error::custom("an array has the wrong shape"))
}

/// Any `f64`.
#[derive(Clone, Copy, Debug)]
pub struct Number(f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            value if value.is_finite() || !serializer.is_human_readable() => {
                serializer.serialize_f64(value)
            }
            value => serializer.serialize_str(&value.to_string().to_lowercase()),
        }
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match deserializer.is_human_readable() {
            true => deserializer.deserialize_any(NumberVisitor),
            false => f64::deserialize(deserializer),
        }
        .map(Self)
    }
}

struct NumberVisitor;

impl de::Visitor<'_> for NumberVisitor {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"a number, "inf", "-inf" or "nan""#)
    }

    fn visit_f64<E>(self, value: f64) -> Result<f64, E> {
        Ok(value)
    }

    fn visit_i64<E>(self, value: i64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_u64<E>(self, value: u64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<f64, E> {
        text.parse().map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }
}

impl Numbers for f64 {
    type Stored = Number;

    fn stored(&self) -> Number {
        Number(*self)
    }

    fn restored(stored: Number) -> Option<Self> {
        Some(stored.0)
    }
}

impl<T: Numbers> Numbers for Option<T> {
    type Stored = Option<T::Stored>;

    fn stored(&self) -> Self::Stored {
        self.as_ref().map(T::stored)
    }

    fn restored(stored: Self::Stored) -> Option<Self> {
        stored.map_or(Some(None), |own| T::restored(own).map(Some))
    }
}

impl<T: Numbers> Numbers for Vec<T> {
    type Stored = Vec<T::Stored>;

    fn stored(&self) -> Self::Stored {
        self.iter().map(T::stored).collect()
    }

    fn restored(stored: Self::Stored) -> Option<Self> {
        stored.into_iter().map(T::restored).collect()
    }
}

impl<const N: usize> Numbers for [f64; N] {
    type Stored = Vec<Number>;

    fn stored(&self) -> Self::Stored {
        self.map(Number).into()
    }

    fn restored(stored: Self::Stored) -> Option<Self> {
        Vec::<f64>::restored(stored)?.try_into().ok()
    }
}

impl Numbers for Array1<f64> {
    type Stored = Vec<Number>;

    fn stored(&self) -> Self::Stored {
        self.iter().copied().map(Number).collect()
    }

    fn restored(stored: Self::Stored) -> Option<Self> {
        Vec::<f64>::restored(stored).map(Self::from)
    }
}

/// Row by row.
impl Numbers for Array2<f64> {
    type Stored = Vec<Vec<Number>>;

    fn stored(&self) -> Self::Stored {
        self.rows().into_iter().map(|row| row.iter().copied().map(Number).collect()).collect()
    }

    fn restored(stored: Self::Stored) -> Option<Self> {
        let width = stored.first().map_or(0, Vec::len);
        let is_even = stored.iter().all(|row| row.len() == width);
        is_even.then(|| Self::from_shape_fn((stored.len(), width), |(row, at)| stored[row][at].0))
    }
}
