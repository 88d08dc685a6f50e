//! Stores one node's edges compactly, as the gaps between them in ticks, encoded as LEB128.

use std::ops::Range;

/// Collects the edges that fall in a window of ticks.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    /// The level at the start of the window.
    pub starts_high: bool,
    /// The encoded gaps. The first is measured from the start of the window.
    pub gaps: Vec<u8>,
    /// The ticks from the latest edge to the end of the window.
    open: Range<u64>,
}

impl Track {
    /// Creates an empty track. `high` is the level at tick zero.
    pub fn new(high: bool, window: Range<u64>) -> Self {
        Self {
            starts_high: high,
            gaps: Vec::new(),
            open: window,
        }
    }

    /// Adds an edge. Edges must be added in order.
    #[inline]
    pub fn push(&mut self, tick: u64) {
        if !self.open.contains(&tick) {
            self.starts_high ^= tick < self.open.start;
            return;
        }
        let mut gap = tick - self.open.start;
        self.open.start = tick;
        while gap >= 1 << 14 {
            self.gaps.push(gap as u8 | 0x80);
            gap >>= 7;
        }
        // Whether a gap needs one byte or two is unpredictable, so this avoids a branch.
        let two = gap >= 1 << 7;
        let length = self.gaps.len() + 1 + usize::from(two);
        self.gaps
            .extend_from_slice(&[gap as u8 | u8::from(two) << 7, (gap >> 7) as u8]);
        self.gaps.truncate(length);
    }
}

/// Iterates over the ticks of the edges in [`Track::gaps`]. Damaged bytes give wrong ticks, but
/// they are always in order.
#[derive(Clone)]
pub struct Ticks<'a> {
    gaps: &'a [u8],
    tick: u64,
}

impl<'a> Ticks<'a> {
    /// Starts at the beginning of the window.
    pub fn new(gaps: &'a [u8]) -> Self {
        Self { gaps, tick: 0 }
    }
}

/// Returns the first number in `gaps`, and its length in bytes.
#[cold]
fn long_gap(gaps: &[u8]) -> Option<(u64, usize)> {
    let length = 1 + gaps.iter().position(|&byte| byte < 0x80)?;
    let digits = gaps[..length].iter().rev();
    let gap = digits.fold(0, |gap, &byte| gap << 7 | u64::from(byte & 0x7f));
    Some((gap, length))
}

impl Iterator for Ticks<'_> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        let (gap, length) = match *self.gaps {
            [low, high, ..] if low & high < 0x80 => {
                let two = low >> 7;
                let gap = u64::from(low & 0x7f) | u64::from(high * two) << 7;
                (gap, 1 + usize::from(two))
            }
            _ => long_gap(self.gaps)?,
        };
        self.gaps = &self.gaps[length..];
        self.tick = self.tick.saturating_add(gap);
        Some(self.tick)
    }
}
