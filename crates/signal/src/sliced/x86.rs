//! Reads interleaved partners with x86's vector instructions. Their shifts give zero for the symbol
//! after the end of a series, so that case costs nothing.

use std::arch::x86_64::{
    __m512i, _mm512_shuffle_epi8, _mm512_sllv_epi32, _mm512_ternarylogic_epi32,
};
use std::mem::transmute;

use pulp::x86::V3;
use pulp::{Simd, cast};

use super::{LANES, PLANES, Partners, Words, sum_words};

/// A byte shuffle that moves each symbol into its own word, and clears the other three bytes. After
/// a plain conversion, the compiler would add four operations to test for the end.
const WIDEN: Words = {
    let (mut shuffle, mut lane) = ([0x8080_8000; LANES], 0);
    while lane < LANES {
        shuffle[lane] |= lane as u32;
        lane += 1;
    }
    shuffle
};

/// The length is a power of two, so the mask changes no time. It saves a check of the bounds.
#[inline(always)]
fn symbols_at(symbols: &[[u8; LANES]], time: usize) -> [u8; LANES] {
    let mask = symbols.len() - 1;
    symbols[..=mask][time & mask]
}

pub(super) struct Avx2<'a>(pub V3, pub &'a [[u8; LANES]]);

impl Partners for Avx2<'_> {
    #[inline(always)]
    fn words(&self, time: usize) -> Words {
        let (simd, symbols) = (self.0, cast([symbols_at(self.1, time); 2]));
        let mut words = [[0; 8]; 2];
        for (words, &widen) in words.iter_mut().zip(WIDEN.as_chunks::<8>().0) {
            let shifts = simd.avx2._mm256_shuffle_epi8(symbols, cast(widen));
            *words = cast(simd.shl_dyn_u32x8(simd.splat_u32x8(1), cast(shifts)));
        }
        cast(words)
    }

    fn address(&self, time: usize) -> *const u8 {
        self.1.address(time)
    }
}

/// With AVX-512, all sixteen words fit in one register, and an adder takes two operations.
pub(super) struct Avx512<'a>(&'a [[u8; LANES]]);

impl<'a> Avx512<'a> {
    pub fn try_new(symbols: &'a [[u8; LANES]]) -> Option<Self> {
        is_x86_feature_detected!("avx512bw").then_some(Self(symbols))
    }

    /// Only the sum uses AVX-512. With it, the compiler makes the rest of the count slower.
    #[target_feature(enable = "avx512bw")]
    fn wide_sum<S: Simd>(&self, simd: S, times: &[u32], is_long: bool) -> [Words; PLANES] {
        sum_words(simd, times, self, is_long)
    }
}

#[inline(always)]
fn to_register(words: Words) -> __m512i {
    // SAFETY: both types are 64 bytes, of any values.
    unsafe { transmute(words) }
}

#[inline(always)]
fn to_words(register: __m512i) -> Words {
    // SAFETY: both types are 64 bytes, of any values.
    unsafe { transmute(register) }
}

impl Partners for Avx512<'_> {
    #[inline(always)]
    fn words(&self, time: usize) -> Words {
        let (ones, symbols) = (
            to_register([1; LANES]),
            to_register(cast([symbols_at(self.0, time); 4])),
        );
        // SAFETY: `try_new` has checked for AVX-512.
        unsafe {
            let shifts = _mm512_shuffle_epi8(symbols, to_register(WIDEN));
            to_words(_mm512_sllv_epi32(ones, shifts))
        }
    }

    fn address(&self, time: usize) -> *const u8 {
        self.0.address(time)
    }

    #[inline(always)]
    fn add<S: Simd>(&self, _: S, sum: &mut Words, a: &Words, b: &Words) -> Words {
        const PARITY: i32 = 0b1001_0110;
        const MAJORITY: i32 = 0b1110_1000;
        let (a, b, before) = (to_register(*a), to_register(*b), to_register(*sum));
        // SAFETY: `try_new` has checked for AVX-512.
        unsafe {
            *sum = to_words(_mm512_ternarylogic_epi32::<PARITY>(a, b, before));
            to_words(_mm512_ternarylogic_epi32::<MAJORITY>(a, b, before))
        }
    }

    #[inline(always)]
    fn sum<S: Simd>(&self, simd: S, times: &[u32], is_long: bool) -> [Words; PLANES] {
        // SAFETY: `try_new` has checked for AVX-512.
        unsafe { self.wide_sum(simd, times, is_long) }
    }
}
