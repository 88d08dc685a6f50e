//! Playing many runs with several values of a parameter, and keeping only summaries.
//!
//! No choice is stored, and the plays of a settled run are skipped in long stretches. Every number
//! equals the one that [`crate::metrics`] computes from the stored choices, to the last bit.

use std::hint::select_unpredictable;
use std::ops::Range;

use rayon::prelude::*;

use crate::error::{Error, check_shape};
use crate::experiment::{Arm, Experiment};
use crate::ledger::Ledger;
use crate::metrics::{BLOCK, gaps};

/// The runs are split into this many parts per thread, so that the threads finish together.
const PARTS_PER_THREAD: usize = 4;

/// Receives the choices of one run in order.
pub(crate) trait Log {
    /// Records that `arm` was chosen for the next play.
    fn record(&mut self, arm: usize);

    /// Records that the arm chosen last was also chosen for the next `plays` plays.
    fn repeat(&mut self, plays: usize);
}

/// A log that stores every choice.
pub(crate) struct Stored<'a> {
    pub(crate) choices: &'a mut [Arm],
    pub(crate) plays: usize,
}

impl Log for Stored<'_> {
    #[inline]
    fn record(&mut self, arm: usize) {
        self.choices[self.plays] = arm as Arm;
        self.plays += 1;
    }

    fn repeat(&mut self, plays: usize) {
        let arm = self.choices[self.plays - 1];
        self.choices[self.plays..][..plays].fill(arm);
        self.plays += plays;
    }
}

/// One run of a policy that can pause.
pub(crate) trait Player {
    /// Plays until at least `pause` plays have been made. Skipping may go on up to `limit` plays.
    fn advance(&mut self, pause: usize, limit: usize, ledger: &mut Ledger, log: &mut impl Log);
}

/// What is kept of one run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outcome {
    /// The regret after `regret_play` plays.
    pub regret: f64,
    /// The regret after the last play.
    pub last_regret: f64,
    /// The last play, counted from 1, with a wrong choice. It is 0 if there is none.
    pub last_miss: usize,
    /// The number of plays at the end of the run that all chose the same arm.
    pub streak: usize,
}

/// What to summarise.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// The number of runs per value of the parameter.
    pub runs: usize,
    /// The play, counted from 1, at which [`Outcome::regret`] is read.
    pub regret_play: usize,
    /// The number of groups of consecutive runs for which [`Summaries::misses`] is kept. Group g
    /// starts at run ⌊g · runs / groups⌋. With 0, no misses are kept.
    pub groups: usize,
}

/// The summaries of all runs with all values of the parameter.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summaries {
    /// `outcomes[run][value]`.
    pub outcomes: Vec<Outcome>,
    /// `misses[group][value][play]` is the number of the group's runs that chose a wrong arm.
    pub misses: Vec<i32>,
}

/// A log that keeps only what an [`Outcome`] needs.
struct Tally<'a> {
    gaps: &'a [f64],
    /// At each play, the change in the number of runs that choose a wrong arm. It may be empty.
    miss_changes: &'a mut [i32],
    plays: usize,
    arm: usize,
    streak_start: usize,
    last_miss: usize,
    // The regret is added up in the same blocks as in `metrics`, so that it rounds the same way.
    block_start: usize,
    block_regret: f64,
    earlier_regret: f64,
}

impl<'a> Tally<'a> {
    fn new(gaps: &'a [f64], miss_changes: &'a mut [i32]) -> Self {
        Self {
            gaps,
            miss_changes,
            plays: 0,
            arm: 0,
            streak_start: 0,
            last_miss: 0,
            block_start: 0,
            block_regret: 0.0,
            earlier_regret: 0.0,
        }
    }

    fn regret(&self) -> f64 {
        if self.streak_start <= self.block_start {
            self.earlier_regret + self.gaps[self.arm] * (self.plays - self.block_start) as f64
        } else {
            self.earlier_regret + self.block_regret
        }
    }

    #[inline]
    fn close_full_block(&mut self) {
        if self.plays == self.block_start + BLOCK {
            self.earlier_regret = self.regret();
            (self.block_start, self.block_regret) = (self.plays, 0.0);
        }
    }
}

