//! What a scope records of one node: its edges through the pad's lag, with noise, as codes.
//!
//! Only single additions and multiplications touch a sample, so any vector width gives the same.

use multiversion::multiversion;

use crate::track::ticks;
use crate::{Error, not_negative, positive, require};

/// Samples drawn before they are quantised; they stay in the first-level cache.
const BLOCK: usize = 2048;
/// Samples drawn at once. What overshoots an edge is drawn over.
const STROKE: usize = 32;
/// An edge is placed to this fraction of a sample interval.
const PHASES: u64 = 1024;

/// The way from the readout chain to the scope's memory.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    /// The pad's time constant.
    pub lag: f64,
    /// The low level, in codes.
    pub low: f64,
    /// The high level, in codes.
    pub high: f64,
    /// The noise's standard deviation, in codes.
    pub noise: f64,
    /// The time between samples.
    pub interval: f64,
    /// Chooses the noise.
    pub seed: u64,
}

/// A scope's sample type.
pub trait Code: Copy {
    /// The lowest and the highest code.
    const RANGE: (f32, f32);

    /// The low bits of `bits`.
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

/// exp(−n·`rate`) for each n below `length`. What would vanish from any sum is zero.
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

/// The sum of four uniform bytes, less its mean: near Gaussian, and bounded at 3.45 σ.
///
/// The bytes are a keyed hash of the sample's index, so that no sample waits for another.
#[inline(always)]
fn noise_at(index: u32, key: [u32; 2]) -> f32 {
    let mut bits = index.wrapping_add(key[0]).wrapping_mul(0x9e37_79b1);
    bits = (bits ^ bits >> 16 ^ key[1]).wrapping_mul(0x85eb_ca6b);
    bits = (bits ^ bits >> 13).wrapping_mul(0xc2b2_ae35);
    bits ^= bits >> 16;
    let pairs = (bits & 0x00ff_00ff) + (bits >> 8 & 0x00ff_00ff);
    (((pairs & 0xffff) + (pairs >> 16)).cast_signed() - 510) as f32
}

/// The variance of [`noise_at`].
const NOISE_VARIANCE: f64 = 4.0 * (256.0 * 256.0 - 1.0) / 12.0;

#[inline(always)]
fn quantise<C: Code>(clean: &[f32], first: usize, probe: &Probe, codes: &mut [C]) {
    // Adding this rounds to the nearest integer, and leaves that in the low bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    let key = [probe.seed as u32, (probe.seed >> 32) as u32];
    let scale = (probe.noise / NOISE_VARIANCE.sqrt()) as f32;
    for (offset, (code, clean)) in codes.iter_mut().zip(clean).enumerate() {
        let value = clean + scale * noise_at((first + offset) as u32, key);
        *code = C::truncate((value.clamp(C::RANGE.0, C::RANGE.1) + ROUNDER).to_bits());
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn draw<C: Code>(starts_high: bool, gaps: &[u8], tick: f64, probe: &Probe, codes: &mut [C]) {
    let rate = probe.interval / probe.lag;
    let by_sample = decays(rate, BLOCK + STROKE);
    let by_phase = decays(rate / PHASES as f64, PHASES as usize);
    let phases_a_tick = tick / probe.interval * PHASES as f64;
    // Each edge as the first sample that it affects, and the share of its swing still to go there.
    let mut edges = ticks(gaps).map(|tick| {
        let phase = (tick as f64 * phases_a_tick + 0.5) as i64 as u64;
        let to_go = by_phase[(phase.wrapping_neg() % PHASES) as usize];
        (phase.div_ceil(PHASES) as usize, to_go)
    });
    let (mut level, mut other) = (probe.low as f32, probe.high as f32);
    if starts_high {
        (level, other) = (other, level);
    }
    // The signal less its level, at the next sample to draw.
    let mut rest = 0.0_f32;
    let mut edge = edges.next();
    let mut clean = [0.0_f32; BLOCK + STROKE];
    for (block, codes) in codes.chunks_mut(BLOCK).enumerate() {
        let first = block * BLOCK;
        let mut done = 0;
        loop {
            let inside = edge.filter(|&(sample, _)| sample < first + BLOCK);
            let length = inside.map_or(BLOCK, |(sample, _)| sample - first) - done;
            for from in (0..length).step_by(STROKE) {
                let shape: [f32; STROKE] = std::array::from_fn(|i| by_sample[from..][..STROKE][i]);
                let stroke = shape.map(|share| level + rest * share);
                clean[done + from..][..STROKE].copy_from_slice(&stroke);
            }
            done += length;
            rest *= by_sample[length];
            let Some((_, to_go)) = inside else { break };
            rest += (level - other) * to_go;
            (level, other) = (other, level);
            edge = edges.next();
        }
        quantise(&clean, first, probe, codes);
    }
}

/// Fills `codes` with the samples of a [`crate::track::Track`], the first at its opening.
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
    positive("the output lag", probe.lag)?;
    positive("the sample interval", probe.interval)?;
    not_negative("the noise", probe.noise)?;
    for codes in [probe.low, probe.high, probe.noise] {
        require("a voltage", codes, "within 10⁹ codes", codes.abs() < 1e9)?;
    }
    draw(starts_high, gaps, tick, probe, codes);
    Ok(())
}
