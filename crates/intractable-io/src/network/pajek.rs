//! Pajek's networks and projects. A project's partitions and vectors become attributes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::choice::{check_room, choose_placed};
use super::columns::{Value, tidy};
use super::graph::{Graph, Ids, LABEL, Modes, node_count};
use super::relation::{Direction, Relation};
use super::settings::Settings;
use super::words::{numbered, weight, words};
use crate::warning::quoted;
use crate::{Error, Source, WarningCode};

/// What the lines under a heading hold.
#[derive(Clone, Copy, Default)]
enum Section {
    #[default]
    Ignored,
    Vertices,
    /// Two nodes, and perhaps a weight.
    Pairs(Direction),
    /// A node, and all that it is tied to.
    Lists(Direction),
    /// With the number of cells so far.
    Matrix(usize),
    /// A value for each node. The `*Vertices` under such a heading starts no network.
    Values,
}

/// A partition or a vector.
struct Vector {
    /// Empty if it is no attribute.
    name: String,
    /// The number of networks before it.
    after: usize,
    /// The number of nodes that it declares.
    count: Option<usize>,
    values: Vec<Value>,
}

#[derive(Default)]
struct Project {
    networks: Vec<(Graph, Vec<Relation>)>,
    vectors: Vec<Vector>,
    section: Section,
    /// The name for the next network.
    title: String,
    /// The place of each numbered relation in the last network.
    numbers: FxHashMap<String, usize>,
    /// The index of the relation under the last heading.
    relation: usize,
}

pub(super) fn read(source: &Source, settings: &Settings) -> Result<(Graph, Relation), Error> {
    let mut project = Project::default();
    for (line, number) in source.text().lines().map(str::trim).zip(1..) {
        let outcome = match line.strip_prefix('*') {
            _ if line.is_empty() || line.starts_with(['%', '#']) => Ok(()),
            Some(heading) => project.close().and_then(|()| project.open(heading.trim_start())),
            None => project.line(number, line),
        };
        outcome.map_err(|problem| source.fail(number, problem))?;
    }
    project.close().map_err(|problem| source.fail(None, problem))?;
    for (_, relations) in &mut project.networks {
        // A bare `*Arcs` leaves an empty, unnamed relation if all its lines name relations of their own.
        if relations.iter().any(|relation| !relation.is_empty()) {
            relations.retain(|relation| !relation.is_empty() || !relation.name.is_empty());
        }
        if relations.is_empty() {
            relations.push(Relation::default());
        }
    }
    let (own, (mut graph, mut relation)) = choose_placed(source, project.networks, settings)?;
    let fitting = project
        .vectors
        .into_iter()
        .filter(|vector| vector.count == Some(graph.count) && !vector.name.is_empty());
    // Of several with one name, that which follows the network is its own.
    let (followers, others): (Vec<_>, Vec<_>) = fitting.partition(|vector| vector.after == own + 1);
    let (settled, mut rivals): (FxHashSet<_>, _) =
        (followers.iter().map(|vector| vector.name.clone()).collect(), Vec::new());
    let others = others.into_iter().filter(|vector| !settled.contains(&vector.name));
    for Vector { name, values, .. } in followers.into_iter().chain(others) {
        if values.len() != graph.count {
            let problem = format!("`{name}` has {} values for {} nodes", values.len(), graph.count);
            return Err(source.fail(None, problem));
        }
        let values: Vec<_> = values.into_iter().enumerate().collect();
        let column = graph.columns.named(&name);
        if !column.values.is_empty() && column.values != values {
            rivals.push(name);
        }
        column.values = values;
    }
    if !rivals.is_empty() {
        let message = format!(
            "several partitions or vectors are named {}, and the last was taken.",
            quoted(&rivals)
        );
        relation.warnings.push(source.warning(WarningCode::Assumed, message));
    }
    Ok((graph, relation))
}

/// The rows and the columns of a network's matrix, and the node of the first column.
fn shape(graph: &Graph) -> (usize, usize, usize) {
    match graph.modes {
        Modes::Split(first) => (first, graph.count - first, first),
        _ => (graph.count, graph.count, 0),
    }
}

impl Project {
    fn close(&self) -> Result<(), String> {
        match (self.section, self.networks.last().map(|(graph, _)| shape(graph))) {
            (Section::Matrix(cells), Some((rows, columns, _))) if cells != rows * columns => {
                Err(format!("the matrix ends after {cells} of its {rows} x {columns} values"))
            }
            _ => Ok(()),
        }
    }

    fn open(&mut self, heading: &str) -> Result<(), String> {
        let (keyword, rest) =
            heading.split_at(heading.find(|c: char| !c.is_alphabetic()).unwrap_or(heading.len()));
        let name = tidy(rest.trim().trim_matches('"'));
        self.section = match keyword.to_lowercase().as_str() {
            "network" => {
                self.title = name.strip_suffix(".net").unwrap_or(&name).into();
                Section::Ignored
            }
            "vertices" => return self.open_vertices(rest),
            kind @ ("partition" | "vector" | "permutation" | "cluster" | "hierarchy") => {
                let name = name.strip_suffix(".clu").or(name.strip_suffix(".vec")).unwrap_or(&name);
                let is_attribute = matches!(kind, "partition" | "vector");
                let name = if is_attribute { name } else { "" }.into();
                self.vectors.push(Vector {
                    name,
                    after: self.networks.len(),
                    count: None,
                    values: Vec::new(),
                });
                Section::Values
            }
            "description" | "end" => Section::Ignored,
            "arcs" => Section::Pairs(Direction::Directed),
            "edges" => Section::Pairs(Direction::Undirected),
            "arcslist" => Section::Lists(Direction::Directed),
            "edgeslist" => Section::Lists(Direction::Undirected),
            "matrix" => Section::Matrix(0),
            _ => return Err(format!("`*{keyword}` is not a section that can be read")),
        };
        match self.section {
            Section::Pairs(direction) | Section::Lists(direction) => {
                self.open_relation(rest, direction)
            }
            Section::Matrix(_) => self.open_relation(rest, Direction::AsMatrix),
            _ => Ok(()),
        }
    }

