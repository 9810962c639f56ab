//! Which forms of statistic a model has, known at compile time for the commonest models.

pub(crate) const DEGREE: u8 = 1;
pub(crate) const EDGEWISE: u8 = 2;
pub(crate) const DYADWISE: u8 = 4;
/// Dyad covariates that are not tabulated.
pub(crate) const DIRECT: u8 = 8;

pub(crate) trait Forms: Copy {
    /// Whether the model has any of these forms.
    fn has(self, forms: u8) -> bool;
}

/// A set that is known at run time.
impl Forms for u8 {
    #[inline(always)]
    fn has(self, forms: u8) -> bool {
        self & forms != 0
    }
}

/// A set that is known at compile time, so that the code for other forms vanishes.
#[derive(Clone, Copy)]
pub(crate) struct Exactly<const FORMS: u8>;

impl<const FORMS: u8> Forms for Exactly<FORMS> {
    #[inline(always)]
    fn has(self, forms: u8) -> bool {
        FORMS.has(forms)
    }
}
