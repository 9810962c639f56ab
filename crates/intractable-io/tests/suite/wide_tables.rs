//! Tables with more to them than two ends.

use intractable_io::{Format, WarningCode};

use crate::reading::{Outcome, assert_refused, read, reader, source, ties, warns};

const RELATIONS: &str = "ego,alter,friend,advice\n1,2,1,0\n1,3,0,0\n2,3,0,1\n3,4,1,1\n";
const NOMINATIONS: &str = "ego,pal1,pal2\na,b,c\nb,a,\nc,,\nd,c,a\n";

#[test]
fn where_two_readings_fit_the_error_names_the_option() {
    for (text, words) in [
        (
            RELATIONS,
            "`friend`, `advice` may say which rows are ties. Choose such a column with --relation",
        ),
        ("1 2 1 0\n1 3 0 0\n2 3 0 1\n3 4 1 1\n1 4 1 0\n4 5 0 1\n", "`V3`, `V4` may say"),
        ("from,to,year,met\na,b,2001,1\nb,c,2002,0\n", "`met` may say"),
        ("from,to,km,kind\na,b,0,x\nb,c,2,y\na,c,3,x\n", "`km` may say"),
        ("from,to,x\na,b,0\nb,c,0\n", "`x` may say"),
        (NOMINATIONS, "--format=neighbours"),
        ("a,b,c\nb,c,d\nc,d,a\nd,a,b\n", "--format=neighbours"),
        ("from,to\n1,2;3\n2,3\n3,1\n", "`2;3` names several nodes"),
        ("onset,terminus,i,j\n1,2,a,b\n2,3,b,c\n", "the column `onset` stands where"),
        ("20 7 8\n20 8 9\n40 9 7\n60 7 8\n", "--columns V2,V3"),
        ("a pp b\nb pp c\nc pp a\n", "--columns V1,V3"),
        ("site,oak,ash,elm\nA,3,0,1\nB,0,2,2\nC,5,1,0\nD,1,1,4\nE,0,7,2\n", "--format=two-mode"),
    ] {
        assert_refused(read(text), words);
    }
}

#[test]
fn a_relation_is_a_column_by_name_or_place_or_a_kind_of_row() -> Outcome {
    let kinds = "ego,alter,kind\n1,2,friend\n2,3,advice\n3,4,advice\n";
    for (text, name) in [(RELATIONS, "advice"), (RELATIONS, "2"), (kinds, "advice")] {
        let read = reader().relation(name).read(&source(text)?)?;
        assert_eq!((ties(&read).as_str(), read.network.node_count()), ("2-3 3-4", 4));
        assert!(warns(&read, WarningCode::RowsDropped, "left out"));
    }
    assert_refused(reader().relation("kin").read(&source(RELATIONS)?), "`friend`, `advice`");
    Ok(())
}

#[test]
fn columns_go_by_name_or_by_their_place_in_the_file() -> Outcome {
    let text = "onset,,i,j,w\n1,,a,b,1\n2,,b,c,0\n3,,c,a,1\n";
    for columns in [["i", "J", "w"], ["3", "4", "5"]] {
        let read = reader().columns(columns).read(&source(text)?)?;
        assert_eq!(ties(&read), "a-b a-c");
        assert_eq!(
            read.read_as.to_string(),
            "an edge list of 3 nodes and 2 undirected ties, from `i`, `j`, `w`"
        );
        assert!(warns(&read, WarningCode::ColumnsIgnored, "`onset`"));
    }
    assert_refused(reader().columns(["i", "k"]).read(&source(text)?), "no column `k`");
    assert_refused(reader().columns(["i", "i"]).read(&source(text)?), "both ends");
    Ok(())
}

