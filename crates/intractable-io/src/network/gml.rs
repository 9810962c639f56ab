//! The Graph Modelling Language: keys with values, which may be lists of further keys.

use super::choice::{check_room, choose};
use super::columns::{Column, Value, tidy};
use super::entities;
use super::graph::{Graph, Ids};
use super::listed::{Edge, Listed};
use super::relation::{Direction, Relation};
use super::roster::id;
use super::settings::Settings;
use crate::{Error, Source, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
}

struct Parser<'a> {
    source: &'a Source,
    rest: &'a str,
    depth: usize,
}

pub(super) fn is_announced(source: &Source) -> bool {
    let mut parser = Parser { source, rest: source.text(), depth: 0 };
    let tokens: Vec<_> = std::iter::from_fn(|| parser.token().ok().flatten()).take(40).collect();
    tokens.windows(2).any(
        |pair| matches!(pair, [Token::Word(key), Token::Open] if key.eq_ignore_ascii_case("graph")),
    )
}

pub(super) fn read(source: &Source, settings: &Settings) -> Result<(Graph, Relation), Error> {
    let (mut parser, mut graphs) = (Parser { source, rest: source.text(), depth: 0 }, Vec::new());
    // Skip everything outside the graphs, where some programs write unquoted text.
    let mut is_graph = false;
    while let Some(token) = parser.token()? {
        if token == Token::Open && is_graph {
            check_room(graphs.len()).map_err(|problem| parser.fail(problem))?;
            let (mut graph, ids, relation) = parser.graph()?.resolve(source, settings)?;
            // Some programs quote every value.
            graph.columns.iter_mut().for_each(Column::unquote_numbers);
            graphs.push((Graph { ids: Ids::Generated(ids), ..graph }, vec![relation]));
        } else if token == Token::Open {
            parser.scalars()?;
        } else if token == Token::Close {
            return Err(parser.fail("this `]` closes nothing"));
        }
        is_graph = matches!(token, Token::Word(key) if key.eq_ignore_ascii_case("graph"));
    }
    choose(source, graphs, settings)
}

impl Token<'_> {
    fn text(self) -> String {
        match self {
            Self::Word(word) => id(word).into(),
            Self::Quoted(text) => tidy(&entities::decode(text)),
            Self::Open | Self::Close => String::new(),
        }
    }

    fn value(self) -> Value {
        let number = if let Self::Word(word) = self { Value::number(word) } else { None };
        number.unwrap_or_else(|| Value::text(&self.text()))
    }
}

impl<'a> Parser<'a> {
    fn offset(&self) -> usize {
        self.source.text().len() - self.rest.len()
    }

    fn fail(&self, problem: impl std::fmt::Display) -> Error {
        self.source.fail(self.source.line_at(self.offset()), problem)
    }

    fn token(&mut self) -> Result<Option<Token<'a>>, Error> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        let ends_word = |c: char| c.is_whitespace() || "[]\"".contains(c);
        let (token, length) = match self.rest.chars().next() {
            None => return Ok(None),
            Some('[') => (Token::Open, 1),
            Some(']') => (Token::Close, 1),
            Some('"') => {
                let end = self.rest[1..]
                    .find('"')
                    .ok_or_else(|| self.fail("a quote opens here and is never closed"))?;
                (Token::Quoted(&self.rest[1..=end]), end + 2)
            }
            Some(_) => {
                let end = self.rest.find(ends_word).unwrap_or(self.rest.len());
                (Token::Word(&self.rest[..end]), end)
            }
        };
        self.rest = &self.rest[length..];
        match token {
            Token::Open if self.depth == limits::DEPTH => {
                return Err(
                    self.fail(format!("lists nest deeper than the limit of {}", limits::DEPTH))
                );
            }
            Token::Open => self.depth += 1,
            Token::Close => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        Ok(Some(token))
    }

    /// The next key of the open list and the start of its value, or `None` at the list's end.
    fn entry(&mut self) -> Result<Option<(&'a str, Token<'a>)>, Error> {
        let key = match self.token()? {
            Some(Token::Close) => return Ok(None),
            Some(Token::Word(key)) if !key.starts_with(|c: char| c.is_ascii_digit()) => key,
            Some(Token::Open) => return Err(self.fail("a key is missing before `[`")),
            Some(token) => {
                return Err(self.fail(format!("a key is missing before `{}`", token.text())));
            }
            None => return Err(self.fail("the file ends within a list")),
        };
        match self.token()? {
            None | Some(Token::Close) => Err(self.fail(format!("`{key}` has no value"))),
            Some(value) => Ok(Some((key, value))),
        }
    }

    /// The entries of the open list that are no lists themselves.
    fn scalars(&mut self) -> Result<Vec<(&'a str, Token<'a>)>, Error> {
        let mut entries = Vec::new();
        while let Some(entry) = self.entry()? {
            if entry.1 == Token::Open { drop(self.scalars()?) } else { entries.push(entry) }
        }
        Ok(entries)
    }

    fn graph(&mut self) -> Result<Listed, Error> {
        let mut listed = Listed::default();
        while let Some((key, value)) = self.entry()? {
            match (key.to_lowercase().as_str(), value) {
                ("node", Token::Open) => self.node(&mut listed)?,
                ("edge", Token::Open) => self.edge(&mut listed)?,
                (_, Token::Open) => drop(self.scalars()?),
                ("directed", _) => listed.direction = self.direction(value)?,
                ("label" | "name", _) => listed.graph.name = value.text(),
                _ => {}
            }
        }
        Ok(listed)
    }

    fn direction(&self, value: Token<'_>) -> Result<Direction, Error> {
        let problem =
            |_| self.fail(format!("`directed` must be 0 or 1, and not `{}`", value.text()));
        Direction::parse(&value.text(), Direction::Unstated).map_err(problem)
    }

    fn node(&mut self, listed: &mut Listed) -> Result<(), Error> {
        let entries = self.scalars()?;
        let is_id = |entry: &&(&str, Token<'_>)| entry.0.eq_ignore_ascii_case("id");
        let (_, own) = entries.iter().find(is_id).ok_or_else(|| self.fail("a node has no id"))?;
        let node = listed.add_node(own.text()).map_err(|problem| self.fail(problem))?;
        for (key, token) in entries.iter().filter(|entry| !is_id(entry)) {
            match &mut listed.graph.columns.named(key).values {
                // GML writes a list of values by repeating its key.
                values if values.last().is_some_and(|last| last.0 == node) => {
                    let earlier = values.pop().and_then(|(_, value)| value.into_text());
                    values.push((
                        node,
                        Value::Text(earlier.unwrap_or_default() + "," + &token.text()),
                    ));
                }
                values => values.push((node, token.value())),
            }
        }
        Ok(())
    }

    fn edge(&mut self, listed: &mut Listed) -> Result<(), Error> {
        let (offset, entries) = (self.offset(), self.scalars()?);
        let find = |name: &str| {
            entries.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
        };
        let end = |name| {
            find(name).map(Token::text).ok_or_else(|| self.fail(format!("an edge has no {name}")))
        };
        listed.edges.push(Edge {
            ends: [end("source")?, end("target")?],
            direction: find("directed").map(|value| self.direction(value)).transpose()?,
            offset: Some(offset),
        });
        let is_used = |key: &str| {
            ["source", "target", "directed"].iter().any(|used| key.eq_ignore_ascii_case(used))
        };
        entries
            .iter()
            .filter(|entry| !is_used(entry.0))
            .for_each(|(key, token)| listed.describe_edge(key, token.value()));
        Ok(())
    }
}
