//! The exact engine, which uses closed-form solutions from one edge to the next.

mod chain;
mod lattice;
mod low_pass;

pub(crate) use chain::Chain;
pub use lattice::Lattice;

/// The unit to which recorded edges are rounded. The dynamics are never rounded.
pub const TICK: f64 = 1e-12;
