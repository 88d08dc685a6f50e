//! The player that live play, batches of runs and sweeps all use.

use super::scan::{self, Extent, Signal};
use super::standings::{Omega, Standings};
use super::sweep::Window;
use super::top_two::higher;
use crate::error::{Error, check_shape};
use crate::experiment::{Arm, Machines};
use crate::ledger::{BLOCK, Ledger};
use crate::random::Stream;
use crate::summary::Log;

/// The number of plays that a leader far ahead gets at once. This affects only the speed.
const STRIDE: usize = 32;

/// A tug-of-war player. Call [`choose`](Self::choose) and [`learn`](Self::learn) in turn.
#[derive(Clone, Debug)]
pub struct TugOfWar {
    standings: Standings,
    ties: Stream,
    /// The biases in single precision. The leader's is updated only by a scan.
    rough_biases: Vec<f32>,
    /// The ω that `rough_biases` were made with.
    rough_omega: f64,
    shortlist: Vec<usize>,
}

impl TugOfWar {
    /// Creates a player that has made no play yet, and that breaks ties with `ties`.
    pub fn new(arms: usize, k: f64, omega: Omega, ties: Stream) -> Result<Self, Error> {
        Ok(Self {
            standings: Standings::new(arms, k, omega)?,
            ties,
            rough_biases: vec![0.0; arms],
            rough_omega: 0.0,
            shortlist: Vec::new(),
        })
    }

    /// Returns the arm to play, given one signal per arm.
    pub fn choose<T: Signal>(&mut self, signals: &[T]) -> Result<usize, Error> {
        check_shape(
            signals.len() == self.rough_biases.len(),
            "signals need one value per arm",
        )?;
        Ok(self.scan(signals, scan::extent(signals)?))
    }

    /// Records the reward of the arm chosen last.
    pub fn learn(&mut self, won: bool) {
        self.standings.learn(won);
    }

    /// Returns each arm's wins and losses.
    pub fn counts(&self) -> Vec<(f64, f64)> {
        self.standings.counts()
    }

    /// Returns each arm's k·Bᵢ, as the paper defines it.
    pub fn biases(&self) -> Vec<f64> {
        let bias = |(wins, losses)| self.standings.leader.weights.bias(wins, losses);
        let biases: Vec<f64> = self.counts().into_iter().map(bias).collect();
        let mean = biases.iter().sum::<f64>() / biases.len() as f64;
        biases.iter().map(|bias| bias - mean).collect()
    }

    /// Makes one play per row of `rows`, whose values must lie within `extent`.
    pub(super) fn play<T: Signal>(
        &mut self,
        rows: &[T],
        extent: Extent,
        machines: Machines,
        choices: &mut [Arm],
    ) {
        let arms = self.rough_biases.len();
        let mut done = 0;
        while done < choices.len() {
            let (leader, play) = (&mut self.standings.leader, self.standings.plays);
            let (arm, stride) = (leader.arm, STRIDE.min(choices.len() - done));
            let count = stride as u32;
            if leader.has_ceiling() && leader.is_safe_for(count, count, extent) {
                leader.learn(machines.wins(arm, play..play + stride), count);
                choices[done..done + stride].fill(arm as Arm);
                self.standings.plays += stride;
                done += stride;
                continue;
            }
            let row = &rows[done * arms..][..arms];
            if !leader.is_out_of_reach(row[arm].into(), extent) {
                self.challenge_leader(row, extent);
            }
            let chosen = self.standings.leader.arm;
            self.standings.learn(machines.pays(chosen, play));
            choices[done] = chosen as Arm;
            done += 1;
        }
    }

    /// Makes the same choices as [`play`](Self::play), but skips the plays of a safe leader in
    /// long stretches. See [`Player::advance`](crate::summary::Player::advance).
    pub(super) fn advance(
        &mut self,
        window: Window,
        pause: usize,
        limit: usize,
        ledger: &mut Ledger,
        log: &mut impl Log,
    ) {
        while self.standings.plays < pause {
            let (leader, play) = (&self.standings.leader, self.standings.plays);
            let (row, extent) = window.row(play);
            if !leader.is_out_of_reach(row[leader.arm].into(), extent) {
                self.challenge_leader(row, extent);
            } else if play.is_multiple_of(BLOCK) {
                let skipped = self.standings.skip(window.extent(), limit, ledger);
                if skipped > 0 {
                    log.repeat(skipped);
                    continue;
                }
            }
            let chosen = self.standings.leader.arm;
            self.standings.learn(ledger.machines.pays(chosen, play));
            log.record(chosen);
        }
    }

    /// Scans the arms. A leader that stays ahead may then play on without a scan.
    #[inline(always)]
    fn challenge_leader<T: Signal>(&mut self, signals: &[T], extent: Extent) {
        let arm = self.standings.leader.arm;
        if self.scan(signals, extent) == arm && !self.standings.leader.has_ceiling() {
            self.standings.bound_rivals();
        }
    }

    /// Makes the arm with the highest biased signal the leader, and returns it.
    #[inline(always)]
    fn scan<T: Signal>(&mut self, signals: &[T], extent: Extent) -> usize {
        self.standings.store_leader();
        let Standings {
            leader,
            wins,
            losses,
            ..
        } = &self.standings;
        if leader.weights.omega == self.rough_omega {
            self.rough_biases[leader.arm] = leader.bias() as f32;
        } else {
            scan::rough_biases(leader.weights, wins, losses, &mut self.rough_biases);
            self.rough_omega = leader.weights.omega;
        }
        scan::shortlist(signals, &self.rough_biases, extent, &mut self.shortlist);
        let chosen = match self.shortlist[..] {
            [only] => only,
            _ => self.decide(signals),
        };
        self.standings.lead_with(chosen);
        chosen
    }

    /// Compares the shortlisted arms in double precision. Ties are broken at random.
    fn decide<T: Signal>(&mut self, signals: &[T]) -> usize {
        let biased = |&arm: &usize| self.standings.biased(arm, signals[arm].into());
        let top = self.shortlist.iter().map(biased).fold(f64::MIN, higher);
        self.shortlist.retain(|arm| biased(arm) == top);
        let place = self.ties.pick(self.standings.plays, self.shortlist.len());
        *self.shortlist.select_nth_unstable(place).1
    }
}
