//! The terms that a formula can name. This one table gives their parameters, the error messages and the manual.

use super::arguments::TermArguments;
use super::builders::*;
use super::signature::Signature;
use crate::Mode;
use crate::terms::*;

/// A family of terms.
pub(super) struct Entry {
    /// Each with the side of the ties that it looks at.
    pub(super) names: &'static [(&'static str, Side)],
    /// That of ergm 4.12.
    pub(super) ergm: Signature<'static>,
    /// That of version 0.1, if its order is another. A call that it fits keeps that meaning.
    pub(super) released: Option<Signature<'static>>,
    /// The kinds of network, the type in Rust and the definition, for the manual.
    pub(super) manual: [&'static str; 3],
    pub(super) build: fn(&TermArguments<'_>, Side) -> Built,
}

/// Terms that ergm has renamed, with their present names.
pub(super) const RENAMED: [(&str, &str); 3] = [
    ("degreepopularity", "degree1.5"),
    ("idegreepopularity", "idegree1.5"),
    ("odegreepopularity", "odegree1.5"),
];

const BOTH: Side = Side::Both;
const OUT: Side = Side::Out;
const IN: Side = Side::In;
const B1: Side = Side::Mode(Mode::First);
const B2: Side = Side::Mode(Mode::Second);

pub(super) fn entries() -> impl Iterator<Item = (&'static str, Side, &'static Entry)> {
    let families = CATALOG.iter().flat_map(|(_, entries)| *entries);
    families.flat_map(|entry| entry.names.iter().map(move |&(name, side)| (name, side, entry)))
}

/// By the sections of the manual.
#[rustfmt::skip]
pub(super) const CATALOG: &[(&str, &[Entry])] = &[
    ("Ties", &[
        Entry {
            names: &[("edges", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["U D B", "Edges", "The ties"],
            build: |_, _| built(Edges),
        },
        Entry {
            names: &[("density", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["U D B", "Density", "The ties over the dyads"],
            build: |_, _| built(Density),
        },
        Entry {
            names: &[("meandeg", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["U D B", "MeanDegree", "The mean degree; in D, the mean out-degree"],
            build: |_, _| built(MeanDegree),
        },
        Entry {
            names: &[("mutual", BOTH)],
            ergm: Signature("same, by, diff, keep, levels"), released: Some(Signature("same, diff, levels")),
            manual: ["D", "Mutual", "The pairs tied both ways. With `same`, those that match on it; with `by`, their ends at each level"],
            build: mutual,
        },
        Entry {
            names: &[("asymmetric", BOTH)],
            ergm: Signature("attr, diff, keep, levels"), released: None,
            manual: ["D", "Asymmetric", "The pairs tied one way only"],
            build: |a, _| grouped_by_flag(a, ("attr", "diff"), Asymmetric, [Asymmetric::within, Asymmetric::within_each]),
        },
        Entry {
            names: &[("edgecov", BOTH)],
            ergm: Signature("x, attrname"), released: None,
            manual: ["U D B", "EdgeCov", "The sum over ties of the [dyad attribute](formulas.md#attributes-of-dyads) `x`"],
            build: |a, _| built(EdgeCov::new(dyad_attribute(a)?)),
        },
        Entry {
            names: &[("dyadcov", BOTH)],
            ergm: Signature("x, attrname"), released: None,
            manual: ["U D B", "DyadCov", "In D, its sums over the mutual pairs, those tied from the later node only (`utri`, as in ergm), and those tied from the earlier (`ltri`)"],
            build: |a, _| built(DyadCov::new(dyad_attribute(a)?)),
        },
    ]),
    ("Degrees", &[
        Entry {
            names: &[("kstar", BOTH), ("ostar", OUT), ("istar", IN), ("b1star", B1), ("b2star", B2)],
            ergm: Signature("k, attr, levels"), released: None,
            manual: ["U D B", "KStar", "The sets of `k` ties at one node"],
            build: |a, side| grouped(a, "attr", KStar::new(a.counts("k")?).side(side), KStar::within),
        },
        Entry {
            names: &[("degree", BOTH), ("odegree", OUT), ("idegree", IN)],
            ergm: Signature("d, by, homophily, levels"), released: None,
            manual: ["U D B", "Degree", "The nodes of degree `d`"],
            build: |a, side| grouped_by_flag(a, ("by", "homophily"), Degree::new(a.counts("d")?).side(side), [Degree::by, Degree::within]),
        },
        Entry {
            names: &[("b1degree", B1), ("b2degree", B2)],
            ergm: Signature("d, by, levels"), released: None,
            manual: ["B", "Degree", "The same in one mode"],
            build: |a, side| grouped(a, "by", Degree::new(a.counts("d")?).side(side), Degree::by),
        },
        Entry {
            names: &[("degrange", BOTH), ("odegrange", OUT), ("idegrange", IN), ("b1degrange", B1), ("b2degrange", B2)],
            ergm: Signature("from, to=Inf, by, homophily, levels"), released: None,
            manual: ["U D B", "DegreeRange", "The nodes with `from` ≤ degree < `to`"],
            build: degree_range,
        },
        Entry {
            names: &[("b1mindegree", B1), ("b2mindegree", B2)],
            ergm: Signature("d"), released: None,
            manual: ["B", "MinDegree", "The nodes of degree `d` or more"],
            build: |a, side| built(MinDegree::new(mode(side), a.counts("d")?)),
        },
        Entry {
            names: &[("degree1.5", BOTH), ("odegree1.5", OUT), ("idegree1.5", IN)],
            ergm: Signature(""), released: None,
            manual: ["U D B", "DegreePower", "The sum of degree^1.5"],
            build: |_, side| built(DegreePower::default().side(side)),
        },
        Entry {
            names: &[("concurrent", BOTH), ("b1concurrent", B1), ("b2concurrent", B2)],
            ergm: Signature("by, levels"), released: None,
            manual: ["U B", "Concurrent", "The nodes of degree 2 or more"],
            build: |a, side| grouped(a, "by", Concurrent::default().side(side), Concurrent::by),
        },
        Entry {
            names: &[("gwdegree", BOTH), ("gwodegree", OUT), ("gwidegree", IN), ("gwb1degree", B1), ("gwb2degree", B2)],
            ergm: Signature("decay, fixed, attr, cutoff, levels"), released: Some(Signature("decay, fixed, cutoff")),
            manual: ["U D B", "GwDegree", "The sum of `w(degree)`; with `attr`, for each level"],
            build: |a, side| grouped(a, "attr", decay(a, GwDegree::fixed, GwDegree::curved)?.side(side), GwDegree::by),
        },
        Entry {
            names: &[("altkstar", BOTH)],
            ergm: Signature("lambda, fixed"), released: None,
            manual: ["U B", "AltKStar", "The sum over `k` ≥ 2 of the `k`-stars times `(-1/lambda)^(k-2)`. It needs `fixed=TRUE`"],
            build: alternating_stars,
        },
        Entry {
            names: &[("isolates", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["U D B", "Isolates", "The nodes without a tie"],
            build: |_, _| built(Isolates),
        },
        Entry {
            names: &[("sociality", BOTH)],
            ergm: Signature("[attr], base, [levels], nodes=-1"), released: Some(Signature("nodes")),
            manual: ["U B", "Sociality", "The degree of each node but the first"],
            build: sociality,
        },
        Entry {
            names: &[("sender", OUT), ("receiver", IN)],
            ergm: Signature("base, nodes=-1"), released: Some(Signature("nodes")),
            manual: ["D", "Sociality", "The same for ties out, and in"],
            build: sociality,
        },
        Entry {
            names: &[("b1sociality", B1), ("b2sociality", B2)],
            ergm: Signature("nodes=-1"), released: None,
            manual: ["B", "Sociality", "The same in one mode"],
            build: sociality,
        },
        Entry {
            names: &[("degcor", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["U B", "DegreeCorrelation", "The correlation over ties of the degrees of their ends, or 0 where it is undefined"],
            build: |_, _| built(DegreeCorrelation),
        },
        Entry {
            names: &[("degcrossprod", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["U B", "DegreeCrossProduct", "Half the mean over ties of the product of those degrees, as ergm computes it"],
            build: |_, _| built(DegreeCrossProduct),
        },
    ]),
    ("Shared partners", &[
        Entry {
            names: &[("esp", BOTH), ("desp", BOTH)],
            ergm: Signature("d, type"), released: None,
            manual: ["U D", "Esp", "The ties with `d` shared partners"],
            build: |a, side| partnered(a, side, Esp::new(a.counts("d")?), Esp::partners),
        },
        Entry {
            names: &[("dsp", BOTH), ("ddsp", BOTH), ("b1dsp", B1), ("b2dsp", B2)],
            ergm: Signature("d, type"), released: None,
            manual: ["U D B", "Dsp", "The pairs with `d` shared partners; in D, each in both orders"],
            build: |a, side| partnered(a, side, Dsp::new(a.counts("d")?), Dsp::partners),
        },
        Entry {
            names: &[("nsp", BOTH), ("dnsp", BOTH)],
            ergm: Signature("d, type"), released: None,
            manual: ["U D", "Nsp", "The untied pairs with `d` shared partners"],
            build: |a, side| partnered(a, side, Nsp::new(a.counts("d")?), Nsp::partners),
        },
        Entry {
            names: &[("gwesp", BOTH), ("dgwesp", BOTH)],
            ergm: Signature("decay, fixed, cutoff, type"), released: Some(Signature("decay, fixed, type, cutoff")),
            manual: ["U D", "Gwesp", "The sum over ties of `w(partners)`"],
            build: |a, side| partnered(a, side, decay(a, Gwesp::fixed, Gwesp::curved)?, Gwesp::partners),
        },
        Entry {
            names: &[("gwdsp", BOTH), ("dgwdsp", BOTH), ("gwb1dsp", B1), ("gwb2dsp", B2)],
            ergm: Signature("decay, fixed, cutoff, type"), released: Some(Signature("decay, fixed, type, cutoff")),
            manual: ["U D B", "Gwdsp", "The same over all pairs"],
            build: |a, side| partnered(a, side, decay(a, Gwdsp::fixed, Gwdsp::curved)?, Gwdsp::partners),
        },
        Entry {
            names: &[("gwnsp", BOTH), ("dgwnsp", BOTH)],
            ergm: Signature("decay, fixed, cutoff, type"), released: Some(Signature("decay, fixed, type, cutoff")),
            manual: ["U D", "Gwnsp", "The same over untied pairs"],
            build: |a, side| partnered(a, side, decay(a, Gwnsp::fixed, Gwnsp::curved)?, Gwnsp::partners),
        },
    ]),
    ("Triads, paths and cycles", &[
        Entry {
            names: &[("triangle", BOTH), ("triangles", BOTH)],
            ergm: Signature("attr, diff, levels"), released: None,
            manual: ["U D", "Triangle", "The triangles; in D, `ttriple` plus `ctriple`"],
            build: |a, _| grouped_by_flag(a, ("attr", "diff"), Triangle, [Triangle::within, Triangle::within_each]),
        },
        Entry {
            names: &[("ttriple", BOTH), ("ttriad", BOTH)],
            ergm: Signature("attr, diff, levels"), released: None,
            manual: ["D", "TransitiveTriples", "The triples `i → j`, `j → k`, `i → k`"],
            build: |a, _| grouped_by_flag(a, ("attr", "diff"), TransitiveTriples, [TransitiveTriples::within, TransitiveTriples::within_each]),
        },
        Entry {
            names: &[("ctriple", BOTH), ("ctriad", BOTH)],
            ergm: Signature("attr, diff, levels"), released: None,
            manual: ["D", "CyclicTriples", "The cycles `i → j → k → i`"],
            build: |a, _| grouped_by_flag(a, ("attr", "diff"), CyclicTriples, [CyclicTriples::within, CyclicTriples::within_each]),
        },
        Entry {
            names: &[("transitive", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["D", "Transitive", "`ttriple`. That is what ergm counts, although its manual speaks of triads"],
            build: |_, _| built(Transitive),
        },
        Entry {
            names: &[("intransitive", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["D", "Intransitive", "`twopath` less `ttriple`"],
            build: |_, _| built(Intransitive),
        },
        Entry {
            names: &[("transitiveties", BOTH)],
            ergm: Signature("attr, levels"), released: None,
            manual: ["U D", "TransitiveTies", "The ties `i → j` with a two-path from `i` to `j`"],
            build: |a, _| grouped(a, "attr", TransitiveTies, TransitiveTies::within),
        },
        Entry {
            names: &[("cyclicalties", BOTH)],
            ergm: Signature("attr, levels"), released: None,
            manual: ["U D", "CyclicalTies", "The ties `i → j` with a two-path from `j` to `i`"],
            build: |a, _| grouped(a, "attr", CyclicalTies, CyclicalTies::within),
        },
        Entry {
            names: &[("triadcensus", BOTH)],
            ergm: Signature("levels"), released: None,
            manual: ["U D", "TriadCensus", "The triads of each type of Davis and Leinhardt (1972) but the empty one. `levels` takes names, or codes from 0"],
            build: triad_census,
        },
        Entry {
            names: &[("balance", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["U D B", "Balance", "The triads of the types 102 and 300; without direction, those with 1 tie or 3"],
            build: |_, _| built(Balance),
        },
        Entry {
            names: &[("twopath", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["U D B", "TwoPath", "The paths `i → j → k` on three nodes"],
            build: |_, _| built(TwoPath),
        },
        Entry {
            names: &[("m2star", BOTH)],
            ergm: Signature(""), released: None,
            manual: ["D", "MixedTwoStar", "The same"],
            build: |_, _| built(MixedTwoStar),
        },
        Entry {
            names: &[("threetrail", BOTH), ("threepath", BOTH)],
            ergm: Signature("[keep], [levels]"), released: None,
            manual: ["U D B", "ThreeTrail", "The walks along three different ties; in D, by their directions"],
            build: |_, _| built(ThreeTrail),
        },
        Entry {
            names: &[("cycle", BOTH)],
            ergm: Signature("k, [semi]"), released: None,
            manual: ["U D B", "Cycle", "The cycles through `k` nodes, up to 5"],
            build: |a, _| built(Cycle::new(a.counts("k")?)),
        },
    ]),
    ("Attributes", &[
        Entry {
            names: &[("nodecov", BOTH), ("nodemain", BOTH), ("nodeocov", OUT), ("nodeicov", IN), ("b1cov", B1), ("b2cov", B2)],
            ergm: Signature("attr"), released: None,
            manual: ["U D B", "NodeCov", "The sum over ties of the value at their ends; with several attributes, one for each"],
            build: node_covariates,
        },
        Entry {
            names: &[("nodefactor", BOTH), ("nodeofactor", OUT), ("nodeifactor", IN), ("b1factor", B1), ("b2factor", B2)],
            ergm: Signature("attr, base, levels=-1"), released: Some(Signature("attr, levels")),
            manual: ["U D B", "NodeFactor", "The ends of ties at each level"],
            build: node_factor,
        },
        Entry {
            names: &[("nodematch", BOTH), ("match", BOTH)],
            ergm: Signature("attr, diff, keep, levels"), released: Some(Signature("attr, diff, levels")),
            manual: ["U D B", "NodeMatch", "The ties whose ends have one level"],
            build: |a, _| built(matching(a, "attr")?),
        },
        Entry {
            names: &[("b1nodematch", B1), ("b2nodematch", B2)],
            ergm: Signature("attr, diff, keep, [alpha], [beta], [byb2attr], levels"), released: Some(Signature("attr, diff, levels")),
            manual: ["B", "ModeMatch", "The two-paths whose ends are of that mode and have one level"],
            build: mode_match,
        },
        Entry {
            names: &[("b1twostar", B1), ("b2twostar", B2)],
            ergm: Signature("b1attr, b2attr, base, b1levels, b2levels, levels2"), released: None,
            manual: ["B", "TwoStarMix", "The two-stars around that mode, by the level of the centre and those of the ends"],
            build: two_stars,
        },
        Entry {
            names: &[("nodemix", BOTH)],
            ergm: Signature("attr, base, b1levels, b2levels, levels, levels2=-1"), released: Some(Signature("attr, levels, levels2")),
            manual: ["U D B", "NodeMix", "The ties for each pair of levels"],
            build: |a, _| built(node_mix(a)?),
        },
        Entry {
            names: &[("mm", BOTH)],
            ergm: Signature("attrs, levels, levels2=-1"), released: None,
            manual: ["U D B", "MixingMatrix", "The same between two attributes, as in `mm(Grade ~ Sex)`. A dot on one side gives the margin"],
            build: mixing_matrix,
        },
        Entry {
            names: &[("absdiff", BOTH)],
            ergm: Signature("attr, pow=1"), released: None,
            manual: ["U D B", "AbsDiff", "The sum over ties of the distance between the values, to a power"],
            build: distance,
        },
        Entry {
            names: &[("absdiffcat", BOTH)],
            ergm: Signature("attr, base, levels"), released: Some(Signature("attr, levels")),
            manual: ["U D B", "AbsDiffCat", "The ties at each distance other than 0"],
            build: distance_categories,
        },
        Entry {
            names: &[("diff", BOTH)],
            ergm: Signature("attr, pow=1, dir='t-h', sign.action='identity'"), released: Some(Signature("attr, dir")),
            manual: ["D B", "Diff", "The sum over ties of the tail's value less the head's, to a power. `sign.action` may be `abs`, `posonly` or `negonly`"],
            build: difference,
        },
    ]),
];
