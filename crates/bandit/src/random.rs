use std::ops::Range;

use multiversion::multiversion;

const STEPS: f64 = (1u64 << 53) as f64;
const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// The SplitMix64 generator, read by position. Skipping a random number therefore changes no later
/// one, and five lines of numpy give the same numbers.
#[derive(Clone, Copy, Debug)]
pub struct Stream(u64);

impl Stream {
    /// The stream that decides a run's rewards: a play wins if its number is below the arm's
    /// probability.
    pub fn rewards(seed: u64, run: usize) -> Self {
        Self(Self(seed).bits(2 * run as u64))
    }

    /// The stream for a policy's own random choices in a run, such as breaking ties.
    pub fn policy(seed: u64, run: usize) -> Self {
        Self(Self(seed).bits(2 * run as u64 + 1))
    }

    #[inline]
    pub(crate) fn bits(self, position: u64) -> u64 {
        let mut z = self
            .0
            .wrapping_add((position + 1).wrapping_mul(GOLDEN_GAMMA));
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// Returns the play's random number in [0, 1).
    #[inline]
    pub fn uniform(self, play: usize) -> f64 {
        (self.bits(play as u64) >> 11) as f64 / STEPS
    }

    /// Returns how many of these plays have a number below `probability`.
    #[inline]
    pub(crate) fn count_below(self, probability: f64, plays: Range<usize>) -> u32 {
        count_below(self, probability, plays)
    }

    /// Returns which of `count` tied arms, in ascending order, the play chooses.
    #[inline]
    pub fn pick(self, play: usize, count: usize) -> usize {
        (self.uniform(play) * count as f64) as usize
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn count_below(stream: Stream, probability: f64, plays: Range<usize>) -> u32 {
    let bound = (probability * STEPS).ceil() as i64;
    let is_below = |play| ((stream.bits(play as u64) >> 11) as i64) < bound;
    plays.map(|play| u64::from(is_below(play))).sum::<u64>() as u32
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::SplitMix64;

    use super::Stream;

    #[test]
    fn the_stream_equals_splitmix64() {
        let mut theirs = SplitMix64::from_seed(77u64.to_le_bytes());
        for position in 0..100 {
            assert_eq!(Stream(77).bits(position), theirs.next_u64());
        }
    }
}
