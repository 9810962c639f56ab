//! A checkpoint as bytes.
//!
//! They are `POSTCKPT`, the format's version as a little-endian `u32`, a body in the `postcard` wire format,
//! and the little-endian CRC-32 of all that. The types here *are* the body of version 1: a
//! change to them, or to what a label means, needs a new version and a reader for this one.

use std::fmt;

use mcmc_core::Error;
use serde::{Deserialize, Serialize};

const MAGIC: &[u8; 8] = b"POSTCKPT";
const VERSION: u32 = 1;

/// The work of a posterior run so far: see [`Bayes::checkpoints`](crate::posterior::Bayes::checkpoints).
#[derive(Clone)]
pub struct Checkpoint(pub(super) Box<Body>);

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Body {
    pub(super) subject: Subject,
    /// In the order in which they were made, each with a label that says what for.
    pub(super) pieces: Vec<(String, Piece)>,
    pub(super) chains: Vec<Chains>,
}

/// What a run samples, and how. A model cannot be compared, so its values at a few parameters are.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::methods::posterior) struct Subject {
    pub(super) seed: u64,
    pub(super) chains: u64,
    pub(super) method: String,
    /// The settings that change what an approximate method converges to.
    pub(super) auxiliary: [Option<u64>; 2],
    pub(super) names: Vec<String>,
    pub(super) observations: Option<u64>,
    pub(super) probes: Vec<Vec<f64>>,
    /// At each probe, the data's log density and its log pseudo-likelihood or NaN.
    pub(super) data: Vec<f64>,
    /// The prior's log density at each probe, and then its own numbers.
    pub(super) prior: Vec<f64>,
}

/// Chains on the parameters.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Chains {
    pub(super) label: String,
    /// The draws at which their precision is next looked at.
    pub(super) goal: u64,
    /// A checkpoint of `mcmc_core`'s runner.
    pub(super) runner: Vec<u8>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::methods::posterior) enum Piece {
    /// The chains left the data.
    Divergence,
    /// Draws of the statistics under these coefficients, and under any weights.
    Component(Vec<f64>, Option<Weights>, Table),
    Weights(Weights),
    /// Draws of the statistics, each with its log density under the trial distribution.
    Batch(Table),
    /// Parameters, each with the log of its constant.
    Grid(Vec<(Vec<f64>, f64)>),
}

/// The log weights that make a histogram flat.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::methods::posterior) struct Weights {
    pub(super) theta: Vec<f64>,
    /// Otherwise they are of the energy.
    pub(super) are_of_order: bool,
    /// The centre of the first bin, and the width of each.
    pub(super) bins: (f64, f64),
    pub(super) log_weights: Vec<f64>,
    pub(super) round_trip: f64,
}

/// Indexed by (chain, draw, variable).
pub(super) type Table = Vec<f64>;

pub(super) fn refuse(reason: impl fmt::Display) -> Error {
    Error::Checkpoint(reason.to_string())
}

impl Checkpoint {
    /// The seed of its run.
    pub fn seed(&self) -> u64 {
        self.0.subject.seed
    }

    /// The bytes to store. Every later release reads them.
    ///
    /// # Errors
    /// If they cannot be put together.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let start = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
        let mut bytes = postcard::to_extend(&self.0, start).map_err(refuse)?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    ///
    /// # Errors
    /// [`Error::Checkpoint`] if the bytes are damaged, are no such checkpoint, or are of a later format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let damaged = || refuse("it is cut short or damaged");
        let (signed, sum) = bytes.split_last_chunk().ok_or_else(damaged)?;
        let rest =
            signed.strip_prefix(MAGIC).ok_or_else(|| refuse("it is not one of a posterior run"))?;
        let (version, body) = rest.split_first_chunk().ok_or_else(damaged)?;
        match (u32::from_le_bytes(*version), crc32fast::hash(signed).to_le_bytes() == *sum) {
            (VERSION, true) => postcard::from_bytes(body).map(Self).map_err(|_| damaged()),
            (VERSION, false) => Err(damaged()),
            (other, _) => Err(refuse(format!(
                "its format is version {other}, and this release reads up to {VERSION}"
            ))),
        }
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checkpoint").field("subject", &self.0.subject).finish_non_exhaustive()
    }
}
