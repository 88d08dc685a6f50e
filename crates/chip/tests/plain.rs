//! Compares the model with the rule as docs/chip.md states it, written without any shortcut.

use boolchaos_chip::{Error, Experiment, Player, Rule, Run, TIE_DIGITS};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

struct Plain {
    lanes: usize,
    step: i64,
    wins: Vec<i64>,
    plays: Vec<i64>,
    omega: i64,
    halved: bool,
}

impl Plain {
    fn new(arms: usize, lanes: usize, step: u16) -> Self {
        Self {
            lanes,
            step: step.into(),
            wins: vec![0; arms],
            plays: vec![0; arms],
            omega: 0,
            halved: false,
        }
    }

    fn choose(&mut self, window: &[u8]) -> usize {
        let arms = self.wins.len();
        let score = |arm: usize| {
            512 * self.wins[arm] - self.omega * self.plays[arm] + self.step * i64::from(window[arm])
        };
        let best = (0..arms).map(score).max().unwrap();
        let in_lane_order = (0..self.lanes).flat_map(|lane| (lane..arms).step_by(self.lanes));
        let tied: Vec<usize> = in_lane_order.filter(|&arm| score(arm) == best).collect();
        let digits = window[arms..].iter();
        let fraction = digits.fold(0.0, |sum, &digit| (sum + f64::from(digit)) / 16.0);

        let estimate = |arm: usize| (256 * self.wins[arm] / self.plays[arm].max(1)).min(255);
        let mut estimates: Vec<i64> = (0..arms).map(estimate).collect();
        estimates.sort();
        self.omega = estimates[arms - 1] + estimates[arms - 2];
        tied[(fraction * tied.len() as f64) as usize]
    }

    fn learn(&mut self, arm: usize, won: bool) {
        if self.plays[arm] == 65_535 {
            self.wins[arm] /= 2;
            self.plays[arm] /= 2;
            self.halved = true;
        }
        self.wins[arm] += i64::from(won);
        self.plays[arm] += 1;
    }

    fn play(&mut self, thresholds: &[u16], pool: &[u8], run: Run, plays: usize) -> Vec<u16> {
        let mut signals = pool.iter().copied().cycle().skip(run.start);
        let mut state = u64::from(run.reward_seed);
        let mut choices = Vec::new();
        for _ in 0..plays {
            let window = signals.by_ref().take(thresholds.len() + TIE_DIGITS);
            let arm = self.choose(&window.collect::<Vec<u8>>());
            self.learn(arm, state / (1 << 17) < u64::from(thresholds[arm]));
            state ^= (state * (1 << 13)) % (1 << 32);
            state ^= state / (1 << 17);
            state ^= (state * (1 << 5)) % (1 << 32);
            choices.push(arm as u16);
        }
        choices
    }
}

fn lanes() -> impl Strategy<Value = usize> {
    (0..=4).prop_map(|power| 1usize << power)
}

fn step() -> impl Strategy<Value = u16> {
    prop_oneof![Just(1), Just(256), Just(4095), 1..600u16]
}

/// Signals with few levels make ties frequent.
fn pool() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![Just(1u8), Just(15)].prop_flat_map(|top| prop::collection::vec(0..=top, 200..900))
}

fn threshold() -> impl Strategy<Value = u16> {
    (0..=8u16).prop_map(|eighths| eighths << 12)
}

fn run() -> impl Strategy<Value = Run> {
    (0..2000usize, 1..=u32::MAX).prop_map(|(start, reward_seed)| Run { start, reward_seed })
}

