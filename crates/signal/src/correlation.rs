//! Correlation sums of a delay embedding, for all dimensions at once and without a distance matrix.
//!
//! The bin of a squared distance is the top 16 bits of its `f64` representation. The radii are
//! therefore fixed, with 32 per octave over the whole range of `f64`, and counting a pair needs
//! neither a logarithm nor a search.

use multiversion::multiversion;
use rayon::prelude::*;
use thiserror::Error;

/// The maximum embedding dimension. Each dimension takes 256 kB per thread.
pub const MAX_DIMENSIONS: usize = 64;

const SHIFT: u32 = 48;
/// A square is never negative, so the sign bit is not needed.
const BINS: usize = 1 << (63 - SHIFT);
/// The number of pairs that are processed together, so that their distances stay in the L1 cache.
const TILE: usize = 1024;
/// With values below this, no squared distance overflows.
const MAX_VALUE: f64 = 1e150;

type Histogram = [u64; BINS];

/// The reasons why correlation sums cannot be computed.
#[derive(Debug, Error, PartialEq, Eq)]
pub enum CorrelationError {
    /// The dimension is zero or above [`MAX_DIMENSIONS`].
    #[error("the embedding dimension must be from 1 to {MAX_DIMENSIONS}, not {0}")]
    Dimensions(usize),
    /// The delay is zero.
    #[error("the delay must be 1 or more")]
    Delay,
    /// A sample is NaN, infinite or huge.
    #[error("the sample at index {0} is not finite, or is too large to square")]
    Sample(usize),
    /// No reference point has a partner.
    #[error("{0} samples leave no pair of points with this dimension, delay and Theiler window")]
    NoPairs(usize),
}

/// How a series is embedded as points, and which pairs of points are counted.
#[derive(Clone, Copy, Debug)]
pub struct Embedding {
    /// Sums are computed in 1 to `dimensions` dimensions, all over the same pairs.
    pub dimensions: usize,
    /// The number of samples between successive coordinates of a point.
    pub delay: usize,
    /// Only points more than this many samples apart are paired.
    pub theiler: usize,
}

/// How many pairs lie closer than each radius, by Euclidean distance.
#[derive(Debug, PartialEq)]
pub struct CorrelationSums {
    /// In increasing order, from below the minimum non-zero distance to above the maximum distance.
    pub squared_radii: Vec<f64>,
    /// One row per dimension, with one count per radius. Each row ends with the number of all
    /// pairs.
    pub counts: Vec<Vec<u64>>,
}

/// Pairs each of the `references` with every later point. Passing all indices counts each pair
/// once.
pub fn correlation_sums(
    series: &[f64],
    embedding: Embedding,
    references: &[usize],
) -> Result<CorrelationSums, CorrelationError> {
    let points = count_points(series, embedding)?;
    let first_partner = |point: usize| point.saturating_add(embedding.theiler).saturating_add(1);
    if references.iter().all(|&at| first_partner(at) >= points) {
        return Err(CorrelationError::NoPairs(series.len()));
    }
    // Early points have more partners than late ones, so the points are interleaved across threads.
    let threads = rayon::current_num_threads().min(references.len());
    let parts: Vec<Vec<u64>> = (0..threads)
        .into_par_iter()
        .map(|thread| {
            let mut bins = vec![0; embedding.dimensions * BINS];
            for &point in references.iter().skip(thread).step_by(threads) {
                for start in (first_partner(point)..points).step_by(TILE) {
                    let partners = start..points.min(start + TILE);
                    let histograms = bins.as_chunks_mut().0;
                    count_tile(series, embedding.delay, point, partners, histograms);
                }
            }
            bins
        })
        .collect();
    Ok(accumulate(&parts, embedding.dimensions))
}

fn count_points(series: &[f64], embedding: Embedding) -> Result<usize, CorrelationError> {
    if !(1..=MAX_DIMENSIONS).contains(&embedding.dimensions) {
        return Err(CorrelationError::Dimensions(embedding.dimensions));
    }
    if embedding.delay == 0 {
        return Err(CorrelationError::Delay);
    }
    let unusable = |value: &f64| value.is_nan() || value.abs() > MAX_VALUE;
    if let Some(index) = series.iter().position(unusable) {
        return Err(CorrelationError::Sample(index));
    }
    let span = embedding.delay.saturating_mul(embedding.dimensions - 1);
    Ok(series.len().saturating_sub(span))
}

