//! Simulates the lattice in rounds of several time steps.

use super::wiring::{LANES, Lanes, Layout, Tap, taps};
use super::{BATCH, Chunk, GROUP, decay, decayed, rail, rail_of_top_bit};
use crate::chip::{Chip, Gate, Noise};
use crate::record::Source;
use crate::vector::widest_vectors;
use crate::{Error, positive, require};

/// The words per chunk. A chunk takes a few milliseconds to compute, and fits in the shared cache.
const CHUNK_WORDS: usize = 1 << 20;

pub(crate) struct Lattice {
    layout: Layout,
    /// For each block, its taps.
    taps: Vec<Vec<Tap>>,
    history: Vec<u16>,
    // Each of these holds one word per node.
    xnor: Vec<u16>,
    decay: Vec<u16>,
    x: Vec<u16>,
    drive: Vec<u16>,

    step: f64,
    time_constants: Vec<f64>,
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
            decay: padded(&|gate| decay(step, gate.time_constant)),
            x,
            drive: vec![0; width],
            step,
            time_constants: chip.gates.iter().map(|gate| gate.time_constant).collect(),
            noise: chip.noise.clone(),
            until_noise: 0.0,
        })
    }

    fn rounds_per_frame(&self) -> usize {
        16 / self.layout.span
    }

    fn frames_per_chunk(&self) -> usize {
        (CHUNK_WORDS / self.layout.width)
            .max(1)
            .next_multiple_of(BATCH)
    }

    /// Redraws the time constants if that is due in the next round.
    fn apply_noise(&mut self) {
        let Some(noise) = &mut self.noise else { return };
        self.until_noise -= self.layout.span as f64 * self.step;
        if self.until_noise < 0.0 {
            self.until_noise += Noise::INTERVAL;
            for (word, time_constant) in self.decay.iter_mut().zip(&self.time_constants) {
                *word = decay(self.step, time_constant * noise.factor());
            }
        }
    }

    /// Computes each gate's drive for the next round. The first step is in the top bit.
    #[inline(always)]
    fn read_wires(&mut self) {
        let drives = self.drive.as_chunks_mut::<LANES>().0.iter_mut();
        for ((drive, xnor), taps) in drives.zip(self.xnor.as_chunks().0).zip(&self.taps) {
            let mut sum: Lanes = *xnor;
            for tap in taps {
                let words = &self.history[tap.start..tap.start + LANES];
                for lane in 0..LANES {
                    sum[lane] ^= words[lane].wrapping_mul(tap.multiplier[lane]);
                }
            }
            *drive = sum;
        }
    }

    /// Makes room for a new round, by shifting one round's steps from each plane to the next older
    /// one.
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

    /// Integrates one round. Its length is a constant, so the steps are unrolled and stay in
    /// registers.
    #[inline(always)]
    fn integrate<const SPAN: usize>(&mut self) {
        let gates = self.x.iter_mut().zip(&mut self.history[LANES..]);
        for ((x, outputs), (&drive, &decay)) in gates.zip(self.drive.iter().zip(&self.decay)) {
            for step in 0..SPAN {
                *x = decayed(*x, decay) + (rail_of_top_bit(drive << step) & decay.wrapping_neg());
                *outputs = *outputs << 1 | *x >> 15;
            }
        }
    }
}

widest_vectors! {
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
}

impl Source for Lattice {
    type Chunk = Chunk;

    fn chunk_ticks(&self) -> u64 {
        (self.frames_per_chunk() * self.rounds_per_frame() * self.layout.span) as u64
    }

    fn fill(&mut self, chunk: &mut Chunk) {
        let width = self.layout.width;
        chunk.frames = self.frames_per_chunk();
        chunk.steps = self.rounds_per_frame() * self.layout.span;
        chunk.words.resize(chunk.frames * width / GROUP, [0; GROUP]);
        for frame in 0..chunk.frames {
            for _ in 0..self.rounds_per_frame() {
                self.apply_noise();
                run_round(self);
            }
            let groups = self.history[LANES..][..width].as_chunks().0;
            for (group, words) in groups.iter().enumerate() {
                chunk.words[group * chunk.frames + frame] = *words;
            }
        }
    }
}
