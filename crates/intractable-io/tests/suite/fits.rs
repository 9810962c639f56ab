//! Saved fits, and tables of them.

use std::ops::ControlFlow;

use ergm_stats::{Ergm, Network};
use intractable::posterior::{Bayes, Posterior};
use intractable::{Fit, MaximumLikelihood, Mple, Samcmc, Simulation, Status};
use intractable_io::{
    Fingerprint, ModelTable, NetworksWriter, SavedFit, Source, TableFormat, WarningCode, examples,
};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const CLUBS: &str = "edges + nodematch('club')";

fn saved(network: &Network, formula: &str) -> Outcome<SavedFit> {
    let model = Ergm::parse(network, formula)?;
    let fit = MaximumLikelihood::default().log_likelihood(true).fit(&model)?;
    Ok(SavedFit::new(formula, fit, Fingerprint::of_network(&model)))
}

fn read(text: &str) -> Result<SavedFit, intractable_io::Error> {
    SavedFit::read(&Source::from_bytes("a.json", text.as_bytes())?)
}

/// Their `Debug` shows every field, with every digit, and NaN equal to itself.
#[test]
fn results_come_back_whole_from_json() -> Outcome {
    let karate = examples::karate();
    let infinite = Ergm::parse(&karate, "edges + gwesp(0.5, fixed=TRUE) + degree(0)")?;
    let collinear = Ergm::parse(&karate, "edges + density")?;
    let stars = Ergm::parse(&examples::florentine(), "edges + gwesp(0.5, fixed=TRUE)")?;
    let fits = [
        MaximumLikelihood::default().fit(&infinite)?,
        Mple::default().fit(&collinear)?,
        Samcmc::default().precision(0.2).fit(&stars)?,
    ];
    assert!(
        fits[0].estimate[2].is_infinite()
            && fits[1].estimate[0].is_nan()
            && fits[2].trajectory.is_some()
    );
    for fit in fits {
        let text = serde_json::to_string(&fit)?;
        let again: Fit = serde_json::from_str(&text)?;
        assert_eq!((&again.trajectory, serde_json::to_string(&again)?), (&fit.trajectory, text));
        assert_eq!(
            format!("{again}{:?}{:?}", again.covariance, again.rounds),
            format!("{fit}{:?}{:?}", fit.covariance, fit.rounds)
        );
    }
    let posterior = Bayes::default().sample(&Ergm::parse(&karate, CLUBS)?)?;
    let again: Posterior = serde_json::from_str(&serde_json::to_string(&posterior)?)?;
    assert_eq!(
        (&again.draws, &again.summary, again.method),
        (&posterior.draws, &posterior.summary, posterior.method)
    );
    Ok(())
}

#[test]
fn stored_fits_of_version_1_open_and_know_their_model() -> Outcome {
    let model = Ergm::parse(
        &examples::karate(),
        "edges + nodematch('club') + gwesp(0.5, fixed=TRUE) + degree(0)",
    )?;
    let text = include_str!("../files/fit-1.json");
    let saved = read(text)?;
    let fit = saved.fit_of(&Fingerprint::of_network(&model))?;
    assert_eq!((fit.status, fit.estimate[3]), (Status::Converged, f64::NEG_INFINITY));
    for text in [text, include_str!("../files/degenerate-fit-1.json")] {
        let mut written = Vec::new();
        read(text)?.write(&mut written)?;
        assert_eq!(String::from_utf8(written)?, text);
    }
    Ok(())
}

