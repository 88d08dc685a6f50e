//! Records every node through the readout chain, with either engine.
//!
//! Neighbours trade edges every 100 ps or so, far too often for threads to share a lattice. But
//! most of the work is in the readout chains, which feed nothing back. So one thread runs the
//! lattice a chunk ahead, while all take the last chunk through the chains.

use std::ops::Range;

use rayon::prelude::*;

use crate::chip::Chip;
use crate::track::Track;
use crate::{Error, event, not_negative, positive, require, step};

/// Chunks in a slice: about a tenth of a second's work.
const SLICE: u64 = 16;

/// How to solve the model.
#[derive(Clone, Copy, Debug)]
pub enum Engine {
    /// Exactly; the recorded edges are then rounded to [`event::TICK`].
    Event,
    /// In steps of this length.
    Step(f64),
}

/// The lattice half of an engine.
pub(crate) trait Source: Send + Sync {
    /// The nodes' outputs over a stretch of time.
    type Chunk: Default + Send + Sync;

    /// How many ticks a chunk spans.
    fn chunk_ticks(&self) -> u64;

    /// Overwrites `chunk` with the next stretch.
    fn fill(&mut self, chunk: &mut Self::Chunk);
}

/// The readout half of an engine, for a few consecutive nodes.
pub(crate) trait Chains<Chunk>: Send + Sync {
    /// How many nodes.
    const NODES: usize;

    /// Passes the next stretch through, to these nodes' `tracks`.
    fn drain(&mut self, chunk: &Chunk, tracks: &mut [Track]);
}

type Turn = Box<dyn FnMut(bool, &mut [Track]) + Send + Sync>;

/// Each call drains one chunk and, if told that more follow, fills the next meanwhile.
fn pipeline<S: Source + 'static, C: Chains<S::Chunk> + 'static>(
    mut source: S,
    mut chains: Vec<C>,
) -> (u64, Turn) {
    let chunk_ticks = source.chunk_ticks();
    let (mut ready, mut next) = <(S::Chunk, S::Chunk)>::default();
    source.fill(&mut ready);
    let turn = move |more: bool, tracks: &mut [Track]| {
        let groups = chains.par_iter_mut().zip(tracks.par_chunks_mut(C::NODES));
        let groups = groups.with_max_len(1);
        rayon::join(
            || more.then(|| source.fill(&mut next)),
            || groups.for_each(|(chains, tracks)| chains.drain(&ready, tracks)),
        );
        std::mem::swap(&mut ready, &mut next);
    };
    (chunk_ticks, Box::new(turn))
}

/// A simulation under way. It runs in slices, so that its caller can show progress or stop.
pub struct Recorder {
    turn: Turn,
    chunks_left: u64,
    tick: f64,
    tracks: Vec<Track>,
}

impl Recorder {
    /// Prepares to record the times in `window`; what comes before it is warm-up.
    pub fn new(chip: &Chip, engine: Engine, window: Range<f64>) -> Result<Self, Error> {
        not_negative("the warm-up", window.start)?;
        positive("the duration", window.end - window.start)?;
        let (tick, (chunk_ticks, turn)) = match engine {
            Engine::Event => {
                let chains = event::Chain::all(chip);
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
            turn,
            chunks_left: end.div_ceil(chunk_ticks),
            tick,
            tracks: gates.map(|g| Track::new(g.start, start..end)).collect(),
        })
    }

    /// The tracks' unit of time.
    pub fn tick(&self) -> f64 {
        self.tick
    }

    /// How many more calls of [`Self::advance`] complete the record.
    pub fn slices_left(&self) -> u64 {
        self.chunks_left.div_ceil(SLICE)
    }

    /// Simulates one slice, on the current rayon pool.
    pub fn advance(&mut self) {
        for _ in 0..SLICE.min(self.chunks_left) {
            self.chunks_left -= 1;
            (self.turn)(self.chunks_left > 0, &mut self.tracks);
        }
    }

    /// Ends the simulation and hands over each node's edges.
    pub fn finish(&mut self) -> Vec<Track> {
        self.chunks_left = 0;
        std::mem::take(&mut self.tracks)
    }
}
