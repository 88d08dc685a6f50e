//! The readout chains of a group of nodes, step by step.

use std::array::from_fn;

use multiversion::multiversion;

use super::{BATCH, Chunk, GROUP, decay, rail, relax, top};
use crate::chip::{Chip, Readout};
use crate::record;
use crate::track::Track;

/// One word for each node of the group.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([u16; GROUP]);

pub(crate) struct Chains {
    first_node: usize,
    decay: u16,
    /// x of each stage.
    stages: Vec<Row>,
    /// The last stage's latest output, as a rail.
    level: Row,
    steps_done: u64,
}

impl Chains {
    /// The chains of all nodes, group by group.
    pub fn all(chip: &Chip, readout: Readout, step: f64) -> Vec<Self> {
        let groups = chip.gates.chunks(GROUP).enumerate();
        groups
            .map(|(group, gates)| {
                let level = Row(from_fn(|i| rail(gates.get(i).is_some_and(|g| g.start))));
                Self {
                    first_node: group * GROUP,
                    decay: decay(step, readout.lag),
                    stages: vec![level; readout.stages.into()],
                    level,
                    steps_done: 0,
                }
            })
            .collect()
    }
}

/// Spreads a frame's words over `signal`, one row of rails a step.
#[inline(always)]
fn unpack(words: &[u16], signal: &mut [Row]) {
    let mut words: [u16; GROUP] = from_fn(|lane| words[lane] << (16 - signal.len()));
    for row in signal {
        for (rail, word) in row.0.iter_mut().zip(&mut words) {
            *rail = top(*word);
            *word <<= 1;
        }
    }
}

/// Replaces `signal` with what one stage makes of it.
#[inline(always)]
fn filter(stage: &mut Row, decay: u16, signal: &mut [Row]) {
    let mut xs = stage.0;
    for row in signal {
        for (rail, x) in row.0.iter_mut().zip(&mut xs) {
            *x = relax(*x, decay, *rail);
            *rail = top(*x);
        }
    }
    stage.0 = xs;
}

/// For each node, a word with a bit set for each step at which it changed, the first lowest.
#[inline(always)]
fn changes(level: &mut Row, signal: &[Row]) -> Row {
    let (mut levels, mut words) = (level.0, [0_u16; GROUP]);
    for (step, row) in signal.iter().enumerate() {
        for lane in 0..GROUP {
            words[lane] |= (row.0[lane] ^ levels[lane]) & 1 << step;
        }
        levels = row.0;
    }
    level.0 = levels;
    Row(words)
}

#[multiversion(targets("x86_64+avx2"))]
fn drain(chains: &mut Chains, chunk: &Chunk, tracks: &mut [Track]) {
    let mut signal = [Row([0; GROUP]); 16 * BATCH];
    let signal = &mut signal[..chunk.steps * BATCH];
    for batch in chunk.words.chunks_exact(chunk.width * BATCH) {
        let frames = batch.chunks_exact(chunk.width);
        for (frame, rows) in frames.zip(signal.chunks_exact_mut(chunk.steps)) {
            unpack(&frame[chains.first_node..][..GROUP], rows);
        }
        for stage in &mut chains.stages {
            filter(stage, chains.decay, signal);
        }
        let mut edges = [0_u64; GROUP];
        for (frame, rows) in signal.chunks_exact(chunk.steps).enumerate() {
            for (all, word) in edges.iter_mut().zip(changes(&mut chains.level, rows).0) {
                *all |= u64::from(word) << (frame * chunk.steps);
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
        chains.steps_done += signal.len() as u64;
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
