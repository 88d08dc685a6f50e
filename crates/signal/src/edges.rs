//! Threshold crossings, and the widths of the pulses between them.
//!
//! Each sample is reduced to one bit, with 64 bits per word. After that comparison, the work is
//! proportional to the number of words and crossings, not to the number of samples.

use multiversion::multiversion;

use crate::Error;
use crate::error::check_length;
use crate::sample::{Sample, Series, with_samples};

/// The number of words per block. A block and its crossings fit in the L1 cache.
const BLOCK: usize = 128;
/// The maximum number of positions that are written per word before its bit count is checked.
const MAX_UNROLL: usize = 8;
/// In samples. Without it, a sample exactly on the level gives a zero width, which has no
/// logarithm.
const MIN_INTERPOLATED_WIDTH: f64 = 0.01;

/// A comparator. It goes high at a sample above `upper`, and low at a sample at or below `lower`.
///
/// Without hysteresis the two are equal.
#[derive(Debug, Clone, Copy)]
pub struct Levels {
    /// The lower level, in the unit of the samples.
    pub lower: f64,
    /// The upper level, which is at least `lower`.
    pub upper: f64,
}

/// The complete pulses of a record. The incomplete first and last pulses are left out.
#[derive(Debug, Clone, PartialEq)]
pub struct Pulses<W> {
    /// The widths in order of time. High and low pulses alternate.
    pub widths: Vec<W>,
    /// The first sample after the first crossing, or the record's length if there is no crossing.
    pub start: usize,
    /// Whether the record starts low, so that the first complete pulse is high.
    pub first_high: bool,
}

/// Returns the widths in whole samples, each passed through `convert`.
pub fn widths<W>(
    series: Series<'_>,
    levels: Levels,
    convert: impl Fn(u32) -> W,
) -> Result<Pulses<W>, Error> {
    with_samples!(series, samples => scan(samples, levels, |from, to| convert(to - from)))
}

/// Returns the widths between linearly interpolated crossings, multiplied by `unit`.
pub fn interpolated_widths(
    series: Series<'_>,
    levels: Levels,
    unit: f64,
) -> Result<Pulses<f64>, Error> {
    with_samples!(series, samples => {
        let lead = |crossing: u32| {
            let before: f64 = Into::into(samples[crossing as usize - 1]);
            let after: f64 = Into::into(samples[crossing as usize]);
            let level = if after > before { levels.upper } else { levels.lower };
            ((after - level) / (after - before)).clamp(0.0, 1.0)
        };
        scan(samples, levels, |from, to| {
            (f64::from(to - from) + lead(from) - lead(to)).max(MIN_INTERPOLATED_WIDTH) * unit
        })
    })
}

/// Calls `width` on each pair of successive crossings. A crossing is the first sample after it.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn scan<T: Sample, W, F: Fn(u32, u32) -> W>(
    samples: &[T],
    levels: Levels,
    width: F,
) -> Result<Pulses<W>, Error> {
    check_length(samples.len())?;
    // If a record starts between the two levels, their midpoint decides its first state.
    let middle = T::cutoff(levels.lower / 2.0 + levels.upper / 2.0);
    let mut high = samples
        .first()
        .is_some_and(|&first| middle.is_none_or(|cutoff| first > cutoff));
    let mut pulses = Pulses {
        widths: Vec::new(),
        start: samples.len(),
        first_high: !high,
    };
    let (mut words, mut holds) = ([0; BLOCK], [0; BLOCK]);
    // Slot 0 holds the last crossing of the previous blocks.
    let mut crossings = [0; 1 + 64 * BLOCK + MAX_UNROLL];
    let mut kept = 0;
    for (index, block) in samples.chunks(64 * BLOCK).enumerate() {
        let words = &mut words[..block.len().div_ceil(64)];
        compare(block, levels.upper, words);
        if levels.lower < levels.upper {
            compare(block, levels.lower, &mut holds[..words.len()]);
            latch(words, &holds, high);
        }
        let found = mark_changes(words, block.len(), &mut high);
        let (base, free) = ((index * 64 * BLOCK) as u32, &mut crossings[kept..]);
        match 2 * found / words.len() {
            0 => list_bits::<1>(words, base, free),
            1..=3 => list_bits::<4>(words, base, free),
            _ => list_bits::<MAX_UNROLL>(words, base, free),
        }
        if found == 0 {
            continue;
        }
        if kept == 0 {
            pulses.start = crossings[0] as usize;
        }
        if pulses.widths.capacity() - pulses.widths.len() < found {
            // Reserve space for the rest of the record at the rate so far, so that reallocation is
            // rare.
            let so_far = (pulses.widths.len() + found) as u64;
            let rest = so_far * (samples.len() / (64 * BLOCK) - index) as u64 / (index as u64 + 1);
            let room = found + (rest + rest / 8).min(1 << 20) as usize;
            let no_memory = Error::Memory(u128::from(so_far));
            pulses.widths.try_reserve(room).map_err(|_| no_memory)?;
        }
        let listed = &crossings[..kept + found];
        let ends = listed.iter().zip(&listed[1..]);
        pulses
            .widths
            .extend(ends.map(|(&from, &to)| width(from, to)));
        (crossings[0], kept) = (listed[listed.len() - 1], 1);
    }
    Ok(pulses)
}

