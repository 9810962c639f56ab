//! The conditional probabilities of ties, and their product.

use std::borrow::Borrow;

use mcmc_core::Error;
use mcmc_core::model::{Curve, Expansion, PseudoLikelihood};
use ndarray::Array2;

use super::Ergm;
use crate::engine::{Design, Weights, streamed_expansion};
use crate::parameters::to_vec;

impl PseudoLikelihood for Ergm {
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, Error> {
        let layout = self.layout();
        Error::check_length("coefficients", layout.parameters.names.len(), theta.len())?;
        let design = self.design()?;
        let at = self.at_targets(theta, design.expansion(&layout.parameters.natural(theta))?);
        if !layout.parameters.is_curved() {
            return Ok(at);
        }
        let value =
            if layout.parameters.check(theta).is_ok() { at.value } else { f64::NEG_INFINITY };
        let jacobian = layout.parameters.jacobian(theta);
        Ok(chain_rule(value, &at, &jacobian, &design.columns))
    }

    fn log_pseudo_likelihood(&self, theta: &[f64]) -> Result<f64, Error> {
        let parameters = &self.layout().parameters;
        let is_plain = self.targets.is_none() && theta.iter().all(|value| value.is_finite());
        match is_plain && parameters.check(theta).is_ok() {
            true => self.design()?.value(&parameters.natural(theta)),
            false => Ok(self.pseudo_likelihood(theta)?.value),
        }
    }

    fn factor_count(&self) -> Option<u64> {
        Some(self.design().ok()?.row_count() as u64)
    }

    fn is_likelihood(&self) -> bool {
        self.layout().is_dyad_independent() && !self.layout().samples_dyads()
    }

    fn is_independent(&self) -> bool {
        self.layout().is_dyad_independent()
    }

    fn likelihood_in_full(
        &self,
        theta: &[f64],
        must_stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<Option<Expansion>, Error> {
        let layout = self.layout();
        Error::check_length("coefficients", layout.parameters.names.len(), theta.len())?;
        if !self.is_independent() {
            return Err(Error::Unsupported("the likelihood of dependent ties"));
        }
        if self.is_likelihood() {
            return self.pseudo_likelihood(theta).map(Some);
        }
        let whole = streamed_expansion(layout, &self.observed.chain.ties(), theta, must_stop);
        Ok(whole.map(|own| self.at_targets(theta, own)))
    }

    fn approximation(&self) -> Option<String> {
        let words = "The pseudo-likelihood rests on all the ties and a sample of the untied dyads.";
        self.layout().samples_dyads().then(|| words.into())
    }
}

/// The expansion in the parameters, from that in the coefficients of the statistics in `columns`.
///
/// The products are written out because ndarray's would round according to the processor's instructions.
pub(crate) fn chain_rule(
    value: f64,
    at: &Expansion,
    jacobian: &Array2<f64>,
    columns: &[usize],
) -> Expansion {
    let count = jacobian.ncols();
    let mut entries = Vec::new();
    for (column, &statistic) in columns.iter().enumerate() {
        for parameter in (0..count).filter(|&parameter| jacobian[[statistic, parameter]] != 0.0) {
            entries.push((column, parameter, jacobian[[statistic, parameter]]));
        }
    }
    let (mut gradient, mut information) = (vec![0.0; count], Array2::zeros((count, count)));
    for &(column, a, slope) in &entries {
        gradient[a] += at.gradient[column] * slope;
        for &(other, b, other_slope) in entries.iter().filter(|entry| entry.1 <= a) {
            information[[a, b]] += slope * at.information[[column, other]] * other_slope;
            information[[b, a]] = information[[a, b]];
        }
    }
    Expansion::new(value, gradient.into(), information)
}

impl Ergm {
    /// For independent ties this gives the likelihood of any targets exactly.
    fn at_targets(&self, theta: &[f64], mut at: Expansion) -> Expansion {
        if let Some(gaps) = self.target_gaps() {
            at.value += mcmc_core::model::dot(theta, &gaps);
            at.gradient.iter_mut().zip(gaps).for_each(|(slope, gap)| *slope += gap);
        }
        at
    }

    pub(crate) fn design(&self) -> Result<&Design, Error> {
        if self.layout().space.keeps_tie_count {
            return Err(Error::Unsupported("a pseudo-likelihood with the number of ties fixed"));
        }
        if let Some(design) = self.design.get() {
            return Ok(design);
        }
        let design = Design::new(&*self.observed.chain)?;
        Ok(self.design.get_or_init(|| design))
    }

