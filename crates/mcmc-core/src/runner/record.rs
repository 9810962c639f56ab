//! What a run keeps of each state.

use ndarray::Array1;
use num_traits::AsPrimitive;

/// Turns a state into a row of numbers. Any `Fn(&S, &mut Vec<f64>)` is one.
#[diagnostic::on_unimplemented(
    message = "the runner cannot tell which numbers to keep of a `{S}`",
    note = "say so with `.record(|state, row| row.push(…))`, before `.run`"
)]
pub trait Record<S> {
    /// Pushes the values to keep onto `row`: the same number for every state. What `row` already
    /// holds must stay as it is.
    fn record(&self, state: &S, row: &mut Vec<f64>);
}

#[diagnostic::do_not_recommend]
impl<S, F: Fn(&S, &mut Vec<f64>)> Record<S> for F {
    #[inline]
    fn record(&self, state: &S, row: &mut Vec<f64>) {
        self(state, row);
    }
}

/// Records a number, or every element of a vector of numbers.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Everything;

macro_rules! record_numbers {
    ($($number:ty),*) => {$(
        impl Record<$number> for Everything {
            #[inline]
            fn record(&self, state: &$number, row: &mut Vec<f64>) {
                row.push(state.as_());
            }
        }
    )*};
}
record_numbers!(f32, f64, i8, i16, i32, i64, u8, u16, u32, u64, usize);

impl Record<bool> for Everything {
    #[inline]
    fn record(&self, state: &bool, row: &mut Vec<f64>) {
        row.push(f64::from(*state));
    }
}

macro_rules! record_elements {
    ($([$($generics:tt)*] $vector:ty),*) => {$(
        impl<$($generics)*> Record<$vector> for Everything
        where
            Self: Record<T>,
        {
            #[inline]
            fn record(&self, state: &$vector, row: &mut Vec<f64>) {
                state.iter().for_each(|element| Record::<T>::record(self, element, row));
            }
        }
    )*};
}
record_elements!([T] Vec<T>, [T] Array1<T>, [T, const N: usize] [T; N]);
