//! Maximum likelihood.

mod automatic;
mod averaging;
mod exact;
mod local;
mod mcmle;
mod method;
mod mple;
mod pipeline;
mod release;
mod report;
mod samcmc;
mod spanning;
mod ssa;
mod tapered;
mod trajectories;

pub use automatic::MaximumLikelihood;
pub use exact::Exact;
pub use mcmle::Mcmle;
pub use mple::Mple;
pub use samcmc::{PublishedSettings, Samcmc};
pub use ssa::Ssa;
pub use tapered::Tapered;
