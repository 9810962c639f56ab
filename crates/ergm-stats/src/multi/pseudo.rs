//! The pseudo-likelihood of several networks: the sum of their components'.

use mcmc_core::Error;
use mcmc_core::model::{Curve, Expansion, PseudoLikelihood};
use ndarray::{Array1, Array2};

use super::MultiErgm;
use super::component::Component;
use crate::model::chain_rule;

/// A component's expansion at its coefficients, with the statistic of each of its columns.
type Expand<'a> = &'a dyn Fn(&Component, &[f64]) -> Result<Option<(Expansion, Vec<usize>)>, Error>;

impl MultiErgm {
    fn summed(&self, theta: &[f64], expand: Expand<'_>) -> Result<Option<Expansion>, Error> {
        let (parameters, size) = (&self.parts.parameters, self.parts.names.len());
        Error::check_length("coefficients", parameters.names.len(), theta.len())?;
        let (natural, mut sum) = (
            parameters.natural(theta),
            Expansion::new(0.0, Array1::zeros(size), Array2::zeros((size, size))),
        );
        for component in &self.parts.components {
            let Some((own, columns)) =
                expand(component, &component.coefficients(&natural).collect::<Vec<_>>())?
            else {
                return Ok(None);
            };
            let links = || {
                columns.iter().enumerate().flat_map(|(column, &own)| {
                    component.links[own].iter().map(move |&link| (column, link))
                })
            };
            sum.value += own.value;
            for (column, (a, weight)) in links() {
                sum.gradient[a] += weight * own.gradient[column];
                links().for_each(|(other, (b, factor))| {
                    sum.information[[a, b]] += weight * factor * own.information[[column, other]]
                });
            }
        }
        if !parameters.is_curved() {
            return Ok(Some(sum));
        }
        let value = if parameters.check(theta).is_ok() { sum.value } else { f64::NEG_INFINITY };
        Ok(Some(chain_rule(
            value,
            &sum,
            &parameters.jacobian(theta),
            &(0..size).collect::<Vec<_>>(),
        )))
    }

    /// Moves the free coefficients of terms such as `edges`, one at a time, to about where they suit the data.
    pub(super) fn fit_intercepts(&self, theta: &mut [f64]) {
        const PASSES: usize = 20;
        // The most that one tie adds to each such statistic.
        let mut units = vec![0.0_f64; self.parts.names.len()];
        for component in &self.parts.components {
            for (own, value) in component.model.layout().intercepts() {
                component.links[own]
                    .iter()
                    .for_each(|&(at, weight)| units[at] = units[at].max((weight * value).abs()));
            }
        }
        let parameters = &self.parts.parameters;
        let intercepts = parameters
            .plain()
            .filter(|&(at, statistic)| parameters.fixed[at].is_none() && units[statistic] > 0.0);
        let intercepts: Vec<(usize, f64)> =
            intercepts.map(|(at, statistic)| (at, units[statistic])).collect();
        for _ in 0..PASSES {
            let mut has_moved = false;
            for &(at, unit) in &intercepts {
                let Ok(own) = self.pseudo_likelihood(theta) else { return };
                let step = unit * own.gradient[at] / own.information[[at, at]];
                // Within half a tie is near enough, and stays finite where the data have no tie or no gap.
                if step.abs() >= 0.05 && own.gradient[at].abs() >= 0.5 * unit {
                    (theta[at], has_moved) = (theta[at] + step.clamp(-1.0, 1.0) / unit, true);
                }
            }
            if !has_moved {
                return;
            }
        }
    }

    pub(super) fn independent_anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        let (parameters, mut anchor) = (&self.parts.parameters, theta.to_vec());
        parameters.check(theta).ok().filter(|()| self.parts.all(|own| !own.space.couples()))?;
        // A sampled pseudo-likelihood is exact only for the tabulated covariates.
        let mut must_go = vec![false; self.parts.names.len()];
        for component in &self.parts.components {
            let layout = component.model.layout();
            for (own, at, _) in component.each_link() {
                must_go[at] |=
                    layout.is_dependent(own) || (layout.is_direct(own) && layout.samples_dyads());
            }
        }
        let gone =
            parameters.plain().filter(|&(_, statistic)| must_go[statistic]).map(|(at, _)| at);
        gone.chain(parameters.weighted()).for_each(|at| anchor[at] = 0.0);
        self.fit_intercepts(&mut anchor);
        let value = self.pseudo_likelihood(&anchor).ok()?.value;
        Some((anchor, value))
    }
}

impl PseudoLikelihood for MultiErgm {
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, Error> {
        let expand = |component: &Component, coefficients: &[f64]| {
            let design = component.model.design()?;
            Ok(Some((design.expansion(coefficients)?, design.columns.clone())))
        };
        self.summed(theta, &expand)?.ok_or(Error::Unsupported("this pseudo-likelihood"))
    }

    fn factor_count(&self) -> Option<u64> {
        self.parts.components.iter().map(|component| component.model.factor_count()).sum()
    }

    fn is_likelihood(&self) -> bool {
        self.parts.components.iter().all(|component| component.model.is_likelihood())
    }

    fn is_independent(&self) -> bool {
        self.parts.all(|own| own.is_dyad_independent()) && !self.parts.parameters.is_curved()
    }

    fn likelihood_in_full(
        &self,
        theta: &[f64],
        must_stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<Option<Expansion>, Error> {
        self.summed(theta, &|component, coefficients| {
            Ok(component
                .model
                .likelihood_in_full(coefficients, must_stop)?
                .map(|own| (own, (0..coefficients.len()).collect())))
        })
    }

    fn approximation(&self) -> Option<String> {
        self.parts.components.iter().find_map(|component| component.model.approximation())
    }
}
