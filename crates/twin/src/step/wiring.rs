//! Turns wires into vector loads, since gathering lane by lane would cost more than the physics.
//!
//! In a lattice, consecutive nodes read consecutive neighbours. So the wires of a block of nodes
//! fall into a few taps, each one load from the history. Any graph works; a ragged one needs more.

use crate::chip::{Chip, Gate};

/// Nodes in a block.
pub(super) const LANES: usize = 16;

pub(super) type Lanes = [u16; LANES];

/// The history's shape. Plane p, bit b of a node is its output `p * stride + b` steps ago.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// Steps in a round: no more than the shortest wire takes.
    pub span: usize,
    /// Planes overlap, so that any `span` consecutive steps lie within one.
    pub stride: usize,
    pub planes: usize,
    /// Words in a plane.
    pub width: usize,
    step: f64,
}

/// Whole steps from a gate's output to its reader. An output shows only at the end of the step in
/// which it changed, half a step late on average; rounding the delay down makes up for that.
fn steps_of(delay: f64, step: f64) -> usize {
    (delay / step) as usize + 1
}

impl Layout {
    pub fn new(chip: &Chip, step: f64, width: usize) -> Self {
        let span = steps_of(chip.shortest_delay(), step).min(8);
        let stride = 17 - span;
        let links = chip.gates.iter().flat_map(|gate| &gate.links);
        let longest = links.map(|link| steps_of(link.delay, step)).max();
        Self {
            span,
            stride,
            planes: (longest.unwrap_or(span) - span) / stride + 1,
            width,
            step,
        }
    }
}

/// One load from the history, for those lanes of a block whose wires line up.
pub(super) struct Tap {
    /// The first word to load. The history has [`LANES`] spare words at each end.
    pub start: usize,
    /// A power of two that lifts the round's first step to the top bit; zero in unused lanes.
    pub lift: Lanes,
}

/// The taps of a block of gates.
pub(super) fn taps(gates: &[Gate], layout: Layout) -> Vec<Tap> {
    let mut taps: Vec<Tap> = Vec::new();
    for (lane, gate) in gates.iter().enumerate() {
        for link in &gate.links {
            let steps = steps_of(link.delay, layout.step);
            let plane = (steps - layout.span) / layout.stride;
            let start = LANES + plane * layout.width + link.source - lane;
            let fits = |tap: &Tap| tap.start == start && tap.lift[lane] == 0;
            let index = taps.iter().position(fits).unwrap_or_else(|| {
                let lift = [0; LANES];
                taps.push(Tap { start, lift });
                taps.len() - 1
            });
            taps[index].lift[lane] = 1 << (16 - (steps - plane * layout.stride));
        }
    }
    taps
}
