//! The paths that results are written to, checked before any work is done.

use std::path::{Path, PathBuf};

use intractable_io::TableFormat;

use crate::streams::is_standard;

pub(crate) fn checkpoint(text: &str) -> Result<PathBuf, String> {
    if is_standard(text.as_ref()) {
        Err("a checkpoint is replaced as the run goes on, so it must be a file".into())
    } else {
        file(text)
    }
}

/// A file in a folder that exists.
fn file(text: &str) -> Result<PathBuf, String> {
    let path = std::path::absolute(text).map_err(|cause| cause.to_string())?;
    match path.parent().filter(|folder| folder.is_dir()) {
        _ if is_standard(text.as_ref()) => Ok(text.into()),
        _ if path.is_dir() => Err("it is a folder".into()),
        None => Err("its folder does not exist".into()),
        Some(_) => Ok(text.into()),
    }
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A file whose name promises none of these `others` formats.
fn file_unlike(text: &str, others: &[&str], problem: &str) -> Result<PathBuf, String> {
    if others.contains(&extension(text.as_ref()).as_str()) {
        Err(problem.into())
    } else {
        file(text)
    }
}

pub(crate) fn plot(text: &str) -> Result<PathBuf, String> {
    file_unlike(
        text,
        &["png", "pdf", "jpg", "jpeg", "eps", "csv"],
        "plots are SVG; end the name with .svg",
    )
}

pub(crate) fn table(text: &str) -> Result<PathBuf, String> {
    file_unlike(
        text,
        &["xlsx", "xls", "json", "rds", "gz"],
        "tables are CSV; end the name with .csv",
    )
}

pub(crate) fn data(text: &str) -> Result<PathBuf, String> {
    let others = ["xlsx", "xls", "net", "paj", "gml", "dl", "gexf", "gz"];
    file_unlike(
        text,
        &others,
        "data are written as CSV, or as GraphML if the name ends with .graphml",
    )
}

pub(crate) fn saved_fit(text: &str) -> Result<PathBuf, String> {
    file_unlike(
        text,
        &["csv", "xlsx", "rds", "rdata", "svg", "gz"],
        "a fit is saved as JSON; end the name with .json",
    )
}

pub(crate) fn model_table(text: &str) -> Result<PathBuf, String> {
    match is_standard(text.as_ref()) || TableFormat::of_path(text).is_some() {
        true => file(text),
        false => Err("end the name with .txt, .md, .tex, .html or .csv".into()),
    }
}
