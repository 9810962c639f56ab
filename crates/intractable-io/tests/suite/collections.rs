//! The formats of public collections and of other programs, which say much of themselves.

use ergm_stats::Attribute;
use intractable_io::{Format, Source, WarningCode};

use crate::reading::{Outcome, assert_refused, read, reader, source, ties, warns};

fn office(extension: &str) -> Outcome<Source> {
    Ok(Source::open(format!("{}/tests/files/office.{extension}", env!("CARGO_MANIFEST_DIR")))?)
}

#[test]
fn every_format_gives_the_direction_and_the_isolate() -> Outcome {
    for (extension, format, says_direction) in [
        ("mtx", Format::MatrixMarket, true),
        ("konect", Format::Konect, true),
        ("snap", Format::EdgeList, true),
        ("json", Format::NodeLink, true),
        ("gexf", Format::Gexf, true),
        ("sif", Format::Sif, false),
        ("adjlist", Format::Neighbours, false),
        ("edgelist", Format::EdgeList, false),
    ] {
        let read = reader().directed(!says_direction).read(&office(extension)?)?;
        assert_eq!(
            (ties(&read).as_str(), read.read_as.nodes, read.read_as.format),
            ("1>2 2>1 2>3 4>3", 5, format)
        );
        assert_eq!(ties(&reader().undirected(true).read(&office(extension)?)?), "1-2 2-3 3-4");
    }
    Ok(())
}

#[test]
fn attributes_have_their_types_and_defaults() -> Outcome {
    for (extension, rest) in [("gexf", Some(40.0)), ("json", None)] {
        let age = Attribute::Numeric(vec![Some(31.0), rest, rest, rest, rest]);
        assert_eq!(reader().read(&office(extension)?)?.network.attribute("age"), Some(&age));
    }
    let gml = read(
        r#"graph [ node [ id 0 age "31" zip "007" town "K&ouml;ln & co" ]
        node [ id 1 age 2.5 zip "7" town "K&#246;ln &amp; co" ] ]"#,
    )?
    .network;
    assert_eq!(gml.attribute("age"), Some(&vec![31.0, 2.5].into()));
    assert_eq!(gml.attribute("zip"), Some(&vec!["007", "7"].into()));
    assert_eq!(gml.attribute("town"), Some(&vec!["Köln & co"; 2].into()));
    Ok(())
}

#[test]
fn other_layouts_read_alike() -> Outcome {
    for text in [
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n0\n0\n1\n0\n",
        "% sym weighted\n1 2 0\n2 3 -1\n",
        "Source,Target,Type\n1,2,Undirected\n3,2,Undirected\n",
        r#"{"nodes": [{"name": "1"}, {"name": "2"}, {"name": "3"}], "links": [{"source": 0, "target": 1}, {"source": "2", "target": "3"}]}"#,
        r#"{"directed": false, "nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "adjacency": [[{"id": 2}], [{"id": 1}, {"id": 3}], [{"id": 2}]]}"#,
        r#"{"elements": {"nodes": [{"data": {"id": "1"}}, {"data": {"id": "2"}}, {"data": {"id": "3"}}],
            "edges": [{"data": {"source": 1, "target": 2}}, {"data": {"source": 2, "target": 3}}]}}"#,
    ] {
        let read = read(text)?;
        assert!(
            ties(&read) == "1-2 2-3" && !warns(&read, WarningCode::DuplicatesMerged, ""),
            "{text}"
        );
    }
    for text in [
        "% bip unweighted\n% 2 2 3\n1 1\n2 1\n",
        "%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 1\n2 1\n",
    ] {
        let read = read(text)?;
        assert_eq!((ties(&read).as_str(), read.read_as.modes), ("1-3 2-3", Some([2, 3])));
    }
    assert_eq!(ties(&read("Source,Target,Type\na,b,Directed\nb,c,Undirected\n")?), "a>b b>c c>b");
    Ok(())
}

#[test]
fn the_weight_is_one_attribute_and_the_others_are_named() -> Outcome {
    let gml = source(
        "graph [ node [ id 1 bipartite 0 ] node [ id 2 bipartite 1 ] node [ id 3 bipartite 0 ]
        edge [ source 1 target 2 value 0 weight 1 ] edge [ source 2 target 3 weight 0 value 1 ] ]",
    )?;
    let read = reader().read(&gml)?;
    assert!(ties(&read) == "1-2" && warns(&read, WarningCode::ColumnsIgnored, "`value`"));
    assert!(warns(&read, WarningCode::TwoModes, "--bipartite bipartite"));
    assert_eq!(ties(&reader().columns(["source", "target", "value"]).read(&gml)?), "2-3");
    Ok(())
}

#[test]
fn a_partition_belongs_to_the_network_before_it() -> Outcome {
    let network = |name, values| {
        format!("*Network {name}\n*Vertices 2\n*Edges\n1 2\n*Partition g\n*Vertices 2\n{values}\n")
    };
    let project = source(&(network("one", "1\n1") + &network("two", "1\n2")))?;
    for (name, last) in [("one", 1.0), ("two", 2.0)] {
        assert_eq!(
            reader().relation(name).read(&project)?.network.attribute("g"),
            Some(&vec![1.0, last].into())
        );
    }
    Ok(())
}

#[test]
fn what_is_cut_short_or_no_single_network_is_not_passed_off_as_one() -> Outcome {
    for (text, words) in [
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "ends after 1 entries"),
        (
            "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 4\n",
            "line 3: `4` is not a node",
        ),
        (
            "%%MatrixMarket matrix coordinate pattern general\n99999999 99999999 0\n",
            "more than the limit",
        ),
        ("% sym dynamic\n1 2 1 10\n1 2 -1 20\n", "over time"),
        ("{\"nodes\": [{\"id\": 1}],\n\"links\": [", "line 2: this is not valid JSON"),
        ("# a\nb\nc\n# b\nc\n", "LGL"),
        ("c small\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
    ] {
        assert_refused(read(text), words);
    }
    assert_refused(reader().format(Format::Sif).read(&source("a pp b\nb pd c\n")?), "`pp`, `pd`");
    assert!(warns(
        &read("# Nodes: 9 Edges: 7\n1 2\n2 3\n3 4\n")?,
        WarningCode::Assumed,
        "cut short"
    ));
    Ok(())
}
