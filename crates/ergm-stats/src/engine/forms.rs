//! Which forms of statistic a model has, known at compile time for the commonest models.
//!
//! A set of forms is a bit mask. Its low bits are the kinds of [census](super::census), in the order
//! of [`Kind::ALL`].

use super::census::{Kind, Legs};

pub(super) const EDGEWISE: u32 = 0b11_1111;
pub(super) const DYADWISE: u32 = 0b1_1111 << 6;
pub(super) const DEGREES: u32 = 0b111 << 11;
pub(super) const CENSUSES: u32 = EDGEWISE | DYADWISE | DEGREES;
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
pub(super) const TRIANGLES: u32 = Kind::Edgewise(Legs::Undirected).bit();
pub(super) const TRANSITIVE: u32 = Kind::Edgewise(Legs::Otp).bit();
pub(super) const CYCLIC: u32 = Kind::Edgewise(Legs::Itp).bit();
pub(super) const RECIPROCAL: u32 =
    Kind::Edgewise(Legs::Rtp).bit() | Kind::Dyadwise(Legs::Rtp).bit();
/// The commonest model of a directed network.
pub(super) const FRIENDSHIP: u32 = DIRECTED | MUTUAL | TRANSITIVE;
/// The forms through which one tie affects the odds of another.
pub(super) const DEPENDENT: u32 = CENSUSES | MUTUAL | CUSTOM;

pub(crate) trait Forms: Copy {
    /// The set, if it is known at compile time.
    const KNOWN: Option<u32>;

    fn bits(self) -> u32;

    /// Whether the model has any of these forms.
    #[inline(always)]
    fn has(self, forms: u32) -> bool {
        self.bits() & forms != 0
    }

    /// Visits each census with its place among the model's.
    fn for_each_census(self, visit: impl FnMut(usize, Kind));
}

/// A set that is known at run time.
impl Forms for u32 {
    const KNOWN: Option<u32> = None;

    #[inline(always)]
    fn bits(self) -> u32 {
        self
    }

    #[inline(always)]
    fn for_each_census(self, mut visit: impl FnMut(usize, Kind)) {
        let (mut rest, mut census) = (self & CENSUSES, 0);
        while let Some(&kind) = Kind::ALL.get(rest.trailing_zeros() as usize) {
            visit(census, kind);
            (rest, census) = (rest & (rest - 1), census + 1);
        }
    }
}

/// A set that is known at compile time, so that the code for other forms vanishes. It has at most
/// two censuses.
#[derive(Clone, Copy)]
pub(super) struct Exactly<const FORMS: u32>;

impl<const FORMS: u32> Forms for Exactly<FORMS> {
    const KNOWN: Option<u32> = Some(FORMS);

    #[inline(always)]
    fn bits(self) -> u32 {
        FORMS
    }

    #[inline(always)]
    fn for_each_census(self, mut visit: impl FnMut(usize, Kind)) {
        const { assert!(matches!((FORMS & CENSUSES).count_ones(), 1 | 2)) };
        visit(0, const { Kind::ALL[FORMS.trailing_zeros() as usize] });
        if const { (FORMS & CENSUSES).count_ones() == 2 } {
            visit(1, const { Kind::ALL[(FORMS & CENSUSES).ilog2() as usize] });
        }
    }
}

/// Triangles with any of the [`OPTIONAL`](Self::OPTIONAL) forms, so that the code for all others vanishes.
#[derive(Clone, Copy)]
pub(super) struct TrianglesWith(pub(super) u32);

impl TrianglesWith {
    const OPTIONAL: u32 = DEGREE | DIRECT | RESTRICTED | INFINITE;

    pub(super) const fn holds(forms: u32) -> bool {
        forms & !Self::OPTIONAL == TRIANGLES
    }
}

impl Forms for TrianglesWith {
    const KNOWN: Option<u32> = None;

    #[inline(always)]
    fn bits(self) -> u32 {
        TRIANGLES | self.0 & Self::OPTIONAL
    }

    #[inline(always)]
    fn for_each_census(self, mut visit: impl FnMut(usize, Kind)) {
        visit(0, Kind::Edgewise(Legs::Undirected));
        if self.has(DEGREE) {
            visit(1, Kind::Degree);
        }
    }
}
