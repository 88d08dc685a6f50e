//! One thresholded lag, solved exactly.

/// The state x is kept as the time at which its present curve meets one half, past or future:
/// x lies ½·exp((crossing − t)/τ) from the level that drives it.
#[derive(Clone, Debug)]
pub(super) struct Lag {
    tau: f64,
    crossing: f64,
    drive: bool,
    output: bool,
}

impl Lag {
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

    /// Whether the output will change if the drive does not.
    pub fn is_moving(&self) -> bool {
        self.drive != self.output
    }

    /// Runs up to `time`, and gives the output's edge if there is one.
    #[inline]
    pub fn run_to(&mut self, time: f64) -> Option<f64> {
        (self.is_moving() && self.crossing <= time).then(|| {
            self.output = self.drive;
            self.crossing
        })
    }

    /// Runs up to `time` as [`Self::run_to`] does, and inverts the drive there.
    #[inline]
    pub fn toggle(&mut self, time: f64) -> Option<f64> {
        let edge = self.run_to(time);
        // Rounding can put x a hair beyond its rail.
        let twice_the_way = (2.0 - libm::exp((self.crossing - time) / self.tau)).max(0.0);
        self.crossing = time + self.tau * libm::log(twice_the_way);
        self.drive = !self.drive;
        edge
    }

    /// Changes the time constant at `time`, leaving x as it is.
    pub fn retune(&mut self, time: f64, tau: f64) {
        self.crossing = time + (self.crossing - time) * (tau / self.tau);
        self.tau = tau;
    }

    /// Makes the present curve run `delay` late.
    pub fn postpone(&mut self, delay: f64) {
        self.crossing += delay;
    }
}
