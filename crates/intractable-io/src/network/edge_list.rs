//! Edge lists: a row for each tie.

use rustc_hash::{FxHashMap, FxHashSet};

use super::node_table::{NodeTable, id};
use super::outcome::ReadNetwork;
use super::ties::{Nodes, Ties};
use crate::table::{Row, Table, is_failed_formula, is_missing, word};
use crate::{Error, Warning, WarningCode};

/// What people call the two ends of a tie.
const END_NAMES: &[(&str, &str)] = &[
    ("from", "to"),
    ("source", "target"),
    ("sender", "receiver"),
    ("tail", "head"),
    ("ego", "alter"),
    ("src", "dst"),
    ("origin", "destination"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("actor1", "actor2"),
    ("fromnodeid", "tonodeid"),
    ("fromid", "toid"),
    ("sourceid", "targetid"),
];
const WEIGHT_NAMES: &[&str] = &["weight", "weights", "value", "strength", "count", "tie"];

/// Where a table holds its ties.
pub(super) struct EdgeList<'a> {
    table: &'a Table<'a>,
    first_row: usize,
    ends: [usize; 2],
    weight: Option<usize>,
    warnings: Vec<Warning>,
}

impl<'a> EdgeList<'a> {
    pub(super) fn new(
        table: &'a Table<'a>,
        header: Option<bool>,
        nodes: Option<&Table<'_>>,
    ) -> Result<Self, Error> {
        let named = table
            .rows(0)
            .take(10)
            .enumerate()
            .find_map(|(index, row)| Some((index, named_ends(row)?)));
        if let Some((index, ends)) =
            named.filter(|&(index, _)| header != Some(false) && !is_linked(table, index, nodes))
        {
            return Ok(Self::under_header(table, index, Some(ends)));
        }
        let top = table.title_rows();
        let has_header = header.map_or_else(|| guess_header(table, top, nodes), Ok)?;
        let mut list = if has_header {
            Self::under_header(table, top, None)
        } else {
            let weight = Some(2).filter(|_| has_numeric_third(table, top));
            Self { table, first_row: top, ends: [0, 1], weight, warnings: Vec::new() }
        };
        // Warn of a title or a guessed header: unlike `from,to`, such a line could have been meant as a
        // tie.
        let doubtful = if has_header && header.is_none() {
            Some(top)
        } else {
            top.checked_sub(1).filter(|_| !has_header)
        };
        list.warnings.extend(doubtful.map(|index| {
            let (row, role) = (table.row(index), if has_header { "header" } else { "title" });
            let cells = row.cells().collect::<Vec<_>>().join(", ");
            let message = format!(
                "{}: line {} (`{cells}`) was taken for a {role}.",
                table.source.name(),
                row.line
            );
            Warning::new(WarningCode::LineSkipped, message)
        }));
        Ok(list)
    }

    /// Whether a row near the top calls two columns `from` and `to`, or the like.
    pub(super) fn names_its_ends(table: &Table<'_>) -> bool {
        table.rows(0).take(10).any(|row| named_ends(row).is_some())
    }

    /// Refuses a table that may be something else than an edge list.
    pub(super) fn check_shape(&self) -> Result<(), Error> {
        let (table, advice) =
            (self.table, "if it is an edge list all the same, use --format=edge-list");
        let header = self.first_row.checked_sub(1).map(|index| table.row(index));
        let is_weight = |name: &&str| WEIGHT_NAMES.contains(&word(name).as_str());
        if let Some(header) = header.filter(|_| !table.header_is_short(self.first_row - 1))
            && let Some(name) =
                self.ends.map(|column| header.cell(column)).into_iter().find(is_weight)
        {
            let problem =
                format!("the column `{name}` stands where an end of the ties should; {advice}");
            return Err(table.source.fail(header.line, problem));
        }
        let rows = table.rows(self.first_row);
        let width = rows.clone().next().map(Row::len);
        let is_unnamed = header.is_none_or(|header| header.len() < 2);
        if let Some(odd) = rows.clone().find(|row| is_unnamed && Some(row.len()) != width) {
            let (ends, further) = (self.ends(), rows.flat_map(|row| row.cells().skip(2)));
            if 2 * further.clone().filter(|cell| ends.contains(id(cell))).count() > further.count()
            {
                let problem = format!(
                    "the rows differ in length, like lists of neighbours, which are not read; {advice}"
                );
                return Err(table.source.fail(odd.line, problem));
            }
        }
        Ok(())
    }

