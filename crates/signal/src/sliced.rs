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

/// The number of partners that are counted at once.
pub(crate) const LANES: usize = 16;
/// The maximum number of symbols, with one bit of a word per symbol.
pub(crate) const MAX_BINS: usize = 32;
/// The number of words that one tree of adders sums.
const BATCH: usize = 16;
/// The number of bit planes per sum. A sum is unpacked before it can overflow them.
const PLANES: usize = 16;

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
        let mut bounds = [0; MAX_BINS + 1];
        for &symbol in symbols {
            bounds[usize::from(symbol) + 1] += 1;
        }
        for symbol in 0..MAX_BINS {
            bounds[symbol + 1] =
                bounds[symbol] + usize::next_multiple_of(bounds[symbol + 1], BATCH);
        }
        let (mut times, mut next) = (vec![end as u32; bounds[MAX_BINS]], bounds);
        for (time, &symbol) in symbols.iter().enumerate() {
            times[next[usize::from(symbol)]] = time as u32;
            next[usize::from(symbol)] += 1;
        }
        Self { times, bounds }
    }
}

/// Up to sixteen series as words, which are zero from a series' end up to time `end`.
pub(crate) struct Interleaved(Vec<Line>);

/// The words for one time step, which fill one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line(Words);

impl Interleaved {
    pub fn new(series: &[Vec<u8>], end: usize) -> Self {
        let line = |time: usize| {
            let mut words = [0; LANES];
            for (word, symbols) in words.iter_mut().zip(series) {
                *word = symbols.get(time).map_or(0, |symbol| 1 << symbol);
            }
            Line(words)
        };
        Self((0..end + 1).map(line).collect())
    }

    /// Returns the NMI of `series` with each of these series, over the times that both cover.
    pub fn nmi(&self, series: &Occurrences) -> [f64; LANES] {
        let lines = self.0.as_slice();
        Arch::new().dispatch(Count(series, move |time: usize| &lines[time].0))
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
        let words = &self.0[lag..];
        let at = move |time: usize| words[time..time + LANES].try_into().expect("sixteen words");
        Arch::new().dispatch(Count(series, at))
    }
}

/// Adds `a` and `b` to the bit plane `sum`, and returns the carries.
///
/// This uses explicit SIMD, because the compiler vectorises a tree of these adders poorly.
#[inline(always)]
fn add<S: Simd>(simd: S, sum: &mut Words, a: &Words, b: &Words) -> Words {
    let mut carries = [0; LANES];
    let (a, b) = (S::as_simd_u32s(a).0, S::as_simd_u32s(b).0);
    let (sum, out) = (
        S::as_mut_simd_u32s(sum).0,
        S::as_mut_simd_u32s(&mut carries).0,
    );
    for part in 0..a.len() {
        let (both, odd) = (
            simd.and_u32s(a[part], b[part]),
            simd.xor_u32s(a[part], b[part]),
        );
        out[part] = simd.or_u32s(both, simd.and_u32s(odd, sum[part]));
        sum[part] = simd.xor_u32s(sum[part], odd);
    }
    carries
}

/// Adds a batch of words to four planes, and returns the carries out of the highest.
#[inline(always)]
fn add_batch<'a, S: Simd>(
    simd: S,
    [ones, twos, fours, eights]: &mut [Words; 4],
    batch: impl Fn(usize) -> &'a Words,
) -> Words {
    macro_rules! four {
        ($first:expr) => {{
            let a = add(simd, ones, batch($first), batch($first + 1));
            let b = add(simd, ones, batch($first + 2), batch($first + 3));
            add(simd, twos, &a, &b)
        }};
    }
    let early = add(simd, fours, &four!(0), &four!(4));
    let late = add(simd, fours, &four!(8), &four!(12));
    add(simd, eights, &early, &late)
}

/// Prefetches words, because they are scattered over more memory than the fast caches hold.
#[inline(always)]
fn prefetch(_words: &Words) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch has no effect but on speed.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_words.as_ptr().cast());
    }
}

/// Returns the bit planes, lowest first, of the sum of the words at `times`.
#[inline(always)]
fn sum_words<'a, S: Simd>(
    simd: S,
    times: &[u32],
    at: &impl Fn(usize) -> &'a Words,
) -> [Words; PLANES] {
    let mut planes = [[0; LANES]; PLANES];
    let [mut low, mut middle] = [[[0; LANES]; 4]; 2];
    let all = times.as_chunks::<BATCH>().0;
    let mut ahead = all.iter().skip(2);
    for batches in all.chunks(BATCH) {
        let mut sixteens = [[0; LANES]; BATCH];
        for (carries, batch) in sixteens.iter_mut().zip(batches) {
            if let Some(later) = ahead.next() {
                later.iter().for_each(|&time| prefetch(at(time as usize)));
            }
            *carries = add_batch(simd, &mut low, |index| at(batch[index] as usize));
        }
        let mut carries = add_batch(simd, &mut middle, |index| &sixteens[index]);
        for plane in &mut planes[8..] {
            carries = add(simd, plane, &carries, &[0; LANES]);
        }
    }
    planes[..4].copy_from_slice(&low);
    planes[4..8].copy_from_slice(&middle);
    planes
}

/// Adds the sums that `planes` hold to `counts[bit][lane]`.
#[inline(always)]
fn unpack(planes: &[Words], counts: &mut [Words; MAX_BINS]) {
    // A sum fits in half a word, so two bits are unpacked at a time.
    for bit in 0..16 {
        let mut sums = [0; LANES];
        for plane in planes.iter().rev() {
            for lane in 0..LANES {
                sums[lane] = sums[lane] << 1 | plane[lane] >> bit & 0x0001_0001;
            }
        }
        for lane in 0..LANES {
            counts[bit][lane] += sums[lane] & 0xFFFF;
            counts[bit + 16][lane] += sums[lane] >> 16;
        }
    }
}

/// A series, and a function that returns its partners' words at a given time.
struct Count<'a, F>(&'a Occurrences, F);

impl<'a, F: Fn(usize) -> &'a Words> WithSimd for Count<'a, F> {
    type Output = [f64; LANES];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(series, at) = self;
        let mut tally = Tally::new(MAX_BINS);
        for bounds in series
            .bounds
            .windows(2)
            .filter(|bounds| bounds[0] < bounds[1])
        {
            let mut row = [[0; LANES]; MAX_BINS];
            for times in series.times[bounds[0]..bounds[1]].chunks((1 << PLANES) - BATCH) {
                let used = times.len().ilog2() as usize + 1;
                unpack(&sum_words(simd, times, &at)[..used], &mut row);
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
            let scalar = Count(&first, |time: usize| &partners.0[time].0).with_simd(pulp::Scalar);
            prop_assert_eq!(scalar.map(f64::to_bits), partners.nmi(&first).map(f64::to_bits));
        }
    }
}
