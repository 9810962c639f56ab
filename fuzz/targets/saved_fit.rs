//! Saved fits, and tables of them.
#![no_main]

use intractable_io::{ModelTable, SavedFit, Source, TableFormat};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = |bytes: &[u8]| Source::from_bytes("fit", bytes).and_then(|own| SavedFit::read(&own));
    let Ok(saved) = read(bytes) else { return };
    let _ = (saved.fit().to_string(), saved.fit().confidence_intervals(0.95));
    let table = ModelTable::new([("a", &saved), (saved.description(), &saved)]);
    use TableFormat::{Csv, Html, Latex, Markdown, Text};
    let _ = [Text, Markdown, Latex, Html, Csv].map(|format| table.render(format));
    let mut written = Vec::new();
    saved.write(&mut written).expect("it is in memory");
    read(&written).expect("it reads back");
});
