//! The exact engine, which uses closed-form solutions from one edge to the next.

mod chain;
mod lattice;
mod list;
mod low_pass;
mod math;

pub(crate) use chain::Chains;
pub use lattice::Lattice;

/// The unit to which recorded edges are rounded. The dynamics are never rounded.
pub const TICK: f64 = 1e-12;
