//! Saving a run, and resuming it bit for bit.
//!
//! A checkpoint is the 8 bytes `MCMCCKPT`, the format's version as a little-endian `u32`, a body in
//! the `postcard` wire format, and the little-endian CRC-32 of all that. The types below *are* the
//! body of version 1: a change to them, or to what a built-in part saves, needs a new version and a
//! reader for this one.

use ndarray::ArrayView3;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Record, Runner, Tally};
use crate::adaptive::{restore_all, save_all};
use crate::stream::Position;
use crate::{Chain, Draws, Error, Kernel, Step, Stream};

const MAGIC: &[u8; 8] = b"MCMCCKPT";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Body<S> {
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

fn refuse(reason: impl std::fmt::Display) -> Error {
    Error::Checkpoint(reason.to_string())
}

impl<S, K: Kernel<S>, R: Record<S>> Runner<S, K, R> {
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
    /// If a state cannot be serialized, or the settings are bad.
    pub fn checkpoint(&mut self) -> Result<Vec<u8>, Error>
    where
        S: Serialize + Clone,
    {
        self.checkpoint_with(S::clone)
    }

    /// As [`checkpoint`](Self::checkpoint), saving of each state what `encode` returns.
    ///
    /// # Errors
    /// As [`checkpoint`](Self::checkpoint).
    pub fn checkpoint_with<T: Serialize>(
        &mut self,
        encode: impl Fn(&S) -> T,
    ) -> Result<Vec<u8>, Error> {
        self.prepare()?;
        let chains = self.chains.iter_mut().map(|chain| SavedChain {
            rng: chain.rng.position(),
            steps: chain.steps,
            learned: save_all(&mut chain.kernel),
            state: encode(&chain.state),
        });
        let body = Body {
            warm_up: self.settings.warm_up as u64,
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
        let mut bytes = postcard::to_extend(&body, [&MAGIC[..], &VERSION.to_le_bytes()].concat())
            .map_err(refuse)?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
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
        let body: Body<T> = parse(checkpoint)?;
        self.prepare()?;
        let settings = [
            ("number of chains", body.chains.len() as u64, self.chains.len()),
            ("warm-up", body.warm_up, self.settings.warm_up),
            ("spacing", body.spacing, self.settings.spacing),
        ];
        if let Some((what, saved, own)) =
            settings.into_iter().find(|&(_, saved, own)| saved != own as u64)
        {
            return Err(refuse(format!("its {what} is {saved}, and this run's is {own}")));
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
            .chain(body.chains.iter().map(|chain| chain.steps));
        let is_sound = body.warmed <= body.warm_up
            && body.kept <= body.drawn
            && counts.chain([body.drawn]).all(|count| count < 1 << 62);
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
        let resumed = self.chains.drain(..).zip(places).map(|(own, (state, position, steps))| {
            let mut chain = Chain::new(own.kernel, state, Stream::at(position));
            chain.steps = steps;
            chain
        });
        self.chains = resumed.collect();
        let [warm_up_steps, sampling_steps] =
            body.steps.map(|(proposed, accepted)| Step::new(proposed, accepted));
        self.tally = Tally {
            warmed: body.warmed as usize,
            drawn: body.drawn as usize,
            warm_up_steps,
            sampling_steps,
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

fn parse<T: DeserializeOwned>(checkpoint: &[u8]) -> Result<Body<T>, Error> {
    let damaged = || refuse("it is cut short or damaged");
    let rest = checkpoint.strip_prefix(MAGIC).ok_or_else(|| refuse("these bytes are not one"))?;
    let (version, rest) = rest.split_first_chunk().ok_or_else(damaged)?;
    if u32::from_le_bytes(*version) != VERSION {
        let version = u32::from_le_bytes(*version);
        return Err(refuse(format!(
            "its format is version {version}, and this release reads up to {VERSION}"
        )));
    }
    let (body, sum) = rest.split_last_chunk().ok_or_else(damaged)?;
    if crc32fast::hash(&checkpoint[..checkpoint.len() - sum.len()]) != u32::from_le_bytes(*sum) {
        return Err(damaged());
    }
    match postcard::take_from_bytes(body) {
        Ok((body, [])) => Ok(body),
        _ => Err(refuse("its states are of another type")),
    }
}
