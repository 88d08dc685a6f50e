//! Two operations on 32 values. The compiler vectorises their plain forms poorly.

pub(super) const LANES: usize = 32;

pub(super) type Lanes = [f32; LANES];

#[cfg(not(target_arch = "x86_64"))]
use plain as chosen;
#[cfg(target_arch = "x86_64")]
use sse as chosen;

pub(super) use chosen::highest;

/// The places of the values that are at least a given floor.
pub(super) struct AtLeast(u32);

impl AtLeast {
    #[inline(always)]
    pub(super) fn new(values: &Lanes, floor: f32) -> Self {
        Self(chosen::bits_at_least(values, floor))
    }
}

impl Iterator for AtLeast {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let place = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        place
    }
}

#[cfg(any(test, not(target_arch = "x86_64")))]
mod plain {
    use super::Lanes;

    pub fn highest(values: &Lanes) -> f32 {
        values.iter().copied().fold(f32::NEG_INFINITY, f32::max)
    }

    pub fn bits_at_least(values: &Lanes, floor: f32) -> u32 {
        let add = |bits, &value| bits << 1 | u32::from(value >= floor);
        values.iter().rev().fold(0, add)
    }
}

#[cfg(target_arch = "x86_64")]
mod sse {
    use std::arch::x86_64::{
        __m128, _mm_castps_si128, _mm_cmple_ps, _mm_cvtss_f32, _mm_max_ps, _mm_movehl_ps,
        _mm_movemask_epi8, _mm_packs_epi16, _mm_packs_epi32, _mm_set1_ps, _mm_shuffle_ps,
    };
    use std::mem::transmute;

    use super::Lanes;

    #[inline(always)]
    pub fn highest(values: &Lanes) -> f32 {
        // SAFETY: every x86-64 has SSE2, and both types are 128 bytes of any values.
        unsafe {
            let [a, b, c, d, e, f, g, h] = transmute::<Lanes, [__m128; 8]>(*values);
            let max = |first, second| _mm_max_ps(first, second);
            let four = max(max(max(a, b), max(c, d)), max(max(e, f), max(g, h)));
            let two = max(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(max(two, _mm_shuffle_ps::<1>(two, two)))
        }
    }

    #[inline(always)]
    pub fn bits_at_least(values: &Lanes, floor: f32) -> u32 {
        // SAFETY: as above.
        unsafe {
            let [a, b, c, d, e, f, g, h] = transmute::<Lanes, [__m128; 8]>(*values);
            let test = |four| _mm_castps_si128(_mm_cmple_ps(_mm_set1_ps(floor), four));
            let eight = |low, high| _mm_packs_epi32(test(low), test(high));
            let sixteen = |low, high| _mm_movemask_epi8(_mm_packs_epi16(low, high)) as u32;
            sixteen(eight(a, b), eight(c, d)) | sixteen(eight(e, f), eight(g, h)) << 16
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn vector_code_equals_plain_code(
            values in prop::array::uniform32(prop_oneof![Just(f32::NEG_INFINITY), -9_f32..9.0]),
            place in 0..LANES,
        ) {
            prop_assert_eq!(highest(&values), plain::highest(&values));
            let floor = values[place];
            let expected: Vec<usize> = (0..LANES).filter(|&at| values[at] >= floor).collect();
            prop_assert_eq!(AtLeast::new(&values, floor).collect::<Vec<_>>(), expected.clone());
            let plain = AtLeast(plain::bits_at_least(&values, floor));
            prop_assert_eq!(plain.collect::<Vec<_>>(), expected);
        }
    }
}
