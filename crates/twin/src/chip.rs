//! What both engines simulate: gates, wires, their start state and their noise.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Error, not_negative, positive};

/// A wire into a gate.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The gate that drives it.
    pub source: usize,
    /// Its travel time.
    pub delay: f64,
}

/// The XOR of some wires, behind a lag.
#[derive(Clone, Debug)]
pub struct Gate {
    /// Its inputs.
    pub links: Vec<Link>,
    /// Whether it inverts.
    pub xnor: bool,
    /// Its time constant τ.
    pub lag: f64,
    /// The rail at which it is held until time zero.
    pub start: bool,
    /// The time constants of the thresholded lags between it and its pad: the multiplexer.
    pub readout: Vec<f64>,
}

/// Supply noise: every [`Noise::INTERVAL`], each gate's lag is scaled by a new log-normal factor.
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

/// A checked set of gates.
#[derive(Clone, Debug)]
pub struct Chip {
    pub(crate) gates: Vec<Gate>,
    pub(crate) noise: Option<Noise>,
}

impl Chip {
    /// `lag_noise` is the standard deviation of the log of the [`Noise`] factor; 0 is no noise.
    pub fn new(gates: Vec<Gate>, lag_noise: f64, seed: u64) -> Result<Self, Error> {
        let nodes = gates.len();
        if nodes == 0 {
            return Err(Error::Empty);
        }
        not_negative("the lag noise", lag_noise)?;
        for (node, gate) in gates.iter().enumerate() {
            positive("a gate's lag", gate.lag)?;
            if gate.readout.len() != gates[0].readout.len() {
                return Err(Error::UnequalChains);
            }
            for &lag in &gate.readout {
                positive("a readout lag", lag)?;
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

    /// No gate can affect another sooner than this, so for this long each runs on its own.
    pub(crate) fn shortest_delay(&self) -> f64 {
        let links = self.gates.iter().flat_map(|gate| &gate.links);
        links.map(|link| link.delay).fold(Noise::INTERVAL, f64::min)
    }
}
