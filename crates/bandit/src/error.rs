use crate::experiment::MAX_ARMS;
use crate::index::MAX_C;
use crate::tow::{MAX_K, MAX_SIGNAL};

/// Why a bandit cannot be played as asked.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// Too few arms, or too many.
    #[error("a bandit has 2 to {MAX_ARMS} arms, not {0}")]
    Arms(usize),
    /// A probability that is NaN or outside 0 to 1.
    #[error("win probabilities must be from 0 to 1, not {0}")]
    Probability(f64),
    /// A bias coefficient that is negative, NaN or too large.
    #[error("k must be from 0 to {MAX_K:e}, not {0}")]
    K(f64),
    /// A parameter of optimistic greedy or MOSS that is not positive, or is too large.
    #[error("c must be above 0 and at most {MAX_C:e}, not {0}")]
    C(f64),
    /// A signal that is NaN, infinite or too large.
    #[error("signals must be finite, not NaN, and within ±{MAX_SIGNAL:e}")]
    Signal,
    /// A run that would pass the end of the record.
    #[error("the signals have {rows} rows, too few for a run of {plays} plays")]
    ShortRecord {
        /// The number of rows from the start of the run to the end of the record.
        rows: usize,
        /// The length of a run.
        plays: usize,
    },
    /// Arrays whose shapes do not match.
    #[error("{0}")]
    Shape(&'static str),
}

pub(crate) fn check_shape(holds: bool, rule: &'static str) -> Result<(), Error> {
    holds.then_some(()).ok_or(Error::Shape(rule))
}
