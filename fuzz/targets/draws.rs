//! Tables of draws, with their summary and their plot.
#![no_main]

use intractable_io::{Plot, Source, read_draws, write_draws};
use mcmc_core::diagnostics::Summary;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read =
        |bytes: &[u8]| Source::from_bytes("draws", bytes).and_then(|source| read_draws(&source));
    let Ok(draws) = read(bytes) else { return };
    let _ = Summary::new(&draws).to_string();
    if draws.names().len() < 3 {
        Plot::draws(&draws).expect("there are draws");
    }
    let mut written = Vec::new();
    write_draws(&draws, &mut written).expect("it is in memory");
    // Other names may be taken for a column of chains, or lose their spaces.
    if draws
        .names()
        .iter()
        .all(|name| name.starts_with('x') && name.chars().all(|c| c.is_ascii_graphic()))
    {
        let again = read(&written).expect("it reads back");
        assert_eq!(
            again.view().mapv(|value| value.to_string()),
            draws.view().mapv(|value| value.to_string())
        );
    }
});
