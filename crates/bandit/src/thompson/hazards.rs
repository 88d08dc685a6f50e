//! Drawing many rare, independent events, at a cost that depends only on those that happen.

use std::hint::select_unpredictable;

use rand::{Rng, RngExt};
use rand_distr::Exp1;

/// Lengths are whole multiples of 2⁻⁴⁶, so that sums are exact and the descent needs no branch.
fn fixed(length: f64) -> i64 {
    (length * (1u64 << 46) as f64) as i64
}

/// One event per arm. Each event has a segment of a line, whose length is its hazard
/// −ln(1 − chance). It happens if a Poisson process of unit rate has a point in that segment.
pub struct Hazards {
    /// A binary tree of sums, with one leaf per arm.
    sums: Vec<i64>,
    /// Points on their way down the tree: a node, and the position within it.
    points: Vec<(usize, i64)>,
}

impl Hazards {
    pub fn new(arms: usize) -> Self {
        Self {
            sums: vec![0; 2 * arms.next_power_of_two()],
            points: Vec::new(),
        }
    }

    pub fn set(&mut self, arm: usize, chance: f64) {
        let (mut node, mut sum) = (self.sums.len() / 2 + arm, fixed(-(1.0 - chance).ln()));
        while node > 0 {
            self.sums[node] = sum;
            sum += self.sums[node ^ 1];
            node /= 2;
        }
    }

    /// Draws the events once, and returns the arms whose events happen.
    pub fn draw<R: Rng>(&mut self, rng: &mut R) -> impl Iterator<Item = usize> + use<'_, R> {
        let (sums, leaves) = (&self.sums, self.sums.len() / 2);
        self.points.clear();
        let mut position = fixed(rng.sample(Exp1));
        while position < sums[1] {
            self.points.push((1, position));
            position += fixed(rng.sample(Exp1));
        }
        // All points descend one level at a time, so that their memory reads overlap.
        for _ in 0..leaves.ilog2() {
            for (node, position) in &mut self.points {
                let left = sums[2 * *node];
                let right = *position >= left;
                *position -= select_unpredictable(right, left, 0);
                *node = 2 * *node + usize::from(right);
            }
        }
        self.points.dedup_by_key(|point| point.0);
        self.points.iter().map(move |point| point.0 - leaves)
    }
}
