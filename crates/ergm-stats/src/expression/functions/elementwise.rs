//! Functions that work item by item.

use std::cmp::Ordering;

use super::{Function, Given, Outcome};
use crate::expression::{Items, Value};
use crate::text::alphabetical;

const X: &[&str] = &["x"];
const XY: &[&str] = &["x", "y"];

#[rustfmt::skip]
pub(super) const FUNCTIONS: &[Function] = &[
    Function("(", X, same), Function("as.matrix", X, same), Function("as.sociomatrix", X, same),
    Function("factor", X, same), Function("as.factor", X, same),
    Function("I", X, |given| Ok(Value { is_literal: true, ..same(given)? })),

    Function("+", XY, |given| with_default(given, "y", |x| x, |x, y| x + y)),
    Function("-", XY, |given| with_default(given, "y", |x| -x, |x, y| x - y)),
    Function("*", XY, |given| arithmetic(given, "y", |x, y| x * y)),
    Function("/", XY, |given| arithmetic(given, "y", |x, y| x / y)),
    Function("^", XY, |given| arithmetic(given, "y", f64::powf)),
    Function("%%", XY, |given| arithmetic(given, "y", |x, y| x - (x / y).floor() * y)),
    Function("%/%", XY, |given| arithmetic(given, "y", |x, y| (x / y).floor())),
    Function("pmin", XY, |given| arithmetic(given, "y", |x, y| if x < y || x.is_nan() { x } else { y })),
    Function("pmax", XY, |given| arithmetic(given, "y", |x, y| if x > y || x.is_nan() { x } else { y })),
    Function("log", &["x", "base"], |given| with_default(given, "base", f64::ln, |x, base| x.log2() / base.log2())),
    Function("round", &["x", "digits"], |given| with_default(given, "digits", f64::round_ties_even, round)),
    Function("log2", X, |given| map(given, f64::log2)),
    Function("log10", X, |given| map(given, f64::log10)),
    Function("log1p", X, |given| map(given, f64::ln_1p)),
    Function("exp", X, |given| map(given, f64::exp)),
    Function("sqrt", X, |given| map(given, f64::sqrt)),
    Function("abs", X, |given| map(given, f64::abs)),
    Function("sign", X, |given| map(given, |x| if x == 0.0 { 0.0 } else { x.signum() })),
    Function("floor", X, |given| map(given, f64::floor)),
    Function("ceiling", X, |given| map(given, f64::ceil)),

    Function("==", XY, |given| compare(given, Ordering::is_eq)),
    Function("!=", XY, |given| compare(given, Ordering::is_ne)),
    Function("<", XY, |given| compare(given, Ordering::is_lt)),
    Function("<=", XY, |given| compare(given, Ordering::is_le)),
    Function(">", XY, |given| compare(given, Ordering::is_gt)),
    Function(">=", XY, |given| compare(given, Ordering::is_ge)),
    Function("&", XY, |given| connect(given, false)), Function("&&", XY, |given| connect(given, false)),
    Function("|", XY, |given| connect(given, true)), Function("||", XY, |given| connect(given, true)),
    Function("!", X, |given| test(given, |x| Ok(x.logicals()?.into_iter().map(|own| own.map(|own| !own)).collect()))),
    Function("is.na", X, |given| test(given, |x| Ok(x.texts().iter().map(|own| Some(own.is_none())).collect()))),
    Function("%in%", XY, is_among),
    Function("ifelse", &["test", "yes", "no"], choose),

    Function("as.numeric", X, |given| as_numbers(given, |x| x)),
    Function("as.integer", X, |given| as_numbers(given, f64::trunc)),
    Function("as.logical", X, |given| test(given, Value::logicals)),
    Function("as.character", X, |given| Ok(Items::Texts(given.get("x")?.texts()).into())),
    Function("paste", &["...", "sep"], |given| paste(given, " ")),
    Function("paste0", &["..."], |given| paste(given, "")),
];

fn same(given: &Given) -> Outcome {
    given.get("x").cloned()
}

/// All at one length. R would recycle a shorter one, which in a formula is nearly always a slip.
fn aligned(values: &[&Value]) -> Result<Vec<Value>, String> {
    let length = values.iter().map(|value| value.len()).filter(|&own| own != 1).max().unwrap_or(1);
    values.iter().map(|value| value.stretched(length)).collect()
}

