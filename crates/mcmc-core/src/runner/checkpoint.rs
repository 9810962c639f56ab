//! Saving a run, and resuming it bit for bit.
//!
//! A checkpoint is the 8 bytes `MCMCCKPT`, the format's version as a little-endian `u32`, a body in
//! the `postcard` wire format, and the little-endian CRC-32 of all that. The types below *are* the
//! format: version 1 is a `Body`, and version 2 a `Body` and then `Additions`. A change to them, or to what
//! a built-in part saves, needs a new version and a reader for these.

use ndarray::ArrayView3;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::driver::pooled_parts;
use super::{Record, Run, Runner, Tally};
use crate::adaptive::{restore_all, save_all};
use crate::kernel::{part_steps, set_part_steps};
use crate::stream::Position;
use crate::{Chain, Draws, Error, Kernel, Readiness, Step, Stream};

const MAGIC: &[u8; 8] = b"MCMCCKPT";
const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
struct Body<S> {
    /// [`UNTIL_READY`], or the steps that were asked for.
    warm_up: u64,
    spacing: u64,
    names: Vec<String>,
    warmed: u64,
    drawn: u64,
    /// Proposed and accepted, in warm-up and after.
    steps: [(u64, u64); 2],
    kept: u64,
    /// Indexed by (chain, draw, variable).
    draws: Vec<f64>,
    chains: Vec<SavedChain<S>>,
}

#[derive(Serialize, Deserialize)]
struct SavedChain<S> {
    rng: Position,
    steps: u64,
    learned: Vec<Vec<f64>>,
    state: S,
}

const UNTIL_READY: u64 = u64::MAX;

#[derive(Default, Serialize, Deserialize)]
struct Additions {
    /// Once the warm-up has ended, whether it had settled.
    has_settled: Option<bool>,
    /// In warm-up and after.
    divergent: [u64; 2],
    /// For each chain and each part of its kernel: proposed, accepted and divergent.
    parts: Vec<Vec<[u64; 3]>>,
}

fn refuse(reason: impl std::fmt::Display) -> Error {
    Error::Checkpoint(reason.to_string())
}

impl<S: Serialize + DeserializeOwned + Clone, K: Kernel<S>, R: Record<S>> Runner<S, K, R> {
    /// The whole run so far: states, random streams, what the kernels have learned, and the draws.
    ///
    /// Take it between calls to [`run`](Self::run), such as after an observer has stopped one. It
    /// does not hold the kernel itself, which the program that resumes must build again. It needs
    /// `&mut self` only because kernels hand out what they have learned that way.
    ///
    /// ```
    /// use mcmc_core::{MetropolisHastings, Runner, proposal::RandomWalk};
    ///
    /// let kernel = MetropolisHastings::new(|x: &[f64; 1]| -x[0].abs(), RandomWalk::default());
    /// let build = || Runner::new(kernel.clone(), [[0.0]; 2], 1);
    /// let (mut first, mut second) = (build(), build());
    /// first.run(100)?;
    /// second.resume(&first.checkpoint()?)?;
    /// first.run(200)?;
    /// second.run(200)?;
    /// assert_eq!(first.draws(), second.draws());
    /// # Ok::<(), mcmc_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the settings are bad, or a state cannot be written or read back, as an untagged enum cannot. A state
    /// that has no `Deserialize` is saved without that test.
    pub fn checkpoint(&mut self) -> Result<Vec<u8>, Error> {
        self.verified_checkpoint_with(S::clone)
    }
}

impl<S, K: Kernel<S>, R: Record<S>> Run<S, K, R> {
    /// `Runner::checkpoint` for a state that cannot be read.
    ///
    /// # Errors
    /// If a state cannot be serialized, or the settings are bad.
    pub fn checkpoint(&mut self) -> Result<Vec<u8>, Error>
    where
        S: Serialize + Clone,
    {
        self.save(S::clone)
    }

