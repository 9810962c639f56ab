//! Shorthands for what many kernels repeat.

/// `Debug` for a type that holds closures: its name alone.
macro_rules! opaque_debug {
    ($name:ident<$($parameter:tt),*>) => {
        impl<$($parameter),*> std::fmt::Debug for $name<$($parameter),*> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

/// Forwards the provided methods of `Kernel` to the kernel that a wrapper holds in a field.
macro_rules! pass_on_to {
    ($field:ident) => {
        fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
            self.$field.set_inverse_temperature(inverse_temperature)
        }

        fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
            self.$field.for_each_adaptive(visit);
        }
    };
}
