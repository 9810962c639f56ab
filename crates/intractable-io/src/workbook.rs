//! A sheet of an `.xlsx` workbook as text, so that it reads like any other table.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use crate::limits;
use crate::sheet::DELIMITER;
use crate::table::{UNSAVED_FORMULA, is_failed_formula};

/// The rows and the columns of a sheet.
const SHEET_SIZE: (u32, u32) = (1 << 20, 1 << 14);

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The sheet of that name, or else the only one that is visible and holds anything.
pub(crate) fn read(bytes: &[u8], wanted: Option<&str>) -> Result<String, String> {
    check_unpacked_size(bytes)?;
    let is_uncalculated = asks_for_calculation(bytes) == Some(true);
    let mut book = Book::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let mut sheets: Vec<_> =
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect();
    let mut text = |name: &str| text_of(&mut book, name, is_uncalculated);
    if let Some(wanted) = wanted {
        let names: Vec<&str> = sheets.iter().map(|(name, _)| name.as_str()).collect();
        let found = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
        let problem = || format!("there is no sheet `{wanted}` among {}", names.join(", "));
        return text(found.ok_or_else(problem)?);
    }
    let mut names: Vec<String> =
        sheets.extract_if(.., |sheet| sheet.1).map(|(name, _)| name).collect();
    let mut used = Vec::new();
    while used.len() < 2
        && let Some(name) = names.pop()
    {
        let text = text(&name)?;
        used.extend((!text.is_empty()).then_some((name, text)));
    }
    if used.len() > 1 {
        names.extend(used.into_iter().rev().map(|(name, _)| name));
        return Err(format!(
            "the workbook has the sheets {}; name one after the file's name, as in `book.xlsx#{}`",
            names.join(", "),
            names[0]
        ));
    }
    for (name, _) in sheets.iter().filter(|_| used.is_empty()) {
        if !text(name)?.is_empty() {
            return Err(format!(
                "only the hidden sheet `{name}` holds data; name it after the file's name, as in `book.xlsx#{name}`"
            ));
        }
    }
    Ok(used.pop().map(|(_, text)| text).unwrap_or_default())
}

/// Whether the workbook asks to be calculated when it is opened, as those do that a library has written.
fn asks_for_calculation(bytes: &[u8]) -> Option<bool> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    let settings = io::read_to_string(archive.by_name("xl/workbook.xml").ok()?).ok()?;
    Some(
        ["1", "true"].iter().any(|value| settings.contains(&format!("fullCalcOnLoad=\"{value}\""))),
    )
}

fn unreadable(cause: impl Display) -> String {
    format!("this is an archive, but not a readable .xlsx workbook ({cause})")
}

fn too_large() -> String {
    "the workbook unpacks to more than the limit of 1 GiB".into()
}

/// An archive may understate its sizes, so its content is counted too, without being kept.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = limits::BYTES as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        if part.size() > room {
            return Err(too_large());
        }
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(unreadable)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// Streams the cells instead of loading their bounding rectangle, which one distant cell would make huge.
///
/// A library may save 0 for every formula of a workbook that `is_uncalculated`.
fn text_of(book: &mut Book<'_>, sheet: &str, is_uncalculated: bool) -> Result<String, String> {
    let zero_is_unsaved = is_uncalculated && !has_calculated_formula(book, sheet)?;
    let mut cells = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut text, mut last, mut values) = (String::new(), None, 0);
    let mut blanks = 0;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
        let place @ (row, column) = cell.pos;
        let is_unsaved =
            cell.value == DataRef::Empty || (zero_is_unsaved && is_blank_or_zero(&cell.value));
        let value = match cell.formula {
            Some(_) if is_unsaved => UNSAVED_FORMULA.into(),
            _ => cell_text(&cell.value),
        };
        if value.is_empty() {
            continue;
        }
        if row >= SHEET_SIZE.0 || column >= SHEET_SIZE.1 || Some(place) <= last {
            return Err(unreadable("its cells are out of order"));
        }
        let (last_row, last_column) = last.replace(place).unwrap_or((0, 0));
        let gap = (column - if row == last_row { last_column } else { 0 }) as usize;
        (values, blanks) = (values + 1, blanks + gap);
        if text.len() + gap + value.len() > limits::BYTES {
            return Err(too_large());
        }
        if !limits::allows_rectangle(1, blanks, values) {
            return Err("the sheet is almost all blank cells".into());
        }
        text.extend(std::iter::repeat_n('\n', (row - last_row) as usize));
        text.extend(std::iter::repeat_n(DELIMITER, gap));
        text.push_str(&value);
    }
    Ok(text)
}

fn is_blank_or_zero(value: &DataRef<'_>) -> bool {
    matches!(cell_text(value).as_str(), "" | "0")
}

fn has_calculated_formula(book: &mut Book<'_>, sheet: &str) -> Result<bool, String> {
    let mut cells = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
        if cell.formula.is_some() && !is_blank_or_zero(&cell.value) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn cell_text(value: &DataRef<'_>) -> String {
    let text = match value {
        DataRef::Empty => "",
        DataRef::Bool(true) => "TRUE",
        DataRef::Bool(false) => "FALSE",
        DataRef::Int(number) => return number.to_string(),
        DataRef::Float(number) => return number.to_string(),
        DataRef::DateTime(date) => return date_text(date),
        DataRef::Error(error) => {
            let text = Some(error.to_string()).filter(|text| is_failed_formula(text));
            return text.unwrap_or_else(|| "#UNKNOWN!".into());
        }
        DataRef::SharedString(text) => text,
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
    };
    let text = text.trim().replace("\r\n", " ").replace([DELIMITER, '\n', '\r'], " ");
    // Quotes tell the text `1.10` from the number.
    let needs_quotes = text.starts_with('"') || text.parse::<f64>().is_ok();
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// A date as in ISO 8601, since its serial number depends on the workbook's epoch. A duration or a time of day is
/// a number of days.
fn date_text(date: &ExcelDateTime) -> String {
    /// Up to the year 9999.
    const DAYS: std::ops::Range<f64> = 1.0..2_958_466.0;
    if date.is_duration() || !DAYS.contains(&date.as_f64()) {
        return date.as_f64().to_string();
    }
    let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
    let day = format!("{year:04}-{month:02}-{day:02}");
    match (hour, minute, second, milli) {
        (0, 0, 0, 0) => day,
        (.., 0) => format!("{day} {hour:02}:{minute:02}:{second:02}"),
        _ => format!("{day} {hour:02}:{minute:02}:{second:02}.{milli:03}"),
    }
}
