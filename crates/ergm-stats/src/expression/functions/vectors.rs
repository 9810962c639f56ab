//! Functions that build vectors and matrices, or look at all the items of one.

use super::{Function, Given, Outcome};
use crate::expression::{Items, Value};
use crate::network::encode;

/// Longer lists are refused before they are made.
const MAX_LENGTH: usize = 10_000;

const ALL: &[&str] = &["...", "na.rm"];
const ONE: &[&str] = &["x", "na.rm"];

#[rustfmt::skip]
pub(super) const FUNCTIONS: &[Function] = &[
    Function("c", &["..."], combine),
    Function(":", &["from", "to"], sequence),
    Function("seq", &["from", "to", "by", "length.out"], sequence),
    Function("seq_len", &["length.out"], sequence),
    Function("rep", &["x", "times", "each"], repeat),
    Function("[", &["x", "i"], index), Function("[[", &["x", "i"], index),
    Function("matrix", &["data", "nrow", "ncol", "byrow"], matrix),
    Function("diag", &["x", "nrow", "ncol"], diagonal),
    Function("t", &["x"], |given| transposed(given.get("x")?)),

    Function("length", &["x"], |given| Ok(vec![given.get("x")?.len() as f64].into())),
    Function("sum", ALL, |given| summary(given, |x| x.iter().sum())),
    Function("min", ALL, |given| summary(given, |x| x.iter().copied().fold(f64::INFINITY, f64::min))),
    Function("max", ALL, |given| summary(given, |x| x.iter().copied().fold(f64::NEG_INFINITY, f64::max))),
    Function("mean", ONE, |given| summary(given, mean)),
    Function("median", ONE, |given| summary(given, median)),
    Function("sd", ONE, |given| summary(given, |x| spread(x, mean(x)))),
    Function("scale", &["x", "center", "scale"], standardize),
];

fn length(wanted: f64) -> Result<usize, String> {
    let fits = (0.0..=MAX_LENGTH as f64).contains(&wanted);
    fits.then_some(wanted as usize).ok_or_else(|| format!("a list has at most {MAX_LENGTH} values"))
}

fn combine(given: &Given) -> Outcome {
    length(given.dots().iter().map(|part| part.len() as f64).sum())?;
    Value::joined(&given.dots())
}

fn sequence(given: &Given) -> Outcome {
    /// So that `seq(0, 0.3, 0.1)` reaches its end.
    const SLACK: f64 = 1e-10;
    let [from, to, by, count] = ["from", "to", "by", "length.out"].map(|name| given.number(name));
    let (from, by, count) = match (from?, to?, by?, count?) {
        (Some(last), None, None, None) => {
            (1.0, 1_f64.copysign(last - 1.0), (last - 1.0).abs() + 1.0)
        }
        (from, Some(to), by, None) => {
            let from = from.unwrap_or(1.0);
            let by = by.unwrap_or(1_f64.copysign(to - from));
            if (to - from) / by < 0.0 {
                return Err("`by` has the wrong sign".into());
            }
            (from, by, (to - from) / by + SLACK + 1.0)
        }
        (Some(from), Some(to), None, Some(count)) => {
            (from, (to - from) / (count - 1.0).max(1.0), count)
        }
        (from, None, by, Some(count)) => (from.unwrap_or(1.0), by.unwrap_or(1.0), count),
        _ => return Err("give `from` and `to`, with `by` or `length.out`".into()),
    };
    Ok((0..length(count)?).map(|step| from + step as f64 * by).collect::<Vec<_>>().into())
}

fn repeat(given: &Given) -> Outcome {
    let x = given.get("x")?;
    let [times, each] = ["times", "each"].map(|name| length(given.number(name)?.unwrap_or(1.0)));
    let (times, each) = (times?, each?);
    let all = 0..length(x.len() as f64 * (times * each) as f64)?;
    Ok(x.pick(&all.map(|at| Some(at / each % x.len())).collect::<Vec<_>>()))
}

