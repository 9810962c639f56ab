//! The forms of Monte Carlo Metropolis-Hastings.

/// Where MCMH makes its auxiliary draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum McmhVariant {
    /// MCMH-I: at the current parameter, and kept until that changes.
    #[default]
    Recycled,
    /// MCMH-II: at the current parameter, anew at every step.
    Fresh,
    /// MCMH-III: at the proposed parameter.
    AtProposal,
    /// At both, joined by the optimal bridge (Meng and Wong 1996).
    Bridge,
    /// Halfway between them: ratio importance sampling (Chen and Shao 1997).
    Midpoint,
}

impl McmhVariant {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Recycled => "mcmh-1",
            Self::Fresh => "mcmh-2",
            Self::AtProposal => "mcmh-3",
            Self::Bridge => "mcmh-bridge",
            Self::Midpoint => "mcmh-ratio",
        }
    }
}
