//! Runs the Rust code of the README and the manual as doctests.
#![cfg(doctest)]

#[doc = include_str!("../README.md")]
mod readme {}

#[doc = include_str!("getting-started.md")]
mod getting_started {}

#[doc = include_str!("composing-samplers.md")]
mod composing_samplers {}

#[doc = include_str!("continuous-targets.md")]
mod continuous_targets {}

#[doc = include_str!("adding-a-term.md")]
mod adding_a_term {}

#[doc = include_str!("adding-a-model.md")]
mod adding_a_model {}

#[doc = include_str!("choosing-a-method.md")]
mod choosing_a_method {}

#[doc = include_str!("algorithms.md")]
mod algorithms {}

#[doc = include_str!("degeneracy.md")]
mod degeneracy {}

#[doc = include_str!("real-networks.md")]
mod real_networks {}

/// ```
/// let (page, tables) = (include_str!("terms.md"), ergm_stats::term_tables());
/// assert!(page.contains(&tables), "docs/terms.md must hold these tables:\n{tables}");
/// ```
mod terms {}

#[doc = include_str!("formulas.md")]
mod formulas {}

#[doc = include_str!("from-file-to-table.md")]
mod from_file_to_table {}

#[doc = include_str!("networks.md")]
mod networks {}

#[doc = include_str!("several-networks.md")]
mod several_networks {}

#[doc = include_str!("valued-networks.md")]
mod valued_networks {}

#[doc = include_str!("lattices.md")]
mod lattices {}

#[doc = include_str!("files.md")]
mod files {}

#[doc = include_str!("plots-and-long-runs.md")]
mod plots_and_long_runs {}

#[doc = include_str!("coming-from-r.md")]
mod coming_from_r {}

#[doc = include_str!("validation.md")]
mod validation {}

#[doc = include_str!("performance.md")]
mod performance {}

#[doc = include_str!("architecture.md")]
mod architecture {}

#[doc = include_str!("compatibility.md")]
mod compatibility {}
