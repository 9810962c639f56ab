//! The checkpoint of a run in progress, and the times at which it is saved.

use std::time::Duration;

use mcmc_core::runner::{Deadline, Record};
use mcmc_core::{Kernel, Runner};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::format::{Body, Chains, Piece};
use super::{Checkpoint, Subject};
use crate::progress::Callback;
use crate::{Error, Warning, WarningCode};

/// How often to save, and how.
pub(in crate::posterior) type Saving = (Duration, Callback<Checkpoint, Result<(), Error>>);

/// The default one holds nothing and keeps nothing.
#[derive(Default)]
pub(in crate::posterior) struct Journal {
    checkpoint: Option<Checkpoint>,
    /// The places of the pieces that came with it and have not been asked for yet.
    unused: Vec<usize>,
    has_skipped: bool,
    saving: Option<(Saving, Deadline)>,
    failure: Option<Error>,
}

impl Journal {
    /// Saves at once, so that a place that cannot be written to is known before any work is done.
    pub(in crate::posterior) fn open(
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

    pub(super) fn next(&mut self, label: &str) -> Option<&Piece> {
        let pieces = &self.checkpoint.as_ref()?.0.pieces;
        let place = self.unused.iter().position(|&at| pieces[at].0 == label)?;
        self.has_skipped = true;
        Some(&pieces[self.unused.remove(place)].1)
    }

    pub(super) fn take_has_skipped(&mut self) -> bool {
        std::mem::take(&mut self.has_skipped)
    }

    /// The body, if it is ever going to be saved.
    fn body(&mut self) -> Option<&mut Body> {
        self.saving.as_ref().and(self.checkpoint.as_mut()).map(|checkpoint| &mut *checkpoint.0)
    }

    pub(super) fn add(&mut self, label: &str, piece: impl FnOnce() -> Piece) {
        if let Some(body) = self.body() {
            body.pieces.push((label.into(), piece()));
            self.save_if_due();
        }
    }

    /// Takes up the chains with this label, if there are any, and returns their goal.
    pub(in crate::posterior) fn resume_chains<S: DeserializeOwned, K: Kernel<S>, R: Record<S>>(
        &self,
        label: &str,
        runner: &mut Runner<S, K, R>,
    ) -> Result<Option<usize>, Error> {
        let mut all = self.checkpoint.iter().flat_map(|checkpoint| &checkpoint.0.chains);
        let Some(saved) = all.find(|chains| chains.label == label) else { return Ok(None) };
        runner.resume(&saved.runner)?;
        Ok(usize::try_from(saved.goal).ok())
    }

    pub(in crate::posterior) fn keep_chains<S: Serialize + Clone, K: Kernel<S>, R: Record<S>>(
        &mut self,
        label: &str,
        goal: usize,
        runner: &mut Runner<S, K, R>,
    ) -> Result<(), Error> {
        if let Some(body) = self.body() {
            let chains =
                Chains { label: label.into(), goal: goal as u64, runner: runner.checkpoint()? };
            body.chains.retain(|chains| chains.label != label);
            body.chains.push(chains);
            self.save_if_due();
        }
        Ok(())
    }

    pub(in crate::posterior) fn is_due(&self) -> bool {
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
    pub(in crate::posterior) fn close(mut self) -> Option<Warning> {
        self.save();
        let message = |cause| format!("The last checkpoint could not be saved: {cause}.");
        self.failure.map(|cause| Warning::new(WarningCode::CheckpointFailed, message(cause)))
    }
}
