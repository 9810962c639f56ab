//! Whether a fit of an enumerated network tells the truth.

use intractable::{Fit, Status};

use crate::common::estimator::{Estimate, require_status, warns};
use crate::common::findings::{Check, require};
use crate::common::tolerance::{SECOND_ORDER, Tolerance};
use crate::oracle::{Case, DECAYS, Likelihood, Shape, Truth};

/// Half the 95 percent point of a chi-square on one degree. A rival within it is not ruled out.
pub(super) const WEAK_LEAD: f64 = 1.92;

/// What a fit that is not wrong has said.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Interior,
    InfiniteCoefficient,
    NoFiniteMaximum,
    Collinear,
    EdgeOfDomain,
    /// Flat, or rising with the decay.
    NotIdentified,
    GaveUp,
    /// The same where the likelihood is not concave, and has no maximum inside the domain to find.
    GaveUpWithoutMaximum,
}

/// A fit beside the truth, both on the face of its infinite coefficients and in the oracle's units.
pub(crate) struct Comparison<'a> {
    fit: &'a Fit,
    pub(crate) estimate: Estimate,
    pub(crate) truth: Truth,
    face: Likelihood,
    has_infinite_estimate: bool,
    /// The supremum of the log-likelihood, on that face or off it.
    supremum: f64,
    tolerance: Tolerance,
}

impl<'a> Comparison<'a> {
    /// It fails if the offset has moved, or if the infinite coefficients rule out the data.
    pub(crate) fn new(
        case: &Case,
        likelihood: &Likelihood,
        fit: &'a Fit,
        tolerance: Tolerance,
    ) -> Check<Self> {
        let mut given = vec![None; fit.estimate.len()];
        if let Some((_, value)) = case.offset {
            require(fit.estimate[0] == value / case.unit_of(0), "the offset has moved")?;
            given[0] = Some(value);
        }
        let whole = likelihood.given(&given).expect("the offset allows the data");
        let estimated = usize::from(case.offset.is_some())..given.len();
        let infinite = |at: usize| Some(fit.estimate[at]).filter(|value| value.is_infinite());
        let limits: Vec<Option<f64>> = estimated.clone().map(infinite).collect();
        let face = whole.given(&limits).ok_or("the infinite coefficients rule out the data")?;
        let (truth, has_infinite_estimate) = (face.truth(), limits.iter().any(Option::is_some));
        let mut supremum = truth.highest().log_likelihood;
        if has_infinite_estimate && !whole.is_concave() {
            supremum = supremum.max(whole.truth().highest().log_likelihood);
        }
        let of_free = |values: &ndarray::Array1<f64>| {
            let free = estimated.clone().filter(|&at| infinite(at).is_none());
            free.map(|at| values[at] * case.unit_of(at)).collect()
        };
        let [theta, se, mcse] = [&fit.estimate, &fit.se(), &fit.mcse].map(of_free);
        let estimate = Estimate { theta, se, mcse };
        Ok(Self { fit, estimate, truth, face, has_infinite_estimate, supremum, tolerance })
    }

    fn warns(&self, code: &str) -> bool {
        warns(&self.fit.warnings, code)
    }

    /// Whether a maximum of this shape is the highest, as far as simulation can tell.
    fn may_be(&self, shape: Shape) -> bool {
        self.truth.has(shape, self.tolerance.loss_between_maxima())
    }

    /// Whether simulation can tell the highest maximum from all others.
    fn is_distinct(&self) -> bool {
        self.truth.lead() > self.tolerance.loss_between_maxima()
    }

    /// Whether the fit's distance from the highest maximum should be its Monte Carlo error.
    pub(crate) fn has_regular_error(&self) -> bool {
        self.fit.status == Status::Converged
            && self.truth.highest().shape == Shape::Interior
            && self.is_distinct()
    }

    /// The exact log-likelihood at the estimate.
    pub(crate) fn log_likelihood(&self) -> f64 {
        self.face.log_likelihood(&self.estimate.theta)
    }

