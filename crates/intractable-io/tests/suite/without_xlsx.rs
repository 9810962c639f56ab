//! Workbooks, in a build without the feature `xlsx`.

use intractable_io::{Error, Source};

#[test]
fn a_workbook_is_refused_with_the_name_of_the_feature() {
    let book = b"PK\x03\x04";
    for read in [Source::from_bytes("b.xlsx", book), Source::from_sheet("b.xlsx", book, "ties")] {
        let Err(Error::Content { file, problem, .. }) = read else { panic!("{read:?}") };
        assert!(file == "b.xlsx" && problem.contains("feature `xlsx`"), "{problem}");
    }
}
