//! UCINET's DL format. Whatever its layout, it holds matrices, so a symmetric one is undirected.

mod header;

use header::{COLUMNS, Header, LEVELS, Layout, ROWS, keywords};
use rustc_hash::FxHashMap;

use super::choice::{check_room, choose};
use super::columns::{Value, tidy};
use super::graph::{Graph, Ids, LABEL};
use super::relation::{Direction, Relation};
use super::settings::Settings;
use super::words::{numbered, weight, words};
use crate::{Error, Source};

fn is_comment(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with("# ") || line.starts_with("% ")
}

pub(super) fn is_announced(text: &str) -> bool {
    let mut start = text.lines().filter(|line| !is_comment(line)).take(2).flat_map(keywords);
    let is_setting =
        |word: String| ["n", "nr", "nc", "nm", "format", "title"].contains(&word.as_str());
    start.next().is_some_and(|first| first == "dl") && start.next().is_some_and(is_setting)
}

/// The text before and after `DATA:`, and the line of that keyword.
fn split(source: &Source) -> Option<(&str, &str, usize)> {
    let (text, mut offset, mut bare) = (source.text(), 0, None);
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        let lower = line.to_ascii_lowercase();
        let opens = |&(at, _): &(usize, &str)| {
            lower[at + 4..].trim_start().starts_with(':')
                && !lower[..at].ends_with(char::is_alphanumeric)
        };
        if let Some((at, _)) = lower.match_indices("data").find(opens) {
            return Some((&text[..offset + at], text[offset + at..].split_once(':')?.1, number));
        }
        if lower.trim() == "data" && bare.is_none() {
            bare = Some((&text[..offset], &text[offset + line.len()..], number + 1));
        }
        offset += line.len();
    }
    bare
}

/// The nodes of the rows, or of the columns.
struct Side {
    size: usize,
    labels: Vec<String>,
    /// Each node's index by its label in lower case, because UCINET ignores case.
    places: FxHashMap<String, usize>,
}

impl Side {
    fn new(size: usize, labels: Vec<String>) -> Result<Self, String> {
        if labels.len() > size {
            return Err(format!("there are {} labels for {size} nodes", labels.len()));
        }
        let places =
            labels.iter().enumerate().map(|(at, label)| (label.to_lowercase(), at)).collect();
        Ok(Self { size, labels, places })
    }

    /// The node of that label, which is the next one if it is new.
    fn labelled(&mut self, word: &str) -> Result<usize, String> {
        let label = tidy(word);
        let place = *self.places.entry(label.to_lowercase()).or_insert(self.labels.len());
        if place == self.size {
            return Err(format!("`{label}` is one more node than the {place} that are declared"));
        }
        self.labels.extend((place == self.labels.len()).then_some(label));
        Ok(place)
    }
}

struct Body {
    header: Header,
    /// One set of nodes, or two in a two-mode network.
    sides: Vec<Side>,
    relations: Vec<Relation>,
}

pub(super) fn read(source: &Source, settings: &Settings) -> Result<(Graph, Relation), Error> {
    let (head, data, first) =
        split(source).ok_or_else(|| source.fail(None, "the file has no `DATA:`"))?;
    let lines = |text, first| (first..).zip(str::lines(text)).filter(|(_, line)| !is_comment(line));
    let at_line = |(line, problem): (usize, String)| source.fail(line, problem);
    let header = Header::read(lines(head, 1)).map_err(at_line)?;
    let mut body = Body::new(header).map_err(|problem| source.fail(None, problem))?;
    match body.header.layout {
        Layout::EdgeList | Layout::NodeList => body.read_lists(lines(data, first)),
        _ => body.read_matrices(lines(data, first), first),
    }
    .map_err(at_line)?;
    let mut graph = match &body.sides[..] {
        [rows, columns] => Graph::two_mode(rows.size, columns.size),
        sides => Graph::new(sides[0].size),
    };
    let starts = [0, body.sides[0].size];
    for (side, start) in
        body.sides.into_iter().zip(starts).filter(|(side, _)| !side.labels.is_empty())
    {
        graph
            .columns
            .named(LABEL)
            .values
            .extend((start..).zip(side.labels.into_iter().map(Value::Text)));
    }
    choose(source, vec![(Graph { ids: Ids::Numbers, ..graph }, body.relations)], settings)
}

impl Body {
    fn new(mut header: Header) -> Result<Self, String> {
        let size = |side: usize| header.sizes[side].or(header.nodes).filter(|&size| size > 0);
        let (rows, columns) =
            size(ROWS).zip(size(COLUMNS)).ok_or("the file must declare N, or NR and NC")?;
        let [row_labels, column_labels, names] = header.labels.clone();
        let is_one_set = rows == columns && !row_labels.is_empty() && row_labels == column_labels;
        let is_two_mode = header.lists_two_modes
            || (header.sizes[ROWS].or(header.sizes[COLUMNS]).is_some() && !is_one_set);
        header.lacks_diagonal &= !is_two_mode;
        let sides = match header.layout {
            Layout::UpperHalf | Layout::LowerHalf if is_two_mode => {
                return Err("half a matrix must have one mode: declare N".into());
            }
            _ if is_two_mode => {
                vec![Side::new(rows, row_labels)?, Side::new(columns, column_labels)?]
            }
            _ => vec![Side::new(
                rows,
                if row_labels.is_empty() { column_labels } else { row_labels },
            )?],
        };
        let count = header.sizes[LEVELS].unwrap_or(1).max(1);
        check_room(count - 1)?;
        let relations =
            (0..count).map(|at| Relation::named(names.get(at).map_or("", String::as_str)));
        Ok(Self { header, sides, relations: relations.collect() })
    }

