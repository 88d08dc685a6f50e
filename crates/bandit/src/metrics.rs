//! Metrics of a table of choices. Every arm with the highest probability counts as correct.

use rayon::prelude::*;

use crate::error::{Error, check_shape};
use crate::experiment::{Arm, Problem, count_runs};

/// Plays are processed in blocks of this size. In a settled run, a block has only one arm.
pub(crate) const BLOCK: usize = 256;

/// The choices of every run of a problem.
pub struct Choices<'a> {
    choices: &'a [Arm],
    plays: usize,
    arms: usize,
    /// For each row of the problem, the result of [`gaps`].
    gaps: Vec<Vec<f64>>,
}

/// Returns how far each arm's win probability is below the highest.
pub(crate) fn gaps(probabilities: &[f64]) -> Vec<f64> {
    let best = probabilities.iter().copied().fold(0.0, f64::max);
    probabilities.iter().map(|p| best - p).collect()
}

fn only_arm(block: &[Arm]) -> Option<usize> {
    let differences = block.iter().fold(0, |bits, arm| bits | (arm ^ block[0]));
    (differences == 0).then_some(block[0].into())
}

impl<'a> Choices<'a> {
    /// Checks that `choices[run][play]` are arms of `problem`.
    pub fn new(problem: Problem, choices: &'a [Arm], plays: usize) -> Result<Self, Error> {
        count_runs(choices, plays)?;
        let highest = |run: &[Arm]| usize::from(run.iter().copied().fold(0, Arm::max));
        let known = choices
            .par_chunks(plays)
            .all(|run| highest(run) < problem.arms);
        check_shape(known, "choices must be arms of the problem")?;
        Ok(Self {
            choices,
            plays,
            arms: problem.arms,
            gaps: problem.rows().map(gaps).collect(),
        })
    }

    fn runs(&self) -> std::slice::Chunks<'a, Arm> {
        self.choices.chunks(self.plays)
    }

    /// Returns the correct decision rate and the mean cumulative regret at each play.
    pub fn curves(&self) -> (Vec<f64>, Vec<f64>) {
        let (mut rate, mut regret) = (vec![0.0; self.plays], vec![0.0; self.plays]);
        let blocks = rate.par_chunks_mut(BLOCK).zip(regret.par_chunks_mut(BLOCK));
        blocks.enumerate().for_each(|(number, (misses, losses))| {
            for (run, gaps) in self.runs().zip(self.gaps.iter().cycle()) {
                let block = &run[number * BLOCK..][..misses.len()];
                if only_arm(block).is_some_and(|arm| gaps[arm] == 0.0) {
                    continue;
                }
                for ((&arm, misses), loss) in block.iter().zip(&mut *misses).zip(&mut *losses) {
                    let gap = gaps[usize::from(arm)];
                    *misses += f64::from(u8::from(gap > 0.0));
                    *loss += gap;
                }
            }
        });
        let (runs, mut lost) = (self.runs().len() as f64, 0.0);
        for (rate, regret) in rate.iter_mut().zip(&mut regret) {
            lost += *regret;
            (*rate, *regret) = ((runs - *rate) / runs, lost / runs);
        }
        (rate, regret)
    }

    /// Returns each run's regret after its first `plays` plays.
    pub fn regrets(&self, plays: usize) -> Result<Vec<f64>, Error> {
        check_shape(
            plays <= self.plays,
            "the regret must be read at one of the plays",
        )?;
        let regret = |(run, gaps): (&[Arm], &Vec<f64>)| {
            let loss = |block: &[Arm]| match only_arm(block) {
                Some(arm) => gaps[arm] * block.len() as f64,
                None => block.iter().map(|&arm| gaps[usize::from(arm)]).sum(),
            };
            run[..plays].chunks(BLOCK).map(loss).sum()
        };
        Ok(self
            .runs()
            .zip(self.gaps.iter().cycle())
            .map(regret)
            .collect())
    }

    /// Returns the entropy in bits of the last `window` choices at each play, averaged over the
    /// runs. It is NaN until `window` plays have been made.
    pub fn entropy(&self, window: usize) -> Result<Vec<f64>, Error> {
        check_shape(window > 0, "the window must have at least one play")?;
        let mut entropy = vec![f64::NAN; self.plays];
        if window > self.plays {
            return Ok(entropy);
        }
        // n·log₂ n is in fixed point, so a running sum cannot drift and one arm gives exactly 0.
        const ONE: f64 = (1u64 << 26) as f64;
        let term =
            |count: usize| (count as f64 * (count.max(1) as f64).log2() * ONE).round() as i64;
        let terms: Vec<i64> = (0..=window).map(term).collect();
        let scale = ONE * window as f64 * self.runs().len() as f64;
        // The total over the runs is kept as its change at each play, which is 0 in a settled run.
        let mut changes = vec![0; self.plays];
        for run in self.runs() {
            let mut counts = vec![0; self.arms];
            for (play, (&arm, change)) in run.iter().zip(&mut changes).enumerate() {
                if play >= window {
                    if run[play - window] == arm {
                        continue;
                    }
                    let count = &mut counts[usize::from(run[play - window])];
                    *count -= 1;
                    *change -= i128::from(terms[*count + 1] - terms[*count]);
                }
                let count = &mut counts[usize::from(arm)];
                *change += i128::from(terms[*count + 1] - terms[*count]);
                *count += 1;
            }
        }
        let mut total = i128::from(terms[window]) * self.runs().len() as i128;
        for (play, change) in changes.into_iter().enumerate() {
            total -= change;
            if play + 1 >= window {
                entropy[play] = total as f64 / scale;
            }
        }
        Ok(entropy)
    }
}
