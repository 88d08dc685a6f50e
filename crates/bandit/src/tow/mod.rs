//! Tug-of-war: play the arm with the highest Xᵢ + k·Bᵢ.
//!
//! Bᵢ differs from Qᵢ·M/(M−1) by a term common to all arms, so arms are compared by
//! Xᵢ + k·M/(M−1)·Qᵢ, in double precision.

mod agent;
mod batch;
mod scan;
mod top_two;

pub use agent::{Omega, TugOfWar};
pub use batch::play;
pub use scan::Signal;

// Both keep every sum within single precision's range, which the first pass of a scan uses.
pub(crate) const LARGEST_K: f64 = 1e18;
pub(crate) const LARGEST_SIGNAL: f32 = 1e30;
