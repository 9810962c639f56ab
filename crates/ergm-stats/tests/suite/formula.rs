//! Formulas: names as ergm gives them, and errors that name their cause.

use crate::common::network;
use ergm_stats::terms::{Edges, Gwesp, Levels, NodeFactor};
use ergm_stats::{Attribute, Ergm, Error, Formula, Network};
use mcmc_core::model::Model;

fn names(formula: &str) -> Result<String, Error> {
    Ok(Ergm::parse(&network(12, [(0, 1)])?, formula)?.parameter_names().join(" "))
}

#[test]
fn statistics_have_ergms_names() -> Result<(), Error> {
    let cases = [
        ("net ~ edges + triangles()", "edges triangle"),
        ("~kstar(k = c(2, 4:3)) + degree(0L)", "kstar2 kstar4 kstar3 degree0"),
        (
            "gwesp(fixed=T, log(2)) + gwdegree(1/4, TRUE)",
            "gwesp.fixed.0.693147180559945 gwdeg.fixed.0.25",
        ),
        ("nodefactor('team')", "nodefactor.team.b nodefactor.team.c"),
        ("nodefactor(~team, levels=-(2:3))", "nodefactor.team.a"),
        ("nodefactor(\"year\", levels=I(c(3, 0)))", "nodefactor.year.3 nodefactor.year.0"),
        ("nodefactor('year', levels=c(TRUE, FALSE))", "nodefactor.year.0 nodefactor.year.2"),
        ("nodematch(‘team’, TRUE, levels='c')", "nodematch.team.c"),
        ("nodematch(c('team', 'year')) + nodecov('SIZE')", "nodematch.team.year nodecov.SIZE"),
        (
            "absdiff('year', 0.5) + absdiffcat('year', 1:2)",
            "absdiff0.5.year absdiff.year.1 absdiff.year.2",
        ),
    ];
    for (formula, expected) in cases {
        assert_eq!(names(formula)?, expected);
    }
    Ok(())
}

#[test]
fn typed_terms_are_the_parsed_ones() -> Result<(), Error> {
    let network = network(6, [(0, 1), (1, 2), (0, 2), (2, 5)])?;
    let typed = Formula::new()
        .with(Edges)
        .with(Gwesp::fixed(0.5))
        .with(NodeFactor::new("team").levels(Levels::named(["c"])));
    let typed = Ergm::new(&network, &typed)?;
    let parsed =
        Ergm::parse(&network, "edges + gwesp(0.5, fixed=TRUE) + nodefactor('team', levels=3)")?;
    assert_eq!(typed.parameter_names(), parsed.parameter_names());
    assert_eq!(typed.observed().statistics(), parsed.observed().statistics());
    Ok(())
}

#[test]
fn errors_name_their_cause() {
    let deep = format!("kstar({}2{})", "(".repeat(10_000), ")".repeat(10_000));
    let long = format!("kstar(1{})", "+1".repeat(100_000));
    let cases = [
        ("", "no terms"),
        ("edges +", "character 8: expected a term, found the end"),
        ("edges triangle", "expected `+` between terms"),
        ("edges + gwsep(0.5)", "did you mean `gwesp`?"),
        ("nodecov('sise')", "did you mean `size`?"),
        ("nodecov('team')", "`team` is not numeric"),
        ("nodecov(size)", "goes in quotes"),
        ("nodecov('size)", "never closed"),
        ("nodematch('team', dif=TRUE)", "did you mean `diff`?"),
        ("nodefactor('year', levels=7)", "positions"),
        ("nodefactor('team', levels='d')", "no level `d`"),
        ("nodefactor('team', levels=c(1, -2))", "both chosen and left out"),
        ("gwesp(-1, fixed=TRUE)", "0 or more"),
        ("gwesp(0/0, fixed=TRUE)", "NaN"),
        ("kstar(2.5)", "2.5 is not a count"),
        ("kstar()", "`k` is missing"),
        ("degree(0:1e9)", "at most"),
        ("edges(1)", "too many arguments"),
        (&deep, "nested"),
        (&long, "nested"),
    ];
    for (formula, cause) in cases {
        let message = names(formula).unwrap_err().to_string();
        assert!(message.contains(cause), "{formula:.40}: {message}");
    }
}

#[test]
fn bad_networks_are_errors() -> Result<(), Error> {
    assert_eq!(Network::undirected(3, [(1, 1)]), Err(Error::Loop { node: 1 }));
    assert_eq!(Network::undirected(3, [(3, 1)]), Err(Error::NoSuchNode { node: 3, nodes: 3 }));
    let network = Network::undirected(3, [])?.with_labels(["x", "y", "z"])?;
    assert!(matches!(network.clone().with_attribute("age", vec![1]), Err(Error::Length { .. })));
    let network =
        network.with_attribute("age", Attribute::Numeric(vec![None, Some(1.0), Some(f64::NAN)]))?;
    let missing = Ergm::parse(&network, "nodecov('age')").unwrap_err();
    assert_eq!(missing.to_string(), "nodecov: `age` is missing for x, z");
    Ok(())
}
