//! SVG plots of draws, goodness of fit, trajectories and lattices.

mod axes;
mod draws;
mod figure;
mod gof;
mod lattice;
mod trajectory;

pub use figure::Plot;
