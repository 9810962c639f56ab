//! What the fuzz targets share.

use ergm_stats::Network;
use intractable_io::{Format, NetworkReader, Source, read_dyad_values, write_graphml};

/// The bytes before and after the first byte 1.
pub fn halves(bytes: &[u8]) -> (&[u8], Option<&[u8]>) {
    match bytes.iter().position(|&byte| byte == 1) {
        Some(at) => (&bytes[..at], Some(&bytes[at + 1..])),
        None => (bytes, None),
    }
}

/// Whether the text may declare millions of nodes, which are allowed and slow.
pub fn may_be_large(bytes: &[u8]) -> bool {
    let digits = bytes.iter().copied().filter(|&byte| byte != 0).collect::<Vec<_>>();
    let zeros = |run: &[u8]| run.iter().take_while(|&&digit| digit == b'0').count();
    digits
        .split(|byte| !byte.is_ascii_digit())
        .any(|run| (6..=8).contains(&(run.len() - zeros(run))))
}

/// Reads a network in this format, and any node table after it.
pub fn read_network(bytes: &[u8], format: Option<Format>) {
    let (network, nodes) = halves(bytes);
    let Ok(source) = Source::from_bytes("network", network) else { return };
    let mut reader = NetworkReader::default().directed(bytes.len().is_multiple_of(5));
    if let Some(Ok(nodes)) = nodes.map(|nodes| Source::from_bytes("nodes", nodes)) {
        reader = reader.nodes(nodes);
    }
    if let Some(format) = format {
        reader = reader.format(format);
    }
    if !may_be_large(bytes) {
        check(&reader, &source);
        let _ = reader.read_valued(&source, Default::default());
        let column = if bytes.len().is_multiple_of(2) { "3" } else { "k" };
        let _ = (reader.read_series(&source, column), reader.read_sample(&source, column));
        let chosen = match bytes.len() % 4 {
            0 => reader.columns(["2", "1", "3"]),
            1 => reader.missing([9.0]).undirected(true).by_order(nodes.is_some()),
            _ => reader.relation("2"),
        };
        check(&chosen, &source);
    }
}

/// Whatever `reader` makes of `source` must survive being written.
pub fn check(reader: &NetworkReader, source: &Source) {
    let Ok(network) = reader.read(source).map(|read| read.network) else { return };
    if network.node_count() < 100 {
        let _ = read_dyad_values(source, &network);
    }
    let mut written = Vec::new();
    if write_graphml(&network, &mut written).is_ok() {
        let source = Source::from_bytes("written", &written).expect("it is text");
        let again = NetworkReader::default().read(&source).expect("it reads back").network;
        assert_eq!(structure(&again), structure(&network));
    }
}

fn structure(network: &Network) -> impl PartialEq + std::fmt::Debug {
    let modes: Vec<_> = (0..network.node_count()).map(|node| network.mode(node)).collect();
    let (ties, missing): (Vec<_>, Vec<_>) = (network.ties().collect(), network.missing().collect());
    (network.is_directed(), modes, ties, missing)
}

/// A checkpoint with the checksum that suits the rest of it, which a fuzzer would never find.
pub fn with_checksum(bytes: &[u8]) -> Vec<u8> {
    let signed = &bytes[..bytes.len().saturating_sub(4)];
    [signed, &crc32fast::hash(signed).to_le_bytes()].concat()
}