impl Log for Tally<'_> {
    #[inline(always)]
    fn record(&mut self, arm: usize) {
        let (gap, play) = (self.gaps[arm], self.plays);
        let (missed, missed_before) = (gap > 0.0, play > 0 && self.last_miss == play);
        if let Some(change) = self.miss_changes.get_mut(play) {
            *change += i32::from(missed) - i32::from(missed_before);
        }
        self.last_miss = select_unpredictable(missed, play + 1, self.last_miss);
        self.streak_start = select_unpredictable(arm == self.arm, self.streak_start, play);
        self.block_regret += gap;
        (self.arm, self.plays) = (arm, play + 1);
        self.close_full_block();
    }

    fn repeat(&mut self, plays: usize) {
        let (gap, end) = (self.gaps[self.arm], self.plays + plays);
        while self.plays < end {
            let next = end.min(self.block_start + BLOCK);
            if gap > 0.0 {
                self.last_miss = next;
                // A block with a single arm is multiplied out, unless another arm may still join.
                if self.streak_start > self.block_start || next < self.block_start + BLOCK {
                    (self.plays..next).for_each(|_| self.block_regret += gap);
                }
            }
            self.plays = next;
            self.close_full_block();
        }
    }
}

/// Plays every run with `values` players, which `new_player(run, value)` makes.
///
/// The players of a run take turns of `turn` plays, so that they read the same signals while those
/// are in the cache.
pub(crate) fn summarise<P: Player>(
    experiment: &Experiment,
    request: Request,
    values: usize,
    turn: usize,
    new_player: impl Fn(usize, usize) -> Result<P, Error> + Sync,
) -> Result<Summaries, Error> {
    let (plays, runs) = (experiment.plays, request.runs);
    check_shape(
        runs > 0 && values > 0,
        "a summary needs at least one run and one value of the parameter",
    )?;
    check_shape(request.groups <= runs, "each group needs at least one run")?;
    check_shape(
        (1..=plays).contains(&request.regret_play),
        "the regret must be read at one of the plays",
    )?;
    let kept_plays = if request.groups == 0 { 0 } else { plays };
    let play_part = |part: Range<usize>| {
        let (mut outcomes, mut changes) = (Vec::new(), vec![0; values * kept_plays]);
        for run in part {
            let mut ledger = Ledger::new(experiment.machines(run), plays);
            let gaps = gaps(ledger.machines.probabilities);
            let mut rows = changes.chunks_mut(plays);
            let mut new_tally = || Tally::new(&gaps, rows.next().unwrap_or_default());
            let mut players = (0..values)
                .map(|value| Ok((new_player(run, value)?, new_tally())))
                .collect::<Result<Vec<_>, Error>>()?;
            play_in_turns(&mut players, request.regret_play, turn, &mut ledger);
            let regrets: Vec<f64> = players.iter().map(|(_, tally)| tally.regret()).collect();
            play_in_turns(&mut players, plays, turn, &mut ledger);
            let tallies = players.iter().map(|(_, tally)| tally);
            outcomes.extend(tallies.zip(regrets).map(|(tally, regret)| Outcome {
                regret,
                last_regret: tally.regret(),
                last_miss: tally.last_miss,
                streak: plays - tally.streak_start,
            }));
        }
        for row in changes.chunks_mut(plays) {
            (1..plays).for_each(|play| row[play] += row[play - 1]);
        }
        Ok(Summaries {
            outcomes,
            misses: changes,
        })
    };
    let add = |mut total: Summaries, part: Summaries| {
        total.outcomes.extend(part.outcomes);
        (total.misses.iter_mut().zip(part.misses)).for_each(|(sum, count)| *sum += count);
        Ok(total)
    };
    let groups = request.groups.max(1);
    let parts = (PARTS_PER_THREAD * rayon::current_num_threads()).div_ceil(groups);
    let play_group = |group| {
        let summaries = split(group, parts).map(play_part).try_reduce_with(add);
        summaries.expect("a group has at least one part")
    };
    let found: Result<Vec<_>, Error> = split(0..runs, groups).map(play_group).collect();
    let mut all = Summaries::default();
    for group in found? {
        all.outcomes.extend(group.outcomes);
        all.misses.extend(group.misses);
    }
    Ok(all)
}

/// Splits a range into `count` consecutive parts of nearly equal length.
fn split(whole: Range<usize>, count: usize) -> impl ParallelIterator<Item = Range<usize>> {
    let start = move |part| whole.start + part * whole.len() / count;
    let parts = (0..count).into_par_iter().with_max_len(1);
    parts.map(move |part| start(part)..start(part + 1))
}

/// Advances every player to `limit` plays.
fn play_in_turns<P: Player>(
    players: &mut [(P, Tally)],
    limit: usize,
    turn: usize,
    ledger: &mut Ledger,
) {
    loop {
        let slowest = (players.iter().map(|(_, tally)| tally.plays)).fold(limit, usize::min);
        if slowest == limit {
            return;
        }
        let pause = limit.min(slowest + turn);
        for (player, tally) in players.iter_mut().filter(|(_, tally)| tally.plays < pause) {
            player.advance(pause, limit, ledger, tally);
        }
    }
}
