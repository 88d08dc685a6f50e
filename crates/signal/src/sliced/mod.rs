//! Counts the joint histograms of one series with sixteen partners at once, by bit slicing. This
//! avoids one write to memory per sample.
//!
//! Each partner's symbol is a 32-bit word with one bit set. Take the words at the times when the
//! first series has symbol s. Their sum at each bit position is row s of all sixteen histograms.
//! The sums are stored as bit planes and updated by carry-save adders, which take five logic
//! operations per vector.

use std::iter::repeat_n;

use pulp::{Arch, Simd, WithSimd};

use crate::entropy::Tally;

#[cfg(target_arch = "x86_64")]
mod x86;

/// The number of partners that are counted at once.
pub(crate) const LANES: usize = 16;
/// The maximum number of symbols, with one bit of a word per symbol.
pub(crate) const MAX_BINS: usize = 32;
/// The number of words that one tree of adders sums.
const BATCH: usize = 16;
/// The number of bit planes per sum. A sum is unpacked before it can overflow them.
const PLANES: usize = 16;
/// Longer partners do not fit in the L2 cache, so they are prefetched.
const MAX_CACHED_LENGTH: usize = 1 << 15;

type Words = [u32; LANES];

/// A series, stored as the times at which each symbol occurs.
pub(crate) struct Occurrences {
    /// The times, grouped by symbol. Each group is padded to whole batches with the time `end`.
    times: Vec<u32>,
    /// Where each symbol's times start, and where the last one's end.
    bounds: [usize; MAX_BINS + 1],
}

impl Occurrences {
    /// `end` is a time at which every partner has ended.
    pub fn new(symbols: &[u8], end: usize) -> Self {
        // Four interleaved counts per symbol, so that a repeated symbol need not wait for a store.
        let mut counts = [[0; 4]; MAX_BINS];
        let (fours, rest) = symbols.as_chunks::<4>();
        for four in fours {
            (0..4).for_each(|part| counts[usize::from(four[part]) % MAX_BINS][part] += 1);
        }
        for &symbol in rest {
            counts[usize::from(symbol)][0] += 1;
        }
        let mut bounds = [0; MAX_BINS + 1];
        for (symbol, parts) in counts.iter().enumerate() {
            bounds[symbol + 1] =
                bounds[symbol] + parts.iter().sum::<usize>().next_multiple_of(BATCH);
        }
        let (mut times, mut next) = (vec![end as u32; bounds[MAX_BINS]], bounds);
        for (time, &symbol) in symbols.iter().enumerate() {
            let place = &mut next[usize::from(symbol) % MAX_BINS];
            times[*place] = time as u32;
            *place += 1;
        }
        Self { times, bounds }
    }
}

/// Sixteen series that are compared with another one.
trait Partners: Sized {
    /// Returns the word of each series at `time`, or zero where the series has ended.
    fn words(&self, time: usize) -> Words;

    /// Returns where the data for `time` is stored.
    fn address(&self, time: usize) -> *const u8;

    /// Adds `a` and `b` to the bit plane `sum`, and returns the carries.
    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, sum: &mut Words, a: &Words, b: &Words) -> Words {
        add(simd, sum, a, b)
    }

    /// Returns the bit planes, lowest first, of the sum of the words at `times`.
    #[inline(always)]
    fn sum<S: Simd>(&self, simd: S, times: &[u32], is_long: bool) -> [Words; PLANES] {
        sum_words(simd, times, self, is_long)
    }
}

/// Up to sixteen series, as their symbols at each time up to `end`.
///
/// Words are made only when they are read. Stored words would not fit in the L2 cache.
pub(crate) struct Interleaved(Vec<[u8; LANES]>);

impl Interleaved {
    /// The symbol after the end of a series. Its word is zero.
    const ENDED: u8 = MAX_BINS as u8;

    pub fn new(series: &[Vec<u8>], end: usize) -> Self {
        // Zeros that are never read take no memory.
        let mut times = vec![[0; LANES]; (end + 1).next_power_of_two()];
        times[..=end].fill([Self::ENDED; LANES]);
        for (lane, symbols) in (0..LANES).zip(series) {
            for (time, &symbol) in times.iter_mut().zip(symbols) {
                time[lane] = symbol;
            }
        }
        Self(times)
    }

