//! Optimistic greedy and MOSS (Audibert and Bubeck 2009).
//!
//! Both play the arm with the highest index, and an arm's index depends only on its own wins and
//! plays. So a play changes one index, and a tree finds the highest without a pass over the arms.

use std::hint::select_unpredictable;

use crate::error::Error;
use crate::experiment::{Arm, Experiment};
use crate::ledger::{BLOCK, Ledger};
use crate::random::Stream;
use crate::summary::{self, Log, Player, Request, Stored, Summaries};

pub(crate) const MAX_C: f64 = 1e12;
/// This is far more than the rounding error of an index, relative to the index.
const ROUNDING: f64 = 1e-12;

/// The rule that gives an arm's index: (wins + prior) / (plays + prior) + bonus.
#[derive(Clone, Debug)]
pub struct Rule {
    prior: f64,
    /// The bonus after 1, 2, 3… plays. It never rises, and it is 0 beyond the end.
    bonuses: Vec<f64>,
    /// The number of plays in the opening round, which plays each arm once.
    opening: usize,
}

impl Rule {
    /// The index is (wins + c) / (plays + c).
    pub fn optimistic_greedy(c: f64) -> Result<Self, Error> {
        check_c(c)?;
        Ok(Self {
            prior: c,
            bonuses: Vec::new(),
            opening: 0,
        })
    }

    /// After one play of each arm, the index of an arm with n plays is
    /// mean + √(c · max(0, ln(horizon / (arms · n))) / n).
    pub fn moss(c: f64, arms: usize, horizon: usize) -> Result<Self, Error> {
        check_c(c)?;
        let bonus = |n: usize| (c * (horizon as f64 / (arms * n) as f64).ln() / n as f64).sqrt();
        Ok(Self {
            prior: 0.0,
            bonuses: (1..=horizon / arms.max(1)).map(bonus).collect(),
            opening: arms,
        })
    }

    #[inline]
    fn mean(&self, wins: u32, plays: u32) -> f64 {
        (f64::from(wins) + self.prior) / (f64::from(plays) + self.prior)
    }

    #[inline]
    fn bonus(&self, plays: u32) -> f64 {
        let place = (plays as usize).wrapping_sub(1);
        self.bonuses.get(place).copied().unwrap_or(0.0)
    }

    #[inline]
    fn key(&self, score: Score) -> Key {
        key(self.mean(score.wins, score.plays) + self.bonus(score.plays))
    }

    /// Returns a lower bound on the index during further wins and losses, in any order.
    fn lowest_key(&self, score: Score, wins: u32, losses: u32) -> Key {
        let mean = self.mean(score.wins, score.plays + losses);
        key((mean + self.bonus(score.plays + wins + losses)) * (1.0 - ROUNDING))
    }
}

fn check_c(c: f64) -> Result<(), Error> {
    if c > 0.0 && c <= MAX_C {
        Ok(())
    } else {
        Err(Error::C(c))
    }
}

/// An integer with the same order as an index. The key 0 is below every index.
type Key = u64;

#[inline]
fn key(index: f64) -> Key {
    index.to_bits() + 1
}

#[derive(Clone, Copy, Default)]
struct Score {
    wins: u32,
    plays: u32,
}

/// The highest key among some arms, and the number of arms that have it.
#[derive(Clone, Copy, Default)]
struct Top {
    key: Key,
    ties: usize,
}

impl Top {
    #[inline]
    fn ties_at(self, key: Key) -> usize {
        select_unpredictable(self.key == key, self.ties, 0)
    }

    #[inline]
    fn merge(self, other: Self) -> Self {
        let key = self.key.max(other.key);
        let ties = self.ties_at(key) + other.ties_at(key);
        Self { key, ties }
    }
}

/// A binary tree with one leaf per arm, in which each node holds the top of the arms below it.
struct Tree(Vec<Top>);

impl Tree {
    fn new(arms: usize, key: Key) -> Self {
        let leaves = arms.next_power_of_two();
        let mut nodes = vec![Top::default(); 2 * leaves];
        nodes[leaves..][..arms].fill(Top { key, ties: 1 });
        for node in (1..leaves).rev() {
            nodes[node] = nodes[2 * node].merge(nodes[2 * node + 1]);
        }
        Self(nodes)
    }

