//! The exact solution of a first-order low-pass filter with a thresholded output.

use std::array::from_fn;

use super::list::{Event, Events};
use super::math::{exp, log};

/// The number of filters whose curves are computed together, as one or more vectors.
const LANES: usize = 8;

/// The state x is stored as the time, past or future, at which its current curve crosses one half.
/// At time t, the distance from x to the level that drives it is ½·exp((crossing − t)/τ).
#[derive(Clone, Debug)]
pub(super) struct LowPass {
    tau: f64,
    crossing: f64,
    drive: bool,
    /// Whether the output differs from the drive, so that it will change if the drive stays.
    moving: bool,
}

impl LowPass {
    pub fn at_rest(tau: f64, level: bool) -> Self {
        Self {
            tau,
            crossing: f64::NEG_INFINITY,
            drive: level,
            moving: false,
        }
    }

    pub fn output(&self) -> bool {
        self.drive != self.moving
    }

    pub fn is_moving(&self) -> bool {
        self.moving
    }

    /// Advances to `time`. Returns the crossing, and whether the output had an edge there.
    #[inline(always)]
    fn run_to(&mut self, node: usize, time: f64) -> (Event, bool) {
        let has_edge = self.moving & (self.crossing <= time);
        self.moving ^= has_edge;
        let time = self.crossing;
        (Event { node, time }, has_edge)
    }

    /// Changes the time constant at `time`, leaving x as it is.
    pub fn set_time_constant(&mut self, time: f64, tau: f64) {
        self.crossing = time + (self.crossing - time) * (tau / self.tau);
        self.tau = tau;
    }

    /// Delays the current curve by `delay`.
    pub fn postpone(&mut self, delay: f64) {
        self.crossing += delay;
    }
}

/// Advances every filter to `time`, and appends the edges of their outputs to `edges`.
#[inline(always)]
pub(super) fn run_to(filters: &mut [LowPass], time: f64, edges: &mut Events) {
    let filters = filters.iter_mut().enumerate();
    edges.extend_where(filters.map(|(node, filter)| filter.run_to(node, time)));
}

/// Advances the filter of each arrival to its time, as [`run_to`] does, and then inverts its drive.
/// No filter may have two arrivals.
#[inline(always)]
pub(super) fn toggle(filters: &mut [LowPass], arrivals: &[Event], edges: &mut Events) {
    edges.extend_where(arrivals.iter().map(|&Event { node, time }| {
        let filter = &mut filters[node];
        let edge = filter.run_to(node, time);
        filter.drive ^= true;
        filter.moving ^= true;
        edge
    }));
    for arrivals in arrivals.chunks(LANES) {
        // Spare lanes repeat the last arrival, which gives the same result again.
        let arrivals: [Event; LANES] = from_fn(|lane| arrivals[lane.min(arrivals.len() - 1)]);
        let times = arrivals.map(|arrival| arrival.time);
        let taus = arrivals.map(|arrival| filters[arrival.node].tau);
        let mut crossings = arrivals.map(|arrival| filters[arrival.node].crossing);
        for lane in 0..LANES {
            crossings[lane] = crossing_after_toggle(crossings[lane], times[lane], taus[lane]);
        }
        for (arrival, crossing) in arrivals.iter().zip(crossings) {
            filters[arrival.node].crossing = crossing;
        }
    }
}

#[inline(always)]
fn crossing_after_toggle(crossing: f64, time: f64, tau: f64) -> f64 {
    // Beyond these limits, the exponential no longer changes the result.
    let exponent = ((crossing - time) / tau).clamp(-40.0, 1.0);
    // Rounding can put x slightly outside the range 0 to 1.
    let twice_the_distance = (2.0 - exp(exponent)).clamp(0.0, 2.0);
    time + tau * log(twice_the_distance)
}
