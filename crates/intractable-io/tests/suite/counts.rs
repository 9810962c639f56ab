//! Networks whose ties have counts.

use ergm_stats::valued::{Reference, ValuedNetwork};
use intractable_io::{
    Error, NetworkReader, WarningCode, write_valued_edge_list, write_valued_graphml,
};

use crate::reading::{Outcome, read, reader, source, warns};

fn counts(reader: NetworkReader, text: &str) -> Result<ValuedNetwork, Error> {
    Ok(reader.response("n").read_valued(&source(text)?, Reference::Binomial(20))?.network)
}

/// Each has a path of three nodes, and `#` for its second count, on the line that is given.
const FILES: [(&str, usize); 11] = [
    ("from,to,weight,n\na,b,0.5,2\nb,c,0.7,#\na,c,0.1,0\n", 3),
    (",a,b,c\na,0,2,0\nb,2,0,#\nc,0,#,0\n", 3),
    ("*Vertices 3\n*Edges\n1 2 2\n2 3 #\n", 4),
    ("dl n=3 format=lowerhalf\ndata:\n0\n2 0\n0 # 0\n", 5),
    ("dl n=3 format=edgelist1\ndata:\n1 2 2\n2 1 2\n2 3 #\n3 2 #\n", 5),
    ("%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 2\n3 2 #\n", 4),
    ("% sym weighted\n1 2 2\n2 3 #\n1 3 0\n", 3),
    ("graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]\nedge [ source 1 target 2 n 2 ]\nedge [ source 2 target 3 n # ] ]", 3),
    (
        "<graphml><key id='k' for='edge' attr.name='n' attr.type='double'/><graph edgedefault='undirected'>
         <node id='a'/><node id='b'/><node id='c'/><edge source='a' target='b'><data key='k'>2</data></edge>
         <edge source='b' target='c'><data key='k'>#</data></edge></graph></graphml>",
        3,
    ),
    ("a b {'n': 2}\nb c {'n': #}\n", 2),
    (
        r#"{"directed": false, "nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": [{"source": 1, "target": 2, "n": 2}, {"source": 2, "target": 3, "n": #}]}"#,
        0,
    ),
];

#[test]
fn every_format_gives_its_counts_and_the_line_of_a_bad_one() -> Outcome {
    for (file, line) in FILES {
        let network = counts(reader(), &file.replace('#', "9"))?;
        assert_eq!(network.counts().collect::<Vec<_>>(), [(0, 1, 2), (1, 2, 9)], "{file}");
        for (value, cause) in
            [("1.5", "not a whole number"), ("-3", "negative"), ("21", "20 trials")]
        {
            let error = counts(reader(), &file.replace('#', value)).err().ok_or(file)?.to_string();
            assert!(error.contains(value) && error.contains(cause), "{error}");
            assert!(line == 0 || error.contains(&format!("line {line}:")), "{error}");
        }
    }
    Ok(())
}

#[test]
fn a_dyad_has_one_count() -> Outcome {
    assert_eq!(counts(reader(), "from,to,n\na,b,2\nb,a,2\n")?.counts().len(), 1);
    assert_eq!(counts(reader().directed(true), "from,to,n\na,b,2\nb,a,3\n")?.counts().len(), 2);
    for (reader, text, words) in [
        (reader(), "from,to,n\na,b,2\na,b,2\n", "its total"),
        (reader(), "from,to,n\na,b,2\nb,a,3\n", "--directed"),
        (reader(), "from,to,n\na,b,0\nb,a,3\n", "on line 2"),
        (reader(), "from,to,n\na,b,\"1,200\"\n", "not a number"),
        (reader(), "from,to,m\na,b,2\n", "no column `n`"),
        (reader(), "% sym unweighted\n1 2\n", "no values"),
        (reader().undirected(true), ",a,b\na,0,2\nb,0,0\n", "two directions"),
    ] {
        let error = counts(reader, text).err().ok_or(text)?.to_string();
        assert!(error.contains(words), "{error}");
    }
    assert!(warns(&read("from,to,weight\na,b,2\n")?, WarningCode::WeightsIgnored, "--response"));
    Ok(())
}

#[test]
fn counts_and_missing_dyads_read_back() -> Outcome {
    let network = counts(reader().missing([99.0]), "from,to,n\na,b,2\nb,c,1\na,c,NA\nc,d,99\n")?;
    assert_eq!(network.support().missing().len(), 2);
    let (mut list, mut graphml) = (Vec::new(), Vec::new());
    write_valued_edge_list(&network, "n", &mut list)?;
    write_valued_graphml(&network, "n", &mut graphml)?;
    for written in [list, graphml] {
        assert_eq!(counts(reader(), &String::from_utf8(written)?)?, network);
    }
    Ok(())
}
