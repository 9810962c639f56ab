//! Passing options on to builders.

/// Applies to a builder each option that was given.
macro_rules! with_options {
    ($builder:expr, $($method:ident = $option:expr),*) => {{
        let builder = $builder;
        $(let builder = match $option {
            Some(value) => builder.$method(value),
            None => builder,
        };)*
        builder
    }};
}

/// Applies the options that every simulating method has.
macro_rules! controlled {
    ($builder:expr, $watch:expr) => {
        with_options!(
            $builder
                .seed($watch.seed)
                .cancellation($watch.cancellation.clone())
                .on_progress($watch.listener()),
            precision = $watch.shared.precision,
            time_limit = $watch.shared.time_limit
        )
    };
}
