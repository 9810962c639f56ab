//! Pajek, GraphML, GML and UCINET DL.

use ergm_stats::{Attribute, Network};
use intractable_io::{Error, NetworkReader, ReadNetwork, Source, Warning, WarningCode};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const PAJEK: &str = include_str!("../files/project.paj");
const GRAPHML: &str = include_str!("../files/office.graphml");
const GML: &str = include_str!("../files/office.gml");
const DL: &str = include_str!("../files/office.dl");

fn source(text: &str) -> Result<Source, Error> {
    Source::from_bytes("file", text.as_bytes())
}

fn read(text: &str) -> Result<ReadNetwork, Error> {
    NetworkReader::default().read(&source(text)?)
}

/// The office's advice, from each format.
fn readers() -> [(NetworkReader, &'static str); 4] {
    let plain = NetworkReader::default;
    [
        (plain().relation("advice"), PAJEK),
        (plain(), GRAPHML),
        (plain(), GML),
        (plain().relation("ADVICE"), DL),
    ]
}

/// Some of the files list a pair with a weight of 0.
fn has_only_zero_weights(warnings: &[Warning]) -> bool {
    warnings.iter().all(|warning| warning.code == WarningCode::RowsDropped)
}

fn graphml(body: &str) -> String {
    format!("<graphml>\n{body}</graphml>")
}

#[test]
fn every_format_gives_the_network_of_the_plain_tables() -> Outcome {
    let plain =
        NetworkReader::default().directed(true).nodes(source(include_str!("../files/nodes.csv"))?);
    let expected = plain.read(&source(include_str!("../files/clean.csv"))?)?.network;
    for (reader, text) in readers() {
        let utf16: Vec<u8> =
            text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for source in [source(text)?, Source::from_bytes("file", &utf16)?] {
            let ReadNetwork { network, warnings, .. } = reader.read(&source)?;
            let network = match expected.attribute("age").filter(|_| text == DL) {
                Some(ages) => network.with_attribute("age", ages.clone())?,
                None => network,
            };
            assert_eq!(network, expected, "{text}");
            assert!(has_only_zero_weights(&warnings), "{text}");
        }
    }
    Ok(())
}

#[test]
fn a_node_table_sets_the_order_and_adds_to_the_attributes() -> Outcome {
    let table = source("id,desk\nNew,0\nEve,1\nZoë & Co,2\nCy,3\nBen,4\nAda,5\n")?;
    for (reader, text) in readers() {
        let network = reader.nodes(table.clone()).read(&source(text)?)?.network;
        assert!(
            network.ties().eq([(3, 2), (3, 5), (4, 3), (5, 4)])
                && network.attribute("desk").is_some()
        );
        let ages =
            Attribute::Numeric(vec![None, Some(60.0), Some(4.0), None, Some(27.5), Some(31.0)]);
        assert_eq!(network.attribute("age"), (text != DL).then_some(&ages));
    }
    let with = |table, text| NetworkReader::default().nodes(source(table)?).read(&source(text)?);
    assert!(with("id\n50\n40\n30\n20\n10\n", GML)?.network.has_tie(4, 3));
    assert!(with("id\n3\n2\n1\n", "*Vertices 3\n*Arcs\n1 2\n")?.network.has_tie(2, 1));
    assert!(with("id\nx\ny\nz\n", "*Vertices 3\n*Arcs\n1 2\n")?.network.has_tie(0, 1));
    assert!(with("id\nAda\n", GML).unwrap_err().to_string().contains("the node `Ben` is not in"));
    Ok(())
}

#[test]
fn each_layout_gives_the_same_path() -> Outcome {
    let nodes = r#"<node id="1"/><node id="2"/><node id="3"/>"#;
    for text in [
        "*vertices 3\n*arcs\n*edges\n1 2\n3 2\n",
        "*Vertices 3\n*Edgeslist\n2 1 3\n",
        "*Vertices 3\n*Edges :1 \"only\"\n*Edges\n1: 1 2\n1: 2 3\n",
        "*Vertices 3\n*Matrix\n0 1 0 1 0\n1 0 1 0\n",
        "dl n 3 data: 0 1 0 1 0 1 0 1 0",
        "dl n=3, format=lowerhalf\ndata:\n0\n1 0\n0 1 0\n",
        "DL N = 3\nFORMAT = UH DIAGONAL = ABSENT\nDATA\n1 0\n1\n",
        "dl n=3 format=edgelist1\ndata:\n1 2\n2 1 1\n2,3\n3 2\n1 3 0\n",
        "dl n=3 format=nodelist1\nlabels embedded\ndata:\na b\nB a c\nc b\n",
        "dl n=3\nlabels embedded:\ndata:\na b c\nb 1 0 1\na 0 1 0\nc 0 1 0\n",
        "dl n=3\nrow labels: a,b,c\ncolumn labels: b,a,c\ndata:\n1 0 0\n0 1 1\n1 0 0\n",
        "graph[node[id 1]node[id 2]node[id 3]edge[source 1 target 2]edge[source 3 target 2]]",
        &graphml(&format!(
            r#"<graph edgedefault="undirected">{nodes}<edge source="1" target="2"/><edge source="3" target="2"/></graph>"#
        )),
        &graphml(
            r#"<graph><node id="1"><graph><node id="2"/><edge source="1" target="2"/></graph></node><node id="3"/><edge source="2" target="3"/></graph>"#,
        ),
    ] {
        let ReadNetwork { network, warnings, .. } = read(text)?;
        assert!(
            !network.is_directed()
                && network.ties().eq([(0, 1), (1, 2)])
                && has_only_zero_weights(&warnings),
            "{text}"
        );
    }
    Ok(())
}

#[test]
fn two_modes_come_from_the_file() -> Outcome {
    for text in [
        "*Vertices 5 2\n*Edges\n1 3\n5 1\n2 4\n",
        "*Vertices 5 2\n*Matrix\n1 0 1\n0 1 0\n",
        "dl nr=2 nc=3\ndata:\n1 0 1\n0 1 0\n",
        "dl nr=2, nc=3 format=edgelist2\ndata:\n1 1\n1 3\n2 2\n",
    ] {
        assert_eq!(
            read(text)?.network,
            Network::bipartite(2, 3, [(0, 2), (0, 4), (1, 3)])?,
            "{text}"
        );
    }
    Ok(())
}

#[test]
fn an_edge_among_arcs_goes_both_ways_and_what_is_lost_is_said() -> Outcome {
    let ReadNetwork { network, warnings, .. } =
        read("*Vertices 3\n*Arcs\n1 2 2,5\n3 3\n*Edges\n1 2\n2 3\n")?;
    assert!(network.ties().eq([(0, 1), (1, 0), (1, 2), (2, 1)]));
    let expected =
        [WarningCode::LoopsDropped, WarningCode::DuplicatesMerged, WarningCode::WeightsIgnored];
    assert!(warnings.iter().map(|warning| warning.code).eq(expected));
    assert!(read("dl n=2 data: 0 1e38 1 0")?.network.missing().eq([(0, 1)]));
    Ok(())
}

#[test]
fn a_relation_is_chosen_by_its_name_or_its_place() -> Outcome {
    for text in [PAJEK, DL] {
        assert!(
            read(text)
                .unwrap_err()
                .to_string()
                .contains("advice, lunch; choose one with --relation")
        );
        for name in ["lunch", "2"] {
            let reader = NetworkReader::default().relation(name);
            assert!(reader.read(&source(text)?)?.network.ties().eq([(0, 4)]));
        }
        assert!(NetworkReader::default().relation("dinner").read(&source(text)?).is_err());
    }
    let two = "*Network a.net\n*Vertices 2\n*Network b.net\n*Vertices 3\n*Arcs\n";
    let second = NetworkReader::default().relation("b").read(&source(two)?)?.network;
    assert_eq!(second, Network::directed(3, [])?);
    Ok(())
}

#[test]
fn a_declared_encoding_is_honoured() -> Outcome {
    let bytes = b"<?xml version='1.0' encoding='ISO-8859-2'?><graphml><graph><node id='\xa3'/></graph></graphml>";
    assert_eq!(
        NetworkReader::default().read(&Source::from_bytes("file", bytes)?)?.network.label(0),
        "Ł"
    );
    Ok(())
}

#[test]
fn damage_is_refused_with_its_line() -> Outcome {
    for (text, words) in [
        ("*Vertices 2\n*Edges\n0 1\n", "line 3: `0` is not a node"),
        ("*Vertices 2\n*Edges\n1\n", "line 3: a tie needs two nodes"),
        ("*Vertices 2\n*Edgs\n1 2\n", "line 2: `*Edgs`"),
        ("*Vertices 2\n*Matrix\n0 1 1\n", "ends after 3 of its 2 x 2"),
        ("*Vertices 3 1\n*Edges\n2 3\n", "mode"),
        ("dl n=2\ndata:\n0 1\n1\n", "line 4: the data end"),
        ("dl n=2\ndata:\n0 1\n1 0\n0 1\n", "line 5: there are more values"),
        ("dl n=2 format=el1\nlabels embedded\ndata:\na b\nb c\n", "line 5: `c` is one more node"),
        ("dl n=2\nformat=blockmatrix\ndata:\n", "line 2: the format `blockmatrix`"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", "line 3: no node has the id `2`"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ]\n]", "line 3: two nodes have the id `1`"),
        ("graph [\nnode [ id 1 ]\n", "ends within a list"),
        ("<graphml><graph>\n<node id='1'/>", "line 2: the file ends"),
        (&graphml("<graph><hyperedge/></graph>"), "line 2: a hyperedge"),
        (
            &graphml(
                "<key id='k' attr.type='int'/><graph><node id='1'><data key='k'>x</data></node></graph>",
            ),
            "`x` under `k`",
        ),
        (
            "<!DOCTYPE g [<!ENTITY a 'b'>]><graphml><graph><node id='1'><data key='k'>&a;</data></node></graph></graphml>",
            "`&a;`",
        ),
        ("<?xml version='1.0'?><svg/>", "not GraphML"),
    ] {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let directed =
        NetworkReader::default().directed(true).read(&source("*Vertices 2\n*Edges\n1 2\n")?);
    assert!(directed.unwrap_err().to_string().contains("leave out --directed"));
    Ok(())
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let keys: String = (0..5000).map(|node| format!("node [ id {node} key{node} 1 ]")).collect();
    for (text, words) in [
        ("*Vertices 99999999999999999999999\n".into(), "limit of 16777216"),
        ("dl n=16777217 data:".into(), "limit of 16777216"),
        ("dl n=16000000 data: 0 1".into(), "the data end"),
        ("dl n=1 nm=20000 data:".into(), "limit of 10000"),
        ("*Vertices 16000000\n".repeat(10_001), "limit of 10000"),
        ("graph [ ".repeat(100_000), "limit of 64"),
        (graphml(&"<a>".repeat(100_000)), "limit of 64"),
        (format!("graph [ {keys} ]"), "too many attributes"),
        ("1,".repeat(30_000) + &"\n1,0".repeat(30_000), "line 1: this row has 30000 cells"),
        (format!("*Vertices 1\n*Arcs\n1 \x1b[2J{}", "x".repeat(10_000)), "\u{fffd}[2Jxx"),
    ] {
        let message = read(&text).unwrap_err().to_string();
        assert!(message.contains(words) && message.len() < 700, "{message}");
    }
}
