//! Turns one node's edges into scope codes: low-pass filters them, adds noise and rounds.
//!
//! Samples are computed with separate additions and multiplications only, so the result is the same
//! at any vector width.

use std::array::from_fn;

use multiversion::multiversion;

use crate::track::Ticks;
use crate::{Error, not_negative, positive, require};

/// The number of samples that are computed before quantising. They fit in the first-level cache.
const BLOCK: usize = 2048;
/// The number of samples that are computed at once. Any that lie past an edge are overwritten.
const VECTOR: usize = 32;
/// The number of positions that an edge can take within one sample interval.
const PHASES: u64 = 1024;

/// The signal path from the readout chain to the scope's memory.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    /// The pad's time constant.
    pub time_constant: f64,
    /// The low level, in codes.
    pub low: f64,
    /// The high level, in codes.
    pub high: f64,
    /// The noise's standard deviation, in codes.
    pub noise: f64,
    /// The time between samples.
    pub interval: f64,
    /// The random seed for the noise.
    pub seed: u64,
}

/// A scope's sample type.
pub trait Code: Copy {
    /// The lowest and the highest code.
    const RANGE: (f32, f32);

    /// Returns the low bits of `bits`.
    fn truncate(bits: u32) -> Self;
}

impl Code for i8 {
    const RANGE: (f32, f32) = (Self::MIN as f32, Self::MAX as f32);

    fn truncate(bits: u32) -> Self {
        bits as Self
    }
}

impl Code for i16 {
    const RANGE: (f32, f32) = (Self::MIN as f32, Self::MAX as f32);

    fn truncate(bits: u32) -> Self {
        bits as Self
    }
}

/// Returns exp(−n·`rate`) for each n below `length`. Negligible values are set to zero.
fn decays(rate: f64, length: usize) -> Vec<f32> {
    let ratio = libm::exp(-rate);
    let powers = std::iter::successors(Some(1.0), |power| Some(power * ratio));
    let mut table: Vec<f32> = powers
        .take(length)
        .take_while(|&power| power > 1e-12)
        .map(|power| power as f32)
        .collect();
    table.resize(length, 0.0);
    table
}

/// Hashes a sample's index into random bits, so that no sample depends on the one before.
#[inline(always)]
fn hash(index: u32, key: [u32; 2]) -> u32 {
    let mut bits = index.wrapping_add(key[0]).wrapping_mul(0x9e37_79b1);
    bits = (bits ^ bits >> 16 ^ key[1]).wrapping_mul(0x85eb_ca6b);
    bits = (bits ^ bits >> 13).wrapping_mul(0xc2b2_ae35);
    bits ^ bits >> 16
}

/// Returns the sum of four uniform bytes minus its mean. It is nearly Gaussian, within ±3.45 σ.
#[inline(always)]
fn approximate_gaussian(bits: u32) -> f32 {
    let pairs = (bits & 0x00ff_00ff) + (bits >> 8 & 0x00ff_00ff);
    (((pairs & 0xffff) + (pairs >> 16)).cast_signed() - 510) as f32
}

/// The variance of [`approximate_gaussian`].
const NOISE_VARIANCE: f64 = 4.0 * (256.0 * 256.0 - 1.0) / 12.0;

#[inline(always)]
fn quantise<C: Code>(
    clean: &[f32],
    first: usize,
    probe: &Probe,
    scratch: &mut [u32; BLOCK],
    codes: &mut [C],
) {
    // Adding this rounds to the nearest integer, and leaves that in the low bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    let key = [probe.seed as u32, (probe.seed >> 32) as u32];
    let scale = (probe.noise / NOISE_VARIANCE.sqrt()) as f32;
    // The CPU pipelines three short loops much better than one long loop.
    for (offset, bits) in scratch.iter_mut().enumerate() {
        *bits = hash((first as u32).wrapping_add(offset as u32), key);
    }
    for (bits, clean) in scratch.iter_mut().zip(clean) {
        let value = clean + scale * approximate_gaussian(*bits);
        *bits = (value.clamp(C::RANGE.0, C::RANGE.1) + ROUNDER).to_bits();
    }
    for (code, &bits) in codes.iter_mut().zip(&*scratch) {
        *code = C::truncate(bits);
    }
}

