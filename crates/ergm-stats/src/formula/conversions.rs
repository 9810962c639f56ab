//! From the value of an argument to what a term takes.

use crate::expression::{Items, Value};
use crate::terms::{Levels, Partners, SignAction};

type Converted<T> = Result<T, String>;

pub(super) fn texts(value: &Value) -> Converted<Vec<String>> {
    let all: Option<Vec<String>> = value.texts().into_iter().collect();
    all.filter(|all| value.is_text() && !all.is_empty())
        .ok_or_else(|| "expected a name in quotes".into())
}

pub(super) fn text(value: &Value) -> Converted<String> {
    let only = texts(value).ok().filter(|all| all.len() == 1).and_then(|mut all| all.pop());
    only.ok_or_else(|| "expected one name in quotes".into())
}

pub(super) fn numbers(value: &Value) -> Converted<Vec<f64>> {
    match &value.items {
        Items::Numbers(numbers) => Ok(numbers.clone()),
        _ => Err("expected numbers".into()),
    }
}

fn count(number: f64) -> Converted<usize> {
    let fits = (0.0..=f64::from(u32::MAX)).contains(&number) && number.fract() == 0.0;
    fits.then_some(number as usize).ok_or_else(|| format!("{number} is not a count"))
}

pub(super) fn counts(value: &Value) -> Converted<Vec<usize>> {
    numbers(value)?.into_iter().map(count).collect()
}

/// Counts, in which `Inf` is `None`.
pub(super) fn limits(value: &Value) -> Converted<Vec<Option<usize>>> {
    numbers(value)?
        .into_iter()
        .map(|own| (own != f64::INFINITY).then(|| count(own)).transpose())
        .collect()
}

fn one_of<T: Copy>(word: &str, choices: &[(&str, T)]) -> Converted<T> {
    let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
    let found = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(word));
    found
        .map(|choice| choice.1)
        .ok_or_else(|| format!("`{word}` is not one of {}", names.join(", ")))
}

pub(super) fn partners(value: &Value) -> Converted<Partners> {
    use Partners::{Isp, Itp, Osp, Otp, Rtp};
    one_of(&text(value)?, &[("OTP", Otp), ("ITP", Itp), ("RTP", Rtp), ("OSP", Osp), ("ISP", Isp)])
}

pub(super) fn sign_action(value: &Value) -> Converted<SignAction> {
    use SignAction::{Absolute, Identity, NegativeOnly, PositiveOnly};
    one_of(
        &text(value)?,
        &[
            ("identity", Identity),
            ("abs", Absolute),
            ("posonly", PositiveOnly),
            ("negonly", NegativeOnly),
        ],
    )
}

/// Whether a direction is from head to tail.
pub(super) fn is_reversed(value: &Value) -> Converted<bool> {
    let ways = [
        ("t-h", false),
        ("h-t", true),
        ("tail-head", false),
        ("head-tail", true),
        ("b1-b2", false),
        ("b2-b1", true),
    ];
    one_of(&text(value)?, &ways)
}

pub(super) fn levels(value: &Value) -> Converted<Levels> {
    let missing = || "NA is not a usable value".to_string();
    match (&value.items, value.rows) {
        (Items::Null, _) => Ok(Levels::All),
        (Items::Logicals(cells), Some(rows)) => {
            let row =
                |at: usize| cells.iter().skip(at).step_by(rows).copied().collect::<Option<_>>();
            (0..rows).map(row).collect::<Option<_>>().map(Levels::Cells).ok_or_else(missing)
        }
        (_, Some(_)) => Err("a matrix must hold TRUE and FALSE".into()),
        (Items::Logicals(mask), _) if !value.is_literal => {
            mask.iter().copied().collect::<Option<_>>().map(Levels::Mask).ok_or_else(missing)
        }
        (Items::Numbers(numbers), _) if !value.is_literal => positions(numbers),
        _ => {
            value.texts().into_iter().collect::<Option<_>>().map(Levels::Named).ok_or_else(missing)
        }
    }
}

/// The older way to choose levels, by those that are left out. It is `None` for 0.
pub(super) fn base(value: &Value) -> Converted<Option<Levels>> {
    let kept: Vec<f64> =
        numbers(value)?.into_iter().filter(|&own| own != 0.0).map(|own| -own).collect();
    (!kept.is_empty()).then(|| positions(&kept)).transpose()
}

fn positions(numbers: &[f64]) -> Converted<Levels> {
    let excludes = numbers.iter().any(|&number| number < 0.0);
    if excludes && numbers.iter().any(|&number| number > 0.0) {
        return Err("positions cannot be both chosen and left out".into());
    }
    let from_zero = |number: &f64| {
        count(number.abs())?
            .checked_sub(1)
            .ok_or_else(|| "positions count from 1; values go in I()".to_string())
    };
    let positions = numbers.iter().map(from_zero).collect::<Result<_, _>>()?;
    Ok(if excludes { Levels::Except(positions) } else { Levels::At(positions) })
}
