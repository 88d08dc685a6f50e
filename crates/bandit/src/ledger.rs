//! Counting an arm's wins over many plays at once, to skip the plays of a settled run.

use std::ops::Range;

use crate::experiment::Machines;

/// Wins are counted in blocks of this many plays.
pub(crate) const BLOCK: usize = 32;
/// Counts are kept for this many different win probabilities. This affects only the speed.
const MAX_CACHED: usize = 8;
const NOT_COUNTED: u8 = u8::MAX;

/// The rewards of one run. Players with different parameters share it, and so share its counts.
pub(crate) struct Ledger<'a> {
    pub(crate) machines: Machines<'a>,
    blocks: usize,
    /// A win probability, and the number of wins that it gives in each block.
    cached: Vec<(f64, Vec<u8>)>,
}

impl<'a> Ledger<'a> {
    pub(crate) fn new(machines: Machines<'a>, plays: usize) -> Self {
        Self {
            machines,
            blocks: plays / BLOCK,
            cached: Vec::new(),
        }
    }

    /// Returns how many of these plays the arm wins. The first play must start a block.
    fn wins(&mut self, arm: usize, plays: Range<usize>) -> u32 {
        let (machines, probability) = (self.machines, self.machines.probabilities[arm]);
        let place = match self.cached.iter().position(|entry| entry.0 == probability) {
            Some(place) => place,
            None if self.cached.len() == MAX_CACHED => return machines.wins(arm, plays),
            None => {
                let counts = vec![NOT_COUNTED; self.blocks];
                self.cached.push((probability, counts));
                self.cached.len() - 1
            }
        };
        let blocks = plays.start / BLOCK..plays.end / BLOCK;
        let counts = &mut self.cached[place].1[blocks.clone()];
        if counts.contains(&NOT_COUNTED) {
            for (count, block) in counts.iter_mut().zip(blocks.clone()) {
                if *count == NOT_COUNTED {
                    *count = machines.wins(arm, block * BLOCK..(block + 1) * BLOCK) as u8;
                }
            }
        }
        let in_blocks: u32 = counts.iter().copied().map(u32::from).sum();
        in_blocks + machines.wins(arm, blocks.end * BLOCK..plays.end)
    }

    /// Offers the leading arm longer and longer stretches of `plays`, which must start a block.
    ///
    /// `accept` gets the wins and losses of a stretch. If the arm keeps its lead in whatever order
    /// they come, it learns them and returns true. The result is the first play that is left.
    #[inline]
    pub(crate) fn skip(
        &mut self,
        arm: usize,
        plays: Range<usize>,
        mut accept: impl FnMut(u32, u32) -> bool,
    ) -> usize {
        let (mut play, mut stretch) = (plays.start, BLOCK);
        while stretch >= BLOCK && play < plays.end {
            let end = plays.end.min(play + stretch);
            let wins = self.wins(arm, play..end);
            if accept(wins, (end - play) as u32 - wins) {
                play = end;
                stretch *= 2;
            } else {
                stretch /= 2;
            }
        }
        play
    }
}
