//! Matrices as people save them.

use ergm_stats::{DyadValues, Network};
use intractable_io::{
    DyadValuesReader, Error, Format, NetworkReader, Source, WarningCode, read_dyad_values,
};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn source(text: &str) -> Result<Source, Error> {
    Source::from_bytes("m.csv", text.as_bytes())
}

fn read(text: &str) -> Result<Network, Error> {
    Ok(NetworkReader::default().read(&source(text)?)?.network)
}

#[test]
fn every_layout_of_labels_gives_the_same_network() -> Outcome {
    for text in [
        "0,1,0,NA\n0,0,1,0\n1,0,0,0\n0,0,1,0\n",
        "a,b,c,d\n0,1,0,NA\n0,0,1,0\n1,0,0,0\n0,0,1,0\n",
        "a,0,1,0,NA\nb,0,0,1,0\nc,1,0,0,0\nd,0,0,1,0\n",
        "\"\",a,b,c,d\na,0,1,0,NA\nb,0,0,1,0\nc,1,0,0,0\nd,0,0,1,0\n",
        "a b c d\na 0 1 0 NA\nb 0 0 1 0\nc 1 0 0 0\nd 0 0 1 0\n",
        "Who likes whom\nid;d;c;b;a\na;NA;0;1;0\nb;0;1;0;0\nc;0;0;0;1\nd;0;1;0;0\n",
        ",1,2,3,4\n1,,1,0,NA\n2,0,,1,0\n3,1,0,,0\n4,0,0,1,\n",
        "0,1,2,3,4\n1,0,1,0,NA\n2,0,0,1,0\n3,1,0,0,0\n4,0,0,1,0\n",
        ",X7,X8,X9,X10\n7,0,1,0,NA\n8,0,0,1,0\n9,1,0,0,0\n10,0,0,1,0\n",
        ",V1,V2,V3,V4\na,FALSE,TRUE,FALSE,NA\nb,FALSE,FALSE,TRUE,FALSE\nc,TRUE,FALSE,FALSE,FALSE\nd,FALSE,FALSE,TRUE,FALSE\n",
        ",a,b,c,d\na,,1,,NA\nb,,,1,\nc,1,,,\nd,,,1,\n",
    ] {
        let network = read(text)?;
        assert!(network.is_directed() && network.node_count() == 4, "{text}");
        assert!(
            network.ties().eq([(0, 1), (1, 2), (2, 0), (3, 2)]) && network.missing().eq([(0, 3)]),
            "{text}"
        );
    }
    Ok(())
}

#[test]
fn a_symmetric_or_triangular_matrix_is_undirected() -> Outcome {
    for text in [",a,b,c\na,0,2,0\nb,2,0,1\nc,0,1,0\n", ",a,b,c\na,0\nb,2,0\nc,0,1,0\n"] {
        let read = NetworkReader::default().read(&source(text)?)?;
        assert!(!read.network.is_directed() && read.network.ties().eq([(0, 1), (1, 2)]));
        assert!(read.warnings.iter().map(|warning| warning.code).eq([WarningCode::WeightsIgnored]));
        assert_eq!(
            NetworkReader::default().directed(true).read(&source(text)?)?.network.tie_count(),
            4
        );
    }
    Ok(())
}

#[test]
fn the_node_table_sets_the_order() -> Outcome {
    let reader = NetworkReader::default().nodes(source("id,age\nc,3\nz,9\na,1\nb,2\n")?);
    assert!(
        reader
            .read(&source(",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n")?)?
            .network
            .ties()
            .eq([(2, 3), (3, 0)])
    );
    Ok(())
}

#[test]
fn a_two_mode_matrix_is_bipartite() -> Outcome {
    let network = read(",x,y,z\na,1,0,1\nb,0,1,NA\n")?;
    assert_eq!(
        network,
        Network::bipartite(2, 3, [(0, 2), (0, 4), (1, 3)])?
            .with_missing([(1, 4)])?
            .with_labels(["a", "b", "x", "y", "z"])?
    );
    let square = NetworkReader::default().format(Format::TwoMode).read(&source("1,0\n1,1\n")?)?;
    assert_eq!((square.network.mode_sizes(), square.network.tie_count()), (Some([2, 2]), 3));
    Ok(())
}

#[test]
fn what_is_unclear_or_damaged_is_refused() {
    for (text, words) in [
        ("0,1,1\n1,0,0\n1,0,0\n", "--format=matrix or --format=edge-list"),
        (",x,y,z\na,0,1,1\nb,1,0,0\nc,1,0,0\n", "--format=matrix or --format=two-mode"),
        ("0,1,1,0,1\n1,0,0,1,0\n1,0,0,1,1\n0,1,1,0,0\n", "it is 4 x 5"),
        (",a,b,c,d\na,0,1,0,1\nb,0,0\nc,1,0,0,0\nd,0,0,1,0\n", "line 3: this row has 2 values"),
        (",a,b,c,d\na,0,1,0,1\nb,0,0,l,0\nc,1,0,0,0\nd,0,0,1,0\n", "line 3: the cell `l`"),
        (",a,b,c,d\na,0,1,0,1\nb,0,0,1,0\nc,1,0,0,0\nd,0,0,1,0\nTotal,1,1,2,1\n", "no totals"),
        (",a,b,c,Sum\na,0,1,1,2\nb,0,0,1,1\nc,1,0,0,1\nSum,1,1,2,4\n", "ends with totals"),
    ] {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn dyad_values_come_from_a_matrix_or_a_list() -> Outcome {
    let network = Network::directed(3, [])?.with_labels(["a", "b", "c"])?;
    let with = |text: &str| {
        Outcome::Ok(
            network
                .clone()
                .with_dyad_attribute("x", read_dyad_values(&source(text)?, &network)?)?,
        )
    };
    let expected = network
        .clone()
        .with_dyad_attribute("x", DyadValues::List(vec![(0, 1, 2.5), (2, 0, -1.0)]))?;
    for text in [
        "0,2.5,0\n0,0,0\n-1,0,0\n",
        ",b,a,c\nc,0,-1,0\na,2.5,0,0\nb,0,0,0\n",
        "from,to,km\na,b,2.5\nc,a,-1\n",
        "a,b,2.5\nc,a,-1\n",
    ] {
        assert_eq!(with(text)?, expected, "{text}");
    }
    assert!(with("from,to\na,q\n").unwrap_err().to_string().contains("line 2: the node `q`"));
    assert!(
        with("0,1,0,0\n0,0,0,0\n1,0,0,0\n1,0,0,0\n")
            .unwrap_err()
            .to_string()
            .contains("4 x 4, and the network needs 3 x 3")
    );
    Ok(())
}

#[test]
fn a_list_of_dyad_values_names_the_columns_that_it_leaves_out() -> Outcome {
    let network = Network::directed(3, [])?.with_labels(["a", "b", "c"])?;
    let warnings = |text: &str| {
        Outcome::Ok(DyadValuesReader::default().read(&source(text)?, &network)?.warnings)
    };
    assert!(warnings("from,to,km\na,b,2.5\nc,a,-1\n")?.is_empty());
    let found = warnings("from,to,km,value\na,b,2.5,1\nc,a,-1,4\n")?;
    assert!(found.iter().map(|warning| warning.code).eq([WarningCode::ColumnsIgnored]));
    assert!(found[0].message.contains("`km` is not used"), "{found:?}");
    Ok(())
}
