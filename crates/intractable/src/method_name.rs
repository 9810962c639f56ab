//! Reading the name of a method, which results hold as a `&'static str`.

use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer};

/// Each distinct name is kept once, for the life of the program.
pub(crate) fn deserialize<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<&'static str, D::Error> {
    static KNOWN: Mutex<Vec<&str>> = Mutex::new(Vec::new());
    let name = String::deserialize(deserializer)?;
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    Ok(known.iter().copied().find(|&own| own == name).unwrap_or_else(|| {
        let kept = &*name.leak();
        known.push(kept);
        kept
    }))
}
