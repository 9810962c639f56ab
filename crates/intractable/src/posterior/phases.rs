//! Posteriors of models with a second phase.

use mcmc_core::model::Model;
use ndarray::Array1;

use super::checkpoint::Kept;
use super::multistate::centres;
use super::sampler::Job;
use crate::phases::{Extremes, Finding, Phase};
use crate::sampling::{Component, Flattened, Halt, Reweighted};

impl<M: Model + ?Sized> Job<'_, M> {
    /// Probes each extreme state where the posterior's tail favours it most.
    pub(super) fn find_phases(
        &mut self,
        extremes: &Extremes<M::State>,
    ) -> Result<Option<Finding>, Halt> {
        const MOST_RETREATS: usize = 7;
        let model = self.ensemble.problem.model;
        let mut findings = Vec::new();
        for (index, (_, state)) in extremes.states.iter().enumerate() {
            let favour = |theta: Vec<f64>| {
                (
                    model.log_density(state, &theta) - model.log_density(model.observed(), &theta),
                    theta,
                )
            };
            let draws = self.location.draws.rows().into_iter().step_by(4);
            let mut ranked: Vec<_> = draws.map(|theta| favour(theta.to_vec())).collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut theta = Array1::from(ranked.swap_remove(ranked.len() / 50).1);
            // The rough picture's tail can reach where chains simply drift off, which shows no phase.
            // So test the furthest point at which they stay at the data.
            for retreats in (0..MOST_RETREATS).rev() {
                let time = self.location.mixing_time;
                let finding = extremes.probe(&mut self.ensemble, &theta, time, |at| at == index)?;
                self.ensemble.return_to_data();
                if retreats == 0 || !finding.as_ref().is_some_and(Finding::is_open) {
                    findings.extend(finding);
                    break;
                }
                theta = (&theta * 2.0 + &self.location.centre) / 3.0;
            }
        }
        Ok(findings.into_iter().reduce(Finding::join))
    }

    /// For a method whose chains stay in the data's phase.
    pub(super) fn warn_of_phases(&mut self) -> Result<(), Halt> {
        let finding = self.find_phases(&Extremes::of(&self.ensemble))?;
        self.warnings.extend(finding.map(|finding| finding.warning()));
        Ok(())
    }

    /// The multistate method, with every chain under a flat histogram that spans the phases.
    pub(super) fn sample_across_phases(&mut self, finding: &Finding) -> Result<(), Halt> {
        let learned = self.recall("bridge", Kept::IfWhole, |job| {
            finding.bridge(&mut job.ensemble, &job.location.centre)
        })?;
        let first = Flattened { walls: Flattened::NO_WALLS, ..learned };
        let (mut components, mut latest, mut trips) = (Vec::new(), None::<Reweighted>, 0.0);
        let outcome = self.sample_on_growing("multistate", |job, appraisal| {
            let more = appraisal.map_or(4.0, |appraisal| (trips * appraisal.growth()).max(6.0));
            let flats: Vec<Flattened> = match &latest {
                Some(sample) => centres(job, appraisal, 3)
                    .iter()
                    .map(|theta| first.moved(theta, sample))
                    .collect(),
                None => vec![first.clone()],
            };
            let draws = first.plan(more / flats.len() as f64).draws;
            for flat in flats {
                components.push(job.recall("bridged", Kept::EvenInPart, |job| {
                    job.catch_up(|job| {
                        flat.sample_statistics(&mut job.ensemble, first.plan(1.0).draws)
                    })?;
                    let draws = flat.sample_statistics(&mut job.ensemble, draws)?;
                    Ok(Component { natural: flat.theta.clone(), flattened: Some(flat), draws })
                })?);
            }
            trips += more;
            latest = Reweighted::from_components(&components);
            latest.clone().ok_or(Halt::Runaway)
        });
        let (problem, draws) =
            (self.ensemble.problem, self.location.draws.rows().into_iter().step_by(5));
        let phases = draws.filter_map(|theta| {
            Phase::find(problem, latest.as_ref()?, &first.bins, &theta.to_owned())
        });
        let largest = phases.max_by(|a, b| a.share.total_cmp(&b.share));
        self.warnings
            .extend(largest.map(|phase| phase.warning(problem, "In part of the posterior")));
        outcome
    }
}
