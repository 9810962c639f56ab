//! The least that makes a workbook.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

/// From the names and the XML of its sheets, and the XML of its shared strings.
pub(crate) fn workbook(
    sheets: &[(&str, &[u8])],
    strings: &[u8],
) -> zip::result::ZipResult<Vec<u8>> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: &[u8]| {
        archive.start_file(
            name,
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
        )?;
        zip::result::ZipResult::Ok(archive.write_all(content)?)
    };
    let link = |id: &str, kind: &str, path: &str| {
        format!(r#"<Relationship Id="{id}" Type="{KINDS}/{kind}" Target="{path}"/>"#)
    };
    let (mut list, mut links) =
        (String::new(), link("strings", "sharedStrings", "sharedStrings.xml"));
    for (at, (name, content)) in sheets.iter().enumerate() {
        list += &format!(r#"<sheet name="{name}" sheetId="{at}" r:id="s{at}"/>"#);
        links += &link(&format!("s{at}"), "worksheet", &format!("worksheets/{at}.xml"));
        add(&format!("xl/worksheets/{at}.xml"), content)?;
    }
    let root = link("book", "officeDocument", "xl/workbook.xml");
    add("_rels/.rels", format!("<Relationships>{root}</Relationships>").as_bytes())?;
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{list}</sheets></workbook>"#).as_bytes(),
    )?;
    add(
        "xl/_rels/workbook.xml.rels",
        format!("<Relationships>{links}</Relationships>").as_bytes(),
    )?;
    add("xl/sharedStrings.xml", strings)?;
    Ok(archive.finish()?.into_inner())
}
