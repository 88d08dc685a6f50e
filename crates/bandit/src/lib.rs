//! Policies for Bernoulli bandits, and their metrics. Arms, runs and plays count from 0.
//!
//! A policy fills `choices[run][play]` with arms. Its shortcuts are exact, and a run depends on
//! the seed and its own number alone: never on the threads, the vector width or the other runs.

mod error;
mod experiment;
pub mod metrics;
mod random;
pub mod thompson;
pub mod tow;
pub mod ucb;

pub use error::Error;
pub use experiment::{Arm, Experiment, Problem};
pub use random::Stream;
