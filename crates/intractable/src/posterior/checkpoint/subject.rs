//! Telling whether a checkpoint is of the same posterior.

use mcmc_core::model::Model;
use serde::{Deserialize, Serialize};

use super::format::refuse;
use crate::Error;
use crate::control::Control;
use crate::posterior::Prior;
use crate::posterior::method::Sealed;
use crate::problem::Problem;

/// What a run samples, and how. A model cannot be compared, so its values at a few parameters are.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::posterior) struct Subject {
    pub(super) seed: u64,
    chains: u64,
    method: String,
    /// The settings that change what an approximate method converges to.
    auxiliary: [Option<u64>; 2],
    names: Vec<String>,
    observations: Option<u64>,
    probes: Vec<Vec<f64>>,
    /// At each probe, the data's log density and its log pseudo-likelihood or NaN.
    data: Vec<f64>,
    /// The prior's log density at each probe, and then its own numbers.
    prior: Vec<f64>,
}

impl Subject {
    /// With the probes of `earlier`, if there is such a run.
    pub(in crate::posterior) fn new<M: Model + ?Sized>(
        problem: &Problem<'_, M>,
        prior: &Prior,
        method: &impl Sealed,
        control: &Control,
        earlier: Option<&super::Checkpoint>,
    ) -> Self {
        let (model, safe) = (problem.model, problem.safe());
        let probe = |size: f64| {
            let step = (0..safe.len()).map(|at| size / (at as f64 + 2.0).sqrt()).collect();
            problem.step_within(&safe, step).to_vec()
        };
        let fits = |probes: &Vec<Vec<f64>>| {
            probes.iter().all(|theta| theta.len() == safe.len() && problem.admits(theta.into()))
        };
        let probes = earlier.map(|checkpoint| checkpoint.0.subject.probes.clone()).filter(fits);
        let probes = probes.unwrap_or_else(|| [0.1, -0.03].map(probe).into());
        let pseudo = model.as_pseudo_likelihood().filter(|pseudo| pseudo.approximation().is_none());
        let data = |theta: &Vec<f64>| {
            let expansion = pseudo.and_then(|pseudo| pseudo.pseudo_likelihood(theta).ok());
            [model.log_density(model.observed(), theta), expansion.map_or(f64::NAN, |at| at.value)]
        };
        Self {
            seed: control.seed,
            chains: control.chains as u64,
            method: method.name().into(),
            auxiliary: method.auxiliary().map(|count| count.map(|count| count as u64)),
            names: problem.names.clone(),
            observations: model.observation_count(),
            data: probes.iter().flat_map(data).collect(),
            prior: probes
                .iter()
                .map(|theta| prior.log_density(model, theta))
                .chain(prior.numbers())
                .collect(),
            probes,
        }
    }

    pub(super) fn check_against(&self, saved: &Self) -> Result<(), Error> {
        let agree = |own: &[f64], saved: &[f64]| {
            let is_close = |(a, b): (&f64, &f64)| {
                a == b
                    || (a.is_nan() && b.is_nan())
                    || (a - b).abs() < 1e-10 * (1.0 + a.abs().min(b.abs()))
            };
            own.len() == saved.len() && own.iter().zip(saved).all(is_close)
        };
        let checks = [
            (self.names == saved.names, format!("its parameters are {}", saved.names.join(", "))),
            (
                self.observations == saved.observations && agree(&self.data, &saved.data),
                "it is of other data, or of another model".into(),
            ),
            (agree(&self.prior, &saved.prior), "it has another prior".into()),
            (self.method == saved.method, format!("its method is {}", saved.method)),
            (self.auxiliary == saved.auxiliary, "its auxiliary chains have other settings".into()),
            (self.seed == saved.seed, format!("its seed is {}", saved.seed)),
            (self.chains == saved.chains, format!("it has {} chains", saved.chains)),
        ];
        checks
            .into_iter()
            .find(|(holds, _)| !holds)
            .map_or(Ok(()), |(_, reason)| Err(refuse(reason)))
    }
}
