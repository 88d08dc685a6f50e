//! The exact solution of a first-order low-pass filter with a thresholded output.

/// The state x is stored as the time, past or future, at which its current curve crosses one half.
/// At time t, the distance from x to the level that drives it is ½·exp((crossing − t)/τ).
#[derive(Clone, Debug)]
pub(super) struct LowPass {
    tau: f64,
    crossing: f64,
    drive: bool,
    output: bool,
}

impl LowPass {
    pub fn at_rest(tau: f64, level: bool) -> Self {
        Self {
            tau,
            crossing: f64::NEG_INFINITY,
            drive: level,
            output: level,
        }
    }

    pub fn output(&self) -> bool {
        self.output
    }

    /// Returns whether the output will change if the drive stays the same.
    pub fn is_moving(&self) -> bool {
        self.drive != self.output
    }

    /// Advances to `time`, and returns the time of the output's edge if there is one.
    #[inline]
    pub fn run_to(&mut self, time: f64) -> Option<f64> {
        (self.is_moving() && self.crossing <= time).then(|| {
            self.output = self.drive;
            self.crossing
        })
    }

    /// Advances to `time` as [`Self::run_to`] does, and then inverts the drive.
    #[inline]
    pub fn toggle(&mut self, time: f64) -> Option<f64> {
        let edge = self.run_to(time);
        // Rounding can put x slightly outside the range 0 to 1.
        let twice_the_distance = (2.0 - libm::exp((self.crossing - time) / self.tau)).max(0.0);
        self.crossing = time + self.tau * libm::log(twice_the_distance);
        self.drive = !self.drive;
        edge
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
