//! Everything that ends the command with exit code 2.

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    File(#[from] intractable_io::Error),
    #[error(transparent)]
    Network(#[from] ergm_stats::Error),
    #[error(transparent)]
    Lattice(#[from] lattice_models::Error),
    #[error("{}", .0.root())]
    Method(#[from] intractable::Error),
    #[error("cannot start threads: {0}")]
    Threads(#[from] rayon::ThreadPoolBuildError),
    #[error("cannot watch for Ctrl-C: {0}")]
    Signals(std::io::Error),
    #[error("cannot write the result: {0}")]
    Output(std::io::Error),
}
