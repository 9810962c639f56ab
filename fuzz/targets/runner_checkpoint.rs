//! The runner's checkpoints, into a kernel with every kind of part that learns.
#![no_main]

#[path = "../../crates/mcmc-core/tests/suite/stored.rs"]
mod stored;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut runner = stored::runner().expect("it is valid");
    if runner.resume(&intractable_fuzz::with_checksum(bytes)).is_ok() {
        let _ = runner.run(runner.draws().len() + 5);
    }
});
