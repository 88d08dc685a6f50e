//! What a tug-of-war player has learned so far.

use super::MAX_K;
use super::scan::{self, Extent, Weights};
use super::top_two::{TopTwo, Tournament, higher};
use crate::error::Error;
use crate::experiment::check_arms;
use crate::ledger::Ledger;

/// How far ω may fall before the bound on the rivals is computed again. This affects only the speed.
const OMEGA_SLACK: f64 = 1.0 / 32.0;

/// How ω follows from the two highest estimated win probabilities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Omega {
    /// Their sum, with which the algorithm converges.
    Sum,
    /// Their difference, as the paper prints it.
    Difference,
}

/// The arm chosen last. While it stays ahead, a play changes nothing but this.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leader {
    pub(super) arm: usize,
    wins: f64,
    losses: f64,
    /// The sign of the second estimate in ω.
    sign: f64,
    pub(super) weights: Weights,
    rival_estimates: TopTwo,
    /// No other arm's bias is above `ceiling` as long as ω is at least `lowest_omega`.
    ceiling: f64,
    lowest_omega: f64,
}

impl Leader {
    #[inline]
    fn estimate(&self) -> f64 {
        self.wins / higher(self.wins + self.losses, 1.0)
    }

    #[inline]
    pub(super) fn bias(&self) -> f64 {
        self.weights.bias(self.wins, self.losses)
    }

    #[inline]
    pub(super) fn has_ceiling(&self) -> bool {
        self.weights.omega >= self.lowest_omega
    }

    /// Returns whether no rival with a signal within `extent` can match the leader's `signal`.
    #[inline]
    pub(super) fn is_out_of_reach(&self, signal: f64, extent: Extent) -> bool {
        self.has_ceiling() && signal + self.bias() > extent.highest + self.ceiling
    }

    /// Returns whether the leader stays ahead through at most this many wins and losses, in any
    /// order and with any signals.
    #[inline]
    pub(super) fn is_safe_for(&self, wins: u32, losses: u32, extent: Extent) -> bool {
        let (wins, losses, total) = (f64::from(wins), f64::from(losses), self.wins + self.losses);
        let worst = self.rival_estimates.with(self.wins / (total + losses));
        let best = (self.rival_estimates).with((self.wins + wins) / (total + wins));
        let (a, b) = (self.sign * worst.second, self.sign * best.second);
        let (lesser, greater) = if a < b { (a, b) } else { (b, a) };
        let harshest = Weights {
            omega: best.first + greater,
            ..self.weights
        };
        let bias = harshest.bias(self.wins, self.losses + losses);
        worst.first + lesser >= self.lowest_omega
            && extent.lowest + bias > extent.highest + self.ceiling
    }

    #[inline]
    pub(super) fn learn(&mut self, wins: u32, plays: u32) {
        self.wins += f64::from(wins);
        self.losses += f64::from(plays - wins);
        let top = self.rival_estimates.with(self.estimate());
        self.weights.omega = top.first + self.sign * top.second;
    }
}

/// The leader, and the counts of all arms.
#[derive(Clone, Debug)]
pub(super) struct Standings {
    pub(super) leader: Leader,
    pub(super) plays: usize,
    // The leader's entries in these two are updated only by `store_leader`.
    pub(super) wins: Vec<f64>,
    pub(super) losses: Vec<f64>,
    /// The leader's entry is updated only when it loses the lead.
    estimates: Tournament,
}

impl Standings {
    pub(super) fn new(arms: usize, k: f64, omega: Omega) -> Result<Self, Error> {
        check_arms(arms)?;
        if !(0.0..=MAX_K).contains(&k) {
            return Err(Error::K(k));
        }
        let gain = k * arms as f64 / (arms - 1) as f64;
        Ok(Self {
            leader: Leader {
                arm: 0,
                wins: 0.0,
                losses: 0.0,
                sign: if omega == Omega::Sum { 1.0 } else { -1.0 },
                weights: Weights { gain, omega: 0.0 },
                rival_estimates: TopTwo::default(),
                ceiling: f64::INFINITY,
                lowest_omega: f64::INFINITY,
            },
            plays: 0,
            wins: vec![0.0; arms],
            losses: vec![0.0; arms],
            estimates: Tournament::new(arms),
        })
    }

    /// Records the reward of one play of the leader.
    #[inline]
    pub(super) fn learn(&mut self, won: bool) {
        self.leader.learn(won.into(), 1);
        self.plays += 1;
    }

    /// Returns each arm's wins and losses.
    pub(super) fn counts(&self) -> Vec<(f64, f64)> {
        let losses = self.losses.iter().copied();
        let mut counts: Vec<_> = self.wins.iter().copied().zip(losses).collect();
        counts[self.leader.arm] = (self.leader.wins, self.leader.losses);
        counts
    }

    /// Brings `wins` and `losses` up to date. A scan must start with this.
    #[inline]
    pub(super) fn store_leader(&mut self) {
        self.wins[self.leader.arm] = self.leader.wins;
        self.losses[self.leader.arm] = self.leader.losses;
    }

    /// Returns the sum of an arm's signal and bias.
    #[inline]
    pub(super) fn biased(&self, arm: usize, signal: f64) -> f64 {
        signal + self.leader.weights.bias(self.wins[arm], self.losses[arm])
    }

    /// Makes the arm that a scan has chosen the leader.
    #[inline(always)]
    pub(super) fn lead_with(&mut self, arm: usize) {
        if arm != self.leader.arm {
            let estimate = self.leader.estimate();
            self.estimates.set(self.leader.arm, estimate);
            let mut rival_estimates = self.leader.rival_estimates.with(estimate);
            if self.estimates.get(arm) >= rival_estimates.second {
                rival_estimates = self.estimates.without(arm);
            }
            self.leader = Leader {
                arm,
                wins: self.wins[arm],
                losses: self.losses[arm],
                rival_estimates,
                lowest_omega: f64::INFINITY,
                ..self.leader
            };
        }
    }

    /// Skips the plays, up to `limit`, that the leader is certain to get. Returns their number.
    pub(super) fn skip(&mut self, extent: Extent, limit: usize, ledger: &mut Ledger) -> usize {
        if !self.leader.is_safe_for(0, 1, extent) {
            return 0;
        }
        // A new bound leaves ω the most room to fall, which allows the longest stretches.
        self.bound_rivals();
        let (leader, start) = (&mut self.leader, self.plays);
        self.plays = ledger.skip(leader.arm, start..limit, |wins, losses| {
            let is_safe = leader.is_safe_for(wins, losses, extent);
            if is_safe {
                leader.learn(wins, wins + losses);
            }
            is_safe
        });
        self.plays - start
    }

    /// Finds a ceiling on the biases of all other arms, which lets the leader play without a scan.
    pub(super) fn bound_rivals(&mut self) {
        let Leader {
            arm, mut weights, ..
        } = self.leader;
        weights.omega -= OMEGA_SLACK;
        let before = scan::bias_ceiling(weights, &self.wins[..arm], &self.losses[..arm]);
        let after = scan::bias_ceiling(weights, &self.wins[arm + 1..], &self.losses[arm + 1..]);
        self.leader.ceiling = higher(before, after);
        self.leader.lowest_omega = weights.omega;
    }
}
