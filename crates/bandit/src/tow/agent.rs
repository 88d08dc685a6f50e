//! One player's state, shared by live play and by batches of runs.

use super::LARGEST_K;
use super::scan::{self, Extent, Signal, Weights};
use super::top_two::{TopTwo, Tournament, higher};
use crate::error::{Error, check_shape};
use crate::experiment::{Arm, Machines, check_arms};
use crate::random::Stream;

/// How far ω may fall before the bound on the rivals is worked out again. Affects speed alone.
const OMEGA_SLACK: f64 = 1.0 / 32.0;
/// The plays that a leader far ahead is given at once. Affects speed alone.
const STRIDE: usize = 32;

/// How ω follows from the two highest estimated win probabilities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Omega {
    /// Their sum, with which the algorithm converges.
    Sum,
    /// Their difference, as the paper prints it.
    Difference,
}

/// The arm chosen last. While it stays ahead nothing else changes, so this is all that a play
/// has to touch.
#[derive(Clone, Copy, Debug)]
struct Leader {
    arm: usize,
    wins: f64,
    losses: f64,
    /// The sign of the second estimate in ω.
    sign: f64,
    weights: Weights,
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
    fn bias(&self) -> f64 {
        self.weights.bias(self.wins, self.losses)
    }

    #[inline]
    fn has_ceiling(&self) -> bool {
        self.weights.omega >= self.lowest_omega
    }

    #[inline]
    fn is_out_of_reach(&self, signal: f64, extent: Extent) -> bool {
        self.has_ceiling() && signal + self.bias() > extent.highest + self.ceiling
    }

    /// Whether the next `plays` plays are the leader's, whatever their signals and rewards.
    #[inline]
    fn is_safe_for(&self, plays: f64, extent: Extent) -> bool {
        let total = self.wins + self.losses + plays;
        let worst = self.rival_estimates.with(self.wins / total);
        let best = self.rival_estimates.with((self.wins + plays) / total);
        let (a, b) = (self.sign * worst.second, self.sign * best.second);
        let (lesser, greater) = if a < b { (a, b) } else { (b, a) };
        let harshest = Weights {
            omega: best.first + greater,
            ..self.weights
        };
        let bias = harshest.bias(self.wins, self.losses + plays);
        worst.first + lesser >= self.lowest_omega
            && extent.lowest + bias > extent.highest + self.ceiling
    }

    #[inline]
    fn learn(&mut self, wins: u32, plays: u32) {
        self.wins += f64::from(wins);
        self.losses += f64::from(plays - wins);
        let top = self.rival_estimates.with(self.estimate());
        self.weights.omega = top.first + self.sign * top.second;
    }
}

/// A tug-of-war player: [`choose`](Self::choose), then [`learn`](Self::learn), and so on.
#[derive(Clone, Debug)]
pub struct TugOfWar {
    leader: Leader,
    plays: usize,
    ties: Stream,
    // In these four, the leader's entry is brought up to date only by a scan.
    wins: Vec<f64>,
    losses: Vec<f64>,
    estimates: Tournament,
    rough_biases: Vec<f32>,
    /// The ω that `rough_biases` were made with.
    rough_omega: f64,
    shortlist: Vec<usize>,
}

