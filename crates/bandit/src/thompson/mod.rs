//! Thompson sampling with Beta(1, 1) priors, exact in distribution.
//!
//! Only the highest draw matters, and it is nearly always above a threshold, the *bar*, that is set
//! from recent plays. The few *contenders*, which often exceed the bar, are drawn at every play. For
//! all other arms, one Poisson process selects those whose draw may exceed the bar, and only they are
//! drawn. If no draw exceeds the bar, the remaining arms are drawn on the condition that they are
//! below it. The bar depends only on past plays, so it affects only the speed.

mod hazards;
mod posterior;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::error::Error;
use crate::experiment::{Arm, Experiment};
use hazards::Hazards;
use posterior::{Point, Posterior, Tail};

/// An arm that may exceed the bar with a higher probability than this is a contender.
const CONTENDER_CHANCE: f64 = 0.5;
const MIN_EPOCH: usize = 64;

/// Plays the arm whose posterior gives the highest draw.
pub fn play(experiment: &Experiment, choices: &mut [Arm]) -> Result<(), Error> {
    experiment.each_run(choices, |machines, stream, row| {
        let mut player = Player::new(experiment.problem.arms, stream.bits(0));
        for (play, choice) in row.iter_mut().enumerate() {
            let best = player.choose();
            player.learn(best, machines.pays(best.arm, play));
            *choice = best.arm as Arm;
        }
    })
}

#[derive(Clone, Copy)]
struct Draw {
    arm: usize,
    value: f64,
}

impl Draw {
    fn challenge(&mut self, arm: usize, value: f64) {
        if value > self.value {
            *self = Self { arm, value };
        }
    }
}

struct Player {
    rng: Xoshiro256PlusPlus,
    posteriors: Vec<Posterior>,
    bar: Point,
    contenders: Vec<usize>,
    /// Each arm's envelope above the bar. It is `None` for a contender.
    tails: Vec<Option<Tail>>,
    hazards: Hazards,
    /// The lowest winning draw of this epoch, which becomes the next epoch's bar.
    lowest: f64,
    epoch_plays: usize,
}

impl Player {
    fn new(arms: usize, seed: u64) -> Self {
        let mut player = Self {
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            posteriors: vec![Posterior::default(); arms],
            bar: Point::new(1.0),
            contenders: Vec::new(),
            tails: vec![None; arms],
            hazards: Hazards::new(arms),
            lowest: 1.0,
            epoch_plays: 0,
        };
        player.move_bar((arms as f64).powf(-1.0 / arms as f64));
        player
    }

    fn move_bar(&mut self, value: f64) {
        self.bar = Point::new(value);
        self.contenders.clear();
        (0..self.posteriors.len()).for_each(|arm| self.classify(arm));
    }

    fn classify(&mut self, arm: usize) {
        let tail = self.posteriors[arm].tail(self.bar);
        let chance = tail.area();
        if chance < CONTENDER_CHANCE {
            self.tails[arm] = Some(tail);
            self.hazards.set(arm, chance);
        } else {
            self.tails[arm] = None;
            self.hazards.set(arm, 0.0);
            self.contenders.push(arm);
        }
    }

    fn choose(&mut self) -> Draw {
        let mut best = Draw {
            arm: 0,
            value: -1.0,
        };
        for &arm in &self.contenders {
            best.challenge(arm, self.posteriors[arm].draw(&mut self.rng));
        }
        self.draw_above_bar(&mut best);
        if best.value < self.bar.value {
            self.draw_below_bar(&mut best);
        }
        best
    }

    fn draw_above_bar(&mut self, best: &mut Draw) {
        let rng = &mut self.rng;
        for arm in self.hazards.draw(rng) {
            let Some(tail) = &self.tails[arm] else {
                continue;
            };
            let value = tail.propose(self.bar, rng);
            if value > best.value && tail.accepts(&self.posteriors[arm], self.bar, value, rng) {
                *best = Draw { arm, value };
            }
        }
    }

    fn draw_below_bar(&mut self, best: &mut Draw) {
        for (arm, posterior) in self.posteriors.iter().enumerate() {
            if self.tails[arm].is_some() {
                let mut value = posterior.draw(&mut self.rng);
                while value >= self.bar.value {
                    value = posterior.draw(&mut self.rng);
                }
                best.challenge(arm, value);
            }
        }
    }

    fn learn(&mut self, played: Draw, won: bool) {
        self.posteriors[played.arm].learn(won);
        self.lowest = self.lowest.min(played.value);
        self.epoch_plays += 1;
        // Moving the bar costs a pass over the arms, and so does a play in which no draw exceeds it.
        // With an epoch of one play per arm, each of these happens about once per epoch.
        if self.epoch_plays >= self.posteriors.len().max(MIN_EPOCH) {
            self.move_bar(self.lowest);
            (self.lowest, self.epoch_plays) = (1.0, 0);
        } else if played.value < self.bar.value {
            self.move_bar(played.value);
        } else if self.tails[played.arm].is_some() {
            self.classify(played.arm);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand_distr::{Beta, Distribution};

    use super::*;

    const SCORES: [(u32, u32); 7] = [(0, 0), (3, 0), (0, 2), (8, 2), (5, 5), (80, 20), (700, 190)];
    const DRAWS: usize = 200_000;

    fn shares(mut choose: impl FnMut() -> usize) -> [f64; SCORES.len()] {
        let mut shares = [0.0; SCORES.len()];
        (0..DRAWS).for_each(|_| shares[choose()] += 1.0 / DRAWS as f64);
        shares
    }

    #[test]
    fn every_bar_gives_the_choices_of_plain_draws() {
        let betas = SCORES.map(|(w, l)| Beta::new(1.0 + f64::from(w), 1.0 + f64::from(l)).unwrap());
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let plain = shares(|| {
            let draws = betas.map(|beta| beta.sample(&mut rng));
            (0..draws.len())
                .max_by(|&a, &b| draws[a].total_cmp(&draws[b]))
                .unwrap()
        });
        let mut player = Player::new(SCORES.len(), 1);
        for (posterior, (wins, losses)) in player.posteriors.iter_mut().zip(SCORES) {
            (0..wins + losses).for_each(|play| posterior.learn(play < wins));
        }
        for bar in [0.0, 0.3, 0.5, 0.7, 0.8, 0.85, 0.92, 0.99, 1.0] {
            player.move_bar(bar);
            for (ours, plain) in shares(|| player.choose().arm).into_iter().zip(plain) {
                let deviation = ((ours + plain) / DRAWS as f64).sqrt();
                assert!(
                    (ours - plain).abs() <= 4.0 * deviation,
                    "bar {bar}: {ours} for {plain}"
                );
            }
        }
    }
}
