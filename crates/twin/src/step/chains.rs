//! Simulates the readout chains of a group of nodes, one time step at a time.
//!
//! A chain magnifies differences between pulses near its cut-off. Rounding the edges to the step at
//! each stage would therefore leave a comb pattern in the histogram of widths. Instead, a stage is
//! driven only for the fraction of a step that follows the previous stage's crossing. Since x
//! passes one half at a known speed, this fraction is a linear ramp in the previous stage's x. The
//! ramp is as wide as the change of x in one step.

use std::array::from_fn;

use multiversion::multiversion;

use super::{BATCH, Chunk, GROUP, decay, decayed, rail, rail_of_top_bit};
use crate::chip::{Chip, Gate};
use crate::record;
use crate::track::Track;

/// One stage of every chain in the group.
#[repr(C, align(64))]
struct Stage {
    x: [u16; GROUP],
    decay: [u16; GROUP],
    /// What a full step of high drive adds to x. It is twice the change per step at the threshold.
    increment: [u16; GROUP],
    /// The input at which the ramp begins.
    ramp_start: [u16; GROUP],
}

impl Stage {
    fn new(x: [u16; GROUP], decay: [u16; GROUP]) -> Self {
        let increment = decay.map(u16::wrapping_neg);
        let ramp_start = increment.map(|increment| 0x8000 - increment / 4);
        Self {
            x,
            decay,
            increment,
            ramp_start,
        }
    }

    /// Takes one step, and replaces `signal`, the previous stage's x, with its own.
    #[inline(always)]
    fn step(&mut self, signal: &mut [u16; GROUP]) {
        for (lane, signal) in signal.iter_mut().enumerate() {
            let above = signal.saturating_sub(self.ramp_start[lane]);
            let increment = above.saturating_add(above).min(self.increment[lane]);
            *signal = decayed(self.x[lane], self.decay[lane]) + increment;
            self.x[lane] = *signal;
        }
    }
}

pub(crate) struct Chains {
    first_node: usize,
    stages: Vec<Stage>,
    /// The last stage's latest output, as all ones or all zeros.
    level: [u16; GROUP],
    steps_done: u64,
}

impl Chains {
    /// Returns the chains of all nodes, in groups.
    pub fn all(chip: &Chip, step: f64) -> Vec<Self> {
        let groups = chip.gates.chunks(GROUP).enumerate();
        groups
            .map(|(group, gates)| Self::new(group * GROUP, gates, step))
            .collect()
    }

    fn new(first_node: usize, gates: &[Gate], step: f64) -> Self {
        let lanes = |word: &dyn Fn(&Gate) -> u16| from_fn(|lane| gates.get(lane).map_or(0, word));
        let level = lanes(&|gate| rail(gate.start));
        let stages = (0..gates[0].readout.len())
            .map(|stage| Stage::new(level, lanes(&|gate| decay(step, gate.readout[stage]))));
        Self {
            first_node,
            stages: stages.collect(),
            level,
            steps_done: 0,
        }
    }
}

/// Passes one frame through the chains, and returns one word per node. A bit is set for each step
/// at which the node's pad changed. The first step is the lowest bit.
#[inline(always)]
fn filter(chains: &mut Chains, frame: &[u16], steps: usize) -> [u16; GROUP] {
    let mut inputs: [u16; GROUP] = from_fn(|lane| frame[lane] << (16 - steps));
    let mut changes = [0; GROUP];
    for step in 0..steps {
        let mut signal = inputs.map(rail_of_top_bit);
        for stage in &mut chains.stages {
            stage.step(&mut signal);
        }
        let signal = signal.map(rail_of_top_bit);
        for lane in 0..GROUP {
            changes[lane] |= (signal[lane] ^ chains.level[lane]) & 1 << step;
            inputs[lane] <<= 1;
        }
        chains.level = signal;
    }
    changes
}

#[multiversion(targets("x86_64+avx2"))]
fn drain(chains: &mut Chains, chunk: &Chunk, tracks: &mut [Track]) {
    for batch in chunk.words.chunks_exact(chunk.width * BATCH) {
        let mut edges = [0_u64; GROUP];
        for (index, frame) in batch.chunks_exact(chunk.width).enumerate() {
            let changes = filter(chains, &frame[chains.first_node..][..GROUP], chunk.steps);
            for (all, word) in edges.iter_mut().zip(changes) {
                *all |= u64::from(word) << (index * chunk.steps);
            }
        }
        // Visiting only the nodes that changed avoids a mispredicted branch per node.
        let lanes = edges[..tracks.len()].iter().enumerate();
        let changed = lanes.fold(0, |mask, (lane, &bits)| mask | u64::from(bits != 0) << lane);
        for lane in set_bits(changed) {
            for step in set_bits(edges[lane]) {
                tracks[lane].push(chains.steps_done + step as u64);
            }
        }
        chains.steps_done += (BATCH * chunk.steps) as u64;
    }
}

#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

impl record::Chains<Chunk> for Chains {
    const NODES: usize = GROUP;

    fn drain(&mut self, chunk: &Chunk, tracks: &mut [Track]) {
        drain(self, chunk, tracks);
    }
}
