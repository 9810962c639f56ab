//! What Stan's CSV files say of themselves.

use crate::table::Table;

/// Whether a column describes the sampler, as `stepsize__` does. The log density `lp__` is a variable.
pub(super) fn is_of_sampler(name: &str) -> bool {
    name.ends_with("__") && name != "lp__"
}

/// How many of the rows from `first_row` on are saved warm-up.
pub(super) fn warm_up_rows(table: &Table<'_>, first_row: usize) -> usize {
    let setting = |name: &str| {
        table.source.preamble().find_map(|line| {
            let (key, value) = line.split_once('=')?;
            value.split_whitespace().next().filter(|_| key.trim() == name)
        })
    };
    let count = |name| setting(name).and_then(|value| value.parse::<usize>().ok());
    let mut lines = table.source.text().lines();
    if let Some(before) = lines.position(|line| line.starts_with("# Adaptation terminated")) {
        return table.rows(first_row).take_while(|row| row.line <= before).count();
    }
    // A sampler with fixed parameters has no warm-up, whatever was asked for.
    let is_saved = matches!(setting("save_warmup"), Some("1" | "true"))
        && setting("algorithm") != Some("fixed_param");
    let steps = count("num_warmup").or_else(|| count("warmup")).filter(|_| is_saved).unwrap_or(0);
    steps.div_ceil(count("thin").unwrap_or(1).max(1)).min(table.len() - first_row)
}
