//! The runner's checkpoints, into a kernel with every kind of part that learns.
#![no_main]

#[path = "../../crates/mcmc-core/tests/suite/stored.rs"]
mod stored;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for build in [stored::runner, stored::second_runner] {
        let mut runner = build().expect("it is valid");
        if runner.resume(&intractable_fuzz::with_checksum(bytes)).is_ok() {
            let _ = runner.run(runner.draws().len() + 5);
        }
    }
});
