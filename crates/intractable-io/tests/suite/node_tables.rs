//! Node tables that hold more than nodes, or name them otherwise than the ties do.

use ergm_stats::Attribute;
use intractable_io::{Error, ReadNetwork, WarningCode};

use crate::reading::{Outcome, assert_refused, reader, source, ties, warns};

fn with_nodes(table: &str) -> Result<ReadNetwork, Error> {
    reader().nodes(source(table)?).read(&source("from,to\na,b\n")?)
}

#[test]
fn a_row_of_totals_is_no_node_if_it_adds_up() -> Outcome {
    for (total, nodes, code) in [(5, 2, WarningCode::LineSkipped), (4, 3, WarningCode::Assumed)] {
        let read = with_nodes(&format!("id,size\na,2\nb,3\nTotal,{total}\n"))?;
        assert!(read.network.node_count() == nodes && warns(&read, code, "Total"));
    }
    Ok(())
}

#[test]
fn each_column_has_its_own_decimal_mark_and_its_own_faults() -> Outcome {
    let read =
        with_nodes("id,x,waves,part,y\na,1.125,\"1,2\",\"1.1\",#DIV/0!\nb,2.375,1,\"1.10\",4\n")?;
    assert_eq!(read.network.attribute("x"), Some(&vec![1.125, 2.375].into()));
    assert_eq!(read.network.attribute("part"), Some(&vec!["1.1", "1.10"].into()));
    assert_eq!(read.network.attribute("y"), Some(&Attribute::Numeric(vec![None, Some(4.0)])));
    assert!(warns(&read, WarningCode::FailedFormulas, "`y`"));
    assert!(warns(&with_nodes("id,,x\na,u,1\nb,v,2\n")?, WarningCode::ColumnsIgnored, "`V2`"));
    assert_refused(with_nodes("id\na\nb\n#CALC!\n"), "line 4: `#CALC!`");
    Ok(())
}

#[test]
fn labels_that_do_not_match_are_matched_by_order_only_on_request() -> Outcome {
    let matrix = source(",p,q,r\np,0,1,0\nq,1,0,1\nr,0,1,0\n")?;
    for table in ["ids,g\n1,u\n2,u\n3,v\n", "g\nu\nu\nv\n"] {
        let read = reader().nodes(source(table)?).by_order(true).read(&matrix)?;
        assert_eq!(
            (ties(&read).as_str(), read.network.attribute("g")),
            ("p-q q-r", Some(&vec!["u", "u", "v"].into()))
        );
    }
    let reader = reader().nodes(source("id\n1\n2\n3\n")?);
    assert_refused(
        reader.read(&matrix),
        "`p` is not in data, nor are `q`, `r`; if that has the same nodes in the same order, use --by-order",
    );
    assert_refused(reader.by_order(true).read(&source("from,to\nc,b\nb,a\n")?), "no order");
    Ok(())
}
