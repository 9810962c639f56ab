//! Tables in `.xlsx` workbooks.

use std::io::{Cursor, Write, read_to_string};

use intractable_io::{NetworkReader, Source};

use crate::xlsx::workbook;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const TIES: &[u8] = include_bytes!("../files/sheet.xml");
const STRINGS: &[u8] = b"<sst><si><t>id</t></si></sst>";

fn sheet(cells: &str) -> Vec<u8> {
    format!("<worksheet><sheetData><row>{cells}</row></sheetData></worksheet>").into_bytes()
}

#[test]
fn the_only_sheet_that_holds_anything_is_the_table() -> Outcome {
    let book = workbook(&[("empty", &sheet("")), ("ties", TIES)], STRINGS)?;
    let network = NetworkReader::default().read(&Source::from_bytes("b.xlsx", &book)?)?.network;
    assert_eq!([0, 1, 2].map(|node| network.label(node)), ["Ada, Jr", "7", "\"Cy\""]);
    assert!(network.ties().eq([(0, 1), (1, 2)]));
    Ok(())
}

#[test]
fn one_of_several_sheets_must_be_named_and_errors_give_its_rows() -> Outcome {
    let people = sheet(
        r#"<c r="A1" t="s"><v>0</v></c><c r="A2" t="str"><v>Ada, Jr</v></c><c r="A3"><v>7</v></c>"#,
    );
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("b.xlsx");
    std::fs::write(&path, workbook(&[("ties", TIES), ("People", &people)], STRINGS)?)?;
    let open = |sheet: &str| Source::open(format!("{}{sheet}", path.display()));
    assert!(open("").unwrap_err().to_string().contains("the sheets ties, People"));
    assert!(open("#nodes").unwrap_err().to_string().contains("no sheet `nodes`"));
    let error = NetworkReader::default().nodes(open("#people")?).read(&open("#ties")?).unwrap_err();
    assert!(error.to_string().contains("b.xlsx#ties, line 5: the node `\"Cy\"`"), "{error}");
    Ok(())
}

#[test]
fn a_far_corner_costs_nothing_and_damage_is_refused() -> Outcome {
    let corners = sheet(r#"<c r="A1"><v>1</v></c><c r="XFD1048576"><v>2</v></c>"#);
    Source::from_bytes("b", &workbook(&[("s", &corners)], STRINGS)?)?;
    let backwards = sheet(r#"<c r="A2"><v>1</v></c><c r="A1"><v>2</v></c>"#);
    let no_string = sheet(r#"<c r="A1" t="s"><v>9</v></c>"#);
    for sheet in [backwards, no_string] {
        assert!(Source::from_bytes("b", &workbook(&[("s", &sheet)], STRINGS)?).is_err());
    }
    let book = workbook(&[("ties", TIES)], STRINGS)?;
    assert!(Source::from_bytes("b", &book[..book.len() / 2]).is_err());
    Ok(())
}

#[test]
fn a_formula_without_a_value_is_no_blank_and_text_is_no_number() -> Outcome {
    let text = |cell: &str, text: &str| format!(r#"<c r="{cell}" t="str"><v>{text}</v></c>"#);
    let top = [("A1", "from"), ("B1", "to"), ("C1", "weight"), ("A2", "1.1"), ("B2", "1.10")]
        .map(|(cell, own)| text(cell, own))
        .concat();
    let read = |last: &str| -> Outcome<_> {
        let book = workbook(&[("ties", &sheet(&(top.clone() + last)))], STRINGS)?;
        Ok(NetworkReader::default().read(&Source::from_bytes("b.xlsx", &book)?)?.network)
    };
    assert_eq!(read(r#"<c r="C2"><f>2-1</f><v>1</v></c>"#)?.tie_count(), 1);
    for (cell, words) in [
        (r#"<c r="C2"><f>2-1</f></c>"#, "no saved value"),
        (r#"<c r="C2" t="e"><v>#DIV/0!</v></c>"#, "failed formula"),
    ] {
        let message = read(cell).unwrap_err().to_string();
        assert!(message.contains("line 2") && message.contains(words), "{message}");
    }
    Ok(())
}

/// The workbook with these styles, and with one text replaced in its list of sheets.
fn edited(book: &[u8], styles: &str, [old, new]: [&str; 2]) -> Outcome<Vec<u8>> {
    let mut parts = zip::ZipArchive::new(Cursor::new(book))?;
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    for at in 0..parts.len() {
        let part = parts.by_index(at)?;
        archive.start_file(part.name()?, options)?;
        archive.write_all(read_to_string(part)?.replace(old, new).as_bytes())?;
    }
    archive.start_file("xl/styles.xml", options)?;
    write!(archive, "<styleSheet>{styles}</styleSheet>")?;
    Ok(archive.finish()?.into_inner())
}

#[test]
fn a_date_is_the_same_in_both_epochs() -> Outcome {
    // Format 14 is the built-in one for dates.
    let styles = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>"#;
    for (is_1904, serial) in [(0, 43_831), (1, 42_369)] {
        let cells = format!(
            r#"<c r="A1" t="str"><v>from</v></c><c r="B1" t="str"><v>to</v></c><c r="A2" t="str"><v>Ada</v></c><c r="B2" s="1"><v>{serial}</v></c>"#
        );
        let epoch = format!(r#"<workbookPr date1904="{is_1904}"/><sheets>"#);
        let book = workbook(&[("ties", &sheet(&cells))], STRINGS)?;
        let source = Source::from_bytes("b.xlsx", &edited(&book, styles, ["<sheets>", &epoch])?)?;
        let network = NetworkReader::default().read(&source)?.network;
        assert!((0..2).any(|node| network.label(node) == "2020-01-01"), "{serial}");
    }
    Ok(())
}

#[test]
fn data_on_a_hidden_sheet_are_pointed_out() -> Outcome {
    let book = workbook(&[("empty", &sheet("")), ("ties", TIES)], STRINGS)?;
    let book = edited(&book, "", [r#"name="ties""#, r#"name="ties" state="hidden""#])?;
    let message = Source::from_bytes("b.xlsx", &book).unwrap_err().to_string();
    assert!(message.contains("hidden sheet `ties`"), "{message}");
    Ok(())
}
