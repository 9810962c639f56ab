//! What a fitted model says of a network, as CSV that is written as it is computed.

use std::io::{self, Write};

use ergm_stats::Network;

use super::writers::labels;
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
