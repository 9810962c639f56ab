//! Hidden fields, and sites on a graph.

use std::fs;

use serde_json::json;

use crate::{Outcome, report, run};

#[test]
fn a_hidden_field_gives_its_classes_and_a_saved_fit() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name).display().to_string();
    let class = |row: u32, column: u32| u32::from((column / 4 + row / 3).is_multiple_of(2));
    let cell = |row, column| {
        format!(
            "{:.2}",
            f64::from(5 * class(row, column)) + f64::from(row * row + 7 * column).sin()
        )
    };
    let rows: Vec<String> = (0..9)
        .map(|row| (0..12).map(|column| cell(row, column)).collect::<Vec<_>>().join(","))
        .collect();
    fs::write(path("image.csv"), rows.join("\n"))?;
    let (image, saved) = (path("image.csv"), path("fit.json"));
    let outputs =
        ["--labels-out", &path("labels.csv"), "--plot", &path("labels.svg"), "--save", &saved];
    let fit = report(
        &[&["fit", &image, "hidden-potts(2)", "--seed", "1", "--precision", "0.1"], &outputs[..]]
            .concat(),
        0,
    )?;
    assert_eq!(fit["names"], json!(["beta", "mu1", "mu2", "sigma"]));
    let labels = fs::read_to_string(path("labels.csv"))?;
    assert!(labels.starts_with("row,col,class,probability\n") && labels.lines().count() == 109);
    for (line, site) in labels.lines().skip(1).zip(0..) {
        let (row, column) = (site / 12, site % 12);
        assert!(
            line.starts_with(&format!("{},{},{},", row + 1, column + 1, class(row, column) + 1)),
            "{line}"
        );
    }
    assert!(fs::read_to_string(path("labels.svg"))?.contains("9 x 12 cells"));
    report(
        &["simulate", &image, "hidden-potts(2)", "--fit", &saved, "--draws", "100", "--seed", "1"],
        0,
    )?;
    for wrong in [
        &["simulate", &image, "hidden-ising", "--fit", &saved][..],
        &["fit", &image, "hidden-potts(2)", "--method", "mple"],
    ] {
        assert_eq!(run(wrong)?.status.code(), Some(2));
    }
    Ok(())
}

#[test]
fn a_graph_gives_the_neighbours_and_its_unknown_sites_are_named() -> Outcome {
    let folder = tempfile::tempdir()?;
    let file = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text)
            .map(|()| folder.path().join(name).display().to_string())
    };
    let sites =
        file("sites.csv", "id,sick,x\nAyr,yes,1.5\nBute,no,2\nCara,yes,-1\nDoon,yes,0.25\n")?;
    let graph = file("graph.csv", "from,to\nCara,Ayr\nAyr,Cara\nAyr,Bute\nBute,Cara\n")?;
    let stats = report(&["stats", &sites, "autologistic(x)", "--graph", &graph], 0)?;
    assert_eq!(
        (&stats["observed"], &stats["read_as"]["pairs"]),
        (&json!([2.0, -1.25, -1.0]), &json!(3))
    );
    assert_eq!(
        report(&["stats", &sites, "potts", "--graph", &graph, "--response", "sick"], 0)?["observed"],
        json!([1.0])
    );

    let complaint = |sites: &str, graph: &str| -> Outcome<String> {
        let output = run(&["stats", sites, "autologistic(x)", "--graph", graph])?;
        assert_eq!(output.status.code(), Some(2));
        Ok(String::from_utf8(output.stderr)?)
    };
    let unknown =
        complaint(&sites, &file("more.csv", "from,to\nAyr,Bute\nAyr,Eigg\nFara,Bute\n")?)?;
    assert!(unknown.contains("Eigg") && unknown.contains("Fara"), "{unknown}");
    let lacking =
        complaint(&file("gap.csv", "id,sick,x\nAyr,1,1\nBute,0,NA\nCara,1,0\n")?, &graph)?;
    assert!(lacking.contains("Bute") && lacking.contains("line 3"), "{lacking}");
    Ok(())
}
