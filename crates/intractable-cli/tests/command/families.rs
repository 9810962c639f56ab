//! Series, samples and counts.

use std::fs;

use serde_json::json;

use crate::{Outcome, report, run};

#[test]
fn a_series_is_fitted_assessed_and_continued() -> Outcome {
    let folder = tempfile::tempdir()?;
    let [edges, saved, later, nodes] = ["e.csv", "fit.json", "later.csv", "n.csv"]
        .map(|name| folder.path().join(name).display().to_string());
    fs::write(
        &edges,
        "from,to,t\na,b,1\nb,c,1\nc,d,1\na,b,2\nd,e,2\na,c,2\na,b,3\na,c,3\nb,e,3\n",
    )?;
    let model = [&edges, "Form(~edges) + Persist(~edges)", "--time", "t"];
    let of = |command, options: &[&str]| report(&[&[command], &model[..], options].concat(), 0);
    let fit = of("fit", &["--save", &saved])?;
    // 3 of 14 dyads form, and 3 of 6 ties persist.
    for (at, odds) in [3.0 / 11.0_f64, 1.0].into_iter().enumerate() {
        assert!((fit["estimate"][at].as_f64().unwrap() - odds.ln()).abs() < 1e-6, "{fit}");
    }
    let each = of("gof", &["--fit", &saved, "--each", "--seed", "1"])?;
    assert_eq!(each["networks"][1]["name"], "3");
    assert_eq!(each["networks"][1]["comparisons"]["model"]["observed"], json!([4.0, 2.0]));
    let options =
        ["--fit", &saved, "--forward", "4", "--out", &later, "--nodes-out", &nodes, "--seed", "1"];
    let course = of("simulate", &options)?;
    let again = report(&["stats", &later, "Cross(~edges)", "--time", "t", "--nodes", &nodes], 0)?;
    let ties: f64 = course["ties"].as_array().unwrap().iter().filter_map(|own| own.as_f64()).sum();
    assert_eq!(again["observed"], json!([ties]));
    Ok(())
}

#[test]
fn counts_are_simulated_to_files_and_a_fit_keeps_its_reference() -> Outcome {
    let folder = tempfile::tempdir()?;
    let [edges, saved, last, all] = ["e.csv", "fit.json", "last.graphml", "all.csv"]
        .map(|name| folder.path().join(name).display().to_string());
    fs::write(&edges, "from,to,n\na,b,3\nb,c,1\nc,d,8\n")?;
    let fit = report(&["fit", &edges, "sum", "--response", "n", "--save", &saved], 0)?;
    assert!((fit["estimate"][0].as_f64().unwrap() - 2.0_f64.ln()).abs() < 1e-6, "{fit}");
    let simulate = ["simulate", &edges, "sum", "--response", "n", "--fit", &saved, "--seed", "1"];
    let drawn = report(&[&simulate[..], &["--out", &last, "--networks-out", &all]].concat(), 0)?;
    let written = fs::read_to_string(&all)?;
    assert!(written.starts_with(".draw,from,to,n\n"));
    let total: f64 =
        written.lines().filter_map(|row| row.rsplit(',').next()?.parse::<f64>().ok()).sum();
    assert!((total / 1600.0 - drawn["mean"][0].as_f64().unwrap()).abs() < 1e-9);
    report(&["stats", &last, "sum", "--response", "n"], 0)?;
    let other = run(&[&simulate[..], &["--reference", "binomial(9)"]].concat())?;
    assert_eq!(other.status.code(), Some(2));
    let gof =
        report(&["gof", &edges, "sum", "--response", "n", "--fit", &saved, "--seed", "1"], 0)?;
    assert_eq!(gof["comparisons"]["counts"]["observed"][0], 3.0);
    Ok(())
}