/// Counts one tile of pairs. Each dimension adds one term to the previous squared distances.
#[multiversion(targets("x86_64+avx2", "aarch64+neon"))]
fn count_tile(
    series: &[f64],
    delay: usize,
    point: usize,
    partners: std::ops::Range<usize>,
    histograms: &mut [Histogram],
) {
    let mut squares = [0.0_f64; TILE];
    let squares = &mut squares[..partners.len()];
    for (axis, histogram) in histograms.iter_mut().enumerate() {
        let coordinates = &series[axis * delay..];
        let own = coordinates[point];
        for (square, other) in squares.iter_mut().zip(&coordinates[partners.clone()]) {
            *square += (other - own) * (other - own);
        }
        for square in squares.iter() {
            histogram[(square.to_bits() >> SHIFT) as usize % BINS] += 1;
        }
    }
}

/// Adds the threads' histograms, and returns the cumulative count at each radius.
fn accumulate(parts: &[Vec<u64>], dimensions: usize) -> CorrelationSums {
    let total = |axis: usize, bin: usize| parts.iter().map(|p| p[axis * BINS + bin]).sum::<u64>();
    // Bin 0 holds the coincident points, which lie inside every radius.
    let used = |bin: &usize| (0..dimensions).any(|axis| total(axis, *bin) > 0);
    let lowest = (1..BINS).find(used).unwrap_or(1);
    let highest = (1..BINS).rfind(used).unwrap_or(0);
    let edges = lowest..=highest + 1;

    let counts = (0..dimensions).map(|axis| {
        let mut inside = total(axis, 0);
        let below = edges.clone().map(|edge| {
            let before = inside;
            inside += total(axis, edge);
            before
        });
        below.collect()
    });
    CorrelationSums {
        counts: counts.collect(),
        squared_radii: edges
            .map(|edge| f64::from_bits((edge as u64) << SHIFT))
            .collect(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const PLANE: Embedding = Embedding {
        dimensions: 2,
        delay: 1,
        theiler: 0,
    };

    fn all_pairs(
        series: &[f64],
        embedding: Embedding,
    ) -> Result<CorrelationSums, CorrelationError> {
        correlation_sums(series, embedding, &Vec::from_iter(0..series.len()))
    }

    fn plain_squares(series: &[f64], embedding: Embedding, dimension: usize) -> Vec<f64> {
        let points = series.len() - (embedding.dimensions - 1) * embedding.delay;
        let mut squares = Vec::new();
        for i in 0..points {
            for j in i + embedding.theiler + 1..points {
                let offsets = (0..dimension).map(|axis| axis * embedding.delay);
                let terms = offsets.map(|at| (series[i + at] - series[j + at]).powi(2));
                squares.push(terms.sum());
            }
        }
        squares
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 48,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        /// Integers give distances that are zero or lie exactly on a bin edge.
        #[test]
        fn counts_equal_a_plain_double_loop(
            series in prop::collection::vec(
                prop_oneof![-9.0..9.0, (-4..4).prop_map(f64::from)], 20..60),
            dimensions in 1_usize..5,
            delay in 1_usize..4,
            theiler in 0_usize..6,
        ) {
            let embedding = Embedding { dimensions, delay, theiler };
            let sums = all_pairs(&series, embedding).unwrap();
            for (axis, counts) in sums.counts.iter().enumerate() {
                let squares = plain_squares(&series, embedding, axis + 1);
                for (radius, &count) in sums.squared_radii.iter().zip(counts) {
                    let inside = squares.iter().filter(|&square| square < radius).count();
                    prop_assert_eq!(count, inside as u64);
                }
                prop_assert_eq!(counts.last(), Some(&(squares.len() as u64)));
            }
        }
    }

    #[test]
    fn a_constant_series_has_every_pair_inside_its_one_radius() {
        assert_eq!(all_pairs(&[3.0; 5], PLANE).unwrap().counts, [[6], [6]]);
    }

    #[test]
    fn unusable_input_is_refused() {
        use CorrelationError::*;
        let with = |dimensions, delay, theiler| {
            let embedding = Embedding {
                dimensions,
                delay,
                theiler,
            };
            all_pairs(&[1.0, 2.0, 4.0, 8.0], embedding)
        };
        assert_eq!(with(0, 1, 0), Err(Dimensions(0)));
        assert_eq!(with(65, 1, 0), Err(Dimensions(65)));
        assert_eq!(with(2, 0, 0), Err(Delay));
        assert_eq!(with(3, usize::MAX, 0), Err(NoPairs(4)));
        assert_eq!(with(2, 1, usize::MAX), Err(NoPairs(4)));
        assert_eq!(all_pairs(&[], PLANE), Err(NoPairs(0)));
        assert_eq!(all_pairs(&[0.0, f64::NAN, 1.0], PLANE), Err(Sample(1)));
        assert_eq!(all_pairs(&[0.0, 1.0, -1e200], PLANE), Err(Sample(2)));
    }
}
