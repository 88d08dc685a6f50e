//! Whole runs against the chip's reward generator, on a pool of recorded signals.

use rayon::prelude::*;

use crate::player::Player;
use crate::rule::{CERTAIN, Error, Rule, check_signals, ensure};

/// What differs between the runs of an experiment.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The position in the pool of the run's first signal.
    pub start: usize,
    /// The first state of the reward generator.
    pub reward_seed: u32,
}

/// What the runs of an experiment share.
#[derive(Clone, Copy, Debug)]
pub struct Experiment<'a> {
    /// The settings of the player.
    pub rule: Rule,
    /// Each arm's win probability, times 32,768.
    pub thresholds: &'a [u16],
    /// The signals. Each play takes the next window, and the pool's start follows its end.
    pub pool: &'a [u8],
    /// The length of a run.
    pub plays: usize,
}

impl Experiment<'_> {
    /// Fills `choices[run][play]` with arms. The runs are played in parallel.
    pub fn play(&self, runs: &[Run], choices: &mut [u16]) -> Result<(), Error> {
        self.check(runs, choices)?;
        // With its first window repeated at the end, the pool has every window in one piece.
        let pool = [self.pool, &self.pool[..self.rule.window()]].concat();
        let rows = choices.par_chunks_mut(self.plays).zip(runs);
        rows.for_each(|(row, &run)| self.play_run(&pool, run, row));
        Ok(())
    }

    fn check(&self, runs: &[Run], choices: &[u16]) -> Result<(), Error> {
        let shape = |holds, rule| ensure(holds, Error::Shape(rule));
        shape(
            self.thresholds.len() == self.rule.arms,
            "each arm needs one threshold",
        )?;
        shape(
            self.pool.len() >= self.rule.window(),
            "the pool has too few signals for one play",
        )?;
        shape(
            self.plays > 0 && runs.len().checked_mul(self.plays) == Some(choices.len()),
            "each run needs one row of choices, with at least one play",
        )?;
        check_signals(self.pool)?;
        let possible = self.thresholds.iter().all(|&limit| limit <= CERTAIN);
        ensure(possible, Error::Threshold)?;
        ensure(runs.iter().all(|run| run.reward_seed != 0), Error::Seed)
    }

    fn play_run(&self, pool: &[u8], run: Run, choices: &mut [u16]) {
        let (window, length) = (self.rule.window(), self.pool.len());
        let (mut position, mut state) = (run.start % length, run.reward_seed);
        let mut player = Player::new(self.rule);
        let mut done = 0;
        while done < choices.len() {
            let arm = player.choose_unchecked(&pool[position..position + window]);
            let threshold = u32::from(self.thresholds[arm]);
            let mut won = || {
                let draw = state >> 17;
                state = xorshift32(state);
                draw < threshold
            };
            player.learn(won());
            let plays = 1 + player.skip(choices.len() - done - 1, won);
            choices[done..done + plays].fill(arm as u16);
            done += plays;
            position += plays * window;
            if position >= length {
                position %= length;
            }
        }
    }
}

/// Marsaglia's generator with the shifts 13, 17 and 5, as in `hdl/chip/rewards.v`.
#[inline]
fn xorshift32(mut state: u32) -> u32 {
    state ^= state << 13;
    state ^= state >> 17;
    state ^ state << 5
}
