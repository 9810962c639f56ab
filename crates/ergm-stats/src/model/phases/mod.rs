//! Where a network model's other phases lie, and what they weigh.

mod blocks;
mod growth;
mod nuclei;
mod path;

use mcmc_core::model::{BoxedModel, Nucleus, Phases, ReferencePath};
use mcmc_core::{Error, Stream};

use super::Ergm;
use crate::NetworkState;
use crate::engine::sweep_work;
use crate::terms::Side;

impl Phases for Ergm {
    /// The empty and the complete network, hubs, a clique, and a uniformly denser network.
    fn nuclei(
        &self,
        theta: &[f64],
        effort: f64,
        must_stop: &dyn Fn() -> bool,
        rng: &mut Stream,
    ) -> Result<Vec<Nucleus<NetworkState>>, Error> {
        Ok(nuclei::search(self, &self.coefficients(theta)?, effort, must_stop, rng))
    }

    fn describe(&self, state: &NetworkState) -> String {
        let (ties, data) = (state.tie_count(), self.observed.tie_count());
        let density = ties as f64 / state.layout().space.free_count().max(1) as f64;
        let shape = match blocks::describe_core(&*state.chain) {
            _ if density > 0.9 => "a nearly complete network".into(),
            _ if 10 * ties < data => "a nearly empty network".into(),
            Some(core) => core,
            None if ties > data => "a denser network".into(),
            None if ties < data => "a sparser network".into(),
            None => return "a network with the data's number of ties, otherwise arranged".into(),
        };
        let noun = if ties == 1 { "tie" } else { "ties" };
        format!("{shape}, with {ties} {noun} in all where the data have {data}")
    }

    fn sweep_cost(&self, state: &NetworkState) -> f64 {
        sweep_work(&*state.chain) / sweep_work(&*self.observed.chain)
    }

    /// From independent ties, with a density of their own within and around any hubs or dense cluster. There is
    /// none under an infinite coefficient of a dependent term.
    fn reference_path(
        &self,
        state: &NetworkState,
        theta: &[f64],
    ) -> Option<Box<dyn ReferencePath + '_>> {
        state.check_owner(self.layout()).ok()?;
        Some(Box::new(path::Path::new(self, state, &self.coefficients(theta).ok()?)?))
    }

    /// With no degree above the data's highest, or twice the highest of `typical`.
    fn confined(&self, typical: &NetworkState) -> Option<(String, BoxedModel<'_, NetworkState>)> {
        typical.check_owner(self.layout()).ok()?;
        let (layout, mut constraints) = (self.layout(), self.constraints.clone());
        let sides = [(Side::Out, "maxout"), (Side::In, "maxin")];
        let mut words = Vec::new();
        for &(side, name) in &sides[..1 + usize::from(layout.nodes.is_directed())] {
            let highest = |state: &NetworkState| {
                let ties = state.chain.lookup();
                let degree = |node| match side {
                    _ if !layout.nodes.is_directed() => ties.degree(node),
                    Side::Out => ties.out_degree(node),
                    _ => ties.degree(node) - ties.out_degree(node),
                };
                (0..layout.node_count()).map(degree).max().unwrap_or(0)
            };
            let most = highest(&self.observed).max(2 * highest(typical));
            if most + 1 < layout.node_count() {
                constraints = constraints.degrees(side, ..=most);
                words.push(format!("{name}={most}"));
            }
        }
        let model = self.rebuilt_with(constraints).ok().filter(|_| !words.is_empty())?;
        Some((format!("bd({})", words.join(", ")), Box::new(model)))
    }
}