#[test]
fn a_further_column_is_used_or_named() -> Outcome {
    use WarningCode::{Assumed, ColumnsIgnored, LineSkipped, MissingDyads, RowsDropped};
    for (text, expected, code, words) in [
        ("source,target,key\na,b,0\nb,c,0\n", "a-b b-c", ColumnsIgnored, "`key`"),
        ("from,to,type\na,b,0\nb,c,1\n", "a-b b-c", ColumnsIgnored, "`type`"),
        ("from,to,tie\na,b,kin\nb,c,work\n", "a-b b-c", ColumnsIgnored, "`tie`"),
        ("from,to,value,weight\na,b,0,1\nb,c,1,0\n", "a-b", ColumnsIgnored, "`value`"),
        ("from,to,valid\na,b,1\nb,c,0\n", "a-b", RowsDropped, "1 row where `valid`"),
        (",from,to,friend\n0,a,b,yes\n1,b,c,no\n", "a-b", RowsDropped, "`friend`"),
        (",,0\na,b,1.0\nb,c,0.0\n", "a-b", RowsDropped, "`0`"),
        ("from,to,tie\na,b,TRUE\nb,c,FALSE\nc,a,NA\n", "a-b", MissingDyads, "1 of"),
        ("from,to,na\na,b,FALSE\nb,c,TRUE\n", "a-b", MissingDyads, "1 of"),
        ("from,to,weight\na,b,1\nb,c,\n", "a-b b-c", Assumed, "no value in 1 row"),
        ("from,to\na,b\nfrom,to\nb,c\n", "a-b b-c", LineSkipped, "line 3"),
        ("0,1\na,b\nb,c\n", "a-b b-c", LineSkipped, "line 1"),
        ("V1,V2\na,b\nb,c\n", "a-b b-c", LineSkipped, "line 1"),
        ("0,1\n1,2\n2,3\n", "0-1 1-2 2-3", Assumed, "--header"),
        ("from,to\na,b\nb,a\n", "a-b", WarningCode::DuplicatesMerged, "--directed"),
    ] {
        let read = read(text)?;
        assert!(ties(&read) == expected && warns(&read, code, words), "{text}{read:?}");
    }
    Ok(())
}

#[test]
fn row_names_may_come_in_any_order() -> Outcome {
    for text in [
        "\"from\" \"to\"\n\"3\" 1 2\n\"1\" 2 3\n\"2\" 3 4\n",
        "Unnamed: 0,i,j\n7,1,2\n5,2,3\n6,3,4\n",
    ] {
        assert_eq!(ties(&read(text)?), "1-2 2-3 3-4");
    }
    Ok(())
}

#[test]
fn a_list_of_neighbours_has_a_row_for_each_node() -> Outcome {
    let reader = reader().format(Format::Neighbours).directed(true).missing([0.0]);
    for text in [NOMINATIONS, "a: b c\nb: a\nc:\nd: c a\n", "id,pals\na,b;c\nb,a\nc,0\nd,c;a\n"] {
        let read = reader.read(&source(text)?)?;
        assert_eq!(
            (ties(&read).as_str(), &read.warnings[..]),
            ("a>b a>c b>a d>a d>c", &[][..]),
            "{text}"
        );
    }
    let titled = reader.read(&source(&format!("```\nClass 4\n,Names,\n{NOMINATIONS}```\n"))?)?;
    assert!(titled.read_as.nodes == 4 && warns(&titled, WarningCode::LineSkipped, "Class 4"));
    let read =
        reader.clone().columns(["id", "pal"]).read(&source("age,id,pal\n30,1,2\n31,2,99\n")?)?;
    assert!(
        warns(&read, WarningCode::ColumnsIgnored, "`age`")
            && warns(&read, WarningCode::Assumed, "`99`")
    );
    Ok(())
}

#[test]
fn matrices_keep_their_margins_their_blank_rows_and_their_codes_apart() -> Outcome {
    for text in [
        "\"\",\"4\",\"5\",\"6\",\"7\"\n\"1\",1,0,1,0\n\"2\",0,1,1,0\n\"3\",0,0,0,1\n",
        "\"4\" \"5\" \"6\" \"7\"\n\"1\" 1 0 1 0\n\"2\" 0 1 1 0\n\"3\" 0 0 0 1\n",
        ",4,5,6\n1,1,0,1\n2,0,1,1\n3,0,0,1\n",
    ] {
        let read = read(text)?;
        assert_eq!((read.read_as.format, read.read_as.ties), (Format::TwoMode, 5), "{text}");
    }
    assert_refused(read("0,1,2,3,4\n0,1,0,0,1\n1,0,0,1,0\n0,0,0,1,1\n1,1,0,0,0\n"), "it is 4 x 5");
    assert_refused(
        read(",a,b,c\na,0,1,0\nb,#DIV/0!,0,1\nc,0,1,0\n"),
        "line 3: `#DIV/0!` is a failed formula",
    );
    assert_eq!(
        read(",a,b,c,d\na,0,1,1,0\nb,,,,\nc,0,0,0,1\nd,0,0,0,0\n")?.network.missing().len(),
        3
    );

    let coded = source("0 1 0 9\n1 0 0 10\n9 9 0 9\n0 0 1 0\n")?;
    assert!(warns(&reader().read(&coded)?, WarningCode::SurveyCodes, "--missing 9,10"));
    let reader = reader().missing([9.0, 10.0]);
    assert_eq!(ties(&reader.read(&coded)?), "1>2 2>1 4>3");
    assert_eq!(ties(&reader.undirected(true).read(&coded)?), "1-2 3-4");
    Ok(())
}
