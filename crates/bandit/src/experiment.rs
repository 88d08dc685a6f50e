use std::ops::Range;

use rayon::prelude::*;

use crate::error::{Error, check_shape};
use crate::random::Stream;

/// An arm's index.
pub type Arm = u16;

pub(crate) const MAX_ARMS: usize = Arm::MAX as usize;

pub(crate) fn check_arms(arms: usize) -> Result<(), Error> {
    match arms {
        2..=MAX_ARMS => Ok(()),
        _ => Err(Error::Arms(arms)),
    }
}

/// Win probabilities, in rows of one value per arm. The runs use the rows in turn.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    probabilities: &'a [f64],
    pub(crate) arms: usize,
}

impl<'a> Problem<'a> {
    /// Checks the probabilities. A single row serves every run.
    pub fn new(probabilities: &'a [f64], arms: usize) -> Result<Self, Error> {
        check_arms(arms)?;
        check_shape(
            !probabilities.is_empty() && probabilities.len().is_multiple_of(arms),
            "probabilities need one value per arm",
        )?;
        match probabilities.iter().find(|p| !(0.0..=1.0).contains(*p)) {
            Some(&stray) => Err(Error::Probability(stray)),
            None => Ok(Self {
                probabilities,
                arms,
            }),
        }
    }

    /// Returns the number of arms.
    pub fn arms(&self) -> usize {
        self.arms
    }

    pub(crate) fn rows(&self) -> std::slice::ChunksExact<'a, f64> {
        self.probabilities.chunks_exact(self.arms)
    }

    fn of_run(&self, run: usize) -> &'a [f64] {
        &self.probabilities[run % self.rows().len() * self.arms..][..self.arms]
    }
}

/// Independent runs of one problem.
#[derive(Clone, Copy, Debug)]
pub struct Experiment<'a> {
    /// The win probabilities.
    pub problem: Problem<'a>,
    /// The number of plays per run.
    pub plays: usize,
    /// The random seed for the rewards and for the policy's own random choices.
    pub seed: u64,
}

/// The slot machines of one run.
#[derive(Clone, Copy)]
pub(crate) struct Machines<'a> {
    pub(crate) probabilities: &'a [f64],
    rewards: Stream,
}

impl Machines<'_> {
    #[inline]
    pub(crate) fn pays(&self, arm: usize, play: usize) -> bool {
        self.rewards.uniform(play) < self.probabilities[arm]
    }

    /// Returns how many of these plays the arm wins.
    #[inline]
    pub(crate) fn wins(&self, arm: usize, plays: Range<usize>) -> u32 {
        self.rewards.count_below(self.probabilities[arm], plays)
    }
}

/// Returns the number of runs in `choices`, given the number of plays per run.
pub(crate) fn count_runs(choices: &[Arm], plays: usize) -> Result<usize, Error> {
    check_shape(
        !choices.is_empty() && choices.len().is_multiple_of(plays),
        "choices need one or more whole runs",
    )?;
    Ok(choices.len() / plays)
}

impl<'a> Experiment<'a> {
    pub(crate) fn machines(&self, run: usize) -> Machines<'a> {
        Machines {
            probabilities: self.problem.of_run(run),
            rewards: Stream::rewards(self.seed, run),
        }
    }

    /// Lets `policy` fill each run's row of `choices`, in parallel.
    pub(crate) fn each_run(
        &self,
        choices: &mut [Arm],
        policy: impl Fn(Machines, Stream, &mut [Arm]) + Sync,
    ) -> Result<(), Error> {
        count_runs(choices, self.plays)?;
        let runs = choices.par_chunks_mut(self.plays).with_max_len(1);
        runs.enumerate().for_each(|(run, row)| {
            policy(self.machines(run), Stream::policy(self.seed, run), row);
        });
        Ok(())
    }
}
