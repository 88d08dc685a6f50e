//! Generates random chips, and records all their nodes.

use std::ops::Range;

use boolchaos_twin::chip::{Chip, Gate, Link};
use boolchaos_twin::record::{Engine, Recorder};
use boolchaos_twin::track::Ticks;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub const NS: f64 = 1e-9;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Generates any graph with 1 to 4 inputs per node, including loops and repeated wires.
pub fn gates(nodes: Range<usize>) -> impl Strategy<Value = Vec<Gate>> {
    (nodes, 0..4_usize, 0.01..0.25, 0.01..1.0).prop_flat_map(|(nodes, stages, shortest, range)| {
        let link = (0..nodes, shortest * NS..(shortest + range) * NS);
        let links = vec(
            link.prop_map(|(source, delay)| Link { source, delay }),
            1..=4,
        );
        let time_constant = || 0.1 * NS..0.5 * NS;
        let parts = (
            links,
            any::<bool>(),
            time_constant(),
            any::<bool>(),
            vec(time_constant(), stages),
        );
        let gate = parts.prop_map(|(links, xnor, time_constant, start, readout)| Gate {
            links,
            xnor,
            time_constant,
            start,
            readout,
        });
        vec(gate, nodes)
    })
}

/// Returns each node's first level and the ticks of its edges.
pub fn record(
    gates: &[Gate],
    engine: Engine,
    window: Range<f64>,
    threads: usize,
) -> Vec<(bool, Vec<u64>)> {
    let chip = Chip::new(gates.to_vec(), 0.0, 0).unwrap();
    let mut recorder = Recorder::new(&chip, engine, window).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.build().unwrap().install(|| {
        for _ in 0..recorder.slices_left() {
            recorder.advance();
        }
    });
    let tracks = recorder.finish().into_iter();
    tracks
        .map(|track| (track.starts_high, Ticks::new(&track.gaps).collect()))
        .collect()
}
