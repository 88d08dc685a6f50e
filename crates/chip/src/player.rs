//! One player, as in `hdl/chip/player.v`.

use crate::rule::{Error, MAX_SIGNAL, Rule, TIE_DIGITS, check_signals, ensure};
use crate::scan;

/// The number of times in a row that an arm is chosen before its rivals are summed up. This
/// affects only the speed.
const STREAK: u32 = 4;
/// Shorter stretches of certain choices are not worth skipping.
const MIN_STRETCH: usize = 8;
/// A stretch gets one play per this much of the leader's margin. A play costs it less than half.
const MARGIN_PER_PLAY: i32 = 1024;

/// A summary of all arms but the chosen one. It holds until another arm is chosen.
#[derive(Clone, Copy, Debug)]
struct Rivals {
    estimates: [u8; 2],
    /// No rival's score can exceed this, because ω cannot fall below the sum of `estimates`.
    ceiling: i32,
}

impl Rivals {
    /// Returns ω, given the chosen arm's estimate.
    #[inline]
    fn omega(&self, own: u8) -> i32 {
        sum([self.estimates[0], self.estimates[1].max(own)])
    }
}

/// A player. Call [`choose`](Self::choose), then [`learn`](Self::learn), and repeat.
#[derive(Clone, Debug)]
pub struct Player {
    rule: Rule,
    wins: Vec<u16>,
    plays: Vec<u16>,
    estimates: Vec<u8>,
    /// The sum of the two highest estimates that the previous choice saw.
    omega: i32,
    chosen: usize,
    halved: bool,
    streak: u32,
    rivals: Option<Rivals>,
    scores: Vec<i32>,
    tied: Vec<usize>,
}

impl Player {
    /// Returns a player that has not played yet.
    pub fn new(rule: Rule) -> Self {
        Self {
            rule,
            wins: vec![0; rule.arms],
            plays: vec![0; rule.arms],
            estimates: vec![0; rule.arms],
            omega: 0,
            chosen: 0,
            halved: false,
            streak: 0,
            rivals: None,
            scores: vec![0; rule.arms],
            tied: Vec::new(),
        }
    }

    /// Chooses an arm. `window` holds one signal per arm, and then [`TIE_DIGITS`] more.
    pub fn choose(&mut self, window: &[u8]) -> Result<usize, Error> {
        let shape = Error::Shape("a play takes one signal per arm, and six more to break ties");
        ensure(window.len() == self.rule.window(), shape)?;
        check_signals(window)?;
        Ok(self.choose_unchecked(window))
    }

    #[inline]
    pub(crate) fn choose_unchecked(&mut self, window: &[u8]) -> usize {
        let arm = self.chosen;
        match self.rivals {
            Some(rivals) if self.value(arm, self.omega) > rivals.ceiling => {
                self.omega = rivals.omega(self.estimates[arm]);
            }
            _ => self.scan(window),
        }
        self.chosen
    }

    /// Adds a play of the arm that was chosen last.
    #[inline]
    pub fn learn(&mut self, won: bool) {
        let (wins, plays) = (&mut self.wins[self.chosen], &mut self.plays[self.chosen]);
        if *plays == u16::MAX {
            (*wins, *plays) = (*wins / 2, *plays / 2);
            self.halved = true;
        }
        *wins += u16::from(won);
        *plays += 1;
        self.estimates[self.chosen] = estimate(*wins, *plays);
    }

    /// Makes up to `limit` further plays of the chosen arm, if no signals and no rewards could lead
    /// to another choice. Returns their number. `won` draws the next reward.
    #[inline]
    pub(crate) fn skip(&mut self, limit: usize, mut won: impl FnMut() -> bool) -> usize {
        let Some(rivals) = self.rivals else { return 0 };
        let arm = self.chosen;
        let (wins, plays) = (self.wins[arm], self.plays[arm]);
        let margin = (self.value(arm, self.omega) - rivals.ceiling).max(0);
        let room = usize::from(u16::MAX - plays).min(limit);
        let count = room.min((margin / MARGIN_PER_PLAY) as usize);
        if count < MIN_STRETCH {
            return 0;
        }
        // The arm's value is lowest if it wins nothing, and ω is highest if it wins everything.
        let more = count as u16;
        let max_omega = rivals.omega(estimate(wins + more, plays + more));
        if scan::value(wins, plays + more, max_omega.max(self.omega)) <= rivals.ceiling {
            return 0;
        }
        // The last choice sees the estimate from before the last reward.
        self.wins[arm] += (1..count).map(|_| u16::from(won())).sum::<u16>();
        self.plays[arm] += more - 1;
        self.omega = rivals.omega(estimate(self.wins[arm], self.plays[arm]));
        self.learn(won());
        count
    }

    /// Returns whether any arm's counts have been halved because they reached their limit.
    pub fn halved(&self) -> bool {
        self.halved
    }

    #[inline]
    fn value(&self, arm: usize, omega: i32) -> i32 {
        scan::value(self.wins[arm], self.plays[arm], omega)
    }

    fn scan(&mut self, window: &[u8]) {
        let (signals, digits) = window.split_at(self.rule.arms);
        let counts = [self.wins.as_slice(), self.plays.as_slice()];
        let best = scan::score(
            counts,
            signals,
            self.omega,
            self.rule.step,
            &mut self.scores,
        );
        scan::list_tied(&self.scores, best, &mut self.tied);
        let arm = self.break_tie(digits);
        self.omega = sum(scan::top_two(&self.estimates));
        if arm != self.chosen {
            (self.chosen, self.streak, self.rivals) = (arm, 0, None);
        } else if self.rivals.is_none() {
            self.streak += 1;
            if self.streak == STREAK {
                self.rivals = Some(self.sum_up_rivals());
            }
        }
    }

    /// The chip ranks the tied arms lane by lane, and takes the rank that the digits point to.
    fn break_tie(&mut self, digits: &[u8]) -> usize {
        let fraction = digits.iter().rfold(0, |sum, &d| sum << 4 | u64::from(d));
        let rank = ((fraction * self.tied.len() as u64) >> (4 * TIE_DIGITS)) as usize;
        let lane_mask = self.rule.lanes - 1;
        let by_lane = |&arm: &usize| (arm & lane_mask, arm);
        *self.tied.select_nth_unstable_by_key(rank, by_lane).1
    }

    fn sum_up_rivals(&mut self) -> Rivals {
        let own = std::mem::take(&mut self.estimates[self.chosen]);
        let estimates = scan::top_two(&self.estimates);
        self.estimates[self.chosen] = own;
        let others = (0..self.rule.arms).filter(|&arm| arm != self.chosen);
        let values = others.map(|arm| self.value(arm, sum(estimates)));
        Rivals {
            estimates,
            ceiling: values.fold(i32::MIN, i32::max) + self.rule.step * i32::from(MAX_SIGNAL),
        }
    }
}

#[inline]
fn estimate(wins: u16, plays: u16) -> u8 {
    (256 * u32::from(wins) / u32::from(plays)).min(255) as u8
}

#[inline]
fn sum([first, second]: [u8; 2]) -> i32 {
    i32::from(first) + i32::from(second)
}
