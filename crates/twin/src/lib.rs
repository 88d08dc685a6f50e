//! A physical simulation of a clockless XOR lattice, its readout chain and an oscilloscope.
//!
//! Each gate is a first-order low-pass filter, τ·dx/dt = −x + F(delayed inputs), and its output is
//! x thresholded at one half. [`event`] solves this exactly, and [`step`] solves it on a time grid.
//! Times are in seconds.
//!
//! Chaos magnifies even a difference in the last bit. Therefore `exp` and `log` never come from the
//! system's library, but from `libm` or from our own vector versions of its functions. These give
//! the same bits on every CPU.

pub mod chip;
pub mod event;
pub mod record;
pub mod render;
pub mod step;
pub mod track;
mod vector;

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
        /// The value that was given.
        value: f64,
    },
    /// There are no gates.
    #[error("a network needs at least one node")]
    Empty,
    /// The readout chains differ in length.
    #[error("every node needs the same number of readout stages")]
    UnequalChains,
    /// A wire comes from a node that does not exist.
    #[error("node {} has node {} as an input, but the last node is {nodes}", .node + 1, .input + 1)]
    NoSuchNode {
        /// The gate, numbered from 0.
        node: usize,
        /// Its input, numbered from 0.
        input: usize,
        /// The number of gates.
        nodes: usize,
    },
}

/// Returns an error unless `value` is finite and `condition` is true.
fn require(
    name: &'static str,
    value: f64,
    wanted: &'static str,
    condition: bool,
) -> Result<(), Error> {
    if value.is_finite() && condition {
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