    /// Returns the NMI of `series` with each of these series, over the times that both cover.
    pub fn nmi(&self, series: &Occurrences) -> [f64; LANES] {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = pulp::x86::V3::try_new() {
            return match x86::Avx512::try_new(&self.0) {
                Some(partners) => Simd::vectorize(simd, Count(series, partners)),
                None => Simd::vectorize(simd, Count(series, x86::Avx2(simd, &self.0))),
            };
        }
        Arch::new().dispatch(Count(series, self.0.as_slice()))
    }
}

impl Partners for &[[u8; LANES]] {
    #[inline(always)]
    fn words(&self, time: usize) -> Words {
        let (symbols, mut words) = (&self[time], [0; LANES]);
        for lane in 0..LANES {
            words[lane] = 1_u32.unbounded_shl(symbols[lane].into());
        }
        words
    }

    fn address(&self, time: usize) -> *const u8 {
        self.as_ptr().wrapping_add(time).cast()
    }
}

/// One series as words, followed by enough zeros to be read at every lag up to `lags`.
pub(crate) struct Shifted(Vec<u32>);

impl Shifted {
    pub fn new(symbols: &[u8], lags: usize) -> Self {
        let words = symbols.iter().map(|symbol| 1 << symbol);
        Self(words.chain(repeat_n(0, lags + LANES)).collect())
    }

    /// Returns the NMI of `series` with this one at `lag` and at the next fifteen lags.
    pub fn nmi(&self, series: &Occurrences, lag: usize) -> [f64; LANES] {
        Arch::new().dispatch(Count(series, &self.0[lag..]))
    }
}

impl Partners for &[u32] {
    #[inline(always)]
    fn words(&self, time: usize) -> Words {
        self[time..time + LANES].try_into().expect("sixteen words")
    }

    fn address(&self, time: usize) -> *const u8 {
        self.as_ptr().wrapping_add(time).cast()
    }
}

/// A carry-save adder. It uses explicit SIMD, because the compiler vectorises a tree of them poorly.
#[inline(always)]
fn add<S: Simd>(simd: S, sum: &mut Words, a: &Words, b: &Words) -> Words {
    let mut carries = [0; LANES];
    let (a, b) = (S::as_simd_u32s(a).0, S::as_simd_u32s(b).0);
    let (sum, out) = (
        S::as_mut_simd_u32s(sum).0,
        S::as_mut_simd_u32s(&mut carries).0,
    );
    for part in 0..a.len() {
        // The carry is `sum` where `a` and `b` differ, and `a` elsewhere.
        let odd = simd.xor_u32s(a[part], b[part]);
        let change = simd.and_u32s(odd, simd.xor_u32s(a[part], sum[part]));
        out[part] = simd.xor_u32s(a[part], change);
        sum[part] = simd.xor_u32s(sum[part], odd);
    }
    carries
}

/// Adds a batch of words to four planes, and returns the carries out of the highest.
#[inline(always)]
fn add_batch<S: Simd>(
    simd: S,
    partners: &impl Partners,
    [ones, twos, fours, eights]: &mut [Words; 4],
    batch: impl Fn(usize) -> Words,
) -> Words {
    macro_rules! four {
        ($first:expr) => {{
            let a = partners.add(simd, ones, &batch($first), &batch($first + 1));
            let b = partners.add(simd, ones, &batch($first + 2), &batch($first + 3));
            partners.add(simd, twos, &a, &b)
        }};
    }
    let early = partners.add(simd, fours, &four!(0), &four!(4));
    let late = partners.add(simd, fours, &four!(8), &four!(12));
    partners.add(simd, eights, &early, &late)
}