fn model(rule: Rule, thresholds: &[u16], pool: &[u8], runs: &[Run], plays: usize) -> Vec<u16> {
    let mut choices = vec![0; runs.len() * plays];
    let experiment = Experiment {
        rule,
        thresholds,
        pool,
        plays,
    };
    experiment.play(runs, &mut choices).unwrap();
    choices
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn runs_equal_the_plain_rule(
        thresholds in prop::collection::vec(threshold(), 2..100),
        lanes in lanes(),
        step in step(),
        pool in pool(),
        runs in prop::collection::vec(run(), 1..4),
    ) {
        let (arms, plays) = (thresholds.len(), 1500);
        let choices = model(Rule::new(arms, lanes, step)?, &thresholds, &pool, &runs, plays);
        for (row, &run) in choices.chunks(plays).zip(&runs) {
            let plain = Plain::new(arms, lanes, step).play(&thresholds, &pool, run, plays);
            prop_assert_eq!(row, plain);
        }
    }

    #[test]
    fn runs_equal_the_plain_rule_when_counts_reach_their_limit(
        thresholds in prop::collection::vec(threshold(), 2..4),
        step in step(),
        pool in pool(),
        run in run(),
    ) {
        let (arms, plays) = (thresholds.len(), 200_000);
        let mut plain = Plain::new(arms, 2, step);
        let expected = plain.play(&thresholds, &pool, run, plays);
        prop_assert!(plain.halved);
        let choices = model(Rule::new(arms, 2, step)?, &thresholds, &pool, &[run], plays);
        prop_assert!(choices == expected);
    }

    #[test]
    fn single_plays_equal_the_plain_rule_when_rewards_change_or_are_missing(
        arms in 2..40usize,
        lanes in lanes(),
        step in step(),
        pool in pool(),
        phases in prop::collection::vec((prop::option::of(any::<bool>()), 1..60usize), 1..40),
    ) {
        let rule = Rule::new(arms, lanes, step)?;
        let (mut player, mut plain) = (Player::new(rule), Plain::new(arms, lanes, step));
        let rewards = phases.iter().flat_map(|&(reward, plays)| vec![reward; plays]);
        for (window, reward) in pool.windows(rule.window()).cycle().zip(rewards) {
            let arm = plain.choose(window);
            prop_assert_eq!(player.choose(window)?, arm);
            if let Some(won) = reward {
                player.learn(won);
                plain.learn(arm, won);
            }
        }
    }
}

#[test]
fn every_tied_arm_gets_the_same_share_of_the_digits() {
    for (arms, lanes) in [(2, 4), (3, 2), (7, 4), (1023, 4), (1024, 16)] {
        let mut player = Player::new(Rule::new(arms, lanes, 256).unwrap());
        let mut shares = vec![0usize; arms];
        for fraction in 0..1u32 << 14 {
            let digits = (0..TIE_DIGITS).map(|digit| (fraction << 10 >> (4 * digit) & 15) as u8);
            let window: Vec<u8> = std::iter::repeat_n(9, arms).chain(digits).collect();
            shares[player.choose(&window).unwrap()] += 1;
        }
        let fair = (1 << 14) / arms;
        assert!(shares.iter().all(|share| (fair..=fair + 1).contains(share)));
    }
}

#[test]
fn the_first_halving_is_at_play_65536_of_an_arm() {
    let mut player = Player::new(Rule::new(2, 1, 1).unwrap());
    for play in 1..=65_536 {
        assert_eq!(player.choose(&[1, 0, 0, 0, 0, 0, 0, 0]), Ok(0));
        player.learn(true);
        assert_eq!(player.halved(), play == 65_536);
    }
}

#[test]
fn values_that_do_not_fit_the_chip_are_errors() {
    assert_eq!(Rule::new(1, 4, 1).unwrap_err(), Error::Arms(1));
    assert_eq!(Rule::new(1025, 4, 1).unwrap_err(), Error::Arms(1025));
    assert_eq!(Rule::new(2, 3, 1).unwrap_err(), Error::Lanes(3));
    assert_eq!(Rule::new(2, 4, 0).unwrap_err(), Error::Step(0));
    assert_eq!(Rule::new(2, 4, 4096).unwrap_err(), Error::Step(4096));

    let rule = Rule::new(2, 4, 1).unwrap();
    assert_eq!(Player::new(rule).choose(&[16; 8]), Err(Error::Signal));
    assert!(Player::new(rule).choose(&[0; 7]).is_err());

    let play = |thresholds: &[u16], pool: &[u8], reward_seed, plays| {
        let start = usize::MAX;
        let experiment = Experiment {
            rule,
            thresholds,
            pool,
            plays,
        };
        experiment.play(&[Run { start, reward_seed }], &mut [0; 5])
    };
    assert_eq!(play(&[0, 32_768], &[0; 8], 1, 5), Ok(()));
    assert_eq!(play(&[0, 32_769], &[0; 8], 1, 5), Err(Error::Threshold));
    assert_eq!(play(&[0, 0], &[16; 8], 1, 5), Err(Error::Signal));
    assert_eq!(play(&[0, 0], &[0; 8], 0, 5), Err(Error::Seed));
    assert!(play(&[0], &[0; 8], 1, 5).is_err());
    assert!(play(&[0, 0], &[0; 7], 1, 5).is_err());
    assert!(play(&[0, 0], &[0; 8], 1, 0).is_err());
}