/// Computes the noise-free signal, one block at a time.
struct Renderer<'a> {
    ticks: Ticks<'a>,
    phases_per_tick: f64,
    /// The phases of the next edges. Decoding them in advance lets the CPU resolve branches early.
    upcoming: Vec<u64>,
    by_sample: Vec<f32>,
    by_phase: Vec<f32>,
    level: f32,
    other_level: f32,
    /// The signal minus the level that it approaches, at the next sample.
    residual: f32,
}

impl Renderer<'_> {
    /// Computes one block of samples, starting at sample `first`.
    #[inline(always)]
    fn draw(&mut self, first: usize, clean: &mut [f32; BLOCK + VECTOR]) {
        let last_phase = (first + BLOCK - 1) as u64 * PHASES;
        let mut ticks = self.ticks.clone();
        let mut furthest = self.upcoming.last().copied().unwrap_or(0);
        while furthest <= last_phase {
            let phase = |tick| (tick as f64 * self.phases_per_tick + 0.5) as i64 as u64;
            furthest = ticks.next().map_or(u64::MAX, phase);
            self.upcoming.push(furthest);
        }
        self.ticks = ticks;
        let (mut level, mut other, mut residual) = (self.level, self.other_level, self.residual);
        let mut done = 0;
        for &edge in &self.upcoming {
            // Compute the samples before the first one that this edge affects.
            let length = (edge.div_ceil(PHASES) - first as u64).min(BLOCK as u64) as usize - done;
            for from in (0..length).step_by(VECTOR) {
                let shape: [f32; VECTOR] = from_fn(|i| self.by_sample[from..][..VECTOR][i]);
                let samples = shape.map(|decay| level + residual * decay);
                clean[done + from..][..VECTOR].copy_from_slice(&samples);
            }
            done += length;
            residual *= self.by_sample[length];
            if edge <= last_phase {
                residual +=
                    (level - other) * self.by_phase[(edge.wrapping_neg() % PHASES) as usize];
                (level, other) = (other, level);
            }
        }
        self.upcoming.drain(..self.upcoming.len() - 1);
        (self.level, self.other_level, self.residual) = (level, other, residual);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fill<C: Code>(mut renderer: Renderer<'_>, probe: &Probe, codes: &mut [C]) {
    let mut clean = [0.0; BLOCK + VECTOR];
    let mut scratch = [0; BLOCK];
    for (block, codes) in codes.chunks_mut(BLOCK).enumerate() {
        renderer.draw(block * BLOCK, &mut clean);
        quantise(&clean, block * BLOCK, probe, &mut scratch, codes);
    }
}

/// Fills `codes` with the samples of a [`crate::track::Track`], from the start of its window.
///
/// Codes saturate at the ends of their type's range.
pub fn render<C: Code>(
    starts_high: bool,
    gaps: &[u8],
    tick: f64,
    probe: &Probe,
    codes: &mut [C],
) -> Result<(), Error> {
    positive("the tick", tick)?;
    positive("the output time constant", probe.time_constant)?;
    positive("the sample interval", probe.interval)?;
    not_negative("the noise", probe.noise)?;
    for codes in [probe.low, probe.high, probe.noise] {
        require("a voltage", codes, "within 10⁹ codes", codes.abs() < 1e9)?;
    }
    let rate = probe.interval / probe.time_constant;
    let levels = [probe.low as f32, probe.high as f32];
    let renderer = Renderer {
        ticks: Ticks::new(gaps),
        phases_per_tick: tick / probe.interval * PHASES as f64,
        upcoming: Vec::new(),
        by_sample: decays(rate, BLOCK + VECTOR),
        by_phase: decays(rate / PHASES as f64, PHASES as usize),
        level: levels[usize::from(starts_high)],
        other_level: levels[usize::from(!starts_high)],
        residual: 0.0,
    };
    fill(renderer, probe, codes);
    Ok(())
}
