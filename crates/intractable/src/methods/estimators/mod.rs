//! Maximum likelihood.

mod automatic;
mod averaging;
mod exact;
mod local;
mod mcmle;
mod method;
mod mple;
mod pipeline;
mod report;
mod samcmc;
mod ssa;
mod trajectories;

pub use automatic::MaximumLikelihood;
pub use exact::Exact;
pub use mcmle::Mcmle;
pub use mple::Mple;
pub use samcmc::{PublishedSettings, Samcmc};
pub use ssa::Ssa;
