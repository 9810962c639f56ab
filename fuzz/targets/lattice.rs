//! Grids, and tables of sites.
#![no_main]

use intractable_io::{LatticeReader, Plot, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_bytes("lattice", bytes) else { return };
    for reader in [LatticeReader::default(), LatticeReader::default().response("y").covariate("x")]
    {
        let Ok(lattice) = reader.read(&source) else { continue };
        let _ = (lattice.grid().sites(), lattice.spins(), lattice.values().and_then(Plot::lattice));
        lattice.write_like(|_| "1".into(), Vec::new()).expect("it is in memory");
    }
});
