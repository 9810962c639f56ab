//! Edge lists and node tables, as people save them.

use ergm_stats::Attribute;
use intractable_io::{
    Error, NetworkReader, ReadNetwork, Source, WarningCode, examples, replace_file, write_edge_list,
};

fn read(edges: impl AsRef<[u8]>, nodes: Option<&str>) -> Result<ReadNetwork, Error> {
    let mut reader = NetworkReader::default();
    if let Some(nodes) = nodes {
        reader = reader.nodes(Source::from_bytes("n.csv", nodes.as_bytes())?);
    }
    reader.read(&Source::from_bytes("e.csv", edges.as_ref())?)
}

fn ties(read: &ReadNetwork) -> String {
    let tie = |(i, j)| format!("{}-{}", read.network.label(i), read.network.label(j));
    read.network.ties().map(tie).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_form_of_an_edge_list_reads_alike() -> Result<(), Error> {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let texts = [
        "from,to\nZoë,Al B\nAl B,Cy\n",
        "Zoë,Al B\rAl B,Cy",
        "\u{feff}Who knows whom;\r\n;\r\nFROM;TO\r\nZoe\u{308};Al B\r\n;\r\nAl B;Cy\r\n",
        "sep=|\nSource|Target\nZoë|Al B\nAl B|Cy\n",
        "# ties, 2020\n\"Zoë\"   \"Al B\"\n% more\n\"Al B\"\tCy\n",
        "\"\",\"a\",\"b\"\n\"1\",\"Zoë\",\"Al B\"\n\"2\", \"Al B\" , \"Cy\"\n",
        "\"from\" \"to\"\n\"1\" \"Zoë\" \"Al B\"\n\"2\" \"Al B\" \"Cy\"\n",
        "Id,Target,Source,Weight\n1,Al B,Zoë,1\n2,Cy,Al B,1.0\n3,Zoë,Cy,0\n",
        ",from,to,\n,Zoë,Al\u{a0}B,\n,Al B ,Cy,\n",
    ];
    let encoded =
        [utf16(texts[0]), utf16(texts[2]), b"from\tto\nZo\xeb\tAl B\nAl B\tCy\n".to_vec()];
    for bytes in texts.map(Vec::from).into_iter().chain(encoded) {
        assert_eq!(
            ties(&read(&bytes, None)?),
            "Zoë-Al B Al B-Cy",
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
    Ok(())
}

#[test]
fn a_node_table_gives_the_order_the_isolates_and_the_attributes() -> Result<(), Error> {
    let tables = [
        "id,age,member\nc,1.5,TRUE\nb,NA,false\nlone,3,\na,4,True\n",
        "Members\n\nName;age;member\nc;1,5;TRUE\nb;;FALSE\nlone;3\na;4;TRUE\n",
        "age,,id,member\n1.5,,c,TRUE\n,,b,FALSE\n3,,lone,\n4,,a,TRUE\n",
        ",who,age,member\n1,c,1.5,TRUE\n2,b,NA,FALSE\n3,lone,3,NA\n4,a,4,TRUE\n",
    ];
    for table in tables {
        let read = read("a,b\nb,c\n", Some(table))?;
        assert_eq!((ties(&read).as_str(), read.network.node_count()), ("c-b b-a", 4));
        let age = Attribute::Numeric(vec![Some(1.5), None, Some(3.0), Some(4.0)]);
        assert_eq!(read.network.attribute("age"), Some(&age));
        let member = Attribute::Logical(vec![Some(true), Some(false), None, Some(true)]);
        assert_eq!(read.network.attribute("member"), Some(&member));
        assert_eq!(read.warnings, []);
    }
    Ok(())
}

#[test]
fn a_column_of_full_names_is_not_split() -> Result<(), Error> {
    let read = read("from,to\nAl B,Cy D\n", Some("id\nAl B\nCy D\nEd F\nGus H\n"))?;
    assert_eq!(read.network.label(3), "Gus H");
    Ok(())
}

#[test]
fn what_is_dropped_or_assumed_gets_a_warning() -> Result<(), Error> {
    use WarningCode::*;
    let read = read("i,j,w\n1,2,3\n2,1,1\n3,3,1\n", None)?;
    let codes: Vec<_> = read.warnings.iter().map(|warning| warning.code).collect();
    assert_eq!(codes, [LineSkipped, NoNodeTable, LoopsDropped, DuplicatesMerged, WeightsIgnored]);
    assert_eq!((ties(&read).as_str(), read.network.node_count()), ("1-2", 3));
    Ok(())
}

#[test]
fn doubtful_values_are_not_misread_in_silence() -> Result<(), Error> {
    let read = read("from;to\na;b\n", Some("id;pay;team\na;1.040;red\nb;2,5;Red.\n"))?;
    assert!(matches!(read.network.attribute("pay"), Some(Attribute::Text(_))));
    assert_eq!(read.warnings[0].code, WarningCode::SimilarLabels);
    for text in ["from,to\n100000,2\n3,1e+05\n", "from,to\nO'Neil,b\nc,O’Neil\n"] {
        assert!(
            self::read(text, None)?
                .warnings
                .iter()
                .any(|warning| warning.code == WarningCode::SimilarLabels)
        );
    }
    Ok(())
}

#[test]
fn errors_name_the_file_the_line_and_the_cause() {
    let cases = [
        ("", None, "e.csv: the file holds no data"),
        ("from,to\na,b\n\nc\n", None, "e.csv, line 4: a tie needs two nodes"),
        ("from,to\na,b\nNA,b\n", None, "e.csv, line 3: a tie needs two nodes"),
        ("from,to\na,\"b\nc,d\n", None, "e.csv, line 2: a quote opens here"),
        ("from,to,weight\na,b,much\n", None, "e.csv, line 2: the weight `much`"),
        ("ann,bob\ncy,di\n", None, "e.csv, line 1: `ann, bob` could be a header or a tie"),
        ("from,to\na,x\n", Some("id\na\nb\n"), "e.csv, line 2: the node `x` is not in n.csv"),
        ("from,to\na,b\n", Some("id\na\nb\na\n"), "n.csv, line 4: the node `a` is also on line 2"),
        ("from,to\n1,2\n#REF!,3\n2,3\n", None, "e.csv, line 3: `#REF!` is a failed formula"),
        ("1 2 3 4\n2 3\n3 4 1\n4 2\n5 1\n", None, "e.csv, line 1: no delimiter splits"),
        (
            "1,2,3,4\n2,3\n3,4,1\n4,2\n5,1\n6,5\n7,1,2\n",
            None,
            "e.csv, line 2: the rows differ in length",
        ),
        (",target,weight\n0,a,1\n1,b,1\n", None, "e.csv, line 1: the column `weight` stands"),
        ("graph {\n a -- b\n a -- c\n}\n", None, "e.csv: this is Graphviz's DOT"),
        ("{\"edges\": [\n[1, 2],\n[2, 3]]}", None, "e.csv: this is JSON"),
        ("from,to\n", Some("id\n"), "e.csv: the file holds no ties"),
        ("GIF8\u{3}\u{4}\0\0\u{8}\u{8}x", None, "e.csv: this is not a text file"),
        #[cfg(feature = "xlsx")]
        ("PK\u{3}\u{4}\0\0\u{8}\u{8}x", None, "e.csv: this is an archive, but not"),
    ];
    for (edges, nodes, start) in cases {
        let message = read(edges, nodes).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
    assert!(matches!(Source::open("no such file"), Err(Error::Io { .. })));
}

#[test]
fn a_written_edge_list_reads_back_and_holds_no_formula() -> Result<(), Box<dyn std::error::Error>> {
    let labels = ["=1+1", "# a, \"b\"", "-3"];
    let network = ergm_stats::Network::undirected(3, [(0, 1), (1, 2)])?.with_labels(labels)?;
    let mut bytes = Vec::new();
    write_edge_list(&network, &mut bytes)?;
    assert!(bytes.starts_with(b"from,to\n'=1+1,"));
    assert_eq!(read(&bytes, None)?.network, network);
    Ok(())
}

#[test]
fn a_failed_write_leaves_the_old_file() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("out.csv");
    replace_file(&path, |out| out.write_all(b"old"))?;
    assert!(
        replace_file(&path, |out| out.write_all(b"new").and(Err(std::io::Error::other("full"))))
            .is_err()
    );
    assert_eq!(std::fs::read(&path)?, b"old");
    assert_eq!(std::fs::read_dir(folder.path())?.count(), 1);
    Ok(())
}

#[test]
fn the_examples_have_their_published_sizes() {
    let sizes =
        [examples::karate(), examples::florentine()].map(|at| (at.node_count(), at.tie_count()));
    assert_eq!(sizes, [(34, 78), (16, 15)]);
}
