//! A model of the chip's tug-of-war, in exactly the integers of `hdl/chip`.
//!
//! Given the same signals and rewards, it makes the same choices as the Verilog. docs/chip.md
//! states the rule. Arms, runs and plays are counted from 0.

mod player;
mod rule;
mod runs;
mod scan;

pub use player::Player;
pub use rule::{Error, Rule, TIE_DIGITS};
pub use runs::{Experiment, Run};
