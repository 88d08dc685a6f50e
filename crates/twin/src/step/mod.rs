//! The fixed-step engine: many nodes at once, each a 16-bit lane of a vector.
//!
//! A lane holds x from 0 to 65,535, so its top bit is the output. All arithmetic is on integers,
//! and so gives the same bits at any vector width. Past outputs are kept as words with one bit a
//! step, the newest lowest.

mod chains;
mod lattice;
mod wiring;

pub(crate) use chains::Chains;
pub(crate) use lattice::Lattice;

/// Nodes that go through the readout together: enough vectors to hide a multiplication's latency.
const GROUP: usize = 64;

/// Frames that go through the readout together; a node's steps in them fit 64 bits.
const BATCH: usize = 4;

/// Every node's outputs, as frames of one word a node.
#[derive(Default)]
pub(crate) struct Chunk {
    words: Vec<u16>,
    /// Words in a frame: the nodes, padded to whole groups.
    width: usize,
    /// Steps in a frame.
    steps: usize,
}

/// The share of x that is left after a step, in 65,536ths.
fn decay(step: f64, lag: f64) -> u16 {
    ((libm::exp(-step / lag) * 65_536.0).round() as u16).max(1)
}

/// A word of ones for high, of zeros for low.
fn rail(high: bool) -> u16 {
    u16::from(high).wrapping_neg()
}

/// The rail that a word's top bit names.
#[inline(always)]
fn top(word: u16) -> u16 {
    (word.cast_signed() >> 15).cast_unsigned()
}

/// What is left of x after one step. A high drive adds the complement of `decay` to it.
#[inline(always)]
fn decayed(x: u16, decay: u16) -> u16 {
    ((u32::from(x) * u32::from(decay)) >> 16) as u16
}
