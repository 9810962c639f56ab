//! The terms that a formula can name, with their parameters in ergm's order.

use std::sync::Arc;

use super::arguments::Arguments;
use super::syntax::{Call, Expression};
use crate::terms::*;
use crate::text::nearest;
use crate::{Error, Mode};

type Built = Result<Arc<dyn Term>, Error>;

/// The names of a family with the side of each, its parameters, and how to build a term from them.
type Entry =
    (&'static [(&'static str, Side)], &'static [&'static str], fn(&Arguments<'_>, Side) -> Built);

const BOTH: Side = Side::Both;
const OUT: Side = Side::Out;
const IN: Side = Side::In;
const B1: Side = Side::Mode(Mode::First);
const B2: Side = Side::Mode(Mode::Second);

/// `cutoff` is accepted and has no effect: counts are never cut off.
const WEIGHTED: &[&str] = &["decay", "fixed", "cutoff", "type"];
const COUNTED: &[&str] = &["d", "type"];

macro_rules! counted {
    ($term:ident) => {
        |a, side| {
            built(
                partners(a, side)?
                    .into_iter()
                    .fold($term::new(a.required::<Vec<_>>("d")?), $term::partners),
            )
        }
    };
}

macro_rules! weighted {
    ($term:ident) => {
        |a, side| {
            built(
                partners(a, side)?
                    .into_iter()
                    .fold(decay(a, $term::fixed, $term::curved)?, $term::partners),
            )
        }
    };
}

#[rustfmt::skip]
const CATALOG: &[Entry] = &[
    (&[("edges", BOTH)], &[], |_, _| built(Edges)),
    (&[("density", BOTH)], &[], |_, _| built(Density)),
    (&[("meandeg", BOTH)], &[], |_, _| built(MeanDegree)),
    (&[("mutual", BOTH)], &["same", "diff", "levels"], mutual),
    (&[("asymmetric", BOTH)], &[], |_, _| built(Asymmetric)),

    (&[("kstar", BOTH), ("ostar", OUT), ("istar", IN), ("b1star", B1), ("b2star", B2)],
        &["k"], |a, side| built(KStar::new(a.required::<Vec<_>>("k")?).side(side))),
    (&[("degree", BOTH), ("odegree", OUT), ("idegree", IN), ("b1degree", B1), ("b2degree", B2)],
        &["d"], |a, side| built(Degree::new(a.required::<Vec<_>>("d")?).side(side))),
    (&[("degrange", BOTH), ("odegrange", OUT), ("idegrange", IN), ("b1degrange", B1), ("b2degrange", B2)],
        &["from", "to"], degree_range),
    (&[("degree1.5", BOTH), ("odegree1.5", OUT), ("idegree1.5", IN)],
        &[], |_, side| built(DegreePower::default().side(side))),
    (&[("concurrent", BOTH), ("b1concurrent", B1), ("b2concurrent", B2)],
        &[], |_, side| built(Concurrent::default().side(side))),
    (&[("gwdegree", BOTH), ("gwodegree", OUT), ("gwidegree", IN), ("gwb1degree", B1), ("gwb2degree", B2)],
        &["decay", "fixed", "cutoff"], |a, side| built(decay(a, GwDegree::fixed, GwDegree::curved)?.side(side))),
    (&[("isolates", BOTH)], &[], |_, _| built(Isolates)),
    (&[("altkstar", BOTH)], &["lambda", "fixed"], alternating_stars),

    (&[("esp", BOTH), ("desp", BOTH)], COUNTED, counted!(Esp)),
    (&[("dsp", BOTH), ("ddsp", BOTH), ("b1dsp", B1), ("b2dsp", B2)], COUNTED, counted!(Dsp)),
    (&[("nsp", BOTH), ("dnsp", BOTH)], COUNTED, counted!(Nsp)),
    (&[("gwesp", BOTH), ("dgwesp", BOTH)], WEIGHTED, weighted!(Gwesp)),
    (&[("gwdsp", BOTH), ("dgwdsp", BOTH), ("gwb1dsp", B1), ("gwb2dsp", B2)], WEIGHTED, weighted!(Gwdsp)),
    (&[("gwnsp", BOTH), ("dgwnsp", BOTH)], WEIGHTED, weighted!(Gwnsp)),

    (&[("triangle", BOTH), ("triangles", BOTH)], &[], |_, _| built(Triangle)),
    (&[("ttriple", BOTH), ("ttriad", BOTH)], &[], |_, _| built(TransitiveTriples)),
    (&[("ctriple", BOTH), ("ctriad", BOTH)], &[], |_, _| built(CyclicTriples)),
    (&[("transitiveties", BOTH)], &[], |_, _| built(TransitiveTies)),
    (&[("cyclicalties", BOTH)], &[], |_, _| built(CyclicalTies)),
    (&[("triadcensus", BOTH)], &["levels"], triad_census),
    (&[("twopath", BOTH)], &[], |_, _| built(TwoPath)),
    (&[("threetrail", BOTH)], &[], |_, _| built(ThreeTrail)),
    (&[("cycle", BOTH)], &["k"], |a, _| built(Cycle::new(a.required::<Vec<_>>("k")?))),

    (&[("nodecov", BOTH), ("nodemain", BOTH), ("nodeocov", OUT), ("nodeicov", IN), ("b1cov", B1), ("b2cov", B2)],
        &["attr"], |a, side| built(NodeCov::new(a.required::<String>("attr")?).side(side))),
    (&[("nodefactor", BOTH), ("nodeofactor", OUT), ("nodeifactor", IN), ("b1factor", B1), ("b2factor", B2)],
        &["attr", "levels"], node_factor),
    (&[("sociality", BOTH), ("sender", OUT), ("receiver", IN), ("b1sociality", B1), ("b2sociality", B2)],
        &["nodes"], |a, side| built(a.apply("nodes", Sociality::default(), Sociality::nodes)?.side(side))),
    (&[("nodematch", BOTH), ("b1nodematch", B1), ("b2nodematch", B2)], &["attr", "diff", "levels"], node_match),
    (&[("nodemix", BOTH)], &["attr", "levels", "levels2"], node_mix),
    (&[("absdiff", BOTH)], &["attr", "pow"],
        |a, _| built(a.apply("pow", AbsDiff::new(a.required::<String>("attr")?), AbsDiff::power)?)),
    (&[("absdiffcat", BOTH)], &["attr", "levels"],
        |a, _| built(a.apply("levels", AbsDiffCat::new(a.required::<String>("attr")?), AbsDiffCat::levels)?)),
    (&[("diff", BOTH)], &["attr", "dir"], difference),
    (&[("edgecov", BOTH)], &["x"], |a, _| built(EdgeCov::new(a.required::<String>("x")?))),
];

pub(super) fn term(call: &Call) -> Built {
    if call.name == "offset" {
        return offset(call);
    }
    let entries =
        || CATALOG.iter().flat_map(|entry| entry.0.iter().map(move |named| (named, entry)));
    let Some(((_, side), (_, parameters, build))) =
        entries().find(|((name, _), _)| *name == call.name)
    else {
        let suggestion =
            nearest(&call.name, entries().map(|((name, _), _)| *name).chain(["offset"]));
        return Err(Error::UnknownTerm { name: call.name.clone(), suggestion });
    };
    build(&Arguments::bind(call, parameters)?, *side)
}

fn built(term: impl Term + 'static) -> Built {
    Ok(Arc::new(term))
}

fn offset(call: &Call) -> Built {
    let inner = match &call.arguments[..] {
        [(None, Expression::Call(inner))] => inner.clone(),
        [(None, Expression::Name(name))] => Call { name: name.clone(), arguments: Vec::new() },
        _ => return Err(Error::term("offset", "it takes one term, as in offset(edges)")),
    };
    built(Offset(term(&inner)?))
}

fn decay<T>(
    arguments: &Arguments<'_>,
    fixed: fn(f64) -> T,
    curved: fn(f64) -> T,
) -> Result<T, Error> {
    Ok(if arguments.optional("fixed")?.unwrap_or(false) {
        fixed(arguments.required("decay")?)
    } else {
        curved(arguments.optional("decay")?.unwrap_or(0.5))
    })
}

fn partners(arguments: &Arguments<'_>, side: Side) -> Result<Option<Partners>, Error> {
    Ok(side.mode().map(Partners::OfMode).or(arguments.optional("type")?))
}

fn mutual(arguments: &Arguments<'_>, _: Side) -> Built {
    if !["same", "diff", "levels"].iter().any(|parameter| arguments.has(parameter)) {
        return built(Mutual::default());
    }
    let (by_level, levels) = (arguments.optional("diff")?, arguments.optional("levels")?);
    let matching = NodeMatch::new(arguments.required::<String>("same")?);
    built(Mutual::same(
        matching.by_level(by_level.unwrap_or(false)).levels(levels.unwrap_or(Levels::All)),
    ))
}

fn degree_range(arguments: &Arguments<'_>, side: Side) -> Built {
    let from: Vec<usize> = arguments.required("from")?;
    let to: Vec<Option<usize>> = arguments.optional("to")?.unwrap_or(vec![None]);
    let count = from.len().max(to.len());
    if [from.len(), to.len()].iter().any(|&length| length != 1 && length != count) {
        return Err(arguments.fail("`from` and `to` differ in length"));
    }
    built(
        DegreeRange::new(from.into_iter().cycle().zip(to.into_iter().cycle()).take(count))
            .side(side),
    )
}

fn alternating_stars(arguments: &Arguments<'_>, _: Side) -> Built {
    if !arguments.optional("fixed")?.unwrap_or(false) {
        return Err(arguments
            .fail("add fixed=TRUE, or estimate the decay of gwdegree, which is the same model"));
    }
    built(AltKStar::fixed(arguments.required("lambda")?))
}

fn triad_census(arguments: &Arguments<'_>, _: Side) -> Built {
    // Unlike any other term's, its numbers count from 0.
    let codes = arguments.optional::<Vec<usize>>("levels").ok().flatten();
    built(match codes {
        Some(codes) => TriadCensus::default().levels(Levels::At(codes)),
        None => arguments.apply("levels", TriadCensus::default(), TriadCensus::levels)?,
    })
}

/// A term on one attribute, or on several crossed.
fn crossed<T>(
    arguments: &Arguments<'_>,
    new: fn(String) -> T,
    and: fn(T, String) -> T,
) -> Result<T, Error> {
    let (first, rest): (String, Vec<String>) = arguments.required("attr")?;
    Ok(rest.into_iter().fold(new(first), and))
}

fn node_factor(arguments: &Arguments<'_>, side: Side) -> Built {
    let term = crossed(arguments, NodeFactor::new, NodeFactor::and)?.side(side);
    built(arguments.apply("levels", term, NodeFactor::levels)?)
}

fn node_match(arguments: &Arguments<'_>, side: Side) -> Built {
    let by_level = arguments.optional("diff")?.unwrap_or(false);
    if let Some(mode) = side.mode() {
        let term = ModeMatch::new(mode, arguments.required::<String>("attr")?).by_level(by_level);
        return built(arguments.apply("levels", term, ModeMatch::levels)?);
    }
    let term = crossed(arguments, NodeMatch::new, NodeMatch::and)?.by_level(by_level);
    built(arguments.apply("levels", term, NodeMatch::levels)?)
}

fn node_mix(arguments: &Arguments<'_>, _: Side) -> Built {
    let term = arguments.apply(
        "levels",
        crossed(arguments, NodeMix::new, NodeMix::and)?,
        NodeMix::levels,
    )?;
    built(arguments.apply("levels2", term, NodeMix::pairs)?)
}

fn difference(arguments: &Arguments<'_>, _: Side) -> Built {
    let is_reversed = match arguments.optional::<String>("dir")?.as_deref() {
        None | Some("t-h" | "tail-head" | "b1-b2") => false,
        Some("h-t" | "head-tail" | "b2-b1") => true,
        Some(other) => {
            return Err(arguments.fail(format!("`dir` is 't-h' or 'h-t', not '{other}'")));
        }
    };
    built(Diff::new(arguments.required::<String>("attr")?).reversed(is_reversed))
}