/// By positions from 1, or by negative ones that are left out.
fn index(given: &Given) -> Outcome {
    let (x, wanted) = (given.get("x")?, given.get("i")?);
    if !matches!(wanted.items, Items::Numbers(_)) {
        return Err("an index must be a number".into());
    }
    let wanted = wanted.numbers()?;
    let sign = if wanted.iter().all(|&at| at < 0.0) { -1.0 } else { 1.0 };
    if let Some(beyond) = wanted.iter().find(|&at| !(1.0..=x.len() as f64).contains(&(sign * at))) {
        return Err(format!("there is no item {beyond}"));
    }
    let places: Vec<_> = wanted.iter().map(|at| Some((sign * at) as usize - 1)).collect();
    let others = (0..x.len()).map(Some).filter(|at| !places.contains(at));
    Ok(x.pick(&if sign < 0.0 { others.collect() } else { places }))
}

fn matrix(given: &Given) -> Outcome {
    let data = given.get("data")?;
    let rest = |side: f64| (data.len() as f64 / side).ceil();
    let (rows, columns) = match (given.number("nrow")?, given.number("ncol")?) {
        (Some(rows), columns) => (rows, columns.unwrap_or(rest(rows))),
        (None, columns) => (rest(columns.unwrap_or(1.0)), columns.unwrap_or(1.0)),
    };
    let (rows, columns) = (length(rows)?, length(columns)?);
    let cells = data.stretched(length((rows * columns) as f64)?)?;
    match given.flag("byrow", false)? {
        true => transposed(&Value { rows: Some(columns), ..cells }),
        false => Ok(Value { rows: Some(rows), ..cells }),
    }
}

fn transposed(x: &Value) -> Outcome {
    let rows = x.rows.filter(|_| x.len() > 0).ok_or("expected a matrix")?;
    let columns = x.len() / rows;
    let places: Vec<_> = (0..x.len()).map(|at| Some(at % columns * rows + at / columns)).collect();
    Ok(Value { rows: Some(columns), ..x.pick(&places) })
}

fn diagonal(given: &Given) -> Outcome {
    let (x, one) = (given.get("x")?, Value::from(vec![1.0]));
    let (x, size) = match (given.number("nrow")?, x.number()) {
        (Some(size), _) => (x, size),
        (None, Ok(size)) => (&one, size),
        (None, Err(_)) => (x, x.len() as f64),
    };
    if given.number("ncol")?.is_some_and(|columns| columns != size) {
        return Err("the matrix must be square".into());
    }
    let (size, off) = (length(size)?, Value::from(Items::Logicals(vec![Some(false)])));
    let place = |at: usize| Some(if at.is_multiple_of(size + 1) { at / size } else { size });
    let places: Vec<_> = (0..length((size * size) as f64)?).map(place).collect();
    Ok(Value { rows: Some(size), ..Value::joined(&[&x.stretched(size)?, &off])?.pick(&places) })
}

fn summary(given: &Given, function: fn(&[f64]) -> f64) -> Outcome {
    let parts = given.optional("x").map_or_else(|| given.dots(), |x| vec![x]);
    let all = Value::joined(&parts)?.numbers()?;
    let known = present(&all);
    let is_defined = known.len() == all.len() || given.flag("na.rm", false)?;
    Ok(vec![if is_defined { function(&known) } else { f64::NAN }].into())
}

fn present(x: &[f64]) -> Vec<f64> {
    x.iter().copied().filter(|item| !item.is_nan()).collect()
}

fn mean(x: &[f64]) -> f64 {
    x.iter().sum::<f64>() / x.len() as f64
}

fn spread(x: &[f64], centre: f64) -> f64 {
    (x.iter().map(|item| (item - centre).powi(2)).sum::<f64>() / (x.len() as f64 - 1.0)).sqrt()
}

fn median(x: &[f64]) -> f64 {
    let (ranks, distinct) = encode(x);
    let ranks = crate::ranks::sorted(&ranks, |&rank| rank.into());
    let middle = ranks.iter().take(x.len() / 2 + 1).skip(x.len().saturating_sub(1) / 2);
    mean(&middle.map(|&rank| distinct[rank as usize]).collect::<Vec<_>>())
}

fn standardize(given: &Given) -> Outcome {
    let all = given.get("x")?.numbers()?;
    let known = present(&all);
    let centre = if given.flag("center", true)? { mean(&known) } else { 0.0 };
    let unit = if given.flag("scale", true)? { spread(&known, centre) } else { 1.0 };
    Ok(all.iter().map(|item| (item - centre) / unit).collect::<Vec<_>>().into())
}
