//! Series and samples of networks.

use ergm_stats::multi::{MultiErgm, Networks};
use intractable_io::{
    Error, ReadNetworks, WarningCode, read_dyad_values, write_edge_lists, write_node_tables,
};
use mcmc_core::model::ExponentialFamily;

use crate::reading::{Outcome, reader, source};

fn read(is_series: bool, edges: &str, nodes: Option<&str>) -> Result<ReadNetworks, Error> {
    let reader =
        nodes.map(source).transpose()?.into_iter().fold(reader(), |own, nodes| own.nodes(nodes));
    let edges = source(edges)?;
    if is_series { reader.read_series(&edges, "k") } else { reader.read_sample(&edges, "k") }
}

/// Such as `1: a b c, a-b; 2: a b,`.
fn shown(networks: &Networks) -> String {
    let each = networks.names().iter().zip(networks.networks()).map(|(name, own)| {
        let nodes: String =
            (0..own.node_count()).map(|node| format!(" {}", own.label(node))).collect();
        let ties: String =
            own.ties().map(|(i, j)| format!(" {}-{}", own.label(i), own.label(j))).collect();
        format!("{name}:{nodes},{ties}")
    });
    each.collect::<Vec<_>>().join("; ")
}

#[test]
fn waves_are_in_ascending_order_with_the_nodes_that_are_present() -> Outcome {
    let edges = "from,to,k\na,b,10\nb,c,9\na,b,9\n";
    let plain = read(true, edges, None)?.networks;
    assert_eq!(shown(&plain), "9: a b c, a-b b-c; 10: a b c, a-b");
    assert_eq!(plain.times(), Some(&[9.0, 10.0][..]));
    let nodes = "k,id,age\n9,a,1\n9,b,2\n9,c,3\n10,b,3\n10,a,2\n11,a,3\n";
    assert_eq!(
        shown(&read(true, edges, Some(nodes))?.networks),
        "9: a b c, a-b b-c; 10: b a, b-a; 11: a,"
    );
    let own_column = read(true, edges, Some("id,k\na,1\nb,9\nc,9\n"))?.networks;
    assert_eq!(shown(&own_column), shown(&plain));
    let named = read(true, "from,to,k,tie\na,b,w10,0\nb,c,w9,1\na,c,w9,NA\n", None)?;
    assert_eq!(shown(&named.networks), "w9: a b c, b-c; w10: a b c,");
    assert_eq!(named.networks.networks()[0].missing().len(), 1);
    assert!(named.warnings.iter().any(|own| own.code == WarningCode::Assumed));
    Ok(())
}

#[test]
fn a_sample_is_parted_by_the_nodes_or_by_the_ties_and_reads_back() -> Outcome {
    let by_nodes = read(false, "from,to\na,b\nc,d\n", Some("ID,K\na,B\nc,A\nb,B\nd,A\ne,C\n"))?;
    assert_eq!(shown(&by_nodes.networks), "A: c d, c-d; B: a b, a-b; C: e,");
    let edges = "from,to,k\n1,2,x\n1,2,y\n2,3,y\n";
    assert_eq!(shown(&read(false, edges, None)?.networks), "x: 1 2, 1-2; y: 1 2 3, 1-2 2-3");
    let recurring =
        read(false, edges, Some("id,k,age\n1,x,5\n2,x,6\n3,x,7\n1,y,8\n2,y,9\n3,y,4\n"))?;
    assert!(recurring.warnings.is_empty());
    let (mut edges, mut nodes) = (Vec::new(), Vec::new());
    write_edge_lists(&recurring.networks, "k", &mut edges)?;
    write_node_tables(&recurring.networks, "k", &mut nodes)?;
    let again = read(false, &String::from_utf8(edges)?, Some(&String::from_utf8(nodes)?))?;
    assert_eq!(again.networks, recurring.networks);
    Ok(())
}

#[test]
fn each_network_gets_its_own_values_of_dyads() -> Outcome {
    let sample = read(false, "from,to\na,b\nc,d\n", Some("id,k\na,B\nc,A\nb,B\nd,A\n"))?;
    for file in
        ["from,to,value\na,b,2\nd,c,30\na,c,500\n", "0,500,2,0\n500,0,0,30\n2,0,0,0\n0,30,0,0\n"]
    {
        let values = read_dyad_values(&source(file)?, &sample.nodes)?;
        let networks = sample.clone().with_dyad_attribute("x", values)?.networks;
        let model = MultiErgm::parse(&networks, "N(~edgecov(x), lm=~k)")?;
        assert_eq!(model.observed_statistics(), [32.0, 2.0]);
    }
    Ok(())
}

#[test]
fn bad_input_is_named_with_its_line() -> Outcome {
    let classes = Some("id,k\na,A\nb,A\nc,B\n");
    for (is_series, edges, nodes, words) in [
        (
            false,
            "from,to\na,b\nb,c\n",
            classes,
            "line 3: this tie joins two networks: `b` has `k` A, and `c`",
        ),
        (false, "from,to,k\na,b,A\nb,c,A\n", classes, "line 3: the tie of `b` and `c`"),
        (false, "from,to\na,b\n", Some("id,k\na,A\nb,NA\n"), "`b` has no `k`"),
        (false, "from,to\na,b\n", None, "no attribute `k`"),
        (true, "from,to,k\na,b,1\nb,c,1\n", None, "single wave"),
        (true, "from,to,k\na,b,1\nb,c,\n", None, "line 3: the tie has no `k`"),
        (true, "from,to,k\na,b,1\nb,c,about 2\n", None, "`about 2`"),
        (true, "from,to,t\na,b,1\nb,c,2\n", None, "column `k`"),
        (
            true,
            "from,to,k\na,b,1\n",
            Some("id,k\na,1\nb,1\na,1\n"),
            "line 4: the node `a` is also on line 2",
        ),
    ] {
        let error = read(is_series, edges, nodes).err().ok_or(edges)?.to_string();
        assert!(error.contains(words), "{error}");
    }
    Ok(())
}
