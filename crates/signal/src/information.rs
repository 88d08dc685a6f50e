//! Normalised mutual information (NMI), I / min(H(A), H(B)), between series and within one.
//!
//! Each series is binned over its own range, and a pair is then cut to the shorter length. The
//! result is NaN if the remaining values of either series all lie in one bin. The work runs on the
//! current rayon pool. Results depend on neither the pool's size nor the counting method.

use rayon::prelude::*;

use crate::Error;
use crate::entropy::Tally;
use crate::error::filled;
use crate::sample::Series;
use crate::sliced::{Interleaved, LANES, MAX_BINS, Occurrences, Shifted};
use crate::symbols::{Bins, symbols};

/// Bit-sliced counting needs 64 bytes per sample on each thread, so longer series do not use it.
const MAX_SLICED_LENGTH: usize = 1 << 21;
/// With fewer partners than this, preparing for bit-sliced counting costs more than it saves.
const MIN_SLICED_PARTNERS: usize = 8;

fn suits_slicing(bins: Bins, partners: usize, length: usize) -> bool {
    bins.count() <= MAX_BINS && partners >= MIN_SLICED_PARTNERS && length <= MAX_SLICED_LENGTH
}

/// Returns the NMI of one pair, counting one sample at a time.
fn scalar_nmi(a: &[u8], b: &[u8], bins: Bins) -> f64 {
    let bins = bins.count();
    let mut joint = vec![[0]; bins * bins];
    for (&a, &b) in a.iter().zip(b) {
        joint[usize::from(a) * bins + usize::from(b)][0] += 1;
    }
    let mut tally = Tally::new(bins);
    joint.chunks(bins).for_each(|row| tally.add_row(row));
    tally.finish()[0]
}

/// Returns the NMI of two series.
pub fn nmi(a: Series<'_>, b: Series<'_>, bins: Bins) -> Result<f64, Error> {
    Ok(scalar_nmi(&symbols(a, bins)?, &symbols(b, bins)?, bins))
}

/// Returns the NMI of a series with itself 1, 2, … `lags` steps later. The series is binned once.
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
            *value = scalar_nmi(&symbols, &symbols[index + 1..], bins);
        });
    }
    Ok(all)
}

/// Returns the NMI of every pair of series, as a symmetric matrix in row-major order.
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
                let pairs = values[row..].par_iter_mut().zip(&binned[row..]);
                pairs.for_each(|(value, other)| *value = scalar_nmi(&binned[row], other, bins));
            });
    }
    for row in 0..count {
        for column in 0..row {
            found[row * count + column] = found[column * count + row];
        }
        // Rounding errors can leave the NMI of a series with itself slightly below one.
        found[row * count + row] = found[row * count + row].round();
    }
    Ok(found)
}

/// Fills the upper triangle and the diagonal, in blocks of sixteen rows and sixteen columns.
fn fill_sliced(binned: &[Vec<u8>], longest: usize, matrix: &mut [f64]) {
    let count = binned.len();
    let all_partners: Vec<_> = binned
        .par_chunks(LANES)
        .map(|members| Interleaved::new(members, longest))
        .collect();
    let groups = matrix
        .par_chunks_mut(LANES * count)
        .zip(binned.par_chunks(LANES));
    groups
        .enumerate()
        .with_max_len(1)
        .for_each(|(group, (rows, members))| {
            let members: Vec<_> = members
                .par_iter()
                .map(|symbols| Occurrences::new(symbols, longest))
                .collect();
            for (block, partners) in all_partners.iter().enumerate().skip(group) {
                let columns = block * LANES..count.min((block + 1) * LANES);
                let rows = rows.par_chunks_mut(count).zip(&members);
                rows.for_each(|(row, series)| {
                    row[columns.clone()].copy_from_slice(&partners.nmi(series)[..columns.len()]);
                });
            }
        });
}
