//! Schreiber's noise reduction, with neighbours taken from a given pool.

use multiversion::multiversion;

/// The number of neighbours that are tested at once.
const LANES: usize = 8;

/// Returns a denoised value for the middle of each triple of successive `values`.
///
/// It is the mean middle value of the triples in `pool` that differ from this triple by at most
/// `radius` in each coordinate. If there are none, the value is kept.
#[multiversion(targets("x86_64+avx2"))]
pub fn neighbour_means(values: &[f64], pool: &[[f64; 3]], radius: f64) -> Vec<f64> {
    // The last block is padded with NaN, which is near nothing.
    let mut blocks = vec![[[f64::NAN; LANES]; 3]; pool.len().div_ceil(LANES)];
    for (index, triple) in pool.iter().enumerate() {
        for (coordinates, &value) in blocks[index / LANES].iter_mut().zip(triple) {
            coordinates[index % LANES] = value;
        }
    }
    let mut means = Vec::with_capacity(values.len());
    for own in values.windows(3) {
        let (mut totals, mut counts) = ([0.0; LANES], [0_u64; LANES]);
        for [first, middle, last] in &blocks {
            for lane in 0..LANES {
                let is_near = ((first[lane] - own[0]).abs() <= radius)
                    & ((middle[lane] - own[1]).abs() <= radius)
                    & ((last[lane] - own[2]).abs() <= radius);
                totals[lane] += if is_near { middle[lane] } else { 0.0 };
                counts[lane] += u64::from(is_near);
            }
        }
        means.push(match counts.iter().sum::<u64>() {
            0 => own[1],
            count => totals.iter().sum::<f64>() / count as f64,
        });
    }
    means
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_with_no_neighbour_is_kept() {
        let pool = [[0.0, 1.0, 0.0], [1.0, 2.0, 1.0], [0.0, 1.0, 2.5]];
        assert_eq!(
            neighbour_means(&[0.0, 1.0, 1.0, 9.0], &pool, 1.0),
            [1.5, 1.0]
        );
        assert_eq!(neighbour_means(&[0.0, 1.0], &pool, 1.0), [0.0; 0]);
    }
}