    /// The nodes of the columns, and the number of those before them.
    fn columns(&mut self) -> (&mut Side, usize) {
        let last = self.sides.len() - 1;
        let start = last * self.sides[0].size;
        (&mut self.sides[last], start)
    }

    fn node(&mut self, axis: usize, word: &str) -> Result<usize, String> {
        let is_embedded = self.header.embeds[axis];
        let (side, start) = if axis == ROWS { (&mut self.sides[0], 0) } else { self.columns() };
        Ok(start + if is_embedded { side.labelled(word)? } else { numbered(word, side.size)? })
    }

    fn read_lists<'a>(
        &mut self,
        lines: impl Iterator<Item = (usize, &'a str)>,
    ) -> Result<(), (usize, String)> {
        let mut level = 0;
        for (number, line) in lines {
            if line.trim() == "!" {
                level += 1;
            } else {
                self.read_list_line(level, number, line).map_err(|problem| (number, problem))?;
            }
        }
        Ok(())
    }

    fn read_list_line(&mut self, level: usize, at: usize, line: &str) -> Result<(), String> {
        if level >= self.relations.len() {
            return Err(format!(
                "there are more matrices than the {} that NM declares",
                self.relations.len()
            ));
        }
        let mut parts = words(line, &[',']);
        let Some(from) = parts.next().map(|word| self.node(ROWS, word)).transpose()? else {
            return Ok(());
        };
        while let Some(to) = parts.next().map(|word| self.node(COLUMNS, word)).transpose()? {
            let value = match self.header.layout {
                // Commas separate words, so join the rest of the line again in case the weight has a
                // decimal comma.
                Layout::EdgeList => match parts.by_ref().collect::<Vec<_>>().join(",") {
                    text if text.is_empty() => 1.0,
                    text => weight(&text)
                        .ok_or_else(|| format!("the value `{text}` is not a number"))?,
                },
                _ => 1.0,
            };
            self.relations[level].on_line(at).add_row(from, to, value, Direction::AsMatrix);
        }
        Ok(())
    }

    fn read_matrices<'a>(
        &mut self,
        lines: impl Iterator<Item = (usize, &'a str)>,
        mut line: usize,
    ) -> Result<(), (usize, String)> {
        let mut parts =
            lines.flat_map(|(number, text)| words(text, &[',']).map(move |word| (number, word)));
        let mut next = || {
            let (number, word) =
                parts.find(|part| part.1 != "!").ok_or("the data end before the matrix does")?;
            line = number;
            Ok((number, word))
        };
        let outcome =
            (0..self.relations.len()).try_for_each(|level| self.read_matrix(level, &mut next));
        let is_longer = outcome.is_ok() && next().is_ok();
        outcome.map_err(|problem| (line, problem))?;
        if is_longer {
            Err((line, "there are more values than the declared size has room for".into()))
        } else {
            Ok(())
        }
    }

    fn read_matrix<'a>(
        &mut self,
        level: usize,
        next: &mut impl FnMut() -> Result<(usize, &'a str), String>,
    ) -> Result<(), String> {
        let (width, start) = (self.columns().0.size, self.columns().1);
        let mut order = self.column_order();
        if self.header.embeds[COLUMNS] {
            order = (0..width).map(|_| self.node(COLUMNS, next()?.1)).collect::<Result<_, _>>()?;
        }
        let Header { layout, lacks_diagonal, embeds, .. } = self.header;
        let direction =
            if layout == Layout::FullMatrix { Direction::AsMatrix } else { Direction::Undirected };
        for row in 0..self.sides[0].size {
            let from = if embeds[ROWS] { self.node(ROWS, next()?.1)? } else { row };
            let span = match layout {
                Layout::UpperHalf => row..width,
                Layout::LowerHalf => 0..row + 1,
                _ => 0..width,
            };
            for column in span.filter(|&column| column != row || !lacks_diagonal) {
                let (line, word) = next()?;
                let value = weight(word).ok_or_else(|| format!("`{word}` is not a number"))?;
                self.relations[level].on_line(line).add(
                    from,
                    order.get(column).map_or(start + column, |&to| to),
                    value,
                    direction,
                );
            }
        }
        Ok(())
    }

    /// The node of each column, if the columns of one mode have the rows' labels. Otherwise empty.
    fn column_order(&self) -> Vec<usize> {
        let [side] = &self.sides[..] else { return Vec::new() };
        let find = |label: &String| side.places.get(&label.to_lowercase()).copied();
        let order: Option<Vec<usize>> = self.header.labels[COLUMNS].iter().map(find).collect();
        order
            .filter(|order| order.len() == side.size && super::matrix::are_distinct(order))
            .unwrap_or_default()
    }
}