    fn save<T: Serialize>(&mut self, encode: impl Fn(&S) -> T) -> Result<Vec<u8>, Error> {
        self.prepare()?;
        let counts = |chain: &mut Chain<S, K>| {
            part_steps(&mut chain.kernel)
                .iter()
                .map(|own| [own.steps.proposed, own.steps.accepted, own.steps.divergent])
                .collect()
        };
        let additions = Additions {
            has_settled: self.tally.readiness.map(|own| own <= Readiness::Unknown),
            divergent: [self.tally.warm_up_steps.divergent, self.tally.sampling_steps.divergent],
            parts: self.chains.iter_mut().map(counts).collect(),
        };
        let chains = self.chains.iter_mut().map(|chain| SavedChain {
            rng: chain.rng.position(),
            steps: chain.steps,
            learned: save_all(&mut chain.kernel),
            state: encode(&chain.state),
        });
        let body = Body {
            warm_up: self.settings.warm_up.map_or(UNTIL_READY, |steps| steps as u64),
            spacing: self.settings.spacing as u64,
            names: self.draws.names().to_vec(),
            warmed: self.tally.warmed as u64,
            drawn: self.tally.drawn as u64,
            steps: [self.tally.warm_up_steps, self.tally.sampling_steps]
                .map(|step| (step.proposed, step.accepted)),
            kept: self.draws.len() as u64,
            draws: self.draws.view().iter().copied().collect(),
            chains: chains.collect(),
        };
        let mut bytes =
            postcard::to_extend(&(body, additions), [&MAGIC[..], &VERSION.to_le_bytes()].concat())
                .map_err(refuse)?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }
}

impl<S, K: Kernel<S>, R: Record<S>> Runner<S, K, R> {
    /// As [`checkpoint`](Self::checkpoint), saving of each state what `encode` returns. It cannot tell whether that
    /// will read back, so prefer [`verified_checkpoint_with`](Self::verified_checkpoint_with).
    ///
    /// # Errors
    /// If a state cannot be serialized, or the settings are bad.
    pub fn checkpoint_with<T: Serialize>(
        &mut self,
        encode: impl Fn(&S) -> T,
    ) -> Result<Vec<u8>, Error> {
        self.save(encode)
    }

    /// As [`checkpoint`](Self::checkpoint), saving of each state what `encode` returns.
    ///
    /// # Errors
    /// As [`checkpoint`](Self::checkpoint).
    pub fn verified_checkpoint_with<T: Serialize + DeserializeOwned>(
        &mut self,
        encode: impl Fn(&S) -> T,
    ) -> Result<Vec<u8>, Error> {
        for chain in &self.chains {
            let bytes = postcard::to_allocvec(&encode(&chain.state)).map_err(refuse)?;
            if !matches!(postcard::take_from_bytes::<T>(&bytes), Ok((_, []))) {
                return Err(refuse(
                    "a state would not read back. The format does not describe itself, so it cannot hold an untagged or internally tagged enum, or a field that is flattened or skipped at times",
                ));
            }
        }
        self.save(encode)
    }

    /// Takes up a run from its [`checkpoint`](Self::checkpoint). This runner must have been built
    /// like that one; it then makes the very draws that the other would have made.
    ///
    /// The states, the streams and all that kernels learn replace this runner's own, whatever its seed
    /// and starts were. Another target, or another setting that is not learned, goes unnoticed.
    ///
    /// # Errors
    /// [`Error::Checkpoint`] if the bytes are damaged, are no checkpoint, or differ from this run in the
    /// number of chains, the warm-up, the spacing, the variables or the parts that learn. The runner is then unchanged.
    pub fn resume(&mut self, checkpoint: &[u8]) -> Result<(), Error>
    where
        S: DeserializeOwned,
    {
        self.resume_with(checkpoint, Ok)
    }

