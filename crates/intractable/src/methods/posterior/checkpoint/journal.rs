//! The checkpoint of a run in progress, and the times at which it is saved.

use std::time::Duration;

use mcmc_core::runner::{Deadline, Record};
use mcmc_core::{Error, Kernel, Runner};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::format::{self, Body, Checkpoint, Piece, Subject, refuse};
use super::pieces::Saved;
use crate::progress::{Callback, Stage};
use crate::simulation::chains::Chains;
use crate::status::{Warning, WarningCode};
use crate::stop::Stop;

/// What a checkpoint keeps of a piece of work that is interrupted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::methods::posterior) enum Kept {
    /// Nothing, so that the resumed run makes it whole.
    IfWhole,
    /// What there is. Such pieces follow one another on the same chains.
    EvenInPart,
}

/// Makes a piece. It is told if the chains are behind, because the pieces before came from a checkpoint.
type Work<'w, 'a, T> = &'w mut dyn FnMut(&mut Chains<'a>, bool) -> Result<T, Stop>;

/// How often to save, and how.
pub(in crate::methods::posterior) type Saving = (Duration, Callback<Checkpoint, Result<(), Error>>);

/// The default one holds nothing and keeps nothing.
#[derive(Default)]
pub(in crate::methods::posterior) struct Journal {
    checkpoint: Option<Checkpoint>,
    /// The places of the pieces that came with it and have not been asked for yet.
    unused: Vec<usize>,
    has_skipped: bool,
    saving: Option<(Saving, Deadline)>,
    failure: Option<Error>,
}

impl Journal {
    /// Saves at once, so that a place that cannot be written to is known before any work is done.
    pub(in crate::methods::posterior) fn open(
        subject: Subject,
        earlier: Option<&Checkpoint>,
        saving: Option<&Saving>,
    ) -> Result<Self, Error> {
        earlier.iter().try_for_each(|earlier| subject.check_against(&earlier.0.subject))?;
        let fresh =
            || Checkpoint(Box::new(Body { subject, pieces: Vec::new(), chains: Vec::new() }));
        let checkpoint = earlier.cloned().unwrap_or_else(fresh);
        saving.iter().try_for_each(|(_, save)| save.0(&checkpoint))?;
        Ok(Self {
            unused: (0..checkpoint.0.pieces.len()).collect(),
            checkpoint: Some(checkpoint),
            saving: saving.map(|saving| (saving.clone(), Deadline::after(saving.0))),
            ..Self::default()
        })
    }

    /// The checkpoint's next piece with this label, or else the result of `work`, which joins it. Either way it
    /// takes the same random numbers from the run.
    pub(in crate::methods::posterior) fn recall<'a, T: Saved>(
        &mut self,
        chains: &mut Chains<'a>,
        label: &str,
        kept: Kept,
        work: Work<'_, 'a, T>,
    ) -> Result<T, Stop> {
        let own = chains.rng.fork();
        match self.next(label) {
            Some(Piece::Divergence) => return Err(Stop::Divergence),
            Some(piece) => {
                return T::restore(piece, chains)
                    .ok_or_else(|| refuse("its draws do not fit this model").into());
            }
            None if kept == Kept::EvenInPart => chains.budget.begin(Stage::Simulating, 0.0..1.0),
            None => {}
        }
        let shared = std::mem::replace(&mut chains.rng, own);
        let outcome =
            work(chains, kept == Kept::EvenInPart && std::mem::take(&mut self.has_skipped));
        chains.rng = shared;
        match &outcome {
            Ok(value) if kept == Kept::EvenInPart || !chains.budget.is_interrupted() => {
                self.add(label, &|| value.save())
            }
            Err(cause) if cause.is_departure() => self.add(label, &|| Piece::Divergence),
            _ => {}
        }
        outcome
    }

    /// The place among the unused pieces of the first with this label.
    fn find(&self, label: &str) -> Option<usize> {
        let pieces = &self.checkpoint.as_ref()?.0.pieces;
        self.unused.iter().position(|&at| pieces[at].0 == label)
    }

    fn next(&mut self, label: &str) -> Option<&Piece> {
        let place = self.unused.remove(self.find(label)?);
        self.has_skipped = true;
        Some(&self.checkpoint.as_ref()?.0.pieces[place].1)
    }

    /// Whether the run that is resumed had made more pieces with this label than have been recalled.
    pub(in crate::methods::posterior) fn has_pieces_left(&self, label: &str) -> bool {
        self.find(label).is_some()
    }

    fn saved_chains(&self, label: &str) -> Option<&format::Chains> {
        self.checkpoint.as_ref()?.0.chains.iter().find(|chains| chains.label == label)
    }

    pub(in crate::methods::posterior) fn has_chains(&self, label: &str) -> bool {
        self.saved_chains(label).is_some()
    }

    /// The body, if it is ever going to be saved.
    fn body(&mut self) -> Option<&mut Body> {
        self.saving.as_ref().and(self.checkpoint.as_mut()).map(|checkpoint| &mut *checkpoint.0)
    }

    fn add(&mut self, label: &str, piece: &dyn Fn() -> Piece) {
        if let Some(body) = self.body() {
            body.pieces.push((label.into(), piece()));
            self.save_if_due();
        }
    }

    /// Takes up the chains with this label, if there are any, and returns their goal.
    pub(in crate::methods::posterior) fn resume_chains<
        S: DeserializeOwned,
        K: Kernel<S>,
        R: Record<S>,
    >(
        &self,
        label: &str,
        runner: &mut Runner<S, K, R>,
    ) -> Result<Option<usize>, Error> {
        let Some(saved) = self.saved_chains(label) else { return Ok(None) };
        runner.resume(&saved.runner)?;
        Ok(usize::try_from(saved.goal).ok())
    }

    pub(in crate::methods::posterior) fn keep_chains<
        S: Serialize + Clone,
        K: Kernel<S>,
        R: Record<S>,
    >(
        &mut self,
        label: &str,
        goal: usize,
        runner: &mut Runner<S, K, R>,
    ) -> Result<(), Error> {
        if let Some(body) = self.body() {
            let chains = format::Chains {
                label: label.into(),
                goal: goal as u64,
                runner: runner.checkpoint()?,
            };
            body.chains.retain(|chains| chains.label != label);
            body.chains.push(chains);
            self.save_if_due();
        }
        Ok(())
    }

    pub(in crate::methods::posterior) fn is_due(&self) -> bool {
        self.saving.as_ref().is_some_and(|(_, deadline)| deadline.has_passed())
    }

    fn save_if_due(&mut self) {
        if self.is_due() {
            self.save();
        }
    }

    fn save(&mut self) {
        if let (Some(((interval, save), deadline)), Some(checkpoint)) =
            (&mut self.saving, &self.checkpoint)
        {
            self.failure = save.0(checkpoint).err();
            *deadline = Deadline::after(*interval);
        }
    }

    /// Saves for the last time, and warns if that fails.
    pub(in crate::methods::posterior) fn close(mut self) -> Option<Warning> {
        self.save();
        let message = |cause| format!("The last checkpoint could not be saved: {cause}.");
        self.failure.map(|cause| Warning::new(WarningCode::CheckpointFailed, message(cause)))
    }
}