/// These items in the shape of the arguments.
fn shaped(given: &Given, items: Items) -> Outcome {
    let value = Value::from(items);
    let alike = given.0.iter().filter(|own| own.1.len() == value.len());
    Ok(Value { rows: alike.filter_map(|own| own.1.rows).next(), ..value })
}

fn map(given: &Given, function: fn(f64) -> f64) -> Outcome {
    shaped(given, Items::Numbers(given.get("x")?.numbers()?.into_iter().map(function).collect()))
}

fn arithmetic(given: &Given, second: &str, function: fn(f64, f64) -> f64) -> Outcome {
    let both = aligned(&[given.get("x")?, given.get(second)?])?;
    let pairs = both[0].numbers()?.into_iter().zip(both[1].numbers()?);
    shaped(given, Items::Numbers(pairs.map(|(x, y)| function(x, y)).collect()))
}

fn with_default(
    given: &Given,
    second: &str,
    alone: fn(f64) -> f64,
    both: fn(f64, f64) -> f64,
) -> Outcome {
    if given.optional(second).is_some() {
        arithmetic(given, second, both)
    } else {
        map(given, alone)
    }
}

fn round(x: f64, digits: f64) -> f64 {
    (x * 10_f64.powf(digits)).round_ties_even() / 10_f64.powf(digits)
}

fn test(given: &Given, function: fn(&Value) -> Result<Vec<Option<bool>>, String>) -> Outcome {
    shaped(given, Items::Logicals(function(given.get("x")?)?))
}

fn compare(given: &Given, holds: fn(Ordering) -> bool) -> Outcome {
    let both = aligned(&[given.get("x")?, given.get("y")?])?;
    let items = if both.iter().any(Value::is_text) {
        let pairs = both[0].texts().into_iter().zip(both[1].texts());
        pairs.map(|(x, y)| Some(holds(alphabetical(&x?, &y?)))).collect()
    } else {
        let pairs = both[0].numbers()?.into_iter().zip(both[1].numbers()?);
        pairs.map(|(x, y)| x.partial_cmp(&y).map(holds)).collect()
    };
    shaped(given, Items::Logicals(items))
}

/// One side that is `decisive` settles it, even if the other is missing.
fn connect(given: &Given, decisive: bool) -> Outcome {
    let both = aligned(&[given.get("x")?, given.get("y")?])?;
    let pairs = both[0].logicals()?.into_iter().zip(both[1].logicals()?);
    let settle = |(x, y): (Option<bool>, _)| {
        if [x, y].contains(&Some(decisive)) { Some(decisive) } else { x.and(y) }
    };
    shaped(given, Items::Logicals(pairs.map(settle).collect()))
}

fn is_among(given: &Given) -> Outcome {
    let (items, set) = (given.get("x")?.texts(), given.get("y")?.texts());
    shaped(given, Items::Logicals(items.iter().map(|item| Some(set.contains(item))).collect()))
}

fn choose(given: &Given) -> Outcome {
    let all = aligned(&[given.get("test")?, given.get("yes")?, given.get("no")?])?;
    let place =
        |(at, test): (usize, Option<bool>)| Some(if test? { at } else { all[1].len() + at });
    let places: Vec<_> = all[0].logicals()?.into_iter().enumerate().map(place).collect();
    shaped(given, Value::joined(&[&all[1], &all[2]])?.pick(&places).items)
}

fn as_numbers(given: &Given, then: fn(f64) -> f64) -> Outcome {
    let x = given.get("x")?;
    let read =
        |text: Option<String>| text.and_then(|text| text.trim().parse().ok()).unwrap_or(f64::NAN);
    let numbers = x.numbers().unwrap_or_else(|_| x.texts().into_iter().map(read).collect());
    Ok(numbers.into_iter().map(then).collect::<Vec<_>>().into())
}

/// A missing part leaves the whole missing, where R would make a level of the letters `NA`.
fn paste(given: &Given, separator: &str) -> Outcome {
    let own = given.optional("sep").and_then(|own| own.texts().pop().flatten());
    let parts: Vec<_> = aligned(&given.dots())?.iter().map(Value::texts).collect();
    let join = |at: usize| {
        let words: Option<Vec<&str>> = parts.iter().map(|part| part[at].as_deref()).collect();
        Some(words?.join(own.as_deref().unwrap_or(separator)))
    };
    Ok(Items::Texts((0..parts.first().map_or(0, Vec::len)).map(join).collect()).into())
}
