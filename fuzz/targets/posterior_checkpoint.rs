//! The checkpoints of posterior runs, into the runs that the stored ones come from.
#![no_main]

#[path = "../../crates/intractable/tests/suite/stored.rs"]
mod stored;

use std::time::Duration;

use intractable::posterior::Checkpoint;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(checkpoint) = Checkpoint::from_bytes(&intractable_fuzz::with_checksum(bytes)) {
        for name in stored::RUNS {
            let _ = stored::run(name, Some(checkpoint.clone()), Duration::from_millis(300));
        }
    }
});
