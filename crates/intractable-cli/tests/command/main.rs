//! The command as a user runs it.

mod families;
mod lattices;

use std::process::{Command, Output};

use serde_json::{Value, json};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn run(arguments: &[&str]) -> Outcome<Output> {
    Ok(Command::new(env!("CARGO_BIN_EXE_intractable")).args(arguments).output()?)
}

fn report(arguments: &[&str], code: i32) -> Outcome<Value> {
    let output = run(&[arguments, &["--json"]].concat())?;
    assert_eq!(output.status.code(), Some(code), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(serde_json::from_slice(&output.stdout)?)
}

#[test]
fn stats_counts_the_karate_club() -> Outcome {
    let report = report(&["stats", "example:karate", "edges + triangle"], 0)?;
    assert_eq!(report["names"], json!(["edges", "triangle"]));
    assert_eq!(report["observed"], json!([78.0, 45.0]));
    assert_eq!(report["size"], 34);
    Ok(())
}

/// Table XI of Jin (2011).
#[test]
fn fit_meets_the_published_karate_estimate_and_repeats_from_its_seed() -> Outcome {
    let arguments =
        ["fit", "example:karate", "edges + gwdegree(0.2, fixed=TRUE) + gwesp(0.2, fixed=TRUE)"];
    let fit = report(&[&arguments[..], &["--seed", "1"]].concat(), 0)?;
    for (at, published) in [-3.730, 3.725, 1.303].into_iter().enumerate() {
        let gap = fit["estimate"][at].as_f64().unwrap() - published;
        assert!(gap.abs() < 4.5 * 0.025 * fit["se"][at].as_f64().unwrap(), "{fit}");
    }
    let drawn = report(&arguments, 0)?;
    let again = report(
        &[&arguments[..], &["--threads", "1", "--seed", &drawn["seed"].to_string()]].concat(),
        0,
    )?;
    assert_eq!(drawn["estimate"], again["estimate"]);
    Ok(())
}

/// The exact posterior of Table VI of Jin (2011).
/// The maximum is at a decay of 0.349.
#[test]
fn an_estimated_decay_has_the_error_that_it_reports_and_its_rounds_are_listed() -> Outcome {
    let arguments = ["fit", "example:karate", "edges + gwesp(0.5)", "--seed"];
    let mut squares = 0.0;
    for seed in 1..=10 {
        let fit = report(&[&arguments[..], &[&seed.to_string()]].concat(), 0)?;
        let [decay, mcse] = ["estimate", "mcse"].map(|field| fit[field][2].as_f64().unwrap());
        squares += ((decay - 0.349) / mcse).powi(2);
        let rounds = fit["rounds"].as_array().unwrap();
        assert_eq!(rounds.iter().filter(|round| round["decision"] == "accept").count(), 1);
        assert_eq!(rounds[0]["parameters"][2], 0.5);
    }
    // The central 99.99 percent of a chi-square on 10 degrees of freedom.
    assert!((0.77..37.3).contains(&squares), "{squares}");
    let printed = run(&[&arguments[..], &["1", "--rounds"]].concat())?.stdout;
    assert!(String::from_utf8(printed)?.starts_with("Round 1. At ("));
    Ok(())
}

#[test]
fn posterior_meets_the_wheat_means_and_writes_draws_that_read_back() -> Outcome {
    let folder = tempfile::tempdir()?;
    let draws = folder.path().join("draws.csv").display().to_string();
    let options = ["--seed", "1", "--draws-out", &draws];
    let posterior =
        report(&[&["posterior", "example:wheat", "autonormal"], &options[..]].concat(), 0)?;
    for (at, exact) in [0.1023, 0.3547, 0.0062, 0.1236].into_iter().enumerate() {
        let gap = posterior["mean"][at].as_f64().unwrap() - exact;
        assert!(gap.abs() < 4.5 * 0.04 * posterior["sd"][at].as_f64().unwrap(), "{posterior}");
    }
    assert_eq!(report(&["diagnose", &draws], 0)?["mean"], posterior["mean"]);
    Ok(())
}

#[test]
fn simulate_writes_files_that_read_back() -> Outcome {
    let folder = tempfile::tempdir()?;
    let [network, draws] =
        ["network.csv", "draws.csv"].map(|name| folder.path().join(name).display().to_string());
    let options = ["--coef", "-1", "--draws", "1", "--out", &network, "--draws-out", &draws];
    let simulated = report(&[&["simulate", "example:karate", "edges"], &options[..]].concat(), 0)?;
    assert_eq!(report(&["stats", &network, "edges"], 0)?["observed"], simulated["mean"]);
    assert_eq!(simulated["sd"], json!([null]));
    assert!(std::fs::read_to_string(draws)?.starts_with(".chain,.iteration,edges\n1,1,"));
    Ok(())
}

#[test]
fn gof_fits_first_or_takes_coefficients_or_a_posterior() -> Outcome {
    let folder = tempfile::tempdir()?;
    let draws = folder.path().join("draws.csv").display().to_string();
    report(&["posterior", "example:karate", "edges", "--seed=1", "--draws-out", &draws], 0)?;
    for options in [&[][..], &["--coef=-1.823"], &["--posterior", &draws]] {
        let gof = report(&[&["gof", "example:karate", "edges", "--seed=1"], options].concat(), 0)?;
        let [model, partners] = ["model", "espartners"].map(|name| &gof["comparisons"][name]);
        assert_eq!(model["observed"], json!([78.0]));
        // Independent ties have the club's density, and far too few of them have a shared partner.
        assert!(
            model["p_value"][0].as_f64() > Some(0.5)
                && partners["p_value"][0].as_f64() < Some(0.02),
            "{gof}"
        );
    }
    Ok(())
}

#[test]
fn dyad_files_serve_as_covariates_and_constraints() -> Outcome {
    let folder = tempfile::tempdir()?;
    let write = |name: &str, text: &str| {
        let path = folder.path().join(name);
        std::fs::write(&path, text).map(|()| path.display().to_string())
    };
    let ties = write("ties.csv", "from,to\na,b\nb,c\nc,a\na,c\n")?;
    let kin = write("kin.csv", "from,to,value\na,b,2\nb,a,3\nc,a,0.5\n")?;
    let stats =
        report(&["stats", &ties, "mutual + edgecov('kin')", "--directed", "--dyads", &kin], 0)?;
    assert_eq!(stats["observed"], json!([1.0, 2.5]));
    let options = ["--directed", "--dyads", &format!("k={kin}"), "--constraints", "fixallbut('k')"];
    let fit = report(&[&["fit", &ties, "edges"], &options[..]].concat(), 0)?;
    assert!((fit["estimate"][0].as_f64().unwrap() - 2_f64.ln()).abs() < 1e-9, "{fit}");
    Ok(())
}

#[test]
fn a_fit_that_fails_exits_with_1_and_says_why() -> Outcome {
    let report = report(&["fit", "example:karate", "edges + kstar(1)", "--method", "mple"], 1)?;
    assert_eq!(report["status"], "collinear");
    assert!(report["message"].as_str().unwrap().contains("kstar1 - 2 edges"), "{report}");
    Ok(())
}

#[test]
fn bad_input_exits_with_2_and_names_its_cause() -> Outcome {
    let cases: [(&[&str], &str); 10] = [
        (&["gof", "example:karate", "edges", "--plot=gof.png"], "plots are SVG"),
        (&["gof", "example:karate", "edges", "--stats=idegree"], "needs a directed network"),
        (
            &["posterior", "example:karate", "edges", "--draws-out=no/such/folder.csv"],
            "does not exist",
        ),
        (&["stats", "missing.csv", "edges"], "missing.csv"),
        (&["stats", "example:judo", "edges"], "karate"),
        (&["stats", "example:karate", "egdes"], "did you mean `edges`?"),
        (&["stats", "example:karate", "nodematch('clubs')"], "did you mean `club`?"),
        (&["simulate", "example:karate", "edges", "--coef=1,2"], "expected 1, found 2"),
        (&["simulate", "example:karate", "edges", "--coef=NaN"], "that of edges is NaN"),
        (&["fit", "example:karate", "edges", "--precision=-1"], "precision"),
    ];
    for (arguments, cause) in cases {
        let output = run(arguments)?;
        let message = String::from_utf8(output.stderr)?;
        assert_eq!(output.status.code(), Some(2));
        assert!(message.contains(cause), "{message}");
    }
    Ok(())
}

fn run_in(folder: &std::path::Path, arguments: &[&str]) -> Outcome<Output> {
    Ok(Command::new(env!("CARGO_BIN_EXE_intractable"))
        .current_dir(folder)
        .args(arguments)
        .output()?)
}

#[test]
fn the_examples_of_the_help_run() -> Outcome {
    let (folder, mut plots) = (tempfile::tempdir()?, 0);
    for subcommand in
        ["help", "stats", "fit", "posterior", "simulate", "gof", "predict", "compare", "diagnose"]
    {
        let help = String::from_utf8(
            run(&["help", subcommand][..1 + usize::from(subcommand != "help")])?.stdout,
        )?
        .replace("\\\n", "");
        let examples: Vec<&str> =
            help.lines().filter_map(|line| line.strip_prefix("  intractable ")).collect();
        assert!(!examples.is_empty(), "{help}");
        for example in examples.into_iter().filter(|line| {
            line.contains("example:") || line.starts_with("diagnose") || line.starts_with("compare")
        }) {
            let parts = example.split('"').enumerate();
            let mut arguments: Vec<&str> =
                parts
                    .flat_map(|(at, part)| {
                        if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
                    })
                    .collect();
            let plot = arguments
                .last()
                .filter(|last| last.ends_with(".svg"))
                .map(|name| folder.path().join(name));
            arguments.push("--seed=1");
            let output = run_in(folder.path(), &arguments)?;
            assert!(output.status.success(), "{example}: {output:?}");
            if let Some(plot) = plot {
                assert!(std::fs::read_to_string(&plot)?.trim_end().ends_with("</svg>"));
                std::fs::remove_file(plot)?;
                plots += 1;
            }
        }
    }
    assert_eq!(plots, 7);
    Ok(())
}

#[test]
fn a_network_written_as_graphml_is_data_with_its_attributes() -> Outcome {
    let folder = tempfile::tempdir()?;
    let drawn = folder.path().join("drawn.graphml").display().to_string();
    let formula = "edges + nodematch('club') + isolates";
    let simulated = report(
        &["simulate", "example:karate", formula, "--coef=-4,1,0", "--draws=1", "--out", &drawn],
        0,
    )?;
    assert_eq!(report(&["stats", &drawn, formula], 0)?["observed"], simulated["mean"]);
    Ok(())
}

#[cfg(unix)]
#[test]
fn ctrl_c_reports_and_keeps_the_draws_and_the_run_resumes() -> Outcome {
    let folder = tempfile::tempdir()?;
    let [draws, saved] =
        ["draws.csv", "run.ckpt"].map(|name| folder.path().join(name).display().to_string());
    let model = [
        "posterior",
        "example:karate",
        "edges + gwesp(0.5, fixed=TRUE)",
        "--method=dmh",
        "--draws-out",
        &draws,
    ];
    let options =
        ["--json", "--precision=0.0001", "--checkpoint-every=0.01", "--checkpoint", &saved];
    let mut child = Command::new(env!("CARGO_BIN_EXE_intractable"))
        .args(model)
        .args(options)
        .stdout(std::process::Stdio::piped())
        .spawn()?;
    // Until the checkpoint holds some hundreds of draws.
    while std::fs::metadata(&saved).map_or(0, |file| file.len()) < 20_000
        && child.try_wait()?.is_none()
    {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status()?;
    let output = child.wait_with_output()?;
    let stopped: Value = serde_json::from_slice(&output.stdout)?;
    assert_eq!((output.status.code(), &stopped["status"]), (Some(1), &json!("not_converged")));
    assert_eq!(report(&["diagnose", &draws], 0)?["mean"], stopped["mean"]);

    let again = run(&[&model[..], &options].concat())?;
    assert!(String::from_utf8(again.stderr)?.contains("--resume"));
    let first_rows = |text: String| text.lines().take(100).map(String::from).collect::<Vec<_>>();
    let before = first_rows(std::fs::read_to_string(&draws)?);
    let resumed = report(
        &[&model[..], &["--resume", &saved, "--time-limit=3", "--precision=0.0001"]].concat(),
        1,
    )?;
    assert_eq!(
        (&resumed["seed"], first_rows(std::fs::read_to_string(&draws)?)),
        (&stopped["seed"], before)
    );
    Ok(())
}

#[test]
fn a_taper_serves_fit_simulate_and_gof() -> Outcome {
    let model = ["example:florentine", "edges + kstar(2)", "--taper=1.5", "--seed", "1"];
    let fit = report(&[&["fit"], &model[..]].concat(), 0)?;
    assert_eq!((&fit["method"], &fit["r"]), (&json!("tapered"), &json!(1.5)), "{fit}");
    let coefficients = format!("--coef={},{}", fit["estimate"][0], fit["estimate"][1]);
    let simulated = report(&[&["simulate"], &model[..], &[&coefficients]].concat(), 0)?;
    // Without the taper these coefficients fill the network. With it the ties have a standard deviation below 4.1.
    assert!((simulated["mean"][0].as_f64().unwrap() - 15.0).abs() < 1.0, "{simulated}");
    report(&[&["gof"], &model[..], &[&coefficients]].concat(), 0)?;
    Ok(())
}

#[test]
fn a_degenerate_fit_to_target_statistics_gives_its_evidence_and_the_tapered_fit() -> Outcome {
    let folder = tempfile::tempdir()?;
    let (ties, nodes) = (folder.path().join("ties.csv"), folder.path().join("nodes.csv"));
    std::fs::write(&ties, "from,to\n")?;
    std::fs::write(&nodes, (0..400).fold("id\n".to_owned(), |all, at| format!("{all}{at}\n")))?;
    let data = [ties.to_str().unwrap(), "edges + kstar(2)", "--nodes", nodes.to_str().unwrap()];
    // Independent ties would have 1,800 two-stars.
    let options = ["--target-stats=600,1950", "--precision", "0.1", "--seed", "1"];
    let fit = report(&[&["fit"], &data[..], &options].concat(), 1)?;
    assert_eq!(fit["status"], "degenerate");
    assert_eq!(fit["degeneracy"]["kind"], "other_phase");
    assert!(fit["degeneracy"]["log_odds"].as_f64().unwrap() > 1000.0, "{fit}");
    assert_eq!(fit["tapered"]["r"], 2.0);
    assert!(fit["se"][1].is_f64() && fit["tapered"]["se"][1].is_f64(), "{fit}");
    Ok(())
}

#[cfg(unix)]
#[test]
fn output_through_a_link_keeps_the_link_and_what_a_log_held() -> Outcome {
    let folder = tempfile::tempdir()?;
    let [log, to_log, target, to_nothing] =
        ["log.txt", "to-log.csv", "target.csv", "to-nothing.csv"]
            .map(|name| folder.path().join(name));
    std::fs::write(&log, "earlier\n")?;
    std::os::unix::fs::symlink(&log, &to_log)?;
    std::os::unix::fs::symlink("target.csv", &to_nothing)?;
    for link in [&to_log, &to_nothing] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_intractable"));
        command.args(["simulate", "example:karate", "edges", "--coef=-2", "--out"]).arg(link);
        assert!(
            command.stdout(std::fs::File::options().append(true).open(&log)?).status()?.success()
        );
        assert!(link.is_symlink());
    }
    let logged = std::fs::read_to_string(log)?;
    assert!(
        logged.starts_with("earlier\nfrom,to\n") && logged.matches("Seed").count() == 2,
        "{logged}"
    );
    assert!(std::fs::read_to_string(target)?.starts_with("from,to\n"));
    Ok(())
}

#[test]
fn posterior_gives_the_evidence_of_a_proper_prior_only() -> Outcome {
    let arguments = ["posterior", "example:karate", "edges", "--evidence", "--seed=1"];
    let found = report(&[&arguments[..], &["--prior", "uniform(-5, 5)"]].concat(), 0)?;
    // With 78 ties among 561 dyads, the integral over the log-odds is the beta function B(78, 483).
    let log_factorial = |count: u32| (1..=count).map(|own| f64::from(own).ln()).sum::<f64>();
    let exact = log_factorial(77) + log_factorial(482) - log_factorial(560) - 10_f64.ln();
    let [value, mcse] =
        ["log_evidence", "log_evidence_mcse"].map(|name| found[name].as_f64().unwrap());
    assert!(mcse <= 0.05 && (value - exact).abs() < 4.5 * mcse, "{found}");

    let folder = tempfile::tempdir()?;
    let field = folder.path().join("field.csv");
    std::fs::write(&field, "0.3,-1.2,0.8\n1.1,0.4,-0.6\n-0.9,0.2,1.5\n")?;
    let output = run(&["posterior", &field.to_string_lossy(), "autonormal", "--evidence"])?;
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("improper in sigma"), "{output:?}");
    Ok(())
}

