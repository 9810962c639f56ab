//! The examples under `--help`. The tests run those on built-in data.
//!
//! Lines stay under 80 columns: a line that is wrapped cannot be pasted.

pub(crate) const GENERAL: &str = r#"Examples:
  intractable fit example:karate \
      "edges + nodematch('club') + gwesp(0.5, fixed=TRUE)"
  intractable posterior example:wheat autonormal --draws-out draws.csv
  intractable diagnose draws.csv --plot draws.svg

Ctrl-C ends a run with what it has; a second one quits at once.
Exit codes: 0 for a usable result, 1 if it did not converge, 2 for bad input."#;

pub(crate) const STATS: &str = r#"Examples:
  intractable stats example:karate "edges + triangle + degree(1:3)"
  intractable stats example:wheat autonormal --plot wheat.svg
  intractable stats ties.csv "edges + nodematch('team')" --nodes people.csv
  intractable stats ties.csv "nodecov(~log(age)) + edgecov(km) + degree(low)" \
      --nodes people.csv --dyads km=distances.csv --let low=0:2
  intractable stats "survey.xlsx#ties" edges --nodes "survey.xlsx#people"
  intractable stats families.paj "edges + kstar(2)" --relation Business"#;

pub(crate) const FIT: &str = r#"Examples:
  intractable fit example:karate "edges + gwesp(0.5, fixed=TRUE)" --loglik
  intractable fit example:karate "edges + gwesp(0.5, fixed=TRUE)" \
      --method samcmc --plot path.svg
  intractable fit nominations.csv "edges + mutual + gwesp(0.5)" \
      --directed --constraints "bd(maxout=5)"
  intractable fit waves.csv "Form(~edges) + Persist(~edges)" --time wave
  intractable fit ties.csv "N(~edges + triangle)" --nodes people.csv --by class
  intractable fit ties.csv "sum + nonzero" --response meetings
  intractable fit plants.csv "autologistic(altitude)" --response present"#;

pub(crate) const POSTERIOR: &str = r#"Examples:
  intractable posterior example:karate "edges + gwesp(0.5, fixed=TRUE)" \
      --prior "normal(0, 5)" --plot draws.svg
  intractable posterior example:wheat autonormal --checkpoint run.ckpt
  intractable posterior example:wheat autonormal \
      --resume run.ckpt --precision 0.02"#;

pub(crate) const SIMULATE: &str = r#"Examples:
  intractable simulate example:karate "edges + gwesp(0.5, fixed=TRUE)" \
      --coef=-3,0.7 --out drawn.graphml
  intractable simulate example:wheat autonormal \
      --coef=0.1,0.35,0,0.12 --draws 1 --plot drawn.svg"#;

pub(crate) const GOF: &str = r#"Examples:
  intractable gof example:karate "edges + gwesp(0.5, fixed=TRUE)" \
      --stats degree,dspartners,triadcensus --plot gof.svg
  intractable gof ties.csv "edges + gwesp(0.5, fixed=TRUE)" \
      --posterior draws.csv"#;

pub(crate) const PREDICT: &str = r#"Examples:
  intractable fit example:karate "edges + nodematch('club')" --save club.json
  intractable predict example:karate "edges + nodematch('club')" \
      --fit club.json --out ties.csv"#;

pub(crate) const COMPARE: &str = r#"Examples:
  intractable fit example:karate edges --loglik --save null.json
  intractable fit example:karate "edges + nodematch('club')" \
      --loglik --save club.json
  intractable compare null.json club.json --out table.tex"#;

pub(crate) const DIAGNOSE: &str = r#"Examples:
  intractable diagnose draws.csv --plot draws.svg"#;
