//! What a DL file declares before its data.

use crate::network::columns::tidy;
use crate::network::graph::node_count;
use crate::network::words::words;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Layout {
    #[default]
    FullMatrix,
    UpperHalf,
    LowerHalf,
    EdgeList,
    NodeList,
}

/// Indices into the arrays that have an entry for the rows, the columns and the matrices.
pub(super) const ROWS: usize = 0;
pub(super) const COLUMNS: usize = 1;
pub(super) const LEVELS: usize = 2;

#[derive(Debug, Default)]
pub(super) struct Header {
    /// `N`, if the rows and the columns are one set.
    pub(super) nodes: Option<usize>,
    pub(super) sizes: [Option<usize>; 3],
    pub(super) labels: [Vec<String>; 3],
    /// Whether the labels stand among the data.
    pub(super) embeds: [bool; 3],
    pub(super) layout: Layout,
    /// Whether a list's two ends are of different modes.
    pub(super) lists_two_modes: bool,
    pub(super) lacks_diagonal: bool,
}

const SEPARATORS: &[char] = &[',', '=', ':', ';'];

pub(super) fn keywords(line: &str) -> impl Iterator<Item = String> + Clone {
    words(line, SEPARATORS).map(str::to_lowercase)
}

/// If `parts` starts with `labels`, `row labels` or the like: the dimensions that it labels, and the
/// number of words in that phrase.
fn labels_of(parts: &[String]) -> Option<(&'static [usize], usize)> {
    let sides: &[usize] = match parts.first()?.as_str() {
        "labels" => return Some((&[ROWS, COLUMNS], 1)),
        "row" => &[ROWS],
        "col" | "column" => &[COLUMNS],
        "level" | "matrix" => &[LEVELS],
        _ => return None,
    };
    (parts.get(1)? == "labels").then_some((sides, 2))
}

/// Whether a line among labels is a declaration instead.
fn declares(line: &str) -> bool {
    let parts: Vec<String> = keywords(line).take(2).collect();
    let is_setting =
        |first: &String| ["n", "nr", "nc", "nm", "format", "diagonal"].contains(&&**first);
    labels_of(&parts).is_some() || (parts.first().is_some_and(is_setting) && line.contains('='))
}

impl Header {
    /// Parses numbered lines. An error comes with the number of its line.
    pub(super) fn read<'a>(
        lines: impl Iterator<Item = (usize, &'a str)>,
    ) -> Result<Self, (usize, String)> {
        let (mut header, mut lists) = (Self::default(), Vec::<(&[usize], Vec<&str>)>::new());
        let mut is_listing = false;
        for (number, line) in lines {
            match lists.last_mut() {
                Some((_, list)) if is_listing && !declares(line) => list.push(line),
                _ => {
                    let opened = header.declare(line).map_err(|problem| (number, problem))?;
                    is_listing = opened.is_some();
                    lists.extend(opened.map(|(sides, rest)| (sides, vec![rest])));
                }
            }
        }
        for (sides, lines) in lists {
            let mut labels: Vec<String> =
                lines.iter().flat_map(|line| words(line, &[','])).map(tidy).collect();
            let whole = lines
                .iter()
                .map(|line| tidy(line.trim().trim_matches('"')))
                .filter(|line| !line.is_empty());
            let size = header.sizes[sides[0]].or(header.nodes.filter(|_| sides[0] != LEVELS));
            // Labels with spaces and no quotes, one to a line.
            if size == Some(whole.clone().count()) && size != Some(labels.len()) {
                labels = whole.collect();
            }
            sides.iter().for_each(|&side| header.labels[side].clone_from(&labels));
        }
        Ok(header)
    }

    /// Applies a line's settings. If it opens a list of labels, returns the dimensions that they label
    /// and the rest of the line.
    fn declare<'a>(
        &mut self,
        line: &'a str,
    ) -> Result<Option<(&'static [usize], &'a str)>, String> {
        let parts: Vec<String> = keywords(line).collect();
        let mut rest = &parts[..];
        while let [keyword, after @ ..] = rest {
            let value = after.first().map_or("", String::as_str);
            let mut taken = 2;
            match (labels_of(rest), keyword.as_str()) {
                (Some((sides, length)), _)
                    if rest.get(length).is_some_and(|next| next == "embedded") =>
                {
                    sides.iter().for_each(|&side| self.embeds[side] = true);
                    taken = length + 1;
                }
                (Some((sides, _)), _) => {
                    return Ok(Some((sides, line.split_once(':').map_or("", |halves| halves.1))));
                }
                (_, "dl") => taken = 1,
                (_, "title") => break,
                (_, "n") => self.nodes = Some(node_count(value)?),
                (_, "nr") => self.sizes[ROWS] = Some(node_count(value)?),
                (_, "nc") => self.sizes[COLUMNS] = Some(node_count(value)?),
                (_, "nm") => self.sizes[LEVELS] = Some(node_count(value)?),
                (_, "diagonal") if matches!(value, "present" | "absent") => {
                    self.lacks_diagonal = value == "absent"
                }
                (_, "format") => self.set_layout(value)?,
                _ => return Err(format!("`{keyword}` is not a DL keyword that can be read")),
            }
            rest = rest.get(taken..).unwrap_or_default();
        }
        Ok(None)
    }

    fn set_layout(&mut self, name: &str) -> Result<(), String> {
        self.lists_two_modes = name.ends_with('2');
        self.layout = match name {
            "fullmatrix" | "fm" => Layout::FullMatrix,
            "upperhalf" | "uh" => Layout::UpperHalf,
            "lowerhalf" | "lh" => Layout::LowerHalf,
            "edgelist" | "edgelist1" | "edgelist2" | "el1" | "el2" => Layout::EdgeList,
            "nodelist" | "nodelist1" | "nodelist2" | "nl1" | "nl2" => Layout::NodeList,
            _ => {
                return Err(format!(
                    "the format `{name}` cannot be read; use fullmatrix, upperhalf, lowerhalf, edgelist1, \
                     edgelist2, nodelist1 or nodelist2"
                ));
            }
        };
        Ok(())
    }
}