#[test]
fn a_dash_is_the_standard_input_or_output() -> Outcome {
    let simulate =
        ["simulate", "example:karate", "edges", "--coef=0", "--draws=1", "--seed=1", "--out=-"];
    let folder = tempfile::tempdir()?;
    let (written, path) = (run(&simulate)?.stdout, folder.path().join("ties"));
    std::fs::write(&path, &written)?;
    let mut stats = Command::new(env!("CARGO_BIN_EXE_intractable"));
    let output =
        stats.args(["stats", "-", "edges", "--json"]).stdin(std::fs::File::open(path)?).output()?;
    let ties = String::from_utf8(written)?.lines().count() - 1;
    assert_eq!(
        serde_json::from_slice::<Value>(&output.stdout)?["read_as"],
        json!({"format": "edge-list", "directed": false, "nodes": 34, "modes": null, "ties": ties, "columns": ["from", "to"]})
    );
    assert_eq!(run(&[&simulate[..], &["--json"]].concat())?.status.code(), Some(2));

    let (reader, writer) = std::io::pipe()?;
    drop(reader);
    let closed =
        Command::new(env!("CARGO_BIN_EXE_intractable")).args(simulate).stdout(writer).output()?;
    assert!(closed.status.success() && !String::from_utf8(closed.stderr)?.contains("error:"));
    Ok(())
}

