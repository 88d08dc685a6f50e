//! The joint histograms of one series with sixteen others at once, without a store per sample.
//!
//! Each partner's symbol is a 32-bit word with one bit set. Adding up, bit by bit, the words at
//! the times when the first series shows symbol s gives row s of all sixteen histograms. The sums
//! are kept as bit planes and fed through carry-save adders, five logic operations a vector.

use multiversion::multiversion;

use crate::entropy::Tally;

/// Partners counted at once.
pub(crate) const LANES: usize = 16;
/// The most symbols that a word can tell apart.
pub(crate) const MOST_BINS: usize = 32;
/// Times summed by one tree of adders.
const BATCH: usize = 16;
/// Bit planes of a sum, which is unpacked before it can overflow them.
const PLANES: usize = 16;

type Words = [u32; LANES];

/// A series as the times at which it shows each symbol.
pub(crate) struct Occurrences {
    /// Symbol by symbol, each padded to whole batches with a time beyond every series.
    times: Vec<u32>,
    /// Where each symbol's times start, and where the last one's end.
    bounds: [usize; MOST_BINS + 1],
}

impl Occurrences {
    pub fn new(symbols: &[u8]) -> Self {
        let mut bounds = [0; MOST_BINS + 1];
        for &symbol in symbols {
            bounds[usize::from(symbol) + 1] += 1;
        }
        for symbol in 0..MOST_BINS {
            bounds[symbol + 1] =
                bounds[symbol] + usize::next_multiple_of(bounds[symbol + 1], BATCH);
        }
        let (mut times, mut next) = (vec![u32::MAX; bounds[MOST_BINS]], bounds);
        for (time, &symbol) in symbols.iter().enumerate() {
            times[next[usize::from(symbol)]] = time as u32;
            next[usize::from(symbol)] += 1;
        }
        Self { times, bounds }
    }
}

/// Sixteen series as words, which are zero once a series has ended.
pub(crate) trait Partners {
    fn at(&self, time: u32) -> &Words;
}

/// One cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line(Words);

/// Up to sixteen different series.
pub(crate) struct Interleaved(Vec<Line>);

impl Interleaved {
    pub fn new(series: &[Vec<u8>]) -> Self {
        let longest = series.iter().map(Vec::len).max().unwrap_or(0);
        let line = |time: usize| {
            let mut words = [0; LANES];
            for (word, symbols) in words.iter_mut().zip(series) {
                *word = symbols.get(time).map_or(0, |symbol| 1 << symbol);
            }
            Line(words)
        };
        Self((0..=longest).map(line).collect())
    }
}

impl Partners for Interleaved {
    #[inline(always)]
    fn at(&self, time: u32) -> &Words {
        &self.0[(time as usize).min(self.0.len() - 1)].0
    }
}

/// One series as words, followed by enough zeros for [`Shifted`].
pub(crate) fn padded_words(symbols: &[u8]) -> Vec<u32> {
    symbols
        .iter()
        .map(|symbol| 1 << symbol)
        .chain([0; LANES])
        .collect()
}

/// One series at sixteen successive lags: [`padded_words`] from the first of those lags on.
pub(crate) struct Shifted<'a>(pub &'a [u32]);

impl Partners for Shifted<'_> {
    #[inline(always)]
    fn at(&self, time: u32) -> &Words {
        let start = (time as usize).min(self.0.len() - LANES);
        self.0[start..].first_chunk().expect("the words are padded")
    }
}

/// Adds `a` and `b` to the bit plane `sum`, and returns the carries.
#[inline(always)]
fn add(sum: &mut Words, a: &Words, b: &Words) -> Words {
    let mut carries = [0; LANES];
    for lane in 0..LANES {
        let odd = a[lane] ^ b[lane];
        carries[lane] = a[lane] & b[lane] | odd & sum[lane];
        sum[lane] ^= odd;
    }
    carries
}

/// Adds to `counts[bit][lane]` how often that bit is set at `times`.
#[inline(always)]
fn count_bits(times: &[u32], partners: &impl Partners, counts: &mut [Words; MOST_BINS]) {
    let depth = (times.len().ilog2() + 1) as usize;
    let mut planes = [[0; LANES]; PLANES];
    let [mut ones, mut twos, mut fours, mut eights] = [[0; LANES]; 4];
    for batch in times.as_chunks::<BATCH>().0 {
        macro_rules! four {
            ($first:expr) => {{
                let a = add(
                    &mut ones,
                    partners.at(batch[$first]),
                    partners.at(batch[$first + 1]),
                );
                let b = add(
                    &mut ones,
                    partners.at(batch[$first + 2]),
                    partners.at(batch[$first + 3]),
                );
                add(&mut twos, &a, &b)
            }};
        }
        let early = add(&mut fours, &four!(0), &four!(4));
        let late = add(&mut fours, &four!(8), &four!(12));
        let mut carries = add(&mut eights, &early, &late);
        for plane in &mut planes[4..depth] {
            carries = add(plane, &carries, &[0; LANES]);
        }
    }
    planes[..4].copy_from_slice(&[ones, twos, fours, eights]);
    // A sum fits in half a word, so two bits are unpacked at a time.
    for bit in 0..16 {
        let mut sums = [0; LANES];
        for plane in planes[..depth].iter().rev() {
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

/// The NMI of `series` with each partner, over the times that both have.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn nmi<P: Partners>(series: &Occurrences, partners: &P) -> [f64; LANES] {
    let mut tally = Tally::new(MOST_BINS);
    for bounds in series
        .bounds
        .windows(2)
        .filter(|bounds| bounds[0] < bounds[1])
    {
        let mut row = [[0; LANES]; MOST_BINS];
        for times in series.times[bounds[0]..bounds[1]].chunks((1 << PLANES) - BATCH) {
            count_bits(times, partners, &mut row);
        }
        tally.add_row(&row);
    }
    tally.finish()
}