    pub(crate) fn judge(&self) -> Check<Verdict> {
        let (status, limit) = (self.fit.status, self.tolerance.loss_between_maxima());
        require(
            self.warns("infinite_coefficient") == self.has_infinite_estimate,
            "the warning infinite_coefficient does not match the estimate",
        )?;
        require(
            self.supremum - self.truth.highest().log_likelihood <= limit,
            format_args!("off the infinite coefficients, the log-likelihood is {}", self.supremum),
        )?;
        require(
            status != Status::Degenerate || self.truth.may_have_two_phases,
            "degenerate, with no sign of two phases",
        )?;
        if self.truth.is_collinear && !self.face.is_curved() {
            return require_status(status, Status::Collinear).map(|()| Verdict::Collinear);
        }
        match status {
            Status::Converged => self.judge_estimate(),
            Status::Collinear => {
                require(self.truth.is_collinear || self.may_be(Shape::Flat), "it is not collinear")
                    .map(|()| Verdict::Collinear)
            }
            Status::NoFiniteMle => require(self.may_be(Shape::AtInfinity), "the maximum is finite")
                .map(|()| Verdict::NoFiniteMaximum),
            _ => self.judge_unfinished(),
        }
    }

    fn judge_unfinished(&self) -> Check<Verdict> {
        let is_surely_unbounded = !self.may_be(Shape::Interior) && !self.may_be(Shape::Flat);
        // Only for a concave likelihood can that be known before the search.
        require(
            !self.face.is_concave() || !is_surely_unbounded,
            "no finite maximum, and not said",
        )?;
        let is_unidentified = [Shape::GreatestDecay, Shape::Flat, Shape::AtInfinity]
            .into_iter()
            .any(|shape| self.may_be(shape));
        let says_so = self.fit.status == Status::NotConverged && self.warns("weakly_identified");
        let is_high = self.estimate.theta.iter().all(|value| value.is_finite())
            && self.supremum - self.log_likelihood() <= self.tolerance.loss_between_maxima();
        let is_true = is_unidentified && says_so && is_high;
        Ok(match self.truth.highest().shape {
            _ if is_true => Verdict::NotIdentified,
            shape if shape == Shape::Interior || self.face.is_concave() => Verdict::GaveUp,
            _ => Verdict::GaveUpWithoutMaximum,
        })
    }

    fn judge_estimate(&self) -> Check<Verdict> {
        let highest = self.truth.highest();
        if highest.shape == Shape::Interior && self.truth.lead() > WEAK_LEAD {
            self.estimate.check(highest, self.tolerance)?;
        } else {
            self.check_loss()?;
        }
        let mut errors = self.estimate.se.iter().chain(&self.estimate.mcse);
        let has_errors = errors.all(|error| error.is_finite());
        require(has_errors || !self.has_regular_error(), "an error is not reported")?;
        if self.face.is_curved() {
            self.check_decay()?;
        } else {
            let is_flat = self.may_be(Shape::Flat) && self.warns("weakly_identified");
            require(self.may_be(Shape::Interior) || is_flat, "converged, with no maximum")?;
            require(!self.warns("domain_boundary"), "the domain has no edge")?;
        }
        Ok(match (self.warns("domain_boundary"), self.has_infinite_estimate) {
            (true, _) => Verdict::EdgeOfDomain,
            (false, true) => Verdict::InfiniteCoefficient,
            (false, false) => Verdict::Interior,
        })
    }

    /// Where the likelihood is far from quadratic, a distance means little.
    fn check_loss(&self) -> Check {
        let limit = match self.is_distinct() {
            true => self.tolerance.loss_at_maximum(self.estimate.theta.len()),
            false => self.tolerance.loss_between_maxima(),
        };
        let loss = self.truth.highest().log_likelihood - self.log_likelihood();
        require(loss <= limit, format_args!("it loses {loss} of log-likelihood, above {limit}"))?;
        require(-loss <= limit, format_args!("the oracle missed a maximum, higher by {}", -loss))
    }

    /// The warnings of a converged curved fit.
    fn check_decay(&self) -> Check {
        let decay = *self.estimate.theta.last().expect("a curved model has a decay");
        require(decay < DECAYS[1] - SECOND_ORDER, "converged at the end of the search")?;
        if self.warns("domain_boundary") {
            return require(decay < DECAYS[0] + SECOND_ORDER, "domain_boundary, off the edge");
        }
        require(decay > DECAYS[0], "on the edge, without domain_boundary")?;
        // An interior estimate has every other kind of maximum for a rival.
        let is_interior = self.truth.highest().shape == Shape::Interior;
        let lead = if is_interior { self.truth.lead() } else { 0.0 };
        // The warning is about the decay, and a ridge to infinite coefficients may lie between its trial values.
        let may_be_ridge = is_interior && self.truth.has(Shape::AtInfinity, WEAK_LEAD);
        require(
            may_be_ridge
                || (lead - WEAK_LEAD).abs() <= self.tolerance.loss_between_maxima()
                || self.warns("weakly_identified") == (lead < WEAK_LEAD),
            format_args!("the warning weakly_identified does not match a lead of {lead}"),
        )
    }
}
