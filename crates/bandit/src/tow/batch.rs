//! Many runs over one record.
//!
//! The runs' windows overlap, and a record is far larger than the cache. So a group of runs moves
//! through the record together, one tile of rows at a time, and each row is fetched once per group.

use rayon::prelude::*;

use super::agent::TugOfWar;
use super::scan::{self, Signal};
use super::standings::Omega;
use crate::error::{Error, check_shape};
use crate::experiment::{Arm, Experiment, count_runs};
use crate::random::Stream;

const TILE_BYTES: usize = 192 << 10;
const MIN_TILE_ROWS: usize = 16;
const MAX_GROUP: usize = 128;

/// Plays tug-of-war on `signals[row][arm]`. Run `r` reads the rows from `starts[r]` on.
/// Ascending starts are fastest.
pub fn play<T: Signal>(
    experiment: &Experiment,
    signals: &[T],
    starts: &[usize],
    k: f64,
    omega: Omega,
    choices: &mut [Arm],
) -> Result<(), Error> {
    let (arms, plays) = (experiment.problem.arms, experiment.plays);
    let runs = count_runs(choices, plays)?;
    check_shape(starts.len() == runs, "each run needs one start")?;
    check_shape(
        signals.len().is_multiple_of(arms),
        "signals need one column per arm",
    )?;
    let rows = (signals.len() / arms).saturating_sub(starts.iter().copied().fold(0, usize::max));
    if rows < plays {
        return Err(Error::ShortRecord { rows, plays });
    }
    let groups = runs
        .div_ceil(MAX_GROUP)
        .next_multiple_of(rayon::current_num_threads());
    let size = runs.div_ceil(groups);
    let groups = choices
        .par_chunks_mut(size * plays)
        .zip(starts.par_chunks(size));
    groups
        .enumerate()
        .try_for_each(|(group, (choices, starts))| {
            let ties = |run| Stream::policy(experiment.seed, run);
            let first = group * size;
            let players = (first..first + starts.len())
                .map(|run| Ok((run, TugOfWar::new(arms, k, omega, ties(run))?)))
                .collect::<Result<_, Error>>()?;
            play_group(experiment, signals, starts, players, choices)
        })
}

fn play_group<T: Signal>(
    experiment: &Experiment,
    signals: &[T],
    starts: &[usize],
    mut players: Vec<(usize, TugOfWar)>,
    choices: &mut [Arm],
) -> Result<(), Error> {
    let (arms, plays) = (experiment.problem.arms, experiment.plays);
    let height = (TILE_BYTES / (arms * size_of::<T>())).max(MIN_TILE_ROWS);
    let mut top = 0;
    // Each tile belongs to the earliest run that still has rows to read.
    while let Some(start) = starts.iter().filter(|&start| start + plays > top).min() {
        top = top.max(*start);
        let bottom = (top + height).min(start + plays);
        let extent = scan::extent(&signals[top * arms..bottom * arms])?;
        let runs = players
            .iter_mut()
            .zip(starts)
            .zip(choices.chunks_mut(plays));
        for (((run, player), &start), choices) in runs {
            let (from, to) = (top.max(start), bottom.min(start + plays));
            if from < to {
                let choices = &mut choices[from - start..to - start];
                let machines = experiment.machines(*run);
                player.play(&signals[from * arms..to * arms], extent, machines, choices);
            }
        }
        top = bottom;
    }
    Ok(())
}
