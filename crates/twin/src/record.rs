//! Records every node through its readout chain, with either engine.
//!
//! Neighbours exchange edges about every 100 ps, which is far too often to split a lattice between
//! threads. However, most of the work is in the readout chains, which do not affect the lattice. So
//! one thread runs the lattice one chunk ahead, while all threads pass the previous chunk through
//! the chains.

use std::ops::Range;

use rayon::prelude::*;

use crate::chip::Chip;
use crate::track::Track;
use crate::{Error, event, not_negative, positive, require, step};

/// A slice takes about 0.1 s to compute.
const CHUNKS_PER_SLICE: u64 = 16;

/// How to solve the model.
#[derive(Clone, Copy, Debug)]
pub enum Engine {
    /// Solve it exactly, and round the recorded edges to [`event::TICK`].
    Event,
    /// Solve it in time steps of this length.
    Step(f64),
}

/// The part of an engine that simulates the lattice.
pub(crate) trait Source: Send + Sync {
    /// The nodes' outputs over an interval of time.
    type Chunk: Default + Send + Sync;

    /// Returns the number of ticks per chunk.
    fn chunk_ticks(&self) -> u64;

    /// Overwrites `chunk` with the next interval.
    fn fill(&mut self, chunk: &mut Self::Chunk);
}

/// The part of an engine that simulates the readout of a few consecutive nodes.
pub(crate) trait Chains<Chunk>: Send + Sync {
    /// The number of nodes that one instance handles.
    const NODES: usize;

    /// Passes the next chunk through the chains, and adds the edges to these nodes' `tracks`.
    fn drain(&mut self, chunk: &Chunk, tracks: &mut [Track]);
}

type ProcessChunk = Box<dyn FnMut(bool, &mut [Track]) + Send + Sync>;

/// Returns the ticks per chunk, and a function that passes one chunk through the chains. If its
/// first argument is true, that function also computes the next chunk in parallel.
fn pipeline<S: Source + 'static, C: Chains<S::Chunk> + 'static>(
    mut source: S,
    mut chains: Vec<C>,
) -> (u64, ProcessChunk) {
    let chunk_ticks = source.chunk_ticks();
    let (mut ready, mut next) = <(S::Chunk, S::Chunk)>::default();
    source.fill(&mut ready);
    let process_chunk = move |more: bool, tracks: &mut [Track]| {
        let groups = chains.par_iter_mut().zip(tracks.par_chunks_mut(C::NODES));
        let groups = groups.with_max_len(1);
        rayon::join(
            || more.then(|| source.fill(&mut next)),
            || groups.for_each(|(chains, tracks)| chains.drain(&ready, tracks)),
        );
        std::mem::swap(&mut ready, &mut next);
    };
    (chunk_ticks, Box::new(process_chunk))
}

/// A running simulation. It works in slices, so that its caller can show progress or stop it.
pub struct Recorder {
    process_chunk: ProcessChunk,
    chunks_left: u64,
    tick: f64,
    tracks: Vec<Track>,
}

impl Recorder {
    /// Prepares to record the times in `window`. The time before the window is the warm-up.
    pub fn new(chip: &Chip, engine: Engine, window: Range<f64>) -> Result<Self, Error> {
        not_negative("the warm-up", window.start)?;
        positive("the duration", window.end - window.start)?;
        let (tick, (chunk_ticks, process_chunk)) = match engine {
            Engine::Event => {
                let chains = event::Chains::all(chip);
                (event::TICK, pipeline(event::Lattice::new(chip), chains))
            }
            Engine::Step(step) => {
                let lattice = step::Lattice::new(chip, step)?;
                let chains = step::Chains::all(chip, step);
                (step, pipeline(lattice, chains))
            }
        };
        let [start, end] = [window.start, window.end].map(|time| (time / tick).round() as u64);
        require("the duration", window.end, "under 2⁵³ ticks", end < 1 << 53)?;
        let gates = chip.gates.iter();
        Ok(Self {
            process_chunk,
            chunks_left: end.div_ceil(chunk_ticks),
            tick,
            tracks: gates.map(|g| Track::new(g.start, start..end)).collect(),
        })
    }

    /// Returns the tracks' unit of time.
    pub fn tick(&self) -> f64 {
        self.tick
    }

    /// Returns the number of calls to [`Self::advance`] that remain.
    pub fn slices_left(&self) -> u64 {
        self.chunks_left.div_ceil(CHUNKS_PER_SLICE)
    }

    /// Simulates one slice, on the current rayon pool.
    pub fn advance(&mut self) {
        for _ in 0..CHUNKS_PER_SLICE.min(self.chunks_left) {
            self.chunks_left -= 1;
            (self.process_chunk)(self.chunks_left > 0, &mut self.tracks);
        }
    }

    /// Ends the simulation and returns each node's edges.
    pub fn finish(&mut self) -> Vec<Track> {
        self.chunks_left = 0;
        std::mem::take(&mut self.tracks)
    }
}
