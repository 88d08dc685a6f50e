//! UCB1-tuned (Auer, Cesa-Bianchi and Fischer 2002).
//!
//! Arms with the same wins and plays have the same index, so they are kept as one class. An index
//! only grows with time, so its value a few plays later is an upper bound, the *ceiling*. The classes
//! are sorted by it, and a play evaluates only those whose ceiling reaches the best index so far.

use crate::error::Error;
use crate::experiment::{Arm, Experiment, Machines};
use crate::random::Stream;

/// Plays each arm once, in order, and then the arm with the highest index, where t is the number
/// of plays made so far.
pub fn play(experiment: &Experiment, choices: &mut [Arm]) -> Result<(), Error> {
    let arms = experiment.problem.arms;
    experiment.each_run(choices, |machines, ties, row| {
        run(arms, machines, ties, row)
    })
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score {
    wins: f64,
    plays: f64,
}

impl Score {
    fn after(self, won: bool) -> Self {
        Self {
            wins: self.wins + f64::from(u8::from(won)),
            plays: self.plays + 1.0,
        }
    }

    fn index(self, log_time: f64) -> f64 {
        let (mean, share) = (self.wins / self.plays, log_time / self.plays);
        let variance = mean * (1.0 - mean) + (2.0 * share).sqrt();
        mean + (share * variance.min(0.25)).sqrt()
    }
}

struct Class {
    ceiling: f64,
    score: Score,
    /// The arms with this score, in ascending order.
    arms: Vec<Arm>,
}

#[derive(Default)]
struct Ranking {
    /// The classes in ascending order of ceiling, and then of score.
    classes: Vec<Class>,
    /// The logarithm of the last play that the ceilings hold for.
    log_expiry: f64,
    /// Empty lists of arms, which are reused to avoid allocations.
    spare: Vec<Vec<Arm>>,
    /// The places of the classes that share the highest index.
    best: Vec<usize>,
}

impl Ranking {
    fn extend_to(&mut self, expiry: usize) {
        self.log_expiry = (expiry as f64).ln();
        for class in &mut self.classes {
            class.ceiling = class.score.index(self.log_expiry);
        }
        self.classes.sort_by(|a, b| {
            let order = (a.ceiling, a.score).partial_cmp(&(b.ceiling, b.score));
            order.expect("the index of an arm that has been played is a number")
        });
    }

    fn insert(&mut self, arm: Arm, score: Score) {
        let ceiling = score.index(self.log_expiry);
        let below = |class: &Class| (class.ceiling, class.score) < (ceiling, score);
        let place = match self.classes.last() {
            Some(top) if below(top) => self.classes.len(),
            _ => self.classes.partition_point(below),
        };
        match self.classes.get_mut(place) {
            Some(Class {
                score: same, arms, ..
            }) if *same == score => {
                arms.insert(arms.partition_point(|&other| other < arm), arm);
            }
            _ => {
                let mut arms = self.spare.pop().unwrap_or_default();
                arms.push(arm);
                self.classes.insert(
                    place,
                    Class {
                        ceiling,
                        score,
                        arms,
                    },
                );
            }
        }
    }

    fn find_best(&mut self, play: usize) {
        let log_time = (play as f64).ln();
        let mut top = f64::MIN;
        for (place, class) in self.classes.iter().enumerate().rev() {
            if class.ceiling < top {
                break;
            }
            let index = class.score.index(log_time);
            if index > top {
                top = index;
                self.best.clear();
            }
            if index == top {
                self.best.push(place);
            }
        }
    }

    /// Removes the arm with the highest index, and returns it.
    fn take_best(&mut self, play: usize, ties: Stream) -> (Arm, Score) {
        self.find_best(play);
        let size = |place: usize| self.classes[place].arms.len();
        let (place, member) = if let [place] = self.best[..] {
            (place, ties.pick(play, size(place)))
        } else {
            let members = |&place: &usize| (0..size(place)).map(move |member| (place, member));
            let mut tied: Vec<_> = self.best.iter().flat_map(members).collect();
            tied.sort_by_key(|&(place, member)| self.classes[place].arms[member]);
            tied[ties.pick(play, tied.len())]
        };
        let class = &mut self.classes[place];
        let taken = (class.arms.remove(member), class.score);
        if class.arms.is_empty() {
            self.spare.push(self.classes.remove(place).arms);
        }
        taken
    }
}

fn run(arms: usize, machines: Machines, ties: Stream, choices: &mut [Arm]) {
    let mut ranking = Ranking::default();
    let mut expiry = 0;
    for (play, choice) in choices.iter_mut().enumerate() {
        if play >= expiry {
            expiry = play + play / 128 + 16;
            ranking.extend_to(expiry);
        }
        let (arm, score) = if play < arms {
            (
                play as Arm,
                Score {
                    wins: 0.0,
                    plays: 0.0,
                },
            )
        } else {
            ranking.take_best(play, ties)
        };
        ranking.insert(arm, score.after(machines.pays(arm.into(), play)));
        *choice = arm;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn different_scores_with_one_index_are_tied() {
        // At t = 1 the index is the mean alone.
        let taken = |seed| {
            let mut ranking = Ranking::default();
            ranking.extend_to(16);
            for (arm, wins, plays) in [(0, 2.0, 4.0), (1, 1.0, 2.0), (2, 2.0, 4.0), (3, 0.0, 1.0)] {
                ranking.insert(arm, Score { wins, plays });
            }
            usize::from(ranking.take_best(1, Stream::policy(seed, 0)).0)
        };
        for seed in 0..30 {
            assert_eq!(taken(seed), Stream::policy(seed, 0).pick(1, 3));
        }
    }
}