    fn open_vertices(&mut self, counts: &str) -> Result<(), String> {
        let mut counts = words(counts, &[]);
        let count = node_count(counts.next().unwrap_or_default())?;
        if let (Section::Values, Some(Vector { count: declared @ None, .. })) =
            (self.section, self.vectors.last_mut())
        {
            *declared = Some(count);
            return Ok(());
        }
        let graph = match counts.next().map(node_count).transpose()? {
            Some(first) if first > count => {
                return Err(format!("the first mode cannot have {first} of {count} nodes"));
            }
            Some(first) if first > 0 && first < count => Graph::two_mode(first, count - first),
            _ => Graph::new(count),
        };
        check_room(self.networks.len())?;
        let name = std::mem::take(&mut self.title);
        self.networks.push((Graph { name, ids: Ids::Numbers, ..graph }, Vec::new()));
        (self.section, self.numbers) = (Section::Vertices, FxHashMap::default());
        Ok(())
    }

    /// Starts or continues the relation that `rest` names: the text after the keyword, such as `:2
    /// "Business"`.
    fn open_relation(&mut self, rest: &str, direction: Direction) -> Result<(), String> {
        let mut parts = words(rest, &[':']);
        let number =
            if rest.trim_start().starts_with(':') { parts.next().unwrap_or_default() } else { "" };
        if number.is_empty() && direction == Direction::AsMatrix {
            // Each unnumbered matrix is a relation of its own, and does not continue the last.
            self.numbers.remove("");
        }
        self.relation = self.relation_of(number)?;
        if let Some(relation) = self.networks.last_mut().map(|own| &mut own.1[self.relation]) {
            relation.declared = direction;
            if let Some(name) = parts.next().filter(|_| !number.is_empty()) {
                relation.name = tidy(name);
            }
        }
        Ok(())
    }

    fn relation_of(&mut self, number: &str) -> Result<usize, String> {
        let (_, relations) = self.networks.last_mut().ok_or("ties come before any `*Vertices`")?;
        if let Some(&place) = self.numbers.get(number) {
            return Ok(place);
        }
        check_room(relations.len())?;
        self.numbers.insert(number.into(), relations.len());
        relations.push(Relation::named(number));
        Ok(relations.len() - 1)
    }

    fn line(&mut self, at: usize, mut line: &str) -> Result<(), String> {
        let mut place = self.relation;
        if let (Section::Pairs(_) | Section::Lists(_), Some((number, rest))) =
            (self.section, line.split_once(':'))
            && number.trim().parse::<u32>().is_ok()
        {
            (place, line) = (self.relation_of(number.trim())?, rest);
        }
        let mut parts = words(line, &[]);
        let (graph, relations) =
            match (self.section, self.networks.last_mut(), self.vectors.last_mut()) {
                (Section::Values, _, Some(Vector { name, values, .. })) if !name.is_empty() => {
                    values.extend(
                        parts.map(|word| Value::number(word).unwrap_or_else(|| Value::text(word))),
                    );
                    return Ok(());
                }
                (Section::Values | Section::Ignored, ..) | (_, None, _) => return Ok(()),
                (_, Some(network), _) => network,
            };
        let (count, (rows, columns, offset)) = (graph.count, shape(graph));
        let mut node = || numbered(parts.next().ok_or("a tie needs two nodes")?, count);
        match &mut self.section {
            Section::Vertices => {
                let node = node()?;
                if let Some(label) = parts.next().map(tidy).filter(|label| !label.is_empty()) {
                    graph.columns.named(LABEL).values.push((node, Value::Text(label)));
                }
            }
            Section::Pairs(direction) => {
                let (from, to) = (node()?, node()?);
                // A colour or a time may stand in the place of the weight.
                relations[place].on_line(at).add_row(
                    from,
                    to,
                    parts.next().and_then(weight).unwrap_or(1.0),
                    *direction,
                );
            }
            Section::Lists(direction) => {
                let from = node()?;
                for word in parts {
                    relations[place].on_line(at).add(from, numbered(word, count)?, 1.0, *direction);
                }
            }
            Section::Matrix(cells) => {
                for word in parts {
                    if *cells == rows * columns {
                        return Err(format!(
                            "the matrix has more than its {rows} x {columns} values"
                        ));
                    }
                    let value = weight(word).ok_or_else(|| format!("`{word}` is not a number"))?;
                    relations[place].on_line(at).add(
                        *cells / columns,
                        offset + *cells % columns,
                        value,
                        Direction::AsMatrix,
                    );
                    *cells += 1;
                }
            }
            Section::Values | Section::Ignored => {}
        }
        Ok(())
    }
}
