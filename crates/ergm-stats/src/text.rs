//! Text for names and messages.

use std::cmp::Ordering;

/// The known name closest to a misspelt one, if any is close.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let name = name.to_lowercase();
    let similarity = |known: &str| {
        let known = known.to_lowercase();
        // Edit distance finds slips of the finger; Jaro-Winkler breaks its ties by the first letters.
        strsim::normalized_damerau_levenshtein(&name, &known)
            + strsim::jaro_winkler(&name, &known) / 2.0
    };
    (known.into_iter().map(|known| (similarity(known), known)))
        .filter(|&(similarity, _)| similarity >= 0.75)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, known)| known.to_owned())
}

pub(crate) fn hint(suggestion: &Option<String>) -> String {
    suggestion.as_ref().map_or_else(String::new, |name| format!("; did you mean `{name}`?"))
}

/// The first few items, and how many more there are.
pub(crate) fn some_of(items: &[String]) -> String {
    const SHOWN: usize = 10;
    match items.split_at_checked(SHOWN) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => items.join(", "),
    }
}

/// R's usual order: by letter whatever the case, then lower case first.
#[inline(never)]
pub(crate) fn alphabetical(a: &str, b: &str) -> Ordering {
    fn folded(text: &str) -> impl Iterator<Item = char> {
        text.chars().flat_map(char::to_lowercase)
    }
    if a == b { Ordering::Equal } else { folded(a).cmp(folded(b)).then_with(|| b.cmp(a)) }
}

/// A number as R writes it into a name: 15 significant digits, scientific where that is shorter.
pub(crate) fn r_number(value: f64) -> String {
    if value.is_infinite() {
        return if value > 0.0 { "Inf" } else { "-Inf" }.into();
    }
    let rounded: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    let fixed = (rounded + 0.0).to_string();
    let shortest = format!("{rounded:e}");
    let Some((mantissa, Ok(exponent))) =
        shortest.split_once('e').map(|(mantissa, exponent)| (mantissa, exponent.parse::<i32>()))
    else {
        return fixed;
    };
    let scientific = format!("{mantissa}e{exponent:+03}");
    if scientific.len() < fixed.len() { scientific } else { fixed }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_as_r_writes_them() {
        let cases = [
            (0.25, "0.25"),
            (-0.0, "0"),
            (12.0, "12"),
            (0.1 + 0.2, "0.3"),
            (2.0_f64.ln(), "0.693147180559945"),
            (1e5, "1e+05"),
            (123_456.0, "123456"),
            (0.0001, "1e-04"),
        ];
        for (value, text) in cases {
            assert_eq!(r_number(value), text);
        }
    }

    #[test]
    fn only_a_close_name_is_suggested() {
        let known = ["gwesp", "gwdsp", "edges", "Grade"];
        assert_eq!(nearest("gwsep", known).as_deref(), Some("gwesp"));
        assert_eq!(nearest("GRADE", known).as_deref(), Some("Grade"));
        assert_eq!(nearest("height", known), None);
    }
}
