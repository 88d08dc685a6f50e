//! The settings of the integer rule, and the widths that the Verilog gives its numbers.

const MAX_ARMS: usize = 1024;
const MAX_LANES: usize = 16;
const MAX_STEP: u16 = 4095;

/// A signal has four bits.
pub(crate) const MAX_SIGNAL: u8 = 15;
/// The threshold of an arm that always wins.
pub(crate) const CERTAIN: u16 = 1 << 15;
/// The number of signals that a play takes to break ties, after one signal per arm.
pub const TIE_DIGITS: usize = 6;

/// A reason why the chip could not play as asked.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// There are too few arms or too many.
    #[error("the chip plays 2 to {MAX_ARMS} arms, not {0}")]
    Arms(usize),
    /// The Verilog cannot have this number of lanes.
    #[error("the number of lanes must be a power of two up to {MAX_LANES}, not {0}")]
    Lanes(usize),
    /// The step does not fit its register.
    #[error("the step must be from 1 to {MAX_STEP}, not {0}")]
    Step(u16),
    /// A signal does not fit in four bits.
    #[error("signals must be from 0 to {MAX_SIGNAL}")]
    Signal,
    /// A threshold stands for a probability above 1.
    #[error("thresholds must be from 0 to {CERTAIN}")]
    Threshold,
    /// The reward generator would never leave the state 0.
    #[error("a reward seed must not be 0")]
    Seed,
    /// The lengths of the arrays do not match.
    #[error("{0}")]
    Shape(&'static str),
}

pub(crate) fn ensure(holds: bool, error: Error) -> Result<(), Error> {
    holds.then_some(()).ok_or(error)
}

pub(crate) fn check_signals(signals: &[u8]) -> Result<(), Error> {
    let highest = signals.iter().copied().fold(0, u8::max);
    ensure(highest <= MAX_SIGNAL, Error::Signal)
}

/// The settings that decide a player's choices.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub(crate) arms: usize,
    pub(crate) lanes: usize,
    pub(crate) step: i32,
}

impl Rule {
    /// Checks the settings. `step` is the score that one level of a signal is worth. `lanes` only
    /// sets the order in which tied arms are ranked.
    pub fn new(arms: usize, lanes: usize, step: u16) -> Result<Self, Error> {
        ensure((2..=MAX_ARMS).contains(&arms), Error::Arms(arms))?;
        let buildable = lanes.is_power_of_two() && lanes <= MAX_LANES;
        ensure(buildable, Error::Lanes(lanes))?;
        ensure((1..=MAX_STEP).contains(&step), Error::Step(step))?;
        Ok(Self {
            arms,
            lanes,
            step: step.into(),
        })
    }

    /// Returns the number of signals that one play takes.
    pub fn window(&self) -> usize {
        self.arms + TIE_DIGITS
    }
}
