//! Assigns values to equal-width bins over a series' own range.

use multiversion::multiversion;

use crate::Error;
use crate::error::{check_length, filled};
use crate::sample::{Sample, Series, with_samples};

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
    let last = (bins - 1) as f64;
    for (symbol, &sample) in symbols.iter_mut().zip(samples) {
        let value: f64 = sample.into();
        // The division finds the nearest edge, and a comparison then finds the value's side of it.
        let edge = ((value - min) / step + SHIFT) - SHIFT;
        let bin = if value < edge * step + min {
            edge - 1.0
        } else {
            edge
        };
        *symbol = (if bin < last { bin } else { last } + SHIFT).to_bits() as u8;
    }
}
