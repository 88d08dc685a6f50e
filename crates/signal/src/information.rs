//! Normalised mutual information, I / min(H, H), between series and along one.
//!
//! Each series is binned over its own range, and a pair is then cut to the shorter length. The
//! result is NaN where what is left of either lies in one bin. Work runs on the current rayon
//! pool, and no result depends on its size or on which way the counting is done.

use rayon::prelude::*;

use crate::Error;
use crate::entropy::Tally;
use crate::error::filled;
use crate::sample::Series;
use crate::sliced::{Interleaved, LANES, MAX_BINS, Occurrences, Shifted};
use crate::symbols::{Bins, symbols};

/// Bit-sliced counting holds 64 bytes a sample on each thread, so longer series go without.
const LONGEST_SLICED: usize = 1 << 21;
/// With fewer partners than this, preparing for bit-sliced counting costs more than it saves.
const MIN_SLICED: usize = 8;

fn suits_slicing(bins: Bins, partners: usize, length: usize) -> bool {
    bins.count() <= MAX_BINS && partners >= MIN_SLICED && length <= LONGEST_SLICED
}

/// One pair, a sample at a time.
fn counted(a: &[u8], b: &[u8], bins: Bins) -> f64 {
    let bins = bins.count();
    let mut joint = vec![[0]; bins * bins];
    for (&a, &b) in a.iter().zip(b) {
        joint[usize::from(a) * bins + usize::from(b)][0] += 1;
    }
    let mut tally = Tally::new(bins);
    joint.chunks(bins).for_each(|row| tally.add_row(row));
    tally.finish()[0]
}

/// The NMI of two series.
pub fn nmi(a: Series<'_>, b: Series<'_>, bins: Bins) -> Result<f64, Error> {
    Ok(counted(&symbols(a, bins)?, &symbols(b, bins)?, bins))
}

/// The NMI of a series with itself 1, 2, … `lags` steps later. It is binned once, as a whole.
pub fn lagged(series: Series<'_>, lags: usize, bins: Bins) -> Result<Vec<f64>, Error> {
    let symbols = symbols(series, bins)?;
    let mut all = filled(f64::NAN, lags as u128)?;
    let found = &mut all[..lags.min(symbols.len())];
    if suits_slicing(bins, lags, symbols.len()) {
        let occurrences = Occurrences::new(&symbols, symbols.len());
        let later = Shifted::new(&symbols, found.len());
        found
            .par_chunks_mut(LANES)
            .enumerate()
            .for_each(|(group, values)| {
                values.copy_from_slice(&later.nmi(&occurrences, 1 + group * LANES)[..values.len()]);
            });
    } else {
        found.par_iter_mut().enumerate().for_each(|(index, value)| {
            *value = counted(&symbols, &symbols[index + 1..], bins);
        });
    }
    Ok(all)
}

/// The NMI of every two series: a symmetric matrix, row by row.
pub fn matrix(series: &[Series<'_>], bins: Bins) -> Result<Vec<f64>, Error> {
    let count = series.len();
    let mut found = filled(f64::NAN, (count as u128).pow(2))?;
    if count == 0 {
        return Ok(found);
    }
    let binned: Vec<_> = series
        .par_iter()
        .map(|&series| symbols(series, bins))
        .collect();
    let named = |(index, symbols): (usize, Result<_, _>)| {
        symbols.map_err(|error| Error::InSeries(index, Box::new(error)))
    };
    let binned: Vec<Vec<u8>> = binned
        .into_iter()
        .enumerate()
        .map(named)
        .collect::<Result<_, _>>()?;
    let longest = binned.iter().map(Vec::len).max().unwrap_or(0);
    if suits_slicing(bins, count, longest) {
        fill_sliced(&binned, longest, &mut found);
    } else {
        found
            .par_chunks_mut(count)
            .enumerate()
            .for_each(|(row, values)| {
                let pairs = values[..=row].par_iter_mut().zip(&binned);
                pairs.for_each(|(value, other)| *value = counted(other, &binned[row], bins));
            });
    }
    for row in 0..count {
        for column in 0..row {
            found[column * count + row] = found[row * count + column];
        }
        // Rounding can leave a series' NMI with itself a little short of one.
        found[row * count + row] = found[row * count + row].round();
    }
    Ok(found)
}

/// Fills the lower triangle and the diagonal, sixteen rows at a time.
fn fill_sliced(binned: &[Vec<u8>], longest: usize, matrix: &mut [f64]) {
    let count = binned.len();
    let occurrences: Vec<_> = binned
        .par_iter()
        .map(|symbols| Occurrences::new(symbols, longest))
        .collect();
    let groups = matrix
        .par_chunks_mut(LANES * count)
        .zip(binned.par_chunks(LANES));
    groups
        .enumerate()
        .with_max_len(1)
        .for_each(|(group, (rows, members))| {
            let partners = Interleaved::new(members, longest);
            let columns: Vec<_> = occurrences[..group * LANES + members.len()]
                .par_iter()
                .with_max_len(LANES)
                .map(|series| partners.nmi(series))
                .collect();
            for (lane, row) in rows.chunks_mut(count).enumerate() {
                for (value, column) in row.iter_mut().zip(&columns) {
                    *value = column[lane];
                }
            }
        });
}
