use crate::experiment::MAX_ARMS;
use crate::tow::{LARGEST_K, LARGEST_SIGNAL};

/// Why a bandit cannot be played as asked.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// Too few arms, or too many.
    #[error("a bandit has 2 to {MAX_ARMS} arms, not {0}")]
    Arms(usize),
    /// A probability that is none.
    #[error("win probabilities must be from 0 to 1, not {0}")]
    Probability(f64),
    /// A bias coefficient that is negative, NaN or absurd.
    #[error("k must be from 0 to {LARGEST_K:e}, not {0}")]
    K(f64),
    /// A signal that cannot be compared.
    #[error("signals must be finite, not NaN, and within ±{LARGEST_SIGNAL:e}")]
    Signal,
    /// A run that would pass the end of the record.
    #[error("the signals have {rows} rows, too few for a run of {plays} plays")]
    ShortRecord {
        /// The rows from the run's start on.
        rows: usize,
        /// The length of a run.
        plays: usize,
    },
    /// Arrays that do not go together.
    #[error("{0}")]
    Shape(&'static str),
}

pub(crate) fn check_shape(holds: bool, rule: &'static str) -> Result<(), Error> {
    holds.then_some(()).ok_or(Error::Shape(rule))
}
