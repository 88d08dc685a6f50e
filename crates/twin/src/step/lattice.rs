//! The lattice, a round of steps at a time.

use multiversion::multiversion;

use super::wiring::{LANES, Lanes, Layout, Tap, taps};
use super::{BATCH, Chunk, GROUP, decay, decayed, rail, top};
use crate::chip::{Chip, Gate, Noise};
use crate::record::Source;
use crate::{Error, positive, require};

/// Words in a chunk: a few milliseconds' work, and small enough to stay in the shared cache.
const CHUNK_WORDS: usize = 1 << 20;

pub(crate) struct Lattice {
    layout: Layout,
    /// For each block, its taps.
    taps: Vec<Vec<Tap>>,
    history: Vec<u16>,
    // One word a node in each.
    xnor: Vec<u16>,
    decay: Vec<u16>,
    x: Vec<u16>,
    drive: Vec<u16>,

    step: f64,
    lags: Vec<f64>,
    noise: Option<Noise>,
    until_noise: f64,
}

impl Lattice {
    pub fn new(chip: &Chip, step: f64) -> Result<Self, Error> {
        positive("the step", step)?;
        for link in chip.gates.iter().flat_map(|gate| &gate.links) {
            let short = link.delay < 1e4 * step;
            require("a wire's delay", link.delay, "under 10,000 steps", short)?;
        }
        let width = chip.gates.len().next_multiple_of(GROUP);
        let layout = Layout::new(chip, step, width);
        let padded = |word: &dyn Fn(&Gate) -> u16| {
            let mut words: Vec<u16> = chip.gates.iter().map(word).collect();
            words.resize(width, 0);
            words
        };
        let x = padded(&|gate| rail(gate.start));
        let blocks = chip.gates.chunks(LANES);
        Ok(Self {
            layout,
            taps: blocks.map(|gates| taps(gates, layout)).collect(),
            history: [&[0; LANES], &x.repeat(layout.planes)[..], &[0; LANES]].concat(),
            xnor: padded(&|gate| rail(gate.xnor)),
            decay: padded(&|gate| decay(step, gate.lag)),
            x,
            drive: vec![0; width],
            step,
            lags: chip.gates.iter().map(|gate| gate.lag).collect(),
            noise: chip.noise.clone(),
            until_noise: 0.0,
        })
    }

    fn rounds_in_frame(&self) -> usize {
        16 / self.layout.span
    }

    fn frames_in_chunk(&self) -> usize {
        (CHUNK_WORDS / self.layout.width)
            .max(1)
            .next_multiple_of(BATCH)
    }

    /// Redraws the lags if that falls due in the coming round.
    fn apply_noise(&mut self) {
        let Some(noise) = &mut self.noise else { return };
        self.until_noise -= self.layout.span as f64 * self.step;
        if self.until_noise < 0.0 {
            self.until_noise += Noise::INTERVAL;
            for (word, lag) in self.decay.iter_mut().zip(&self.lags) {
                *word = decay(self.step, lag * noise.factor());
            }
        }
    }

    /// Works out each gate's drive in the coming round, the first step in the top bit.
    #[inline(always)]
    fn read_wires(&mut self) {
        let drives = self.drive.as_chunks_mut::<LANES>().0.iter_mut();
        for ((drive, xnor), taps) in drives.zip(self.xnor.as_chunks().0).zip(&self.taps) {
            let mut sum: Lanes = *xnor;
            for tap in taps {
                let words = &self.history[tap.start..tap.start + LANES];
                for lane in 0..LANES {
                    sum[lane] ^= words[lane].wrapping_mul(tap.lift[lane]);
                }
            }
            *drive = sum;
        }
    }

    /// Makes room for a round, moving its length of steps from each plane to the next older.
    #[inline(always)]
    fn age_history(&mut self) {
        let Layout { span, stride, .. } = self.layout;
        let width = self.layout.width;
        for plane in (1..self.layout.planes).rev() {
            let (newer, older) = self.history[LANES + (plane - 1) * width..].split_at_mut(width);
            for (old, new) in older.iter_mut().zip(newer) {
                *old = *old << span | *new >> (stride - span) & !(u16::MAX << span);
            }
        }
    }

    /// With the round's length a constant, its steps unroll and stay in registers.
    #[inline(always)]
    fn integrate<const SPAN: usize>(&mut self) {
        let gates = self.x.iter_mut().zip(&mut self.history[LANES..]);
        for ((x, outputs), (&drive, &decay)) in gates.zip(self.drive.iter().zip(&self.decay)) {
            for step in 0..SPAN {
                *x = decayed(*x, decay) + (top(drive << step) & decay.wrapping_neg());
                *outputs = *outputs << 1 | *x >> 15;
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn run_round(lattice: &mut Lattice) {
    lattice.read_wires();
    lattice.age_history();
    match lattice.layout.span {
        1 => lattice.integrate::<1>(),
        2 => lattice.integrate::<2>(),
        3 => lattice.integrate::<3>(),
        4 => lattice.integrate::<4>(),
        5 => lattice.integrate::<5>(),
        6 => lattice.integrate::<6>(),
        7 => lattice.integrate::<7>(),
        _ => lattice.integrate::<8>(),
    }
}

impl Source for Lattice {
    type Chunk = Chunk;

    fn chunk_ticks(&self) -> u64 {
        (self.frames_in_chunk() * self.rounds_in_frame() * self.layout.span) as u64
    }

    fn fill(&mut self, chunk: &mut Chunk) {
        let width = self.layout.width;
        chunk.width = width;
        chunk.steps = self.rounds_in_frame() * self.layout.span;
        chunk.words.resize(self.frames_in_chunk() * width, 0);
        for frame in chunk.words.chunks_exact_mut(width) {
            for _ in 0..self.rounds_in_frame() {
                self.apply_noise();
                run_round(self);
            }
            frame.copy_from_slice(&self.history[LANES..][..width]);
        }
    }
}
