//! Runs over many seeds that gather every failure before they fail.

use std::fmt::Display;

/// The one seed that the environment variable `CALIBRATION_SEED` picks.
pub(crate) fn chosen_seed() -> Option<u64> {
    let seed = std::env::var("CALIBRATION_SEED").ok()?;
    Some(seed.parse().expect("CALIBRATION_SEED is a whole number"))
}

/// The first `count` seeds, or the chosen one.
pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    chosen_seed().map_or(0..count, |seed| seed..seed + 1)
}

/// `Err` with what is wrong.
pub(crate) type Check<T = ()> = Result<T, String>;

pub(crate) fn require(holds: bool, complaint: impl Display) -> Check {
    if holds { Ok(()) } else { Err(complaint.to_string()) }
}

#[derive(Default)]
#[must_use]
pub(crate) struct Findings {
    failures: Vec<String>,
}

impl Findings {
    /// Keeps a failure with its details. For a chosen seed it prints those of a success too.
    pub(crate) fn note(&mut self, run: impl Display, check: Check, details: impl Display) {
        match check {
            Err(complaint) => self.failures.push(format!("FAILED {run}: {complaint}\n{details}")),
            Ok(()) if chosen_seed().is_some() => println!("{run}\n{details}\n"),
            Ok(()) => {}
        }
    }

    #[track_caller]
    pub(crate) fn assert_none(self) {
        let count = self.failures.len();
        assert!(count == 0, "{}\n\n{count} failures", self.failures.join("\n\n"));
    }
}
