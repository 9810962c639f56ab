//! Networks that are written.

use ergm_stats::{Attribute, Network};
use intractable_io::{NetworkReader, Source, write_edge_list, write_graphml, write_node_table};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const HOSTILE: [&str; 4] = ["=1+1", "<script>&\"'", "@a, b", "]]>"];

fn decorated(network: Network) -> Outcome<Network> {
    Ok(network
        .with_labels(HOSTILE)?
        .with_attribute("<b>", Attribute::Numeric(vec![Some(0.1), None, Some(-3e300), Some(2.0)]))?
        .with_attribute("=text", HOSTILE.to_vec())?
        .with_attribute("truth", vec![true, false, false, true])?)
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Outcome<(Source, String)> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    Ok((Source::from_bytes("written", &bytes)?, String::from_utf8(bytes)?))
}

#[test]
fn graphml_keeps_the_whole_network() -> Outcome {
    for network in [
        Network::undirected(4, [(0, 1)])?,
        Network::directed(4, [])?,
        Network::directed(4, [(1, 0), (2, 3)])?.with_missing([(3, 2)])?,
        Network::bipartite(1, 3, [(0, 2)])?.with_missing([(0, 3)])?,
    ] {
        let network = decorated(network)?;
        let (source, _) = written(|out| write_graphml(&network, out))?;
        assert_eq!(NetworkReader::default().read(&source)?.network, network);
    }
    Ok(())
}

#[test]
fn csv_keeps_labels_as_text() -> Outcome {
    let network = decorated(Network::undirected(4, [(0, 1), (0, 2)])?)?;
    let (nodes, table) = written(|out| write_node_table(&network, out))?;
    let (ties, list) = written(|out| write_edge_list(&network, out))?;
    assert!(
        (table + &list)
            .split([',', '\n'])
            .all(|cell| !cell.trim_start_matches('"').starts_with(['=', '@']))
    );
    assert_eq!(NetworkReader::default().nodes(nodes).read(&ties)?.network, network);
    for third in ["a", "a\u{5}", "\u{5}"] {
        let unclear = network.clone().with_labels(["a", "b", third, "c"])?;
        assert!(write_edge_list(&unclear, Vec::new()).is_err());
    }
    Ok(())
}
