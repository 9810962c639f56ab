//! Workbooks. The archive is sound, as a fuzzer would never get its checksums right.
#![no_main]

#[path = "../../crates/intractable-io/tests/suite/xlsx.rs"]
mod xlsx;

use intractable_io::{NetworkReader, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (sheet, strings) = intractable_fuzz::halves(bytes);
    let book = xlsx::workbook(&[("ties", sheet)], strings.unwrap_or(b"<sst></sst>"))
        .expect("it is in memory");
    if let Ok(source) = Source::from_bytes("book", &book)
        && !intractable_fuzz::may_be_large(bytes)
    {
        intractable_fuzz::check(&NetworkReader::default(), &source);
    }
});