#[inline(always)]
fn prefetch(_address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch has no effect but on speed.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

/// Sums the words with a tree of adders. `is_long` says whether to prefetch them.
#[inline(always)]
fn sum_words<S: Simd>(
    simd: S,
    times: &[u32],
    partners: &impl Partners,
    is_long: bool,
) -> [Words; PLANES] {
    let mut planes = [[0; LANES]; PLANES];
    let [mut low, mut middle] = [[[0; LANES]; 4]; 2];
    let all = times.as_chunks::<BATCH>().0;
    let mut ahead = all.iter().skip(if is_long { 2 } else { all.len() });
    for batches in all.chunks(BATCH) {
        let mut sixteens = [[0; LANES]; BATCH];
        for (carries, batch) in sixteens.iter_mut().zip(batches) {
            if let Some(later) = ahead.next() {
                later
                    .iter()
                    .for_each(|&time| prefetch(partners.address(time as usize)));
            }
            *carries = add_batch(
                simd,
                partners,
                &mut low,
                #[inline(always)]
                |index| partners.words(batch[index] as usize),
            );
        }
        let mut carries = add_batch(simd, partners, &mut middle, |index| sixteens[index]);
        for plane in &mut planes[8..] {
            carries = partners.add(simd, plane, &carries, &[0; LANES]);
        }
    }
    planes[..4].copy_from_slice(&low);
    planes[4..8].copy_from_slice(&middle);
    planes
}

/// Exchanges blocks of `WIDTH` bits between planes that are `WIDTH` apart. `mask` has the low ones.
#[inline(always)]
fn swap_blocks<const WIDTH: usize>(planes: &mut [Words; PLANES], mask: u32) {
    for pair in planes.chunks_exact_mut(2 * WIDTH) {
        let (lower, upper) = pair.split_at_mut(WIDTH);
        for (lower, upper) in lower.iter_mut().zip(upper) {
            for lane in 0..LANES {
                let change = (lower[lane] >> WIDTH ^ upper[lane]) & mask;
                upper[lane] ^= change;
                lower[lane] ^= change << WIDTH;
            }
        }
    }
}

/// Adds the sums that `planes` hold to `counts[bit][lane]`.
#[inline(always)]
fn unpack(mut planes: [Words; PLANES], counts: &mut [Words; MAX_BINS]) {
    // Each half word of a lane is a 16 × 16 matrix of bits, whose transpose holds the sums.
    swap_blocks::<8>(&mut planes, 0x00FF_00FF);
    swap_blocks::<4>(&mut planes, 0x0F0F_0F0F);
    swap_blocks::<2>(&mut planes, 0x3333_3333);
    swap_blocks::<1>(&mut planes, 0x5555_5555);
    for (bit, sums) in planes.iter().enumerate() {
        for lane in 0..LANES {
            counts[bit][lane] += sums[lane] & 0xFFFF;
            counts[bit + 16][lane] += sums[lane] >> 16;
        }
    }
}

/// A series, and its partners.
struct Count<'a, P>(&'a Occurrences, P);

impl<P: Partners> WithSimd for Count<'_, P> {
    type Output = [f64; LANES];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(series, partners) = self;
        let is_long = series.times.len() > MAX_CACHED_LENGTH;
        let mut tally = Tally::new(MAX_BINS);
        for bounds in series
            .bounds
            .windows(2)
            .filter(|bounds| bounds[0] < bounds[1])
        {
            let mut row = [[0; LANES]; MAX_BINS];
            for times in series.times[bounds[0]..bounds[1]].chunks((1 << PLANES) - BATCH) {
                unpack(partners.sum(simd, times, is_long), &mut row);
            }
            tally.add_row(&row);
        }
        tally.finish()
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn results_do_not_depend_on_the_vector_width(series in vec(vec(0..32u8, 0..900), 1..=LANES)) {
            let (first, partners) = (Occurrences::new(&series[0], 900), Interleaved::new(&series, 900));
            let scalar = Count(&first, partners.0.as_slice()).with_simd(pulp::Scalar);
            prop_assert_eq!(scalar.map(f64::to_bits), partners.nmi(&first).map(f64::to_bits));
            #[cfg(target_arch = "x86_64")]
            if let Some(simd) = pulp::x86::V3::try_new() {
                let avx2 = Simd::vectorize(simd, Count(&first, x86::Avx2(simd, &partners.0)));
                prop_assert_eq!(scalar.map(f64::to_bits), avx2.map(f64::to_bits));
            }
        }
    }
}
