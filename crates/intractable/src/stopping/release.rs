//! What chains that are held at the data say about the free model.
//!
//! With `S` the covariance of their statistics and `K` the stiffness, the free model's log density has the curvature
//! `K - S⁻¹` there. So all turns on whether the largest eigenvalue of `K S` is below 1 or above.

use crate::numeric::measured::Measured;
use crate::tuning::hold as tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// The free model holds its chains by itself.
    Peak,
    /// A weaker potential must tell.
    Unclear,
    Valley,
}

/// From that eigenvalue. Its error is relative, as that of any variance.
pub(crate) fn shape(ratio: Measured) -> Shape {
    let z = ratio.value.ln() * ratio.value / ratio.mcse;
    if z > tuning::VALLEY_ERRORS {
        Shape::Valley
    } else if z < -tuning::PEAK_ERRORS || ratio.value == 0.0 {
        Shape::Peak
    } else {
        Shape::Unclear
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_ratio_beyond_its_error_decides() {
        let of = |value: f64, mcse: f64| shape(Measured { value, mcse });
        assert_eq!(
            [of(0.3, 0.06), of(0.9, 0.18), of(1.5, 0.3)],
            [Shape::Peak, Shape::Unclear, Shape::Unclear]
        );
        assert_eq!(
            [of(1.5, 0.05), of(9.0, 9.0), of(2.0, f64::NAN)],
            [Shape::Valley, Shape::Unclear, Shape::Unclear]
        );
    }
}
