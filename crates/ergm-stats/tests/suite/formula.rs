//! Formulas: names as ergm gives them, and errors that name their cause.

use crate::common::{Shape, network};
use ergm_stats::terms::{Edges, Gwesp, Levels, NodeCov, NodeFactor};
use ergm_stats::{Attribute, Ergm, Error, Formula, FormulaParser, FormulaWarningCode, Network};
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
            "fit <- nets[['a~b']] ~ edges + # first\n + match('team') # + triangle",
            "edges nodematch.team",
        ),
        (
            "nodefactor('team', base=2) + nodefactor('team', base=-2)",
            "nodefactor.team.a nodefactor.team.c nodefactor.team.b",
        ),
        ("nodefactor('team', 0)", "nodefactor.team.a nodefactor.team.b nodefactor.team.c"),
        ("nodefactor(~year > 0, levels=-LARGEST)", "nodefactor.year>0.FALSE"),
        ("nodematch('team', dif=TRUE, keep=2)", "nodematch.team.b"),
        (
            "nodecov(~log(year + 1) / 2) + nodecov('Age' ~ year + 18)",
            "nodecov.log(year+1)/2 nodecov.Age",
        ),
        (
            "edgecov(trade) + edgecov(abs(trade+1)) + dyadcov(trade, 'w')",
            "edgecov.trade edgecov.abs(trade + 1) dyadcov.w",
        ),
        (
            "gwdegree(0.5, TRUE, 'team', levels=1) + gwdegree(0.5, TRUE, 30)",
            "gwdeg0.5.team.a gwdeg.fixed.0.5",
        ),
        (
            "degree(1, 'team', levels=2) + degree(1, 'team', TRUE)",
            "deg1.team.b deg1.homophily.team",
        ),
        ("degrange(1, by='team', levels=1) + kstar(2, 'team')", "deg1+.teama kstar2.team"),
        ("nodemix('team', levels2=diag(3) == 1)", "mix.team.a.a mix.team.b.b mix.team.c.c"),
        ("mm(~year > 1)", "mm[year>1=FALSE,year>1=TRUE] mm[year>1=TRUE,year>1=TRUE]"),
        (
            "nodecov('year') * nodematch('team')",
            "nodecov.year nodematch.team nodecov.year:nodematch.team",
        ),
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
    let doubling = ["edges"; 40].join(" * ");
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
        ("nodematch('team', dfif=TRUE)", "did you mean `diff`?"),
        ("gwesp(alpha=0.5, fixed=TRUE)", "`alpha=` is now `decay=`"),
        ("nodecov(attrname='size')", "`attrname=` is now `attr=`"),
        ("degreepopularity", "did you mean `degree1.5`?"),
        ("gwesp(best, fixed=TRUE)", "--let best=VALUE"),
        ("edgecov(log(km))", "--dyads km=FILE"),
        ("edgecov(log(trade + 1))", "missing or infinite"),
        ("edgecov(1 / trade)", "at the dyads whose value is 0"),
        ("edgecov(trade / max(trade))", "does not work dyad by dyad"),
        ("nodecov(~log(year))", "`log(year)` is missing or not finite for 1, 5, 9"),
        ("nodecov(~yaer + 1)", "did you mean `year`?"),
        ("nodefactor(~year == 1:2)", "2 values"),
        ("triangle(levels=1)", "`levels` is not supported in this call"),
        ("gwdegree(0.5, attr='team')", "fixed=TRUE"),
        ("triangle:nodematch('team')", "only dyad-independent"),
        ("edges / triangle", "this is no term"),
        ("edges - triangle", "expected `+` between terms"),
        ("nodemix('team', levels2=diag(TRUE, 2))", "must be 3 x 3"),
        (&doubling, "statistics are too many"),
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