    /// Each row of a tie, with the ids of its ends.
    pub(super) fn rows(&self) -> impl Iterator<Item = (Row<'a>, [&'a str; 2])> {
        self.table
            .rows(self.first_row)
            .map(|row| (row, self.ends.map(|column| id(row.cell(column)))))
    }

    fn under_header(table: &'a Table<'a>, index: usize, named: Option<[usize; 2]>) -> Self {
        let header = table.row(index);
        let shift = usize::from(table.header_is_short(index) && counts_rows(table, index + 1));
        let first = usize::from(header.cell(0).is_empty() && header.len() > 2);
        let ends = named.unwrap_or([first, first + 1]).map(|column| column + shift);
        let weight = header.cells().position(|cell| WEIGHT_NAMES.contains(&word(cell).as_str()));
        // A sole third column of numbers is the weight, unless its name suggests a time or an id.
        let only_other = Some(2).filter(|_| {
            let is_time = ["time", "date", "year", "wave", "id"]
                .iter()
                .any(|name| word(header.cell(2)).contains(name));
            ends == [0, 1] && header.len() <= 3 && !is_time && has_numeric_third(table, index + 1)
        });
        let weight = weight
            .map(|column| column + shift)
            .filter(|column| !ends.contains(column))
            .or(only_other);
        Self { table, first_row: index + 1, ends, weight, warnings: Vec::new() }
    }

    /// The ids that the ties name.
    pub(super) fn ends(&self) -> FxHashSet<&'a str> {
        self.rows().flat_map(|(_, ends)| ends).collect()
    }

    pub(super) fn read(
        mut self,
        node_table: Option<NodeTable<'a>>,
        is_directed: bool,
    ) -> Result<ReadNetwork, Error> {
        let source = self.table.source;
        let (known, nodes_file) = match node_table {
            Some(table) => ((table.positions, table.nodes), Some(table.source.name())),
            None => (self.own_nodes(), None),
        };
        let (positions, nodes) = known;
        let mut ties = Ties::new(is_directed);
        for row in self.table.rows(self.first_row) {
            let [i, j] = self.ends.map(|column| match (row.cell(column), nodes_file) {
                (end, _) if is_failed_formula(end) => {
                    Err(source.fail(row.line, format!("`{end}` is a failed formula, and no node")))
                }
                (end, _) if is_missing(end) && (end.is_empty() || nodes_file.is_none()) => {
                    Err(source.fail(
                        row.line,
                        "a tie needs two nodes; list a node without ties in a node table",
                    ))
                }
                (end, file) => positions.get(id(end)).copied().ok_or_else(|| {
                    source.fail(
                        row.line,
                        format!("the node `{end}` is not in {}", file.unwrap_or_default()),
                    )
                }),
            });
            ties.add(i?, j?, self.weight_of(row)?);
        }
        if nodes.labels.is_empty() {
            return Err(source.fail(None, "the file holds no ties, and no node table lists a node"));
        }
        if nodes_file.is_none() {
            let message = format!(
                "{}: an edge list cannot show nodes without ties. If there are any besides these {}, \
                 list all nodes in a node table (--nodes).",
                source.name(),
                nodes.labels.len()
            );
            self.warnings.push(Warning::new(WarningCode::NoNodeTable, message));
        }
        ties.finish(source, nodes, self.warnings)
    }

    /// The nodes that the ties name: in order of value if all are numbers, else of appearance.
    fn own_nodes(&self) -> (FxHashMap<&'a str, usize>, Nodes) {
        let mut seen = FxHashSet::default();
        let ends = self.rows().flat_map(|(_, ends)| ends);
        let mut ids: Vec<&str> = ends.filter(|&end| seen.insert(end)).collect();
        if ids.iter().all(|end| end.parse::<i64>().is_ok()) {
            ids.sort_by_cached_key(|end| end.parse::<i64>().ok());
        }
        let labels = ids.iter().map(|&end| end.into()).collect();
        let nodes = Nodes { count: ids.len(), labels, attributes: Vec::new() };
        (ids.into_iter().zip(0..).collect(), nodes)
    }

    /// A row's value for a dyadic covariate: that in the weight column, or else in the only other column
    /// of a table of this `width`.
    pub(super) fn value_of(&self, row: Row<'_>, width: usize) -> Result<f64, Error> {
        let only_other = (0..3).find(|column| !self.ends.contains(column)).filter(|_| width >= 3);
        let Some(cell) = self.weight.or(only_other).map(|column| row.cell(column)) else {
            return Ok(1.0);
        };
        let problem = match self.table.number(cell) {
            _ if self.weight.is_none() && width > 3 => {
                "several columns could hold the value; name one `value`".into()
            }
            Some(value) => return Ok(value),
            None => format!("the value `{cell}` is not a number"),
        };
        Err(self.table.source.fail(row.line, problem))
    }

    fn weight_of(&self, row: Row<'_>) -> Result<f64, Error> {
        let Some(cell) = self.weight.map(|column| row.cell(column)) else { return Ok(1.0) };
        // Only whether a weight is 0 or 1 matters, so a separator of thousands may be misread.
        let weight = self
            .table
            .number(cell)
            .or_else(|| self.table.number(&cell.replace([',', '.', ' '], "")));
        weight.ok_or_else(|| {
            self.table.source.fail(row.line, format!("the weight `{cell}` is not a number"))
        })
    }
}

