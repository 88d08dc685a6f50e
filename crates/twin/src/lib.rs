//! A physical simulation of a clockless XOR lattice, its readout chain and a scope.
//!
//! Each gate is a lag: τ·dx/dt = −x + F(delayed inputs), and its output is x thresholded at one
//! half. [`event`] solves that exactly, and [`step`] on a time grid. Times are in seconds.
//!
//! Chaos magnifies a last-bit difference, so `exp` and `log` come from `libm`, which gives the
//! same bits on every CPU, and never from the system's library.

pub mod chip;
pub mod event;
pub mod record;
pub mod render;
pub mod step;
pub mod track;

/// Why a simulation or a rendering cannot be done.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// A quantity is outside its range.
    #[error("{name} must be {wanted}, not {value}")]
    OutOfRange {
        /// The quantity.
        name: &'static str,
        /// Its range, in words.
        wanted: &'static str,
        /// What was given.
        value: f64,
    },
    /// There are no gates.
    #[error("a network needs at least one node")]
    Empty,
    /// The readout chains differ in length.
    #[error("every node needs the same number of readout stages")]
    UnequalChains,
    /// A wire comes from nowhere.
    #[error("node {} has node {} as an input, but the last node is {nodes}", .node + 1, .input + 1)]
    NoSuchNode {
        /// The gate, from 0.
        node: usize,
        /// Its input, from 0.
        input: usize,
        /// The number of gates.
        nodes: usize,
    },
}

/// Passes if `value` is finite and `holds`.
fn require(name: &'static str, value: f64, wanted: &'static str, holds: bool) -> Result<(), Error> {
    if value.is_finite() && holds {
        return Ok(());
    }
    Err(Error::OutOfRange {
        name,
        wanted,
        value,
    })
}

fn positive(name: &'static str, value: f64) -> Result<(), Error> {
    require(name, value, "above zero", value > 0.0)
}

fn not_negative(name: &'static str, value: f64) -> Result<(), Error> {
    require(name, value, "zero or more", value >= 0.0)
}
