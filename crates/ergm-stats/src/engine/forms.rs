//! Which forms of statistic a model has.
//!
//! A set of forms is a bit mask. Its low bits are the kinds of [census](super::census), in the order
//! of [`Kind::ALL`].

use super::census::{Kind, Legs};

pub(super) const EDGEWISE: u32 = 0b11_1111;
pub(super) const DYADWISE: u32 = 0b1_1111 << 6;
pub(super) const DEGREES: u32 = 0b111 << 11;
pub(super) const PARTNERS: u32 = EDGEWISE | DYADWISE;
pub(super) const CENSUSES: u32 = PARTNERS | DEGREES;
/// Ties are held with a direction. Those of a bipartite network go from its first mode.
pub(super) const DIRECTED: u32 = 1 << 16;
/// Covariates of returned ties.
pub(super) const MUTUAL: u32 = 1 << 17;
/// Dyad covariates that are not tabulated.
pub(super) const DIRECT: u32 = 1 << 18;
/// Terms that compute their own change.
pub(super) const CUSTOM: u32 = 1 << 19;
/// Constraints forbid some toggles.
pub(super) const RESTRICTED: u32 = 1 << 20;
/// Each update must [check](super::infinite) the statistics with infinite coefficients. This bit belongs
/// to one sweep, and not to the model.
pub(super) const INFINITE: u32 = 1 << 21;

pub(super) const DEGREE: u32 = Kind::Degree.bit();
pub(super) const OUT_DEGREE: u32 = Kind::OutDegree.bit();
pub(super) const IN_DEGREE: u32 = Kind::InDegree.bit();
pub(super) const TRIANGLES: u32 = Kind::Edgewise(Legs::Undirected).bit();

pub(super) const TRANSITIVE: u32 = Kind::Edgewise(Legs::Otp).bit();
pub(super) const CYCLIC: u32 = Kind::Edgewise(Legs::Itp).bit();
pub(super) const RECIPROCAL: u32 =
    Kind::Edgewise(Legs::Rtp).bit() | Kind::Dyadwise(Legs::Rtp).bit();
/// The forms through which one tie affects the odds of another.
pub(super) const DEPENDENT: u32 = CENSUSES | MUTUAL | CUSTOM;

pub(crate) trait Forms: Copy {
    fn bits(self) -> u32;

    /// Whether the model has any of these forms.
    #[inline(always)]
    fn has(self, forms: u32) -> bool {
        self.bits() & forms != 0
    }

    /// Visits each census of shared partners with its place among the model's.
    #[inline(always)]
    fn for_each_partner_census(self, mut visit: impl FnMut(usize, Kind)) {
        let (mut rest, mut census) = (self.bits() & PARTNERS, 0);
        while let Some(&kind) = Kind::ALL.get(rest.trailing_zeros() as usize) {
            visit(census, kind);
            (rest, census) = (rest & (rest - 1), census + 1);
        }
    }
}

/// A set that is known at run time.
impl Forms for u32 {
    #[inline(always)]
    fn bits(self) -> u32 {
        self
    }
}

/// Only tabulated covariates and the shared partners of undirected ties, so that the code for other forms vanishes.
#[derive(Clone, Copy)]
pub(super) struct Triangles;

impl Forms for Triangles {
    #[inline(always)]
    fn bits(self) -> u32 {
        TRIANGLES
    }

    #[inline(always)]
    fn for_each_partner_census(self, visit: impl FnMut(usize, Kind)) {
        Plain::<false>(TRIANGLES).for_each_partner_census(visit);
    }
}

/// A set with no custom term, and no shared partners but the usual ones of ties. The code for those vanishes.
#[derive(Clone, Copy)]
pub(super) struct Plain<const HAS_ARCS: bool>(pub(super) u32);

/// The forms that [`Plain`] can have.
pub(super) const PLAIN: u32 =
    TRIANGLES | TRANSITIVE | DEGREES | DIRECTED | MUTUAL | DIRECT | RESTRICTED;

impl<const HAS_ARCS: bool> Forms for Plain<HAS_ARCS> {
    #[inline(always)]
    fn bits(self) -> u32 {
        match HAS_ARCS {
            true => self.0 & PLAIN & !TRIANGLES | DIRECTED,
            false => self.0 & (TRIANGLES | DEGREE | DIRECT | RESTRICTED),
        }
    }

    #[inline(always)]
    fn for_each_partner_census(self, mut visit: impl FnMut(usize, Kind)) {
        if self.has(PARTNERS) {
            visit(0, Kind::Edgewise(if HAS_ARCS { Legs::Otp } else { Legs::Undirected }));
        }
    }
}
