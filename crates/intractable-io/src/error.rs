//! The one error type of this crate.

use std::fmt::Display;

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused.
    #[error("{file}: {cause}")]
    Io {
        /// The file's name.
        file: String,
        /// The system's error.
        cause: std::io::Error,
    },
    /// The file does not hold what it should.
    #[error("{file}{}: {problem}", .line.map_or_else(String::new, |line| format!(", line {line}")))]
    Content {
        /// The file's name.
        file: String,
        /// The line, counted from 1, if the fault is on one.
        line: Option<usize>,
        /// What is wrong, and what to do about it.
        problem: String,
    },
    /// A result cannot be drawn.
    #[error("cannot plot: {0}")]
    Plot(String),
}

impl Error {
    /// An [`Error::Content`]. What it quotes from a file is cut to a length that can be read, and cannot
    /// steer a terminal.
    pub(crate) fn content(file: &str, line: Option<usize>, problem: impl Display) -> Self {
        Self::Content { file: file.into(), line, problem: printable(&problem.to_string()) }
    }
}

pub(crate) fn printable(message: &str) -> String {
    const HALF: usize = 300;
    let length = message.chars().count();
    let shown = |(at, c): (usize, char)| match at {
        _ if at < HALF || at + HALF >= length => Some(if c.is_control() { '\u{fffd}' } else { c }),
        HALF => Some('…'),
        _ => None,
    };
    message.chars().enumerate().filter_map(shown).collect()
}

/// So that `?` works in a function that also samples or fits. It becomes [`mcmc_core::Error::Other`].
impl From<Error> for mcmc_core::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}
