//! Turns wires into vector loads, because gathering each lane would cost more than the simulation.
//!
//! In a lattice, consecutive nodes have consecutive neighbours. The wires of a block of nodes can
//! therefore be grouped into a few taps, each of which is one load from the history. Any graph
//! works, but an irregular one needs more taps.

use crate::chip::{Chip, Gate};

/// The nodes per block.
pub(super) const LANES: usize = 32;

pub(super) type Lanes = [u16; LANES];

/// The shape of the history. Bit b of plane p holds a node's output `p * stride + b` steps ago.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// The steps per round. A round is no longer than the shortest wire delay.
    pub span: usize,
    /// Planes overlap, so that any `span` consecutive steps lie within one.
    pub stride: usize,
    pub planes: usize,
    /// The words per plane.
    pub width: usize,
    step: f64,
}

/// Returns a wire's delay in whole steps. An output appears only at the end of the step in which it
/// changed, which is half a step late on average. Rounding the delay down compensates for that.
fn delay_in_steps(delay: f64, step: f64) -> usize {
    (delay / step) as usize + 1
}

impl Layout {
    pub fn new(chip: &Chip, step: f64, width: usize) -> Self {
        let span = delay_in_steps(chip.shortest_delay(), step).min(8);
        let stride = 17 - span;
        let links = chip.gates.iter().flat_map(|gate| &gate.links);
        let longest = links.map(|link| delay_in_steps(link.delay, step)).max();
        Self {
            span,
            stride,
            planes: (longest.unwrap_or(span) - span) / stride + 1,
            width,
            step,
        }
    }
}

/// One load from the history, shared by the lanes of a block whose wires line up.
pub(super) struct Tap {
    /// The first word to load. The history has [`LANES`] spare words at each end.
    pub start: usize,
    /// A power of two that shifts the round's first step to the top bit. It is zero in unused
    /// lanes.
    pub multiplier: Lanes,
}

/// Returns the taps of a block of gates.
pub(super) fn taps(gates: &[Gate], layout: Layout) -> Vec<Tap> {
    let mut taps: Vec<Tap> = Vec::new();
    for (lane, gate) in gates.iter().enumerate() {
        for link in &gate.links {
            let steps = delay_in_steps(link.delay, layout.step);
            let plane = (steps - layout.span) / layout.stride;
            let start = LANES + plane * layout.width + link.source - lane;
            let fits = |tap: &Tap| tap.start == start && tap.multiplier[lane] == 0;
            let index = taps.iter().position(fits).unwrap_or_else(|| {
                let multiplier = [0; LANES];
                taps.push(Tap { start, multiplier });
                taps.len() - 1
            });
            taps[index].multiplier[lane] = 1 << (16 - (steps - plane * layout.stride));
        }
    }
    taps
}
