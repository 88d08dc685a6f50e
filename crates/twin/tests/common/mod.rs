//! Random chips, and a way to record them whole.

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

/// Any graph with 1 to 4 inputs a node, loops and repeated wires included.
pub fn gates(nodes: Range<usize>) -> impl Strategy<Value = Vec<Gate>> {
    (nodes, 0..4_usize, 0.01..0.25, 0.01..1.0).prop_flat_map(|(nodes, stages, shortest, range)| {
        let link = (0..nodes, shortest * NS..(shortest + range) * NS);
        let links = vec(
            link.prop_map(|(source, delay)| Link { source, delay }),
            1..=4,
        );
        let lag = || 0.1 * NS..0.5 * NS;
        let parts = (
            links,
            any::<bool>(),
            lag(),
            any::<bool>(),
            vec(lag(), stages),
        );
        let gate = parts.prop_map(|(links, xnor, lag, start, readout)| Gate {
            links,
            xnor,
            lag,
            start,
            readout,
        });
        vec(gate, nodes)
    })
}

/// Each node's first level and the ticks of its edges.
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
