//! The terms that a formula can name, with their parameters in ergm's order.

use std::sync::Arc;

use super::arguments::Arguments;
use super::syntax::Call;
use crate::Error;
use crate::terms::*;
use crate::text::nearest;

type Built = Result<Arc<dyn Term>, Error>;

/// A name, its parameters, and how to build the term from them.
type Entry = (&'static str, &'static [&'static str], fn(&Arguments<'_>) -> Built);

/// `cutoff` is accepted and has no effect: counts are never cut off.
const GEOMETRIC: &[&str] = &["decay", "fixed", "cutoff"];

const CATALOG: &[Entry] = &[
    ("edges", &[], |_| built(Edges)),
    ("kstar", &["k"], |a| built(KStar::new(a.required::<Vec<_>>("k")?))),
    ("degree", &["d"], |a| built(Degree::new(a.required::<Vec<_>>("d")?))),
    ("gwdegree", GEOMETRIC, |a| built(GwDegree::fixed(fixed_decay(a)?))),
    ("triangle", &[], |_| built(Triangle)),
    ("triangles", &[], |_| built(Triangle)),
    ("gwesp", GEOMETRIC, |a| built(Gwesp::fixed(fixed_decay(a)?))),
    ("gwdsp", GEOMETRIC, |a| built(Gwdsp::fixed(fixed_decay(a)?))),
    ("nodecov", &["attr"], |a| built(NodeCov::new(a.required::<String>("attr")?))),
    ("nodefactor", &["attr", "levels"], node_factor),
    ("nodematch", &["attr", "diff", "levels"], node_match),
    ("absdiff", &["attr", "pow"], |a| {
        built(AbsDiff::new(a.required::<String>("attr")?).power(a.optional("pow")?.unwrap_or(1.0)))
    }),
    ("absdiffcat", &["attr", "levels"], |a| {
        let levels = a.optional("levels")?.unwrap_or(Levels::All);
        built(AbsDiffCat::new(a.required::<String>("attr")?).levels(levels))
    }),
];

pub(super) fn term(call: &Call) -> Built {
    let Some((_, parameters, build)) = CATALOG.iter().find(|entry| entry.0 == call.name) else {
        let suggestion = nearest(&call.name, CATALOG.iter().map(|entry| entry.0));
        return Err(Error::UnknownTerm { name: call.name.clone(), suggestion });
    };
    build(&Arguments::bind(call, parameters)?)
}

fn built(term: impl Term + 'static) -> Built {
    Ok(Arc::new(term))
}

fn fixed_decay(arguments: &Arguments<'_>) -> Result<f64, Error> {
    if !arguments.optional("fixed")?.unwrap_or(false) {
        return Err(arguments.fail("an estimated decay is not supported; add fixed=TRUE"));
    }
    arguments.required("decay")
}

fn node_factor(arguments: &Arguments<'_>) -> Built {
    let (first, rest): (String, Vec<String>) = arguments.required("attr")?;
    let term = rest.into_iter().fold(NodeFactor::new(first), NodeFactor::and);
    built(arguments.optional("levels")?.into_iter().fold(term, NodeFactor::levels))
}

fn node_match(arguments: &Arguments<'_>) -> Built {
    let (first, rest): (String, Vec<String>) = arguments.required("attr")?;
    let term = rest.into_iter().fold(NodeMatch::new(first), NodeMatch::and);
    let term = term.by_level(arguments.optional("diff")?.unwrap_or(false));
    built(arguments.optional("levels")?.into_iter().fold(term, NodeMatch::levels))
}
