//! The manual's tables of terms, from the catalog.

use super::catalog::{CATALOG, Entry};
use super::signature::Signature;

/// The tables of `docs/terms.md`, in Markdown.
#[doc(hidden)]
pub fn term_tables() -> String {
    let mut lines = Vec::new();
    for (title, entries) in CATALOG {
        lines.push(format!("## {title}\n\n| Term | For | Type | Definition |\n|---|---|---|---|"));
        for entry @ Entry { manual: [suits, rust, definition], .. } in *entries {
            lines.push(format!(
                "| {} | {suits} | `{rust}` | {definition} |",
                spelt(entry, entry.ergm)
            ));
        }
        lines.push(String::new());
    }
    lines.push(
        "## Arguments in the order of version 0.1\n\n| Term | ergm's order |\n|---|---|".into(),
    );
    for entry in CATALOG.iter().flat_map(|(_, entries)| *entries) {
        lines.extend(
            entry.released.map(|own| format!("| {} | `{}` |", spelt(entry, own), entry.ergm.0)),
        );
    }
    lines.join("\n") + "\n"
}

/// The first name with its parameters, and then the others.
fn spelt(entry: &Entry, signature: Signature<'_>) -> String {
    let own = |(at, &(name, _)): (usize, &(&str, _))| {
        format!("`{}`", if at == 0 { signature.spelt(name) } else { name.into() })
    };
    entry.names.iter().enumerate().map(own).collect::<Vec<_>>().join(", ")
}