    /// The probability at `theta` of a tie from `i` to `j`, given the rest of the observed network. It is
    /// 0 or 1 where the constraints forbid a toggle.
    ///
    /// # Errors
    /// If `theta` is not valid, or the nodes cannot be tied.
    pub fn tie_probability(
        &self,
        theta: impl IntoIterator<Item: Borrow<f64>>,
        i: usize,
        j: usize,
    ) -> Result<f64, Error> {
        let (i, j) =
            self.observed.inner(i, j).map_err(|error| Error::invalid("dyad", error.to_string()))?;
        Ok(self.probabilities(&to_vec(theta))?(i, j))
    }

    /// The matrix of every [`tie_probability`](Self::tie_probability), with NaN for pairs that are no dyad.
    ///
    /// # Errors
    /// If `theta` is not valid, or there are more than 32,768 nodes.
    pub fn tie_probabilities(
        &self,
        theta: impl IntoIterator<Item: Borrow<f64>>,
    ) -> Result<Array2<f64>, Error> {
        let (layout, theta) = (self.layout(), to_vec(theta));
        let mut probability = self.probabilities(&theta)?;
        let mut matrix = layout
            .nodes
            .square_matrix(f64::NAN)
            .map_err(|error| Error::Limit(error.to_string()))?;
        for (i, j) in layout.space.dyads() {
            let (tail, head) = layout.numbering.outer_dyad(i, j);
            matrix[[tail, head]] = probability(i, j);
            if !layout.nodes.is_directed() {
                matrix[[head, tail]] = matrix[[tail, head]];
            }
        }
        Ok(matrix)
    }

    /// Every dyad with its [`tie_probability`](Self::tie_probability), in the order and the form of
    /// [`Network::ties`](crate::Network::ties). They are computed one by one, so the network may be of any size.
    ///
    /// # Errors
    /// If `theta` is not valid.
    pub fn predict(
        &self,
        theta: impl IntoIterator<Item: Borrow<f64>>,
    ) -> Result<impl Iterator<Item = (usize, usize, f64)>, Error> {
        let (layout, mut probability) = (self.layout(), self.probabilities(&to_vec(theta))?);
        let inner = |node: usize| layout.numbering.inner[node] as usize;
        Ok(layout.nodes.all_dyads().map(move |(i, j)| (i, j, probability(inner(i), inner(j)))))
    }

    fn probabilities(
        &self,
        theta: &[f64],
    ) -> Result<impl FnMut(usize, usize) -> f64 + use<'_>, Error> {
        let (state, layout) = (&self.observed, self.layout());
        let mut weights = Weights::new(layout);
        weights.set(layout, &self.coefficients(&self.complete(theta)?)?, false);
        Ok(move |i, j| match state.chain.allows(i, j) && !layout.space.keeps_tie_count {
            true => 1.0 / (1.0 + (-state.chain.log_odds(&mut weights, i, j)).exp()),
            false => state.chain.has_tie(i, j).into(),
        })
    }

    /// Moves the free intercept of `theta`, if it has one, to where it suits the data. Returns the log
    /// pseudo-likelihood there.
    pub(super) fn fit_intercept(&self, theta: &mut [f64]) -> Option<f64> {
        let mut expansion = self.pseudo_likelihood(theta).ok()?;
        if let Some((at, value)) = self.intercept() {
            for _ in 0..60 {
                let step = value * expansion.gradient[at] / expansion.information[[at, at]];
                // Within half a tie is near enough, and stays finite where the data have no tie or no gap.
                let excess = expansion.gradient[at] / value;
                if step.is_nan() || step.abs() < 0.05 || excess.abs() < 0.5 {
                    break;
                }
                theta[at] += step.clamp(-1.0, 1.0) / value;
                expansion = self.pseudo_likelihood(theta).ok()?;
            }
        }
        Some(expansion.value)
    }

    /// A free parameter of a statistic to which every tie adds the same value, and that value.
    pub(super) fn intercept(&self) -> Option<(usize, f64)> {
        let (parameters, intercepts) = (&self.layout().parameters, self.layout().intercepts());
        parameters.plain().filter(|&(at, _)| parameters.fixed[at].is_none()).find_map(
            |(at, own)| {
                intercepts
                    .iter()
                    .find(|&&(statistic, _)| statistic == own)
                    .map(|&(_, value)| (at, value))
            },
        )
    }
}