#[test]
fn a_call_of_the_first_release_keeps_its_meaning_and_warns_only_if_r_differs() -> Result<(), Error>
{
    let network = Shape::Directed.network(12, [(0, 1)])?;
    let cases = [
        ("nodefactor('team', 1)", "nodefactor.team.a", Some("base = 1")),
        ("sender(2)", "sender2", Some("base = 2")),
        ("nodemix('team', 2:3, 1)", "mix.team.b.b", Some("base = 2:3, b1levels = 1")),
        ("nodefactor('team', 'c')", "nodefactor.team.c", None),
        ("nodematch('team', TRUE, 2)", "nodematch.team.b", None),
        ("mutual('team', TRUE, 1)", "mutual.same.team.a", None),
        ("mutual('team', NULL, TRUE, 1)", "mutual.same.team.a", None),
        ("diff('year', 'h-t') + diff('year', 2)", "diff.h-t.year diff2.t-h.year", None),
        (
            "gwesp(1, TRUE, 'ITP') + gwesp(1, TRUE, 30, 'ISP')",
            "gwesp.ITP.fixed.1 gwesp.ISP.fixed.1",
            None,
        ),
        ("gwesp(1, TRUE, cutoff=n - 2)", "gwesp.OTP.fixed.1", None),
    ];
    for (formula, expected, in_r) in cases {
        let model = Ergm::parse(&network, formula)?;
        assert_eq!(model.parameter_names().join(" "), expected);
        assert_eq!(model.warnings().len(), in_r.iter().len(), "{formula}");
        for (warning, spelling) in model.warnings().iter().zip(in_r) {
            assert!(
                warning.code == FormulaWarningCode::DiffersFromR
                    && warning.message.contains(spelling),
                "{warning}"
            );
        }
    }
    Ok(())
}

#[test]
fn crossed_levels_are_sorted_as_text_and_those_with_one_name_stay_apart() -> Result<(), Error> {
    let network = Network::undirected(4, [(0, 1), (0, 2), (2, 3)])?
        .with_attribute("grade", [7.0, 10.0, 1.5, 1.0])?
        .with_attribute("score", [1.0, 1.0, 2.0, 5.2])?
        .with_attribute("word", ["b", "B", "a", "C"])?;
    let model = Ergm::parse(
        &network,
        "nodefactor(c('grade', 'score'), levels=TRUE) + nodefactor('word', base=0)",
    )?;
    let levels = model
        .parameter_names()
        .join(" ")
        .replace("nodefactor.grade.score.", "")
        .replace("nodefactor.word.", "");
    assert_eq!(levels, "1.5.2 1.5.2 10.1 7.1 a b B C");
    assert_eq!(model.observed().statistics()[..4], [1.0, 2.0, 1.0, 2.0]);
    Ok(())
}

#[test]
fn a_parser_knows_variables_and_terms_of_ones_own() -> Result<(), Error> {
    let network = network(12, [(0, 1), (1, 2)])?;
    let parser = FormulaParser::new()
        .term("isolates", ["attr", "unused"], |arguments| {
            Ok(NodeCov::new(arguments.attribute("attr")?))
        })
        .variable("p$low", "0:1")?
        .variable("group", "team")?
        .variable("year", "100")?
        .variable("shift", "p$low[2] + 1")?;
    let formula = parser.parse("degree(p$low) + nodematch(group) + isolates(~year + shift)")?;
    let model = Ergm::builder(&network, &formula)
        .constraints(parser.parse_constraints("bd(maxout=shift)")?)
        .build()?;
    assert_eq!(
        model.parameter_names(),
        ["degree0", "degree1", "nodematch.team", "nodecov.year+shift"]
    );
    assert_eq!(model.observed().statistics(), [9.0, 2.0, 1.0, 16.0]);
    assert_eq!(model.tie_probability([0.0; 4], 1, 5).ok(), Some(0.0));
    assert!(
        parser
            .parse("isolates('year', 3)")
            .is_err_and(|error| error.to_string().contains("`unused`"))
    );
    assert!(parser.variable("a b", "1").is_err());
    Ok(())
}

#[test]
fn attrname_picks_a_column_and_a_name_may_be_spelt_in_any_way() -> Result<(), Error> {
    let list = |value| ergm_stats::DyadValues::List(vec![(0, 1, value)]);
    let network = Network::undirected(3, [(0, 1), (1, 2)])?
        .with_dyad_attribute("nets[[ 'kin' ]]", list(2.0))?
        .with_dyad_attribute("nets[['kin']]$years", list(5.0))?;
    let formula: Formula = r#"edgecov(nets[["kin"]]) + edgecov(nets[['kin']], attrname='years') + edgecov(1 - nets[['kin']] / 4)"#.parse()?;
    assert_eq!(formula.dyad_columns("nets[[ 'kin']]"), ["years"]);
    let model = Ergm::new(&network, &formula)?;
    assert_eq!(model.parameter_names()[..2], [r#"edgecov.nets[["kin"]]"#, "edgecov.years"]);
    assert_eq!(model.observed().statistics(), [2.0, 5.0, 1.5]);
    Ok(())
}
