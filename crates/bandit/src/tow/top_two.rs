//! The two highest estimated win probabilities, without a pass over the arms.

/// Returns the larger value. This is faster than `f64::max`, because it does not check for NaN.
#[inline(always)]
pub fn higher<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// The two highest of some values that are not negative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TopTwo {
    pub first: f64,
    pub second: f64,
}

impl TopTwo {
    #[inline]
    pub fn with(self, value: f64) -> Self {
        let loser = if value < self.first {
            value
        } else {
            self.first
        };
        Self {
            first: higher(self.first, value),
            second: higher(self.second, loser),
        }
    }

    #[inline]
    fn merge(self, other: Self) -> Self {
        let both = self.with(other.first);
        Self {
            second: higher(both.second, other.second),
            ..both
        }
    }
}

/// A binary tree with one leaf per arm, in which each node holds the top two below it.
#[derive(Clone, Debug)]
pub struct Tournament(Vec<TopTwo>);

impl Tournament {
    pub fn new(arms: usize) -> Self {
        Self(vec![TopTwo::default(); 2 * arms])
    }

    #[inline]
    pub fn set(&mut self, arm: usize, value: f64) {
        let mut node = self.0.len() / 2 + arm;
        let mut top = TopTwo::default().with(value);
        while node > 1 && self.0[node] != top {
            self.0[node] = top;
            top = top.merge(self.0[node ^ 1]);
            node /= 2;
        }
    }

    /// Returns the value of one arm.
    #[inline]
    pub fn get(&self, arm: usize) -> f64 {
        self.0[self.0.len() / 2 + arm].first
    }

    /// Returns the top two of all other arms.
    pub fn without(&self, arm: usize) -> TopTwo {
        let mut node = self.0.len() / 2 + arm;
        let mut top = TopTwo::default();
        while node > 1 {
            top = top.merge(self.0[node ^ 1]);
            node /= 2;
        }
        top
    }
}
