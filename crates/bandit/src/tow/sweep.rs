//! Many runs with many values of k, of which only summaries are kept.

use rayon::prelude::*;

use super::agent::TugOfWar;
use super::scan::{self, Extent};
use super::standings::Omega;
use crate::error::{Error, check_shape};
use crate::experiment::{Experiment, check_arms};
use crate::ledger::Ledger;
use crate::random::Stream;
use crate::summary::{self, Log, Player, Request, Summaries};

/// The players of a run take turns over this much of the record, which fits in the L2 cache.
const TURN_BYTES: usize = 256 << 10;
const MIN_TURN: usize = 16;

/// Bounds on a record of signals. They are found once, and serve every sweep over that record.
#[derive(Clone, Debug)]
pub struct Bounds {
    arms: usize,
    whole: Extent,
    row_highs: Vec<f64>,
}

impl Bounds {
    /// Checks `signals[row][arm]`, and finds their bounds.
    pub fn new(signals: &[f32], arms: usize) -> Result<Self, Error> {
        check_arms(arms)?;
        check_shape(
            signals.len().is_multiple_of(arms),
            "signals need one column per arm",
        )?;
        let rows = signals.par_chunks(arms).map(scan::extent);
        let rows = rows.collect::<Result<Vec<_>, _>>()?;
        let whole = rows.iter().copied().reduce(Extent::union);
        Ok(Self {
            arms,
            whole: whole.ok_or(Error::Shape("signals need at least one row"))?,
            row_highs: rows.iter().map(|row| row.highest).collect(),
        })
    }
}

/// The part of a record that one run reads. After the last row it continues at the first.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    signals: &'a [f32],
    bounds: &'a Bounds,
    start: usize,
}

impl<'a> Window<'a> {
    /// Returns bounds on the signals of all plays.
    pub(super) fn extent(&self) -> Extent {
        self.bounds.whole
    }

    /// Returns the signals of one play, and bounds on them.
    #[inline(always)]
    pub(super) fn row(&self, play: usize) -> (&'a [f32], Extent) {
        let (arms, rows) = (self.bounds.arms, self.bounds.row_highs.len());
        let mut row = self.start + play;
        if row >= rows {
            row -= rows;
        }
        let mut extent = self.bounds.whole;
        extent.highest = self.bounds.row_highs[row];
        (&self.signals[row * arms..][..arms], extent)
    }
}

impl Player for (TugOfWar, Window<'_>) {
    fn advance(&mut self, pause: usize, limit: usize, ledger: &mut Ledger, log: &mut impl Log) {
        self.0.advance(self.1, pause, limit, ledger, log);
    }
}

/// Plays the same runs as [`play`](super::play) with each k, and keeps only their summaries.
///
/// `bounds` must be those of `signals`. A run that reaches the end of the record continues at its
/// first row.
pub fn summarise(
    experiment: &Experiment,
    request: Request,
    (signals, bounds): (&[f32], &Bounds),
    starts: &[usize],
    ks: &[f64],
    omega: Omega,
) -> Result<Summaries, Error> {
    let (arms, plays) = (experiment.problem.arms, experiment.plays);
    let rows = bounds.row_highs.len();
    check_shape(
        bounds.arms == arms && signals.len() == rows * arms,
        "signals need one column per arm",
    )?;
    check_shape(
        starts.len() == request.runs && starts.iter().all(|&start| start < rows),
        "each run needs one start within the record",
    )?;
    if rows < plays {
        return Err(Error::ShortRecord { rows, plays });
    }
    let new_player = |run: usize, value: usize| {
        let ties = Stream::policy(experiment.seed, run);
        let window = Window {
            signals,
            bounds,
            start: starts[run],
        };
        Ok((TugOfWar::new(arms, ks[value], omega, ties)?, window))
    };
    let turn = (TURN_BYTES / (arms * size_of::<f32>())).max(MIN_TURN);
    summary::summarise(experiment, request, ks.len(), turn, new_player)
}
