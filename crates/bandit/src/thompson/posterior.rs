//! An arm's Beta posterior, and an envelope of its upper tail.

use rand::{Rng, RngExt};
use rand_distr::{Distribution, Exp1, Gamma};

/// Beta(1 + wins, 1 + losses).
#[derive(Clone, Copy, Default)]
pub struct Posterior {
    wins: f64,
    losses: f64,
    /// The logarithm of the density's constant factor.
    log_scale: f64,
}

impl Posterior {
    pub fn learn(&mut self, won: bool) {
        let total = self.wins + self.losses + 2.0;
        let count = if won {
            &mut self.wins
        } else {
            &mut self.losses
        };
        *count += 1.0;
        self.log_scale += (total / *count).ln();
    }

    pub fn draw(&self, rng: &mut impl Rng) -> f64 {
        let gamma = |count: f64| Gamma::new(count + 1.0, 1.0).expect("the shape is positive");
        let (wins, losses) = (gamma(self.wins).sample(rng), gamma(self.losses).sample(rng));
        wins / (wins + losses)
    }

    fn log_density(&self, at: Point) -> f64 {
        self.log_scale + self.wins * at.log + self.losses * at.log_rest
    }

    /// The density is log-concave, so the tangent to its logarithm at `bar` lies above it.
    pub fn tail(&self, bar: Point) -> Tail {
        let slope = self.wins / bar.value - self.losses / (1.0 - bar.value);
        // A slope of 0 would cause a division by zero. A tiny positive slope is still an envelope.
        let slope = if slope == 0.0 { 1e-100 } else { slope };
        Tail {
            log_height: self.log_density(bar),
            slope,
            growth: (slope * (1.0 - bar.value)).exp_m1(),
        }
    }
}

/// A value inside (0, 1), with ln(value) and ln(1 − value).
#[derive(Clone, Copy)]
pub struct Point {
    pub value: f64,
    log: f64,
    log_rest: f64,
}

impl Point {
    pub fn new(value: f64) -> Self {
        let value = value.clamp(f64::EPSILON, 1.0 - f64::EPSILON);
        Self {
            value,
            log: value.ln(),
            log_rest: (1.0 - value).ln(),
        }
    }
}

/// An exponential curve that lies above a posterior's density from a bar up to 1.
#[derive(Clone, Copy, Default)]
pub struct Tail {
    log_height: f64,
    slope: f64,
    /// The curve's relative change from the bar to 1.
    growth: f64,
}

impl Tail {
    /// Returns the area under the curve. It is infinite or NaN for a bar far below a sharp peak.
    pub fn area(&self) -> f64 {
        self.log_height.exp() * self.growth / self.slope
    }

    /// Draws a value whose density is proportional to the curve.
    pub fn propose(&self, bar: Point, rng: &mut impl Rng) -> f64 {
        let change = rng.random::<f64>() * self.growth;
        // `ln` is several times as fast as `ln_1p`, and as accurate unless the curve is nearly flat.
        let log = if self.growth.abs() > 0.01 {
            (1.0 + change).ln()
        } else {
            change.ln_1p()
        };
        bar.value + log / self.slope
    }

    /// Returns true with probability density / curve, so that accepted values follow the posterior.
    pub fn accepts(
        &self,
        posterior: &Posterior,
        bar: Point,
        value: f64,
        rng: &mut impl Rng,
    ) -> bool {
        let curve = self.log_height + self.slope * (value - bar.value);
        rng.sample::<f64, _>(Exp1) >= curve - posterior.log_density(Point::new(value))
    }
}
