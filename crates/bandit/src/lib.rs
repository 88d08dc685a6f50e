//! Policies for Bernoulli bandits, and their metrics. Arms, runs and plays count from 0.
//!
//! A policy fills `choices[run][play]` with arms. A policy with a parameter can instead return a
//! [`summary`] of each run. All shortcuts are exact. A run depends only on the seed and its own
//! number, and never on the threads, the vector width or the other runs.

mod error;
mod experiment;
pub mod index;
mod ledger;
pub mod metrics;
mod random;
pub mod summary;
pub mod thompson;
pub mod tow;
pub mod ucb;

pub use error::Error;
pub use experiment::{Arm, Experiment, Problem};
pub use random::Stream;
