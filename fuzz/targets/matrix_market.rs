//! The reader of Matrix Market files.
#![no_main]

use intractable_io::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| intractable_fuzz::read_network(
    bytes,
    Some(Format::MatrixMarket)
));
