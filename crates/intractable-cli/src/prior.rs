//! The text of `--prior`.

use intractable::posterior::Prior;

use crate::arguments::number;

const EXPECTED: &str = "write normal(MEAN, SD) or uniform(LOWER, UPPER), each value a number or a list such as c(-3, 0)";

pub(crate) fn parse(text: &str) -> Result<Prior, String> {
    let text: String = text.split_whitespace().collect::<String>().to_lowercase();
    let (family, rest) =
        text.strip_suffix(')').and_then(|text| text.split_once('(')).ok_or(EXPECTED)?;
    let (first, second) = match rest.strip_prefix("c(") {
        Some(_) => rest.split_once("),").map(|(first, second)| (&first[2..], second)),
        None => rest.split_once(','),
    }
    .ok_or(EXPECTED)?;
    let second = match second.strip_prefix("c(") {
        Some(list) => list.strip_suffix(')'),
        None => Some(second).filter(|single| !single.contains(',')),
    };
    let (first, second) = (list(first)?, list(second.ok_or(EXPECTED)?)?);
    match family {
        "normal" => Prior::normal(first, second),
        "uniform" => Prior::uniform(first, second),
        _ => return Err(EXPECTED.into()),
    }
    .map_err(|error| error.to_string())
}

fn list(text: &str) -> Result<Vec<f64>, String> {
    text.split(',')
        .map(|value| number(value).map_err(|_| format!("`{value}` is not a number")))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn numbers_and_lists_mix() {
        let shown = |text| format!("{:?}", parse(text).unwrap());
        assert_eq!(shown("Normal(0, 10)"), "Prior(normal([0.0], [10.0]))");
        assert_eq!(shown("normal(c(-3, 0), 2)"), "Prior(normal([-3.0, 0.0], [2.0]))");
        assert_eq!(shown("uniform(-1, c(1,2))"), "Prior(uniform([-1.0], [1.0, 2.0]))");
    }

    #[test]
    fn anything_else_is_refused() {
        for text in [
            "",
            "normal",
            "normal(0)",
            "normal(0,1,2)",
            "normal(0,-1)",
            "normal(c(),1)",
            "cauchy(0,1)",
            "uniform(1,0)",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
