//! Assigns values to equal-width bins over a series' own range.

use multiversion::multiversion;

use crate::Error;
use crate::error::{check_length, filled};
use crate::sample::{Sample, Series, with_samples};

/// The number of values that are binned at a time.
const BLOCK: usize = 256;

/// A number of bins, from 2 to 256.
#[derive(Debug, Clone, Copy)]
pub struct Bins(usize);

impl Bins {
    /// Checks `count`.
    pub fn new(count: i64) -> Result<Self, Error> {
        match count {
            2..=256 => Ok(Self(count as usize)),
            _ => Err(Error::Bins(count)),
        }
    }

    pub(crate) fn count(self) -> usize {
        self.0
    }
}

/// Returns each value's bin. As in `numpy.histogram`, the last bin includes its upper edge.
pub fn symbols(series: Series<'_>, bins: Bins) -> Result<Vec<u8>, Error> {
    let length = with_samples!(series, samples => samples.len());
    check_length(length)?;
    let mut found = filled(0, length as u128)?;
    if let Some((min, max)) = series.extremes()?.filter(|(min, max)| min < max) {
        let step = (max - min) / bins.0 as f64;
        if step.is_infinite() {
            return Err(Error::Span);
        }
        with_samples!(series, samples => assign(samples, min, step, bins.0, &mut found));
    }
    Ok(found)
}

#[multiversion(targets("x86_64+avx2"))]
fn assign<T: Sample>(samples: &[T], min: f64, step: f64, bins: usize, symbols: &mut [u8]) {
    // Adding this rounds to an integer in the low bits. Unlike a cast with `as`, that can be
    // vectorised.
    const SHIFT: f64 = (1u64 << 52) as f64;
    // Multiplying is faster than dividing. Unlike 1 / step, its root cannot overflow.
    let (last, root) = (bins as i32 - 1, step.sqrt().recip());
    let mut edges = [0.0; BLOCK];
    // The CPU pipelines two short loops better than one long loop.
    for (symbols, samples) in symbols.chunks_mut(BLOCK).zip(samples.chunks(BLOCK)) {
        for (edge, &sample) in edges.iter_mut().zip(samples) {
            *edge = (sample.into() - min) * root * root + SHIFT;
        }
        // That is the nearest edge, and a comparison finds the value's side of it.
        for ((symbol, &sample), edge) in symbols.iter_mut().zip(samples).zip(&edges) {
            let is_below = sample.into() < (edge - SHIFT) * step + min;
            *symbol = (edge.to_bits() as i32 - i32::from(is_below)).min(last) as u8;
        }
    }
}