/// Sets a bit for each sample above `level`.
#[inline(always)]
fn compare<T: Sample>(samples: &[T], level: f64, words: &mut [u64]) {
    let Some(cutoff) = T::cutoff(level) else {
        return words.fill(u64::MAX);
    };
    let (whole, rest) = samples.as_chunks::<64>();
    for (word, chunk) in words.iter_mut().zip(whole) {
        // Half a word at a time is small enough for the compiler to keep in registers.
        let half = |first: usize| {
            let flags = std::array::from_fn(|at| {
                if chunk[first + at] > cutoff {
                    u8::MAX
                } else {
                    0
                }
            });
            u64::from(pack(&flags))
        };
        *word = half(0) | half(32) << 32;
    }
    if let Some(word) = words.get_mut(whole.len()) {
        *word = rest
            .iter()
            .rfold(0, |word, &sample| word << 1 | u64::from(sample > cutoff));
    }
}

/// Packs one bit per byte. Each byte must be all ones or all zeros.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn pack(flags: &[u8; 32]) -> u32 {
    use std::arch::x86_64::{_mm_loadu_si128, _mm_movemask_epi8};
    flags.as_chunks::<16>().0.iter().rfold(0, |word, part| {
        // SAFETY: every x86-64 has SSE2, and `part` holds the 16 bytes that are loaded.
        let bits = unsafe { _mm_movemask_epi8(_mm_loadu_si128(part.as_ptr().cast())) };
        word << 16 | bits as u32
    })
}

#[cfg(not(target_arch = "x86_64"))]
use pack_by_product as pack;

/// A portable `pack`. The multiplication gathers one bit from each byte into the top byte.
#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
fn pack_by_product(flags: &[u8; 32]) -> u32 {
    flags.as_chunks::<8>().0.iter().rfold(0, |word, &part| {
        let bits = u64::from_le_bytes(part) & 0x0101_0101_0101_0101;
        word << 8 | (bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32
    })
}

/// Applies hysteresis. A bit is set if it is set in `words`, or if it is set in `holds` and the
/// previous bit is set.
///
/// An adder's carries follow the same rule, so one addition computes a whole word.
#[inline(always)]
fn latch(words: &mut [u64], holds: &[u64], mut high: bool) {
    for (word, &hold) in words.iter_mut().zip(holds) {
        let (set, hold) = (u128::from(*word), u128::from(hold));
        let carries = (set + hold + u128::from(high)) ^ set ^ hold;
        *word = (carries >> 1) as u64;
        high = *word >> 63 == 1;
    }
}

/// Among the first `samples` bits, marks those that differ from the previous bit, and counts them.
#[inline(always)]
fn mark_changes(words: &mut [u64], samples: usize, high: &mut bool) -> usize {
    let mut before = u64::from(*high) << 63;
    for word in words.iter_mut() {
        (*word, before) = (*word ^ (*word << 1 | before >> 63), *word);
    }
    *high = before >> 63 == 1;
    words[words.len() - 1] &= u64::MAX >> (64 * words.len() - samples);
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// Lists the positions of set bits.
///
/// A chaotic signal defeats branch prediction. So `UNROLL` positions are written for every word,
/// even if it has fewer set bits, and the next word overwrites the extra ones.
#[inline(always)]
fn list_bits<const UNROLL: usize>(words: &[u64], mut base: u32, positions: &mut [u32]) {
    let mut filled = 0;
    for &word in words {
        let (mut left, mut slot) = (word, filled);
        filled += word.count_ones() as usize;
        loop {
            for position in &mut positions[slot..slot + UNROLL] {
                *position = base.wrapping_add(left.trailing_zeros());
                left &= left.wrapping_sub(1);
            }
            slot += UNROLL;
            if slot >= filled {
                break;
            }
        }
        base = base.wrapping_add(64);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn both_ways_of_packing_give_the_bits_back(word: u32) {
            let flags = std::array::from_fn(|bit| if word >> bit & 1 == 1 { u8::MAX } else { 0 });
            prop_assert_eq!(super::pack(&flags), word);
            prop_assert_eq!(super::pack_by_product(&flags), word);
        }
    }
}
