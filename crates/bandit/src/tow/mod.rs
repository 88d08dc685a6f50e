//! Tug-of-war: play the arm with the highest Xᵢ + k·Bᵢ.
//!
//! Bᵢ differs from Qᵢ·M/(M−1) by a term common to all arms, so arms are compared by
//! Xᵢ + k·M/(M−1)·Qᵢ, in double precision.

mod agent;
mod batch;
mod lanes;
mod scan;
mod standings;
mod sweep;
mod top_two;

pub use agent::TugOfWar;
pub use batch::play;
pub use scan::Signal;
pub use standings::Omega;
pub use sweep::{Bounds, summarise};

// These limits keep every sum within the range of single precision, which a scan uses first.
pub(crate) const MAX_K: f64 = 1e18;
pub(crate) const MAX_SIGNAL: f32 = 1e30;