impl TugOfWar {
    /// A player who knows nothing yet, and breaks ties by `ties`.
    pub fn new(arms: usize, k: f64, omega: Omega, ties: Stream) -> Result<Self, Error> {
        check_arms(arms)?;
        if !(0.0..=LARGEST_K).contains(&k) {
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
            ties,
            wins: vec![0.0; arms],
            losses: vec![0.0; arms],
            estimates: Tournament::new(arms),
            rough_biases: vec![0.0; arms],
            rough_omega: 0.0,
            shortlist: Vec::new(),
        })
    }

    /// The arm to play, given one signal an arm.
    pub fn choose<T: Signal>(&mut self, signals: &[T]) -> Result<usize, Error> {
        check_shape(
            signals.len() == self.wins.len(),
            "signals need one value an arm",
        )?;
        Ok(self.scan(signals, scan::extent(signals)?))
    }

    /// Takes the outcome of the arm chosen last.
    #[inline]
    pub fn learn(&mut self, won: bool) {
        self.leader.learn(won.into(), 1);
        self.plays += 1;
    }

    /// Each arm's wins and losses.
    pub fn counts(&self) -> Vec<(f64, f64)> {
        let losses = self.losses.iter().copied();
        let mut counts: Vec<_> = self.wins.iter().copied().zip(losses).collect();
        counts[self.leader.arm] = (self.leader.wins, self.leader.losses);
        counts
    }

    /// Each arm's k·Bᵢ, as the paper defines it.
    pub fn biases(&self) -> Vec<f64> {
        let bias = |(wins, losses)| self.leader.weights.bias(wins, losses);
        let biases: Vec<f64> = self.counts().into_iter().map(bias).collect();
        let mean = biases.iter().sum::<f64>() / biases.len() as f64;
        biases.iter().map(|bias| bias - mean).collect()
    }

    /// Makes one play for each row of `rows`, which `extent` bounds.
    pub(super) fn play<T: Signal>(
        &mut self,
        rows: &[T],
        extent: Extent,
        machines: Machines,
        choices: &mut [Arm],
    ) {
        let arms = self.wins.len();
        let mut done = 0;
        while done < choices.len() {
            let (arm, play) = (self.leader.arm, self.plays);
            let stride = STRIDE.min(choices.len() - done);
            if self.leader.has_ceiling() && self.leader.is_safe_for(stride as f64, extent) {
                self.leader
                    .learn(machines.wins(arm, play..play + stride), stride as u32);
                choices[done..done + stride].fill(arm as Arm);
                self.plays += stride;
                done += stride;
                continue;
            }
            let row = &rows[done * arms..][..arms];
            if !self.leader.is_out_of_reach(row[arm].into(), extent)
                && self.scan(row, extent) == arm
                && !self.leader.has_ceiling()
            {
                self.bound_rivals();
            }
            self.learn(machines.pays(self.leader.arm, play));
            choices[done] = self.leader.arm as Arm;
            done += 1;
        }
    }

    /// Makes the arm with the highest biased signal the leader.
    fn scan<T: Signal>(&mut self, signals: &[T], extent: Extent) -> usize {
        let Leader { arm, weights, .. } = self.leader;
        self.wins[arm] = self.leader.wins;
        self.losses[arm] = self.leader.losses;
        if weights.omega == self.rough_omega {
            self.rough_biases[arm] = self.leader.bias() as f32;
        } else {
            scan::rough_biases(weights, &self.wins, &self.losses, &mut self.rough_biases);
            self.rough_omega = weights.omega;
        }
        scan::shortlist(signals, &self.rough_biases, extent, &mut self.shortlist);
        let chosen = match self.shortlist[..] {
            [only] => only,
            _ => self.settle(signals),
        };
        if chosen != arm {
            self.estimates.set(arm, self.leader.estimate());
            self.leader = Leader {
                arm: chosen,
                wins: self.wins[chosen],
                losses: self.losses[chosen],
                rival_estimates: self.estimates.without(chosen),
                lowest_omega: f64::INFINITY,
                ..self.leader
            };
        }
        chosen
    }

    /// Decides among the shortlist in double precision, and among equals by lot.
    fn settle<T: Signal>(&mut self, signals: &[T]) -> usize {
        let weights = self.leader.weights;
        let biased =
            |arm: usize| signals[arm].into() + weights.bias(self.wins[arm], self.losses[arm]);
        let top = self
            .shortlist
            .iter()
            .map(|&arm| biased(arm))
            .fold(f64::MIN, higher);
        self.shortlist.retain(|&arm| biased(arm) == top);
        let place = self.ties.pick(self.plays, self.shortlist.len());
        *self.shortlist.select_nth_unstable(place).1
    }

    fn bound_rivals(&mut self) {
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