fn named_ends(row: Row<'_>) -> Option<[usize; 2]> {
    let words: Vec<String> = row.cells().map(word).collect();
    let find = |name: &str| words.iter().position(|word| word == name);
    END_NAMES.iter().find_map(|(from, to)| Some([find(from)?, find(to)?]))
}

/// Whether the row at `index` names a node that is known from the node table or from another tie.
fn is_linked(table: &Table<'_>, index: usize, nodes: Option<&Table<'_>>) -> bool {
    let own = [0, 1].map(|column| id(table.row(index).cell(column)));
    let names_it =
        |row: Row<'_>| row.cells().take(2).any(|cell| !cell.is_empty() && own.contains(&id(cell)));
    // Concatenated files repeat their header, and a copy of this row is no evidence that it is a tie.
    let is_other = |row: &Row<'_>| !row.cells().eq(table.row(index).cells());
    table.rows(index + 1).filter(is_other).any(names_it)
        || nodes.is_some_and(|nodes| nodes.rows(0).any(names_it))
}

fn guess_header(table: &Table<'_>, top: usize, nodes: Option<&Table<'_>>) -> Result<bool, Error> {
    let first = table.row(top);
    if table.rows(top).all(|row| row.len() < 2) {
        let problem = "no delimiter splits the rows evenly into cells, and a tie needs two nodes";
        return Err(table.source.fail(first.line, problem));
    }
    let is_numeric = |row: Row<'_>, column: usize| table.number(row.cell(column)).is_some();
    let heads_numbers = |column| {
        !first.cell(column).is_empty()
            && !is_numeric(first, column)
            && top + 1 < table.len()
            && table.rows(top + 1).all(|row| is_numeric(row, column))
    };
    if first.cell(0).is_empty() || (2..first.len()).any(heads_numbers) {
        return Ok(true);
    }
    if is_linked(table, top, nodes) || (is_numeric(first, 0) && is_numeric(first, 1)) {
        return Ok(false);
    }
    if nodes.is_some() || (heads_numbers(0) && heads_numbers(1)) {
        return Ok(true);
    }
    let problem = format!(
        "`{}, {}` could be a header or a tie; say which with --header=yes or --header=no",
        first.cell(0),
        first.cell(1)
    );
    Err(table.source.fail(first.line, problem))
}

fn has_numeric_third(table: &Table<'_>, from: usize) -> bool {
    table.rows(from).all(|row| table.number(row.cell(2)).is_some())
}

/// Whether the first column could be R's row names: whole numbers that rise.
fn counts_rows(table: &Table<'_>, from: usize) -> bool {
    table
        .rows(from)
        .map(|row| row.cell(0).parse::<u64>().ok())
        .is_sorted_by(|a, b| a.is_some() && a < b)
}
