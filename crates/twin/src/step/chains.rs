//! Simulates the readout chains of a group of nodes, one time step at a time.
//!
//! A chain magnifies differences between pulses near its cut-off. Rounding the edges to the step at
//! each stage would therefore leave a comb pattern in the histogram of widths. Instead, a stage is
//! driven only for the fraction of a step that follows the previous stage's crossing. Since x
//! passes one half at a known speed, this fraction is a linear ramp in the previous stage's x. The
//! ramp is as wide as the change of x in one step.

use std::array::{from_fn, from_mut};
use std::hint::black_box;

use super::{BATCH, Chunk, GROUP, decay, decayed, rail, rail_of_top_bit};
use crate::chip::{Chip, Gate};
use crate::record;
use crate::track::Track;
use crate::vector::widest_vectors;

/// The x of every node in the group, at one point of the chains, for each step of a batch.
#[repr(C, align(64))]
struct Signals([[u16; GROUP]; 16 * BATCH]);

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

    /// Takes one step from `x`, and replaces `signal`, the previous stage's x, with the new one.
    #[inline(always)]
    fn step(&self, x: &mut [u16; GROUP], signal: &mut [u16; GROUP]) {
        for (lane, signal) in signal.iter_mut().enumerate() {
            let above = signal.saturating_sub(self.ramp_start[lane]);
            let increment = above.saturating_add(above).min(self.increment[lane]);
            *signal = decayed(x[lane], self.decay[lane]) + increment;
            x[lane] = *signal;
        }
    }
}

pub(crate) struct Chains {
    group: usize,
    stages: Vec<Stage>,
    /// The last stage's latest output, as 0 or 1.
    level: [u64; GROUP],
    steps_done: u64,
}

impl Chains {
    /// Returns the chains of all nodes, in groups.
    pub fn all(chip: &Chip, step: f64) -> Vec<Self> {
        let groups = chip.gates.chunks(GROUP).enumerate();
        groups
            .map(|(group, gates)| Self::new(group, gates, step))
            .collect()
    }

    fn new(group: usize, gates: &[Gate], step: f64) -> Self {
        let lanes = |word: &dyn Fn(&Gate) -> u16| from_fn(|lane| gates.get(lane).map_or(0, word));
        let level = lanes(&|gate| rail(gate.start));
        let stages = (0..gates[0].readout.len())
            .map(|stage| Stage::new(level, lanes(&|gate| decay(step, gate.readout[stage]))));
        Self {
            group,
            stages: stages.collect(),
            level: level.map(|rail| u64::from(rail & 1)),
            steps_done: 0,
        }
    }
}

/// Passes the signals of several steps through `N` consecutive stages. The x of up to three
/// stages fit in the CPU's registers.
#[inline(always)]
fn filter<const N: usize>(stages: &mut [Stage; N], signals: &mut [[u16; GROUP]]) {
    let mut xs = stages.each_ref().map(|stage| stage.x);
    for signal in signals {
        let mut passing = *signal;
        // If the compiler can see that the decays are constant, it widens them to 32 bits before
        // the loop, and the multiplication takes five instructions instead of one.
        for (stage, x) in black_box(&*stages).iter().zip(&mut xs) {
            stage.step(x, &mut passing);
        }
        *signal = passing;
    }
    for (stage, x) in stages.iter_mut().zip(xs) {
        stage.x = x;
    }
}

/// Turns a frame, which has one bit per step, into the rails for each step.
#[inline(always)]
fn unpack(frame: &[u16; GROUP], signals: &mut [[u16; GROUP]]) {
    let mut inputs: [u16; GROUP] = from_fn(|lane| frame[lane] << (16 - signals.len()));
    for signal in signals {
        *signal = inputs.map(rail_of_top_bit);
        inputs = inputs.map(|word| word << 1);
    }
}

/// Returns each node's outputs as a word in which the first step is the lowest bit.
#[inline(always)]
fn pack(signals: &[[u16; GROUP]]) -> [u16; GROUP] {
    let mut words = [0; GROUP];
    for signal in signals.iter().rev() {
        words = from_fn(|lane| words[lane] << 1 | signal[lane] >> 15);
    }
    words
}

widest_vectors! {
    fn drain(chains: &mut Chains, chunk: &Chunk, tracks: &mut [Track]) {
        let steps = BATCH * chunk.steps;
        let mut signals = Signals([[0; GROUP]; 16 * BATCH]);
        let signals = &mut signals.0[..steps];
        let frames = &chunk.words[chains.group * chunk.frames..][..chunk.frames];
        for batch in frames.chunks_exact(BATCH) {
            for (frame, signals) in batch.iter().zip(signals.chunks_exact_mut(chunk.steps)) {
                unpack(frame, signals);
            }
            let (triples, others) = chains.stages.as_chunks_mut::<3>();
            let (pairs, singles) = others.as_chunks_mut::<2>();
            for stages in triples {
                filter(stages, signals);
            }
            for stages in pairs {
                filter(stages, signals);
            }
            for stage in singles {
                filter(from_mut(stage), signals);
            }
            let mut levels = [0_u64; GROUP];
            for (index, signals) in signals.chunks(16).enumerate() {
                for (all, word) in levels.iter_mut().zip(pack(signals)) {
                    *all |= u64::from(word) << (16 * index);
                }
            }
            // A bit is set for each step at which the node's pad changed.
            let edges: [u64; GROUP] = from_fn(|lane| {
                let before = levels[lane] << 1 | chains.level[lane];
                (levels[lane] ^ before) & u64::MAX >> (64 - steps)
            });
            chains.level = levels.map(|bits| bits >> (steps - 1));
            // Visiting only the nodes that changed avoids a mispredicted branch per node.
            let lanes = edges[..tracks.len()].iter().enumerate();
            let changed = lanes.fold(0, |mask, (lane, &bits)| mask | u64::from(bits != 0) << lane);
            for lane in set_bits(changed) {
                for step in set_bits(edges[lane]) {
                    tracks[lane].push(chains.steps_done + step as u64);
                }
            }
            chains.steps_done += steps as u64;
        }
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
