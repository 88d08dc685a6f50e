//! The readout chains of a group of nodes, step by step.
//!
//! A chain magnifies differences between pulses near its cut-off, so edges rounded to the step at
//! each stage would leave a comb in the widths. Instead a stage is driven for just that share of a
//! step which follows the crossing before it. x passes one half at a known speed, so the share is
//! a ramp in the previous stage's x, one step's travel wide.

use std::array::from_fn;

use multiversion::multiversion;

use super::{BATCH, Chunk, GROUP, decay, decayed, rail, top};
use crate::chip::{Chip, Gate};
use crate::record;
use crate::track::Track;

/// One lag of every chain in the group.
#[repr(C, align(64))]
struct Stage {
    x: [u16; GROUP],
    decay: [u16; GROUP],
    /// What a whole step of high drive adds to x: twice x's travel in a step at the threshold.
    push: [u16; GROUP],
    /// The input at which the ramp begins.
    foot: [u16; GROUP],
}

impl Stage {
    fn new(x: [u16; GROUP], decay: [u16; GROUP]) -> Self {
        let push = decay.map(u16::wrapping_neg);
        let foot = push.map(|push| 0x8000 - push / 4);
        Self {
            x,
            decay,
            push,
            foot,
        }
    }

    /// Takes one step, and replaces `signal`, the previous stage's x, with its own.
    #[inline(always)]
    fn step(&mut self, signal: &mut [u16; GROUP]) {
        for (lane, signal) in signal.iter_mut().enumerate() {
            let above = signal.saturating_sub(self.foot[lane]);
            let push = above.saturating_add(above).min(self.push[lane]);
            *signal = decayed(self.x[lane], self.decay[lane]) + push;
            self.x[lane] = *signal;
        }
    }
}

pub(crate) struct Chains {
    first_node: usize,
    stages: Vec<Stage>,
    /// The last stage's latest output, as a rail.
    level: [u16; GROUP],
    steps_done: u64,
}

impl Chains {
    /// The chains of all nodes, group by group.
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

/// Passes one frame through the chains. Gives a word for each node, with a bit set for each step
/// at which its pad changed, the first step lowest.
#[inline(always)]
fn filter(chains: &mut Chains, frame: &[u16], steps: usize) -> [u16; GROUP] {
    let mut inputs: [u16; GROUP] = from_fn(|lane| frame[lane] << (16 - steps));
    let mut changes = [0; GROUP];
    for step in 0..steps {
        let mut signal = inputs.map(top);
        for stage in &mut chains.stages {
            stage.step(&mut signal);
        }
        let signal = signal.map(top);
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
        // Visiting just the nodes that changed saves a mispredicted branch for each.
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
