//! What people call their columns.

use crate::table::{Row, word};

/// The two ends of a tie.
const ENDS: &[(&str, &str)] = &[
    ("from", "to"),
    ("source", "target"),
    ("sender", "receiver"),
    ("tail", "head"),
    ("ego", "alter"),
    ("src", "dst"),
    ("origin", "destination"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("actor1", "actor2"),
    ("fromnodeid", "tonodeid"),
    ("fromid", "toid"),
    ("sourceid", "targetid"),
];
const WEIGHTS: &str = "weight weights value strength count tie";
const NODES: &str = "id ids node nodes nodeid name names vertex vertexnames label actor";
const TIMES: &str =
    "time timestamp datetime date year month week day wave period round onset terminus";
/// Columns that tell rows apart or sort them into kinds, and so are no weights though they hold numbers.
const KEYS: &str =
    "id edgeid key index type kind layer relation category class group label code colour color";
const TOTALS: &str = "total totals grandtotal sum all";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// Whether one of the words of a name such as `start_time` or `edgeId` is in the list.
fn has_word_among(list: &str, name: &str) -> bool {
    let (mut spaced, mut last) = (String::new(), ' ');
    for own in name.chars() {
        spaced.extend((own.is_uppercase() && last.is_lowercase()).then_some(' '));
        spaced.extend(own.to_lowercase());
        last = own;
    }
    spaced.split(|own: char| !own.is_alphabetic()).any(|word| is_among(list, word))
}

/// The cells of a header that call themselves the two ends.
pub(super) fn ends(row: Row<'_>) -> Option<[usize; 2]> {
    let words: Vec<String> = row.cells().map(word).collect();
    let find = |name: &str| words.iter().position(|word| word == name);
    ENDS.iter().find_map(|(from, to)| Some([find(from)?, find(to)?]))
}

pub(super) fn is_first_end(name: &str) -> bool {
    ENDS.iter().any(|(from, _)| *from == word(name))
}

pub(super) fn is_weight(name: &str) -> bool {
    is_among(WEIGHTS, &word(name))
}

pub(super) fn is_node(name: &str) -> bool {
    is_among(NODES, &word(name))
}

pub(super) fn is_time(name: &str) -> bool {
    has_word_among(TIMES, name)
}

pub(super) fn is_key(name: &str) -> bool {
    has_word_among(KEYS, name)
}

pub(super) fn is_total(name: &str) -> bool {
    is_among(TOTALS, &word(name))
}

/// A blank, or what pandas and readr call a column of row names that they have read back.
pub(super) fn is_blank(name: &str) -> bool {
    ["", "Unnamed: 0", "...1"].contains(&name)
}

/// Whether two names differ only in their numbers, as `friend1` and `friend2` do.
pub(super) fn are_series(first: &str, second: &str) -> bool {
    let stem = |name: &str| word(name).replace(|own: char| own.is_ascii_digit(), "");
    first != second && !stem(first).is_empty() && stem(first) == stem(second)
}
