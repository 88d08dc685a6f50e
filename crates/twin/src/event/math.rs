//! An exponential and a logarithm without branches, so that the compiler can vectorise them.
//!
//! They use the argument reductions and polynomials of Sun's fdlibm, as the `libm` crate does. In
//! their ranges they return the same bits as that crate, which a test checks.

use std::f64::consts::LOG2_E;

/// ln 2 in two parts. A small integer times the first part is exact.
const LN_2_HIGH: f64 = f64::from_bits(0x3fe6_2e42_fee0_0000);
const LN_2_LOW: f64 = f64::from_bits(0x3dea_39ef_3579_3c76);

/// Adding this to a small whole number puts that number, plus the exponent's bias, in the low bits.
const TO_LOW_BITS: f64 = ((1_u64 << 52) + 1023) as f64;

/// Evaluates a polynomial. The coefficients are given as bits, starting with the highest power.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: [u64; N]) -> f64 {
    let coefficients = coefficients.map(f64::from_bits);
    let lower = coefficients[1..].iter();
    lower.fold(coefficients[0], |sum, coefficient| sum * x + coefficient)
}

/// Returns eˣ, for x from −700 to 700.
#[inline(always)]
pub(super) fn exp(x: f64) -> f64 {
    const SMALLEST_REDUCED: f64 = f64::from_bits(0x3fd6_2e43 << 32);
    const SMALLEST_CURVED: f64 = f64::from_bits(0x3e30_0001 << 32);
    const SERIES: [u64; 5] = [
        0x3e66_3769_72be_a4d0,
        0xbebb_bd41_c5d2_6bf1,
        0x3f11_566a_af25_de2c,
        0xbf66_c16c_16be_bd93,
        0x3fc5_5555_5555_553e,
    ];
    let nearest = (LOG2_E * x + 0.5_f64.copysign(x)).trunc();
    let doublings = if x.abs() < SMALLEST_REDUCED {
        0.0
    } else {
        nearest
    };
    let (high, low) = (x - doublings * LN_2_HIGH, doublings * LN_2_LOW);
    let rest = high - low;
    let term = rest - rest * rest * polynomial(rest * rest, SERIES);
    let unscaled = 1.0 + (rest * term / (2.0 - term) - low + high);
    let scaled = unscaled * f64::from_bits((doublings + TO_LOW_BITS).to_bits() << 52);
    if x.abs() < SMALLEST_CURVED {
        1.0 + x
    } else {
        scaled
    }
}

/// Returns the natural logarithm of x, which must be zero or a positive normal number.
#[inline(always)]
pub(super) fn log(x: f64) -> f64 {
    const ROOT_OF_HALF: u64 = 0x3fe6_a09e << 32;
    const EVEN: [u64; 3] = [
        0x3fc3_9a09_d078_c69f,
        0x3fcc_71c5_1d8e_78af,
        0x3fd9_9999_9997_fa04,
    ];
    const ODD: [u64; 4] = [
        0x3fc2_f112_df3e_5244,
        0x3fc7_4664_96cb_03de,
        0x3fd2_4924_9422_9359,
        0x3fe5_5555_5555_5593,
    ];
    // Split x into a power of two and a factor between √½ and √2.
    let shifted = x.to_bits().wrapping_add(1.0_f64.to_bits() - ROOT_OF_HALF);
    let doublings = f64::from_bits(0x433 << 52 | shifted >> 52) - TO_LOW_BITS;
    let excess = f64::from_bits((shifted & ((1 << 52) - 1)) + ROOT_OF_HALF) - 1.0;
    let half_square = 0.5 * excess * excess;
    let ratio = excess / (2.0 + excess);
    let square = ratio * ratio;
    let fourth = square * square;
    let series = square * polynomial(fourth, ODD) + fourth * polynomial(fourth, EVEN);
    let small_terms = ratio * (half_square + series) + doublings * LN_2_LOW - half_square;
    let sum = small_terms + excess + doublings * LN_2_HIGH;
    if x == 0.0 { f64::NEG_INFINITY } else { sum }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::LN_2;

    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[test]
    fn both_equal_libm_bit_for_bit() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        // The algorithms change their course at or near these values.
        let limits = [
            0.0,
            2e-9,
            4e-9,
            0.5 * LN_2,
            1.5 * LN_2,
            0.5_f64.sqrt(),
            1.0,
            2.0,
            40.0,
        ];
        for limit in limits {
            for _ in 0..200_000 {
                let distance = rng.random::<f64>() * 0.5_f64.powi(rng.random_range(0..54));
                for x in [limit, limit + distance, (limit - distance).abs()] {
                    assert_eq!(super::exp(x).to_bits(), libm::exp(x).to_bits(), "{x}");
                    assert_eq!(super::exp(-x).to_bits(), libm::exp(-x).to_bits(), "{x}");
                    assert_eq!(super::log(x).to_bits(), libm::log(x).to_bits(), "{x}");
                }
            }
        }
    }
}
