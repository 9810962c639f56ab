//! How each storage updates every dyad.

use mcmc_core::Step;
use multiversion::multiversion;
use rand::Rng;

use super::closure::Closure;
use super::dense::RowOdds;
use super::ends::Heads;
use super::partnerless::Agenda;
use super::pass::{Pass, TooManyTies};
use super::rows::RowPass;
use super::stars::Star;
use crate::engine::forms::{Forms, INFINITE, Plain, TRIANGLES, Triangles};
use crate::engine::layout::Layout;
use crate::engine::partners::Storage;
use crate::engine::paths::Paths;
use crate::engine::storage::{BitRows, ListedRows, SortedLists, WordRows};

type Outcome = Result<Step, TooManyTies>;

pub(crate) trait Swept: Storage {
    /// What its sweeps reuse.
    type Scratch: Clone + Send + Sync;

    fn scratch(layout: &Layout) -> Self::Scratch;

    fn update_all(pass: Pass<'_, u32, Self, impl Rng>, scratch: &mut Self::Scratch) -> Outcome;
}

/// The bounds of a sweep by rows.
#[derive(Clone)]
pub(crate) struct Bounds<R: Storage + ListedRows>(Closure<R>, Heads);

impl<R: Storage + ListedRows> Bounds<R> {
    fn new(layout: &Layout) -> Self {
        Self(Closure::new(layout), Heads::new(layout))
    }

    #[inline(never)]
    fn run(&mut self, pass: Pass<'_, u32, R, impl Rng>) -> Outcome {
        RowPass::new(pass, &mut self.0, &mut self.1).run()
    }
}

#[derive(Clone)]
pub(crate) struct BitScratch(Bounds<BitRows>, RowOdds);

/// Its two sweeps have one law, so the choice may depend on the state.
impl Swept for BitRows {
    type Scratch = BitScratch;

    fn scratch(layout: &Layout) -> BitScratch {
        BitScratch(Bounds::new(layout), RowOdds::default())
    }

    fn update_all(pass: Pass<'_, u32, Self, impl Rng>, scratch: &mut BitScratch) -> Outcome {
        match pass.paths_if_dense() {
            Some(paths) => densely(pass, paths, &mut scratch.1),
            None => scratch.0.run(pass),
        }
    }
}

/// It gains from wider vectors.
#[multiversion(targets("x86_64+avx2+popcnt+bmi1+bmi2"))]
fn densely<G: Rng>(
    mut pass: Pass<'_, u32, BitRows, G>,
    paths: Paths,
    odds: &mut RowOdds,
) -> Outcome {
    pass.update_every_dyad(paths, odds).map(|()| pass.report)
}

#[derive(Clone, Default)]
pub(crate) struct ListScratch {
    /// Made when first needed.
    bounds: Option<Bounds<SortedLists>>,
    agenda: Agenda,
    star: Star,
}

/// A network too large for the processor's cache waits for memory. If its odds are simple enough, and its ties few,
/// two passes can fetch what they need ahead.
impl Swept for SortedLists {
    type Scratch = ListScratch;

    fn scratch(_: &Layout) -> ListScratch {
        ListScratch::default()
    }

    fn update_all(pass: Pass<'_, u32, Self, impl Rng>, scratch: &mut ListScratch) -> Outcome {
        const MOST_POINTS_PER_NODE: f64 = 32.0;
        let (layout, work) = (pass.layout, &pass.work);
        let points = || work.weights.without_partners.exp() * work.thinning.total(layout);
        match pass.forms == TRIANGLES
            && points() <= MOST_POINTS_PER_NODE * layout.node_count() as f64
        {
            true => by_partners(pass.with_forms(Triangles), scratch),
            false => scratch.bounds.get_or_insert_with(|| Bounds::new(layout)).run(pass),
        }
    }
}

/// Updates the dyads without a shared partner, and then the others. It gains from vector comparisons of short rows.
#[multiversion(targets("x86_64+avx2+popcnt+bmi1+bmi2"))]
fn by_partners<G: Rng>(
    mut pass: Pass<'_, Triangles, SortedLists, G>,
    scratch: &mut ListScratch,
) -> Outcome {
    pass.update_partnerless(&mut scratch.agenda)?;
    pass.update_stars(&mut scratch.star)?;
    Ok(pass.report)
}

/// These hold only models whose forms are [plain](Plain).
impl<const W: usize, const N: usize> Swept for WordRows<W, N> {
    type Scratch = ();

    fn scratch(_: &Layout) {}

    fn update_all(pass: Pass<'_, u32, Self, impl Rng>, _: &mut ()) -> Outcome {
        let forms = pass.forms;
        match pass.layout.has_arcs() {
            _ if forms.has(INFINITE) => {
                let space = &pass.layout.space;
                Ok(pass.update_each(&mut space.dyads()))
            }
            true => by_words(pass.with_forms(Plain::<true>(forms))),
            false => by_words(pass.with_forms(Plain::<false>(forms))),
        }
    }
}

/// It gains from the instructions that count and clear bits.
#[multiversion(targets("x86_64+avx2+popcnt+bmi1+bmi2"))]
fn by_words<F: Forms, R: Storage, G: Rng>(mut pass: Pass<'_, F, R, G>) -> Outcome {
    pass.update_word_rows().map(|()| pass.report)
}
