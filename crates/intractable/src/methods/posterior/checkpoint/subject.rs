//! Telling whether a checkpoint is of the same posterior.

use mcmc_core::Error;

use super::format::{Checkpoint, Subject, refuse};
use crate::methods::posterior::method::Choice;
use crate::methods::posterior::task::Task;

/// The subject of a run, with the probes of `earlier` if there is such a run.
pub(in crate::methods::posterior) fn describe(
    task: &Task<'_>,
    method: &Choice,
    seed: u64,
    earlier: Option<&Checkpoint>,
) -> Subject {
    let (problem, size) = (task.problem, task.problem.dimension());
    let probe = |length: f64| {
        let step: Vec<f64> = (0..size).map(|at| length / (at as f64 + 2.0).sqrt()).collect();
        problem.step_within(&problem.safe, &step)
    };
    let fits = |probes: &Vec<Vec<f64>>| {
        probes.iter().all(|theta| theta.len() == size && problem.admits(theta))
    };
    let probes = earlier.map(|checkpoint| checkpoint.0.subject.probes.clone()).filter(fits);
    let probes = probes.unwrap_or_else(|| [0.1, -0.03].map(probe).into());
    let is_in_full = problem.model.approximation().is_none();
    let data = |theta: &Vec<f64>| {
        let pseudo = is_in_full.then(|| problem.pseudo_likelihood(theta).ok().flatten()).flatten();
        [
            problem.model.observed_log_density(&problem.whole_finite(theta)),
            pseudo.map_or(f64::NAN, |at| at.value),
        ]
    };
    Subject {
        seed,
        chains: task.chains as u64,
        method: method.name().into(),
        auxiliary: method.auxiliary().map(|count| count.map(|count| count as u64)),
        names: problem.names.clone(),
        observations: problem.model.observation_count(),
        data: probes.iter().flat_map(data).collect(),
        prior: probes
            .iter()
            .map(|theta| task.log_prior(theta))
            .chain(task.prior.numbers())
            .collect(),
        probes,
    }
}

impl Subject {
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
