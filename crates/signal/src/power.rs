//! Sums the power spectra of overlapping segments, which is the costly part of Welch's method.

use multiversion::multiversion;
use rustfft::num_complex::Complex;
use rustfft::num_traits::{AsPrimitive, Float};
use rustfft::{FftNum, FftPlanner};

use crate::Error;
use crate::sample::Series;

/// Power is summed in the transform's precision for this many transforms, and then in `f64`.
const BATCH: usize = 16;

/// Returns the squared magnitudes of the Fourier transforms, summed over all segments.
///
/// The segments are as long as `window` and overlap by half. `mean` is subtracted from the samples
/// before they are multiplied by the window. The result covers the frequencies from zero to half
/// the sample rate. Only `f64` samples are transformed in double precision, because single
/// precision is twice as fast, and accurate enough for ADC codes.
pub fn summed_power(series: Series<'_>, mean: f64, window: &[f64]) -> Result<Vec<f64>, Error> {
    if window.is_empty() || !window.len().is_multiple_of(2) {
        return Err(Error::Window(window.len()));
    }
    Ok(match series {
        Series::I8(samples) => sum::<_, f32>(samples, mean, window),
        Series::I16(samples) => sum::<_, f32>(samples, mean, window),
        Series::F32(samples) => sum::<_, f32>(samples, mean, window),
        Series::F64(samples) => sum::<_, f64>(samples, mean, window),
    })
}

/// Transforms two segments at a time, as the real and imaginary parts of one complex series. The
/// sum of their powers at a frequency is the mean of its powers at plus and minus that frequency.
#[multiversion(targets("x86_64+avx2"))]
fn sum<T: Copy + Into<F>, F: FftNum + Float + Into<f64>>(
    samples: &[T],
    mean: f64,
    window: &[f64],
) -> Vec<f64>
where
    f64: AsPrimitive<F>,
{
    let length = window.len();
    let (mean, zero): (F, F) = (mean.as_(), F::zero());
    let window: Vec<F> = window.iter().map(|weight| weight.as_()).collect();
    let fft = FftPlanner::new().plan_fft_forward(length);
    let mut pair = vec![Complex::new(zero, zero); length];
    let mut scratch = vec![Complex::new(zero, zero); fft.get_inplace_scratch_len()];
    let (mut recent, mut total) = (vec![zero; length], vec![0.0; length]);

    let segments: Vec<&[T]> = samples.windows(length).step_by(length / 2).collect();
    for batch in segments.chunks(2 * BATCH) {
        for two in batch.chunks(2) {
            // If the number of segments is odd, the last one has no partner.
            let has_second = if two.len() == 2 { F::one() } else { zero };
            let parts = two[0].iter().zip(two[two.len() - 1]).zip(&window);
            for (value, ((&first, &second), &weight)) in pair.iter_mut().zip(parts) {
                value.re = (first.into() - mean) * weight;
                value.im = (second.into() - mean) * weight * has_second;
            }
            fft.process_with_scratch(&mut pair, &mut scratch);
            for (power, value) in recent.iter_mut().zip(&pair) {
                *power = *power + value.norm_sqr();
            }
        }
        for (total, recent) in total.iter_mut().zip(&mut recent) {
            *total += std::mem::replace(recent, zero).into();
        }
    }
    (0..=length / 2)
        .map(|bin| (total[bin] + total[(length - bin) % length]) / 2.0)
        .collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn plain_power(samples: &[f64], mean: f64, window: &[f64], bin: usize) -> f64 {
        let length = window.len();
        let mut power = 0.0;
        for start in (0..(samples.len() + 1).saturating_sub(length)).step_by(length / 2) {
            let (mut real, mut imaginary) = (0.0, 0.0);
            for time in 0..length {
                let angle = TAU * (bin * time) as f64 / length as f64;
                let value = (samples[start + time] - mean) * window[time];
                real += value * angle.cos();
                imaginary += value * angle.sin();
            }
            power += real * real + imaginary * imaginary;
        }
        power
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn power_equals_a_plain_fourier_sum(
            codes in vec(any::<i8>(), 0..400),
            window in (1_usize..20).prop_flat_map(|half| vec(0.0..1.0, 2 * half)),
            mean in -9.0..9.0,
        ) {
            let volts: Vec<f64> = codes.iter().map(|&code| code.into()).collect();
            for (series, tolerance) in [(Series::I8(&codes), 1e-4), (Series::F64(&volts), 1e-10)] {
                let found = summed_power(series, mean, &window).unwrap();
                prop_assert_eq!(found.len(), window.len() / 2 + 1);
                for (bin, power) in found.into_iter().enumerate() {
                    let expected = plain_power(&volts, mean, &window, bin);
                    prop_assert!((power - expected).abs() <= tolerance * (expected + 1.0));
                }
            }
        }
    }

    #[test]
    fn an_odd_or_empty_window_is_refused() {
        for length in [0, 3] {
            let found = summed_power(Series::I8(&[1; 9]), 0.0, &vec![1.0; length]);
            assert_eq!(found, Err(Error::Window(length)));
        }
    }
}
