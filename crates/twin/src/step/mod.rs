//! The fixed-step engine, which simulates many nodes at once as 16-bit lanes of a vector.
//!
//! A lane holds x from 0 to 65,535, so its top bit is the output. All arithmetic is on integers, so
//! the result is the same at any vector width. Past outputs are stored as words with one bit per
//! step. The newest step is the lowest bit.

mod chains;
mod lattice;
mod wiring;

pub(crate) use chains::Chains;
pub(crate) use lattice::Lattice;

/// The number of nodes that are read out together. It is enough to hide the multiplication latency.
const GROUP: usize = 64;

/// The number of frames that are read out together. One node's steps in them fit in 64 bits.
const BATCH: usize = 4;

/// Every node's outputs, as frames with one word per node.
#[derive(Default)]
pub(crate) struct Chunk {
    /// All frames of the first group of nodes, then those of the second, and so on.
    words: Vec<[u16; GROUP]>,
    frames: usize,
    /// The steps per frame.
    steps: usize,
}

/// Returns the fraction of x that is left after one step, in units of 1/65,536.
fn decay(step: f64, time_constant: f64) -> u16 {
    ((libm::exp(-step / time_constant) * 65_536.0).round() as u16).max(1)
}

/// Returns the rail for a level: a word of ones for high, or of zeros for low.
fn rail(high: bool) -> u16 {
    u16::from(high).wrapping_neg()
}

/// Returns all ones if the top bit of `word` is set, and otherwise all zeros.
#[inline(always)]
fn rail_of_top_bit(word: u16) -> u16 {
    (word.cast_signed() >> 15).cast_unsigned()
}

/// Returns what is left of x after one step. A high drive then adds the complement of `decay`.
#[inline(always)]
fn decayed(x: u16, decay: u16) -> u16 {
    ((u32::from(x) * u32::from(decay)) >> 16) as u16
}
