//! Judging a move of several dyads before it is made.

use super::NetworkState;
use crate::Error;
use crate::engine::NetChange;

impl NetworkState {
    /// Whether the nodes can be tied, and the model's constraints let this dyad change by itself.
    pub fn allows_toggle(&self, i: usize, j: usize) -> bool {
        self.allows_toggles(&[(i, j)])
    }

    /// Whether the constraints hold after all these dyads have changed, whatever happens on the way. It is false if
    /// the nodes of one cannot be tied. The time grows as the square of their number.
    pub fn allows_toggles(&self, dyads: &[(usize, usize)]) -> bool {
        if dyads.iter().any(|&(i, j)| self.inner(i, j).is_err()) {
            return false;
        }
        let inner = dyads.iter().filter_map(|&(i, j)| self.inner(i, j).ok());
        // A dyad that is listed again changes back.
        let steps = inner.clone().enumerate().map(|(at, (i, j))| {
            let is_undone = inner.clone().take(at).filter(|&own| own == (i, j)).count() % 2 == 1;
            (i, j, if self.chain.has_tie(i, j) == is_undone { 1 } else { -1 })
        });
        self.layout().space.admits_move(self.chain.lookup(), steps)
    }

    /// The statistics after all these dyads have changed, minus those now. It makes the toggles and takes them back,
    /// so it costs no copy of the network and leaves the ties as they were.
    ///
    /// # Errors
    /// If the nodes of one cannot be tied.
    pub fn change_of_toggles(&mut self, dyads: &[(usize, usize)]) -> Result<Vec<f64>, Error> {
        let (mut net, mut values) =
            (NetChange::new(self.layout()), vec![0.0; self.statistic_names().len()]);
        self.toggle_all(dyads, &mut net, &mut values)?;
        self.take_back(dyads);
        Ok(values)
    }

    /// Makes the toggles, or none if one cannot be made, and adds their change to `values`.
    pub(crate) fn toggle_all(
        &mut self,
        dyads: &[(usize, usize)],
        net: &mut NetChange,
        values: &mut [f64],
    ) -> Result<(), Error> {
        dyads.iter().try_for_each(|&(i, j)| self.inner(i, j).map(drop))?;
        for &(i, j) in dyads {
            let (i, j) = self.inner(i, j)?;
            let dyad = self.chain.dyad(i, j);
            self.chain.add_change(dyad, true, net);
            net.drain(self.layout(), |at, value| {
                values[at] += if dyad.tied { -value } else { value }
            });
            self.chain.toggle(i, j);
        }
        Ok(())
    }

    pub(crate) fn take_back(&mut self, dyads: &[(usize, usize)]) {
        dyads.iter().rev().for_each(|&(i, j)| _ = self.toggle(i, j));
    }
}
