//! The dyads that are free and were observed, in groups with equal values of some covariates.

use super::change::{Change, NetChange};
use super::view::View;

pub(crate) struct Group<'a> {
    /// What a tie adds to each of the statistics that were asked for.
    pub(crate) values: &'a [f64],
    pub(crate) tied: bool,
    pub(crate) dyads: f64,
}

/// The `statistics` must be dyad-independent. If all are tabulated this costs the ties plus the pairs of
/// classes, and otherwise it visits every dyad.
pub(crate) fn for_each_group(
    graph: &dyn View,
    statistics: &[usize],
    visit: &mut dyn FnMut(Group<'_>),
) {
    let layout = &**graph.layout();
    let (space, classes) = (&layout.space, &layout.classes);
    let is_direct = statistics.iter().any(|&at| layout.is_direct(at));
    let mut place = vec![None; layout.names.len()];
    statistics.iter().enumerate().for_each(|(index, &at)| place[at] = Some(index));
    let (mut net, mut values) = (NetChange::new(layout), vec![0.0; statistics.len()]);
    let mut report = |i: usize, j: usize, tied: bool, dyads: f64| {
        let mut change = net.times(layout, 1.0);
        change.pattern(classes.pattern(i, j));
        if is_direct {
            layout.for_each_direct(i, j, false, |at, value| change.value(at, value));
        }
        values.fill(0.0);
        net.drain(layout, |at, value| {
            if let Some(index) = place[at] {
                values[index] = value;
            }
        });
        visit(Group { values: &values, tied, dyads });
    };
    if is_direct || space.is_listed() || !classes.knows_blocks {
        return space.for_each_free(&mut |i, j| {
            if !space.is_missing(i, j) {
                report(i, j, graph.has_tie(i, j), 1.0);
            }
        });
    }
    // Without direction, a dyad is stored with its lower node, and so its lower class, first.
    let count = classes.count();
    let cell =
        |i: usize, j: usize| classes.of_node[i] as usize * count + classes.of_node[j] as usize;
    let (mut tied, mut excluded) = (vec![0.0; count * count], vec![0.0; count * count]);
    for (i, j) in graph.ties() {
        tied[cell(i, j)] += f64::from(space.is_free(i, j));
    }
    for &(i, j) in space.held.iter().chain(&space.missing) {
        excluded[cell(i as usize, j as usize)] += 1.0;
    }
    let size = |class: usize| (classes.starts[class + 1] - classes.starts[class]) as f64;
    for cell in (0..count * count).filter(|&cell| classes.is_open[cell]) {
        let (a, b) = (cell / count, cell % count);
        let pairs = size(a) * (size(b) - f64::from(a == b));
        let dyads = match layout.has_arcs() {
            false if a > b => continue,
            false if a == b => pairs / 2.0,
            _ => pairs,
        };
        for (tied, dyads) in [(true, tied[cell]), (false, dyads - tied[cell] - excluded[cell])] {
            if dyads > 0.0 {
                report(classes.starts[a], classes.starts[b], tied, dyads);
            }
        }
    }
}
