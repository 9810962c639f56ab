//! The one error type of this crate.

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
}
