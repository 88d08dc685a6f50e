//! Tests the shortcuts against policies that score every arm at every play.

use boolchaos_bandit::tow::{self, Omega};
use boolchaos_bandit::{Arm, Error, Experiment, Problem, Stream, ucb};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const PLAYS: usize = 1500;

/// Returns one run of the policy that plays the arm with the highest of `scores(play, wins and losses)`.
fn plain_run(
    probabilities: &[f64],
    seed: u64,
    run: usize,
    scores: impl Fn(usize, &[(f64, f64)]) -> Vec<f64>,
) -> Vec<Arm> {
    let mut counts = vec![(0.0, 0.0); probabilities.len()];
    let play = |play| {
        let scores = scores(play, &counts);
        let top = scores.iter().copied().fold(f64::MIN, f64::max);
        let tied: Vec<usize> = (0..scores.len())
            .filter(|&arm| scores[arm] == top)
            .collect();
        let arm = tied[Stream::policy(seed, run).pick(play, tied.len())];
        if Stream::rewards(seed, run).uniform(play) < probabilities[arm] {
            counts[arm].0 += 1.0;
        } else {
            counts[arm].1 += 1.0;
        }
        arm as Arm
    };
    (0..PLAYS).map(play).collect()
}

fn problems() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec((0..=10).prop_map(|tenths| f64::from(tenths) / 10.0), 2..100)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn tug_of_war_is_exact(
        probabilities in problems(),
        starts in prop::collection::vec(0..2 * PLAYS, 1..4),
        k in 0.0..2.0,
        sum: bool,
        seed: u64,
    ) {
        let arms = probabilities.len();
        let noise = Stream::rewards(seed, 99);
        // Few levels make ties common, and rare spikes can displace a settled leader.
        let level = |at| (1.0 / (noise.uniform(at) + 1e-3)).sqrt().floor();
        let signals: Vec<f64> = (0..3 * PLAYS * arms).map(level).collect();
        let problem = Problem::new(&probabilities, arms).unwrap();
        let mut choices = vec![0; starts.len() * PLAYS];
        let (omega, sign) = if sum { (Omega::Sum, 1.0) } else { (Omega::Difference, -1.0) };
        let experiment = Experiment { problem, plays: PLAYS, seed };
        tow::play(&experiment, &signals, &starts, k, omega, &mut choices).unwrap();
        for (run, ours) in choices.chunks(PLAYS).enumerate() {
            let plain = plain_run(&probabilities, seed, run, |play, counts| {
                let mut means: Vec<f64> = counts.iter().map(|(w, l)| w / (w + l).max(1.0)).collect();
                means.sort_by(f64::total_cmp);
                let omega = means[arms - 1] + sign * means[arms - 2];
                let gain = k * arms as f64 / (arms - 1) as f64;
                let row = signals[(starts[run] + play) * arms..].iter().zip(counts);
                row.map(|(x, (w, l))| x + gain * ((2.0 - omega) * w - omega * l)).collect()
            });
            prop_assert_eq!(ours, plain);
        }
    }

    #[test]
    fn ucb1_tuned_is_exact(probabilities in problems(), seed: u64) {
        let arms = probabilities.len();
        let problem = Problem::new(&probabilities, arms).unwrap();
        let mut choices = vec![0; PLAYS];
        ucb::play(&Experiment { problem, plays: PLAYS, seed }, &mut choices).unwrap();
        let plain = plain_run(&probabilities, seed, 0, |play, counts| {
            if play < arms {
                return (0..arms).map(|arm| f64::from(u8::from(arm == play))).collect();
            }
            let index = |(w, l): &(f64, f64)| {
                let (mean, share) = (w / (w + l), (play as f64).ln() / (w + l));
                mean + (share * (mean * (1.0 - mean) + (2.0 * share).sqrt()).min(0.25)).sqrt()
            };
            counts.iter().map(index).collect()
        });
        prop_assert_eq!(choices, plain);
    }
}

#[test]
fn a_run_may_not_pass_the_end_of_the_record() {
    let problem = Problem::new(&[0.2, 0.8], 2).unwrap();
    let experiment = Experiment {
        problem,
        plays: 4,
        seed: 0,
    };
    let play = |start| {
        tow::play(
            &experiment,
            &[0f32; 12],
            &[start],
            1.0,
            Omega::Sum,
            &mut [0; 4],
        )
    };
    assert_eq!(play(2), Ok(()));
    assert_eq!(play(3), Err(Error::ShortRecord { rows: 3, plays: 4 }));
    assert_eq!(
        play(usize::MAX),
        Err(Error::ShortRecord { rows: 0, plays: 4 })
    );
}