    #[inline]
    fn set(&mut self, arm: usize, key: Key) {
        let (mut node, mut top) = (self.0.len() / 2 + arm, Top { key, ties: 1 });
        if self.0[node].key == key {
            return;
        }
        while node > 0 {
            self.0[node] = top;
            top = top.merge(self.0[node ^ 1]);
            node /= 2;
        }
    }

    /// Returns the arm that this play chooses, and the highest key of all other arms.
    #[inline]
    fn choose(&self, ties: Stream, play: usize) -> (usize, Key) {
        let (leaves, top) = (self.0.len() / 2, self.0[1]);
        let (mut node, mut place, mut rival) = (1, ties.pick(play, top.ties), 0);
        while node < leaves {
            let on_left = self.0[2 * node].ties_at(top.key);
            let go_right = place >= on_left;
            place -= select_unpredictable(go_right, on_left, 0);
            node = 2 * node + usize::from(go_right);
            rival = rival.max(self.0[node ^ 1].key);
        }
        (node - leaves, rival)
    }
}

struct IndexPlayer<'a> {
    rule: &'a Rule,
    ties: Stream,
    plays: usize,
    scores: Vec<Score>,
    /// The leader's leaf is updated only when it may have lost its lead.
    tree: Tree,
    /// The arm chosen last, its key, and the highest key of the other arms.
    leader: usize,
    leader_key: Key,
    rival_key: Key,
}

impl<'a> IndexPlayer<'a> {
    fn new(rule: &'a Rule, arms: usize, ties: Stream) -> Self {
        let unplayed = key(1.0);
        Self {
            rule,
            ties,
            plays: 0,
            scores: vec![Score::default(); arms],
            tree: Tree::new(arms, unplayed),
            leader: 0,
            leader_key: unplayed,
            rival_key: Key::MAX,
        }
    }

    /// Skips the plays, up to `limit`, that the leader is certain to get. Returns their number.
    fn skip(&mut self, limit: usize, ledger: &mut Ledger) -> usize {
        let (rule, score, start) = (self.rule, &mut self.scores[self.leader], self.plays);
        // Counting the wins is not worth it for a leader that a single loss can displace.
        if rule.lowest_key(*score, 0, 1) <= self.rival_key {
            return 0;
        }
        self.plays = ledger.skip(self.leader, start..limit, |wins, losses| {
            let is_safe = rule.lowest_key(*score, wins, losses) > self.rival_key;
            if is_safe {
                score.wins += wins;
                score.plays += wins + losses;
            }
            is_safe
        });
        self.leader_key = rule.key(*score);
        self.plays - start
    }
}

impl Player for IndexPlayer<'_> {
    fn advance(&mut self, pause: usize, limit: usize, ledger: &mut Ledger, log: &mut impl Log) {
        while self.plays < pause {
            let play = self.plays;
            if self.leader_key <= self.rival_key {
                self.tree.set(self.leader, self.leader_key);
                if play < self.rule.opening {
                    self.leader = play;
                } else {
                    (self.leader, self.rival_key) = self.tree.choose(self.ties, play);
                }
            } else if play.is_multiple_of(BLOCK) {
                let skipped = self.skip(limit, ledger);
                if skipped > 0 {
                    log.repeat(skipped);
                    continue;
                }
            }
            let score = &mut self.scores[self.leader];
            score.wins += u32::from(ledger.machines.pays(self.leader, play));
            score.plays += 1;
            self.leader_key = self.rule.key(*score);
            self.plays += 1;
            log.record(self.leader);
        }
    }
}

/// Plays the arm with the highest index. Ties are broken at random.
pub fn play(experiment: &Experiment, rule: &Rule, choices: &mut [Arm]) -> Result<(), Error> {
    let (arms, plays) = (experiment.problem.arms, experiment.plays);
    experiment.each_run(choices, |machines, ties, choices| {
        let (mut ledger, mut log) = (Ledger::new(machines, plays), Stored { choices, plays: 0 });
        IndexPlayer::new(rule, arms, ties).advance(plays, plays, &mut ledger, &mut log);
    })
}

/// Plays the same runs as [`play`] with each of the rules, and keeps only their summaries.
pub fn summarise(
    experiment: &Experiment,
    request: Request,
    rules: &[Rule],
) -> Result<Summaries, Error> {
    let new_player = |run, value: usize| {
        let ties = Stream::policy(experiment.seed, run);
        let arms = experiment.problem.arms;
        Ok(IndexPlayer::new(&rules[value], arms, ties))
    };
    let turn = experiment.plays;
    summary::summarise(experiment, request, rules.len(), turn, new_player)
}
