//! States that are a number or a list.

use ndarray::Array1;
use num_traits::{AsPrimitive, Float};

use crate::Error;

/// A state that the built-in proposals can work on: `f32`, `f64`, `Vec`, an array, or an `Array1`.
/// Implement it for a type of your own that holds a slice.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number or a list, which this sampler needs as its state",
    note = "if the target is a function of a slice, write `OnSlice(function)`",
    note = "for one part of a larger state, use `kernel::Conditional`"
)]
pub trait Elements {
    /// What the state is made of.
    type Element;

    /// The elements, or `None` if they do not lie side by side.
    fn elements(&self) -> Option<&[Self::Element]>;

    /// As [`elements`](Self::elements), to change them.
    fn elements_mut(&mut self) -> Option<&mut [Self::Element]>;
}

/// `f32` or `f64`. Proposals compute in `f64` and round the result.
pub trait Real: Float + AsPrimitive<f64> + Send + Sync + sealed::Sealed {}

mod sealed {
    pub trait Sealed {
        fn rounded(value: f64) -> Self;
    }
}

macro_rules! scalars {
    ($($real:ty),*) => {$(
        impl Real for $real {}

        impl sealed::Sealed for $real {
            #[inline]
            fn rounded(value: f64) -> Self {
                value.as_()
            }
        }

        impl Elements for $real {
            type Element = Self;

            #[inline]
            fn elements(&self) -> Option<&[Self]> {
                Some(std::slice::from_ref(self))
            }

            #[inline]
            fn elements_mut(&mut self) -> Option<&mut [Self]> {
                Some(std::slice::from_mut(self))
            }
        }
    )*};
}
scalars!(f32, f64);

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty: $get:ident, $get_mut:ident);*) => {$(
        impl<$($generics)*> Elements for $list {
            type Element = T;

            #[inline]
            fn elements(&self) -> Option<&[T]> {
                self.$get().into()
            }

            #[inline]
            fn elements_mut(&mut self) -> Option<&mut [T]> {
                self.$get_mut().into()
            }
        }
    )*};
}
impl<T> Elements for [T] {
    type Element = T;

    #[inline]
    fn elements(&self) -> Option<&[T]> {
        Some(self)
    }

    #[inline]
    fn elements_mut(&mut self) -> Option<&mut [T]> {
        Some(self)
    }
}

lists!(
    [T] Vec<T>: as_slice, as_mut_slice;
    [T, const N: usize] [T; N]: as_slice, as_mut_slice;
    [T] Array1<T>: as_slice, as_slice_mut
);

#[inline]
pub(crate) fn round<F: Real>(value: f64) -> F {
    F::rounded(value)
}

#[cold]
fn unusable() -> Error {
    Error::invalid("state", "it must have at least one element, and no gaps between them in memory")
}

#[inline]
pub(crate) fn read<S: Elements>(state: &S) -> Result<&[S::Element], Error> {
    state.elements().filter(|elements| !elements.is_empty()).ok_or_else(unusable)
}

#[inline]
pub(crate) fn write<S: Elements>(state: &mut S) -> Result<&mut [S::Element], Error> {
    state.elements_mut().filter(|elements| !elements.is_empty()).ok_or_else(unusable)
}

pub(crate) type Pair<'a, T> = (&'a [T], &'a mut [T]);

/// The elements of a state and of a candidate of the same length.
#[inline]
pub(crate) fn pair<'a, S: Elements>(
    current: &'a S,
    candidate: &'a mut S,
) -> Result<Pair<'a, S::Element>, Error> {
    let (current, candidate) = (read(current)?, write(candidate)?);
    Error::check_length("elements in the candidate", current.len(), candidate.len())?;
    Ok((current, candidate))
}