#[cfg(unix)]
#[test]
fn a_link_to_the_log_that_takes_the_standard_output_loses_nothing() -> Outcome {
    let folder = tempfile::tempdir()?;
    let [link, log] = ["link", "log"].map(|name| folder.path().join(name));
    std::fs::write(&log, "earlier\n")?;
    std::os::unix::fs::symlink(&log, &link)?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_intractable"));
    command
        .args(["simulate", "example:karate", "edges", "--coef=-2", "--draws=1", "--out"])
        .arg(&link);
    assert!(
        command
            .stdout(std::fs::File::options().append(true).open(&log)?)
            .output()?
            .status
            .success()
    );
    let content = std::fs::read_to_string(log)?;
    assert!(
        content.starts_with("earlier\nfrom,to\n") && content.contains("Seed") && link.is_symlink()
    );
    Ok(())
}

#[test]
fn a_saved_fit_serves_the_later_commands_and_no_other_model() -> Outcome {
    let folder = tempfile::tempdir()?;
    let [null, clubs, ties, table] = ["null.json", "clubs.json", "ties.csv", "table.md"]
        .map(|name| folder.path().join(name).display().to_string());
    let on = |command, model, options: &[&str], code| {
        report(&[&[command, "example:karate", model, "--seed=1"], options].concat(), code)
    };
    let model = "edges + nodematch('club')";
    on("fit", "edges", &["--save", &null], 0)?;
    let fit = on("fit", model, &["--loglik", "--save", &clubs], 0)?;
    let coefficients = format!("--coef={},{}", fit["estimate"][0], fit["estimate"][1]);
    for (command, field) in [("simulate", "mean"), ("gof", "comparisons")] {
        assert_eq!(
            on(command, model, &["--fit", &clubs], 0)?[field],
            on(command, model, &[&coefficients], 0)?[field]
        );
    }
    on("predict", model, &["--fit", &clubs, "--out", &ties], 0)?;
    // 67 of the 272 dyads within a club are tied.
    assert!(std::fs::read_to_string(&ties)?.starts_with("from,to,probability,tie\n1,2,0.24632352"));
    let refused = run(&["simulate", "example:karate", model, "--fit", &null])?;
    assert!(
        refused.status.code() == Some(2)
            && String::from_utf8(refused.stderr)?
                .contains("null.json: this is a fit of another model")
    );
    let compared = report(&["compare", &null, &clubs, "--out", &table], 0)?;
    assert_eq!(
        (&compared["aic"], &compared["warnings"][0]["code"]),
        (&json!([null, fit["aic"]]), &json!("no_log_likelihood"))
    );
    assert!(std::fs::read_to_string(table)?.starts_with("|  | null | clubs |\n"));
    Ok(())
}

#[test]
fn attrname_picks_a_column_of_a_list_of_dyads() -> Outcome {
    let folder = tempfile::tempdir()?;
    let list = folder.path().join("pairs.csv").display().to_string();
    std::fs::write(&list, "from,to,km,years,note\n1,2,10,3,old\n1,3,20,4,new\n2,34,5,5,none\n")?;
    let arguments =
        |formula| ["stats", "example:karate", formula, "--dyads", &list, "--let", "column=years"];
    let counted = report(&arguments("edgecov(pairs, 'km') + edgecov(pairs, attrname=column)"), 0)?;
    assert_eq!(
        [&counted["names"], &counted["observed"], &counted["warnings"]],
        [&json!(["edgecov.km", "edgecov.years"]), &json!([30.0, 7.0]), &json!([])]
    );
    assert!(
        String::from_utf8(run(&arguments("edgecov(pairs, 'miles')"))?.stderr)?.contains("`km`")
    );
    Ok(())
}
