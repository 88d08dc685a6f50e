//! The input of both engines: the gates and wires, their start state and their noise.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Error, not_negative, positive};

/// A wire into a gate.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The gate that drives it.
    pub source: usize,
    /// The time that an edge takes to travel along it.
    pub delay: f64,
}

/// An XOR or XNOR of some wires, followed by a first-order low-pass filter and a threshold.
#[derive(Clone, Debug)]
pub struct Gate {
    /// Its inputs.
    pub links: Vec<Link>,
    /// Whether it inverts.
    pub xnor: bool,
    /// Its time constant τ.
    pub time_constant: f64,
    /// The level at which it is held until time zero.
    pub start: bool,
    /// The time constants of the multiplexer stages between it and its pad.
    pub readout: Vec<f64>,
}

/// Supply noise. Every [`Noise::INTERVAL`], each gate's time constant is scaled by a new log-normal
/// factor.
#[derive(Clone, Debug)]
pub struct Noise {
    spread: f64,
    rng: Xoshiro256PlusPlus,
}

impl Noise {
    /// How long a factor lasts.
    pub const INTERVAL: f64 = 1e-9;

    pub(crate) fn factor(&mut self) -> f64 {
        libm::exp(self.spread * self.rng.sample::<f64, _>(StandardNormal))
    }
}

/// A validated set of gates.
#[derive(Clone, Debug)]
pub struct Chip {
    pub(crate) gates: Vec<Gate>,
    pub(crate) noise: Option<Noise>,
}

impl Chip {
    /// Validates the gates. `lag_noise` is the standard deviation of the logarithm of the [`Noise`]
    /// factor, and 0 turns the noise off.
    pub fn new(gates: Vec<Gate>, lag_noise: f64, seed: u64) -> Result<Self, Error> {
        let nodes = gates.len();
        if nodes == 0 {
            return Err(Error::Empty);
        }
        not_negative("the noise on the time constants", lag_noise)?;
        for (node, gate) in gates.iter().enumerate() {
            positive("a gate's time constant", gate.time_constant)?;
            if gate.readout.len() != gates[0].readout.len() {
                return Err(Error::UnequalChains);
            }
            for &time_constant in &gate.readout {
                positive("a readout time constant", time_constant)?;
            }
            for &Link { source, delay } in &gate.links {
                positive("a wire's delay", delay)?;
                if source >= nodes {
                    let input = source;
                    return Err(Error::NoSuchNode { node, input, nodes });
                }
            }
        }
        let noise = (lag_noise > 0.0).then(|| Noise {
            spread: lag_noise,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
        });
        Ok(Self { gates, noise })
    }

    /// Returns the time for which each gate can run on its own, because no gate can affect another
    /// sooner.
    pub(crate) fn shortest_delay(&self) -> f64 {
        let links = self.gates.iter().flat_map(|gate| &gate.links);
        links.map(|link| link.delay).fold(Noise::INTERVAL, f64::min)
    }
}