#[test]
fn a_file_that_is_no_whole_fit_is_refused_by_name() {
    let text = include_str!("../files/fit-1.json");
    for (broken, cause) in [
        (text[..text.len() / 2].to_owned(), "damaged"),
        (text.replace(r#""version":1"#, r#""version":2"#), "version 2"),
        (text.replacen(r#""estimate":["#, r#""estimate":[1,"#, 1), "different parameters"),
        (text.replacen(r#""covariance":[["#, r#""covariance":[[1,"#, 1), "wrong shape"),
        (r#"{"estimate": [1]}"#.into(), "no saved fit"),
        ("from,to\n1,2\n".into(), "no saved fit"),
    ] {
        let message = read(&broken).map_or_else(|error| error.to_string(), |_| String::new());
        assert!(message.starts_with("a.json") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_fit_serves_the_same_data_in_any_order_and_nothing_else() -> Outcome {
    let network = |ties: [(usize, usize); 3], labels: &str, values: [i32; 4]| {
        Network::undirected(4, ties)?.with_labels(labels.split(' '))?.with_attribute("x", values)
    };
    let (path, formula) = ([(0, 1), (1, 2), (2, 3)], "edges + nodecov('x')");
    let original = network(path, "a b c d", [1, 3, 2, 5])?;
    let saved = saved(&original, formula)?;
    let verdict = |network: &Network, formula: &str, constraints: &str| {
        let model =
            Ergm::builder(network, &formula.parse()?).constraints(constraints.parse()?).build()?;
        Outcome::Ok(
            saved
                .fit_of(&Fingerprint::of_network(&model))
                .map_or_else(|error| error.to_string(), |_| "accepted".into()),
        )
    };
    for (network, formula, constraints, expected) in [
        (network([(1, 0), (0, 2), (2, 3)], "b a c d", [3, 1, 2, 5])?, formula, "", "accepted"),
        (network(path, "w x y z", [1, 3, 2, 5])?, "edges+nodemain(~x)", "", "accepted"),
        (network([(0, 2), (1, 2), (1, 3)], "a b c d", [1, 3, 2, 5])?, formula, "", "other data"),
        (network(path, "a b c d", [1, 3, 2, 6])?, formula, "", "`nodecov.x` has another value"),
        (original.clone().with_missing([(0, 3)])?, formula, "", "other data"),
        (original.clone(), formula, "bd(maxout=2)", "other constraints"),
        (original.clone(), "edges", "", "another model"),
    ] {
        let found = verdict(&network, formula, constraints)?;
        assert!(found.contains(expected), "{found}");
    }
    Ok(())
}

/// Of 561 dyads 78 are tied, and 67 of the 272 within a club.
#[test]
fn nested_models_are_tested_and_other_data_get_no_criteria() -> Outcome {
    let binomial = |ties: f64, dyads: f64| {
        ties * (ties / dyads).ln() + (dyads - ties) * (1.0 - ties / dyads).ln()
    };
    let karate = examples::karate();
    let fits = [
        saved(&karate, CLUBS)?,
        saved(&karate, "edges")?,
        saved(&karate, "edges + nodefactor('club')")?,
        saved(&examples::florentine(), "edges")?,
    ];
    let table = ModelTable::new(["a", "b", "c"].into_iter().zip(&fits));
    let tests: Vec<_> = table
        .models
        .iter()
        .map(|own| own.test.map(|test| (test.smaller, test.ratio.degrees_of_freedom)))
        .collect();
    assert_eq!((tests, table.warnings.len()), (vec![Some((1, 1)), None, Some((1, 1))], 0));
    let ratio = table.models[0].test.ok_or("no test")?.ratio;
    assert!(
        (ratio.statistic
            - 2.0 * (binomial(67.0, 272.0) + binomial(11.0, 289.0) - binomial(78.0, 561.0)))
        .abs()
            < 1e-8
    );
    let [null, mut larger] = [table.models[1].log_likelihood.ok_or("no likelihood")?; 2];
    larger.value += 3.0;
    assert!(
        (intractable::LikelihoodRatio::new(&null, &larger, 2).p_value - (-3.0_f64).exp()).abs()
            < 1e-12
    );

    let mixed = ModelTable::new([("a", &fits[0]), ("d", &fits[3])]);
    assert!(
        mixed.models.iter().all(|own| own.aic.is_none() && own.bic.is_none() && own.test.is_none())
    );
    assert_eq!(mixed.warnings[0].code, WarningCode::DifferentData);
    assert!(!mixed.to_string().contains("AIC"));
    Ok(())
}

#[test]
fn labels_are_escaped_in_every_form() -> Outcome {
    let fit = saved(&examples::karate(), "edges")?;
    let table = ModelTable::new([("=a_b & <c>|\"%\n", &fit)]);
    for (format, label, estimate) in [
        (TableFormat::Text, "=a_b & <c>|\"%", "-1.823***"),
        (TableFormat::Markdown, r#"=a\_b \& \<c\>\|"% "#, r"-1.823\*\*\*"),
        (TableFormat::Latex, r"=a\_b \& $<$c$>$$|$\texttt{\char34}\% ", "$-1.823^{***}$"),
        (TableFormat::Html, "=a_b &amp; &lt;c&gt;|&quot;% ", "-1.823<sup>***</sup>"),
        (TableFormat::Csv, "\"'=a_b & <c>|\"\"%\n\"", "edges,estimate,-1.8233078"),
    ] {
        let text = table.render(format);
        assert!(text.contains(label) && text.contains(estimate), "{text}");
    }
    Ok(())
}

#[test]
fn streamed_networks_are_the_draws_of_a_run() -> Outcome {
    let model = Ergm::parse(&examples::karate(), "edges + gwesp(0.5, fixed=TRUE)")?;
    let (simulation, theta) = (Simulation::default().draws(8), [-3.0, 0.7]);
    let (mut text, mut statistics) = (Vec::new(), Vec::new());
    let mut writer = NetworksWriter::new(&model.network(), &mut text)?;
    let streamed = simulation.run_each(&model, theta, |state| {
        statistics.extend(state.statistics());
        writer.write(&state.to_network()).map_or(ControlFlow::Break(()), ControlFlow::Continue)
    })?;
    assert_eq!(
        (streamed.status, &streamed.draws),
        (Status::Converged, &simulation.run(&model, theta)?.draws)
    );
    assert!(streamed.draws.pooled().iter().eq(&statistics));
    assert_eq!(
        String::from_utf8(text)?.lines().filter(|line| line.starts_with("8,")).count() as f64,
        statistics[14]
    );
    let stopped = simulation.run_each(&model, theta, |_| ControlFlow::Break(()))?;
    assert_eq!((stopped.status, stopped.draws.pooled().dim()), (Status::NotConverged, (1, 2)));
    Ok(())
}

/// The fit's error is a fortieth of a standard deviation, and so is that of the mean of 1,600 draws. The mean of
/// 400 imputations of a seventh of the dyads adds about as much again.
#[test]
fn draws_at_the_estimate_centre_on_the_data_with_a_decay_and_missing_dyads() -> Outcome {
    let missing = (0..34).flat_map(|i| (0..i).map(move |j| (i, j))).step_by(7);
    let model = Ergm::parse(&examples::karate().with_missing(missing)?, "edges + gwesp(0.5)")?;
    let simulated =
        Simulation::default().at_estimate(&model, &MaximumLikelihood::default().fit(&model)?)?;
    assert_eq!(simulated.draws.names(), ["edges", "gwesp", "gwesp.decay"]);
    let gaps = (simulated.mean() - &simulated.observed) / simulated.sd();
    assert!(gaps.iter().all(|gap| gap.abs() < 4.5 * 0.025 * 3.0_f64.sqrt()), "{gaps}");
    Ok(())
}
