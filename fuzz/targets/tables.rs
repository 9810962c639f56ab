//! Edge lists, matrices, node tables and dyad values, and telling one format from another.
#![no_main]

use intractable_io::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for format in [None, Some(Format::EdgeList), Some(Format::Matrix), Some(Format::TwoMode)] {
        intractable_fuzz::read_network(bytes, format);
    }
});
