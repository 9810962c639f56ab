//! A parameter vector in any of its usual forms.

use std::borrow::Cow;
use std::ops::Deref;

use ndarray::ArrayRef1;

/// A slice, an array, a `Vec`, an `ndarray` vector such as a fit's estimate, or a pointer to one of them.
///
/// `Form` is inferred. It only keeps the implementations apart.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of coefficients",
    note = "give a reference to a slice, an array, a `Vec` or an `Array1` of `f64`"
)]
pub trait Coefficients<Form> {
    /// The values, side by side.
    fn to_slice(&self) -> Cow<'_, [f64]>;
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Direct;

#[doc(hidden)]
#[derive(Debug)]
pub struct Behind<Form>(Form);

impl Coefficients<Direct> for [f64] {
    fn to_slice(&self) -> Cow<'_, [f64]> {
        self.into()
    }
}

impl<const N: usize> Coefficients<Direct> for [f64; N] {
    fn to_slice(&self) -> Cow<'_, [f64]> {
        self.into()
    }
}

impl Coefficients<Direct> for ArrayRef1<f64> {
    fn to_slice(&self) -> Cow<'_, [f64]> {
        self.as_slice().map_or_else(|| self.to_vec().into(), Cow::Borrowed)
    }
}

#[diagnostic::do_not_recommend]
impl<Form, T: Deref<Target: Coefficients<Form>>> Coefficients<Behind<Form>> for T {
    fn to_slice(&self) -> Cow<'_, [f64]> {
        Coefficients::to_slice(&**self)
    }
}
