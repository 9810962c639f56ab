//! What a fitted model says of a network, as CSV that is written as it is computed.

use std::io::{self, Write};

use ergm_stats::Network;
use ergm_stats::multi::Networks;
use ergm_stats::valued::ValuedNetwork;

use super::writers::{labels, rows_of_counts, rows_of_several};
use crate::output::{exact, write_csv};

/// Writes networks on the same nodes, one after another, as one edge list with the columns `.draw,from,to`.
///
/// The draws count from 1, and one without ties has no row.
#[derive(Debug)]
pub struct NetworksWriter<W> {
    out: W,
    labels: Vec<String>,
    written: usize,
}

impl<W: Write> NetworksWriter<W> {
    /// Writes the header. `nodes` gives the labels.
    ///
    /// # Errors
    /// If two nodes have one label, or `out` fails.
    pub fn new(nodes: &Network, mut out: W) -> io::Result<Self> {
        let labels = labels(nodes)?.into_iter().map(String::from).collect();
        writeln!(out, ".draw,from,to")?;
        Ok(Self { out, labels, written: 0 })
    }

    /// Writes the next network.
    ///
    /// # Errors
    /// If it has another number of nodes, or `out` fails.
    pub fn write(&mut self, network: &Network) -> io::Result<()> {
        self.written += 1;
        write_draw(self.written, network, &self.labels, &mut self.out)
    }
}

/// As [`NetworksWriter`] with a fourth column, for draws that have counts or are of several networks.
#[derive(Debug)]
pub struct EdgeListsWriter<W> {
    out: W,
    written: usize,
}

impl<W: Write> EdgeListsWriter<W> {
    /// Writes the header, which ends with `column`.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn new(column: &str, mut out: W) -> io::Result<Self> {
        write_csv(
            &mut std::iter::once([".draw", "from", "to", column].map(String::from).into()),
            &mut out,
        )?;
        Ok(Self { out, written: 0 })
    }

    /// Writes the next draw, with its counts in that column.
    ///
    /// # Errors
    /// If two nodes have one label, or `out` fails.
    pub fn write_valued(&mut self, network: &ValuedNetwork) -> io::Result<()> {
        self.write(&mut rows_of_counts(network)?)
    }

    /// Writes the next draw, with the names of its networks in that column.
    ///
    /// # Errors
    /// If two nodes of one network have one label, or `out` fails.
    pub fn write_several(&mut self, networks: &Networks) -> io::Result<()> {
        self.write(&mut rows_of_several(networks)?)
    }

    fn write(&mut self, rows: &mut dyn Iterator<Item = Vec<String>>) -> io::Result<()> {
        self.written += 1;
        let draw = self.written.to_string();
        write_csv(
            &mut rows.map(|row| [draw.clone()].into_iter().chain(row).collect()),
            &mut self.out,
        )
    }
}

fn write_draw(
    draw: usize,
    network: &Network,
    labels: &[String],
    out: &mut dyn Write,
) -> io::Result<()> {
    if network.node_count() != labels.len() {
        return Err(io::Error::new(
            io::ErrorKind::InvalidInput,
            "the networks have different nodes",
        ));
    }
    write_csv(
        &mut network
            .ties()
            .map(|(i, j)| vec![draw.to_string(), labels[i].clone(), labels[j].clone()]),
        out,
    )
}

/// Writes what [`Ergm::predict`](ergm_stats::Ergm::predict) gives, with the columns `from,to,probability,tie`.
/// The last is 1 or 0 as in `network`, and `NA` for a missing dyad.
///
/// # Errors
/// If two nodes have one label, a dyad names no node, or `out` fails.
pub fn write_predictions(
    network: &Network,
    probabilities: impl IntoIterator<Item = (usize, usize, f64)>,
    mut out: impl Write,
) -> io::Result<()> {
    predictions(network, &mut probabilities.into_iter(), &mut out)
}

fn predictions(
    network: &Network,
    probabilities: &mut dyn Iterator<Item = (usize, usize, f64)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (labels, missing): (_, Vec<_>) = (labels(network)?, network.missing().collect());
    let mut is_valid = true;
    let row = |(i, j, probability): (usize, usize, f64)| {
        is_valid = i.max(j) < labels.len();
        let tie = if missing.binary_search(&(i, j)).is_ok() {
            "NA".into()
        } else {
            u8::from(network.has_tie(i, j)).to_string()
        };
        is_valid
            .then(|| vec![labels[i].to_string(), labels[j].to_string(), exact(probability), tie])
    };
    let header = ["from", "to", "probability", "tie"].map(String::from).into();
    write_csv(&mut [header].into_iter().chain(probabilities.map_while(row)), out)?;
    is_valid
        .then_some(())
        .ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, "a dyad names no node"))
}