    /// As [`resume`](Self::resume), for a checkpoint of [`checkpoint_with`](Self::checkpoint_with).
    ///
    /// # Errors
    /// As [`resume`](Self::resume), or those of `decode`.
    pub fn resume_with<T: DeserializeOwned>(
        &mut self,
        checkpoint: &[u8],
        decode: impl Fn(T) -> Result<S, Error>,
    ) -> Result<(), Error> {
        let (body, additions): (Body<T>, _) = parse(checkpoint)?;
        self.prepare()?;
        let settings = [
            ("number of chains", body.chains.len() as u64, self.chains.len()),
            ("spacing", body.spacing, self.settings.spacing),
        ];
        if let Some((what, saved, own)) =
            settings.into_iter().find(|&(_, saved, own)| saved != own as u64)
        {
            return Err(refuse(format!("its {what} is {saved}, and this run's is {own}")));
        }
        // A runner that has no length of its own for the warm-up takes the saved one.
        let warm_up =
            Some(body.warm_up).filter(|&steps| steps != UNTIL_READY).map(|steps| steps as usize);
        if let Some(own) = self.settings.warm_up.filter(|&own| Some(own) != warm_up) {
            let saved = warm_up.map_or_else(|| "the default".into(), |steps| steps.to_string());
            return Err(refuse(format!("its warm-up is {saved}, and this run's is {own}")));
        }
        if body.names != self.draws.names() {
            return Err(refuse("it records other variables than this run"));
        }
        let shape = (self.chains.len(), body.kept as usize, body.names.len());
        let values = ArrayView3::from_shape(shape, &body.draws)
            .ok()
            .filter(|values| values.len() == body.draws.len());
        let counts = body
            .steps
            .iter()
            .flat_map(|&(proposed, accepted)| [proposed, accepted])
            .chain(body.chains.iter().map(|chain| chain.steps))
            .chain(additions.divergent);
        let has_small_parts = additions
            .parts
            .iter()
            .flatten()
            .flatten()
            .all(|&count| count < (1 << 62) / self.chains.len() as u64);
        let is_sound = body.warmed <= body.warm_up
            && body.kept <= body.drawn
            && has_small_parts
            && counts.chain([body.drawn, body.warmed]).all(|count| count < 1 << 62);
        let mut draws = Draws::empty(body.names, self.chains.len());
        draws.append(
            values
                .filter(|_| is_sound)
                .ok_or_else(|| refuse("its counts contradict each other"))?,
        )?;

        let unpack = |saved: SavedChain<T>| {
            Ok((saved.learned, (decode(saved.state)?, saved.rng, saved.steps)))
        };
        let (learned, places): (Vec<_>, Vec<_>) =
            body.chains.into_iter().map(unpack).collect::<Result<_, Error>>()?;
        self.teach(&learned)?;
        let mut parts = additions.parts.into_iter();
        let resumed =
            self.chains.drain(..).zip(places).map(|(mut own, (state, position, steps))| {
                let count = |[proposed, accepted, divergent]: [u64; 3]| Step {
                    proposed,
                    accepted,
                    divergent,
                };
                set_part_steps(&mut own.kernel, &mut parts.next().into_iter().flatten().map(count));
                let mut chain = Chain::new(own.kernel, state, Stream::at(position));
                chain.steps = steps;
                chain
            });
        self.chains = resumed.collect();
        let [warm_up_steps, sampling_steps] = [0, 1].map(|at| Step {
            divergent: additions.divergent[at],
            ..Step::new(body.steps[at].0, body.steps[at].1)
        });
        let has_settled = additions.has_settled.or((body.warmed == body.warm_up).then_some(true));
        let parts = pooled_parts(
            self.chains
                .iter_mut()
                .filter(|_| has_settled.is_some())
                .map(|own| part_steps(&mut own.kernel)),
        );
        self.settings.warm_up = warm_up;
        self.tally = Tally {
            warmed: body.warmed as usize,
            drawn: body.drawn as usize,
            warm_up_steps,
            sampling_steps,
            readiness: has_settled
                .map(|own| if own { Readiness::Unknown } else { Readiness::Unsettled }),
            parts,
        };
        self.draws = draws;
        Ok(())
    }

    /// Restores the adaptive state of every kernel. If one refuses, all are rolled back.
    fn teach(&mut self, learned: &[Vec<Vec<f64>>]) -> Result<(), Error> {
        let before: Vec<_> =
            self.chains.iter_mut().map(|chain| save_all(&mut chain.kernel)).collect();
        let mut restore = |saved: &[Vec<Vec<f64>>]| {
            self.chains
                .iter_mut()
                .zip(saved)
                .try_for_each(|(chain, saved)| restore_all(&mut chain.kernel, saved))
        };
        restore(learned)
            .or_else(|_| restore(&before).and(Err(refuse("it comes from another kernel"))))
    }
}

fn parse<T: DeserializeOwned>(checkpoint: &[u8]) -> Result<(Body<T>, Additions), Error> {
    let damaged = || refuse("it is cut short or damaged");
    let rest = checkpoint.strip_prefix(MAGIC).ok_or_else(|| refuse("these bytes are not one"))?;
    let (version, rest) = rest.split_first_chunk().ok_or_else(damaged)?;
    let version = u32::from_le_bytes(*version);
    if !(1..=VERSION).contains(&version) {
        return Err(refuse(format!(
            "its format is version {version}, and this release reads up to {VERSION}"
        )));
    }
    let (body, sum) = rest.split_last_chunk().ok_or_else(damaged)?;
    if crc32fast::hash(&checkpoint[..checkpoint.len() - sum.len()]) != u32::from_le_bytes(*sum) {
        return Err(damaged());
    }
    let parts = match version {
        1 => {
            postcard::take_from_bytes(body).map(|(body, rest)| ((body, Additions::default()), rest))
        }
        _ => postcard::take_from_bytes(body),
    };
    match parts {
        Ok((body, [])) => Ok(body),
        _ => Err(refuse("its states are of another type")),
    }
}
