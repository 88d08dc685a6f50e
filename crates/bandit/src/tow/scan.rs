//! The passes over all arms. They use the widest vector instructions that the CPU has.

use multiversion::multiversion;

use super::MAX_SIGNAL;
use super::lanes::{AtLeast, LANES, Lanes, highest};
use super::top_two::higher;
use crate::error::Error;

/// A floating-point type of signals.
pub trait Signal: Copy + Sync + Into<f64> {
    /// Returns the nearest single-precision value.
    fn rough(self) -> f32;
}

impl Signal for f32 {
    #[inline(always)]
    fn rough(self) -> f32 {
        self
    }
}

impl Signal for f64 {
    #[inline(always)]
    fn rough(self) -> f32 {
        self as f32
    }
}

/// Bounds on some signals.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub lowest: f64,
    pub highest: f64,
    magnitude: f32,
}

impl Extent {
    /// Returns bounds on the signals of both.
    pub fn union(self, other: Self) -> Self {
        Self {
            lowest: self.lowest.min(other.lowest),
            highest: self.highest.max(other.highest),
            magnitude: self.magnitude.max(other.magnitude),
        }
    }
}

/// Converts a float's bits to an integer with the same order, and back. NaN is at both ends.
#[inline(always)]
fn ordered(bits: i32) -> i32 {
    bits ^ ((bits >> 31) & i32::MAX)
}

#[multiversion(targets("x86_64+avx2", "x86_64+sse4.1"))]
pub fn extent<T: Signal>(signals: &[T]) -> Result<Extent, Error> {
    let (mut low, mut high) = (i32::MAX, i32::MIN);
    for signal in signals {
        let key = ordered(signal.rough().to_bits() as i32);
        (low, high) = (low.min(key), high.max(key));
    }
    let [low, high] = [low, high].map(|key| f32::from_bits(ordered(key) as u32));
    if !(low >= -MAX_SIGNAL && high <= MAX_SIGNAL) {
        return Err(Error::Signal);
    }
    Ok(Extent {
        lowest: low.next_down().into(),
        highest: high.next_up().into(),
        magnitude: high.max(-low),
    })
}

/// How wins and losses become the bias k·M/(M−1)·Q.
#[derive(Clone, Copy, Debug)]
pub struct Weights {
    pub gain: f64,
    pub omega: f64,
}

impl Weights {
    /// The result never rises with ω, even after rounding, because each operation is monotonic.
    #[inline(always)]
    pub fn bias(self, wins: f64, losses: f64) -> f64 {
        self.gain * ((2.0 - self.omega) * wins - self.omega * losses)
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub fn rough_biases(weights: Weights, wins: &[f64], losses: &[f64], biases: &mut [f32]) {
    for ((bias, &wins), &losses) in biases.iter_mut().zip(wins).zip(losses) {
        *bias = weights.bias(wins, losses) as f32;
    }
}

/// Returns an upper bound on the biases of these arms.
#[multiversion(targets("x86_64+avx2"))]
pub fn bias_ceiling(weights: Weights, wins: &[f64], losses: &[f64]) -> f64 {
    let mut high = ordered(f32::MIN.to_bits() as i32);
    for (&wins, &losses) in wins.iter().zip(losses) {
        high = high.max(ordered((weights.bias(wins, losses) as f32).to_bits() as i32));
    }
    f32::from_bits(ordered(high) as u32).next_up().into()
}

/// Returns the maximum of `signals + biases` for arms 0, 32, 64…, for arms 1, 33, 65…, and so on.
#[inline(always)]
fn lane_tops<T: Signal>(signals: &[T], biases: &[f32]) -> Lanes {
    let mut tops = [f32::NEG_INFINITY; LANES];
    let (signals, last_signals) = signals.as_chunks::<LANES>();
    let (biases, last_biases) = biases.as_chunks::<LANES>();
    for ((top, signal), bias) in tops.iter_mut().zip(last_signals).zip(last_biases) {
        *top = signal.rough() + bias;
    }
    for (signals, biases) in signals.iter().zip(biases) {
        for lane in 0..LANES {
            tops[lane] = higher(tops[lane], signals[lane].rough() + biases[lane]);
        }
    }
    tops
}

/// Lists the arms that single precision cannot distinguish from the highest, in any order.
/// Usually there is only one.
#[multiversion(targets("x86_64+avx2"))]
pub fn shortlist<T: Signal>(signals: &[T], biases: &[f32], extent: Extent, arms: &mut Vec<usize>) {
    let tops = lane_tops(signals, biases);
    let top = highest(&tops);
    // This is four times the maximum difference that rounding can cause between two sums.
    let tolerance = 8.0 * f32::EPSILON * (top.abs() + extent.magnitude) + f32::MIN_POSITIVE;
    let floor = top - tolerance;
    arms.clear();
    for mut arm in AtLeast::new(&tops, floor) {
        while arm < signals.len().min(biases.len()) {
            if signals[arm].rough() + biases[arm] >= floor {
                arms.push(arm);
            }
            arm += LANES;
        }
    }
}
