//! Compares the exact engine with a simple reference, which stores x and handles one event at a
//! time.

mod common;

use boolchaos_twin::chip::{Chip, Gate, Link};
use boolchaos_twin::event::{Lattice, TICK};
use boolchaos_twin::record::Engine;
use common::{NS, gates, record, seeded};
use proptest::prelude::*;

/// Returns the lattice with an extra gate per readout stage, and the index of the gate at each pad.
fn with_chains(gates: &[Gate]) -> (Vec<Gate>, Vec<usize>) {
    let mut all = gates.to_vec();
    let mut pads = Vec::new();
    for (mut source, gate) in gates.iter().enumerate() {
        for &time_constant in &gate.readout {
            all.push(Gate {
                links: vec![Link { source, delay: 0.0 }],
                xnor: false,
                time_constant,
                ..gate.clone()
            });
            source = all.len() - 1;
        }
        pads.push(source);
    }
    (all, pads)
}

/// Returns each gate's edges before `end`.
fn reference(gates: &[Gate], end: f64) -> Vec<Vec<f64>> {
    let mut output: Vec<bool> = gates.iter().map(|gate| gate.start).collect();
    let mut x: Vec<f64> = output.iter().map(|&high| f64::from(high)).collect();
    let parity = |gate: &Gate| {
        gate.links
            .iter()
            .fold(gate.xnor, |p, l| p ^ output[l.source])
    };
    let mut drive: Vec<bool> = gates.iter().map(parity).collect();
    let mut on_wires: Vec<(f64, usize)> = Vec::new();
    let mut edges = vec![Vec::new(); gates.len()];
    let mut now = 0.0;
    loop {
        let moving = (0..gates.len()).filter(|&i| drive[i] != output[i]);
        let crossings = moving.map(|i| {
            let wait = gates[i].time_constant * (2.0 * (x[i] - f64::from(drive[i])).abs()).ln();
            (now + wait, i, None)
        });
        let arrivals = on_wires.iter().enumerate();
        let events = crossings.chain(arrivals.map(|(at, &(time, i))| (time, i, Some(at))));
        let next = events.min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((time, node, arrival)) = next.filter(|event| event.0 < end) else {
            return edges;
        };
        for (i, gate) in gates.iter().enumerate() {
            let level = f64::from(drive[i]);
            x[i] = level + (x[i] - level) * ((now - time) / gate.time_constant).exp();
        }
        now = time;
        if let Some(at) = arrival {
            on_wires.swap_remove(at);
            drive[node] ^= true;
            continue;
        }
        output[node] ^= true;
        edges[node].push(now);
        for (target, gate) in gates.iter().enumerate() {
            let links = gate.links.iter().filter(|link| link.source == node);
            on_wires.extend(links.map(|link| (now + link.delay, target)));
        }
    }
}

fn assert_close(ours: &[f64], expected: &[f64], within: f64) {
    assert_eq!(ours.len(), expected.len());
    for (a, b) in ours.iter().zip(expected) {
        assert!((a - b).abs() < within, "{a:e} is not {b:e}");
    }
}

// This is so short that chaos cannot magnify rounding errors beyond the tolerance.
const END: f64 = 4.0 * NS;

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn lattice_equals_the_reference_however_it_is_sliced(gates in gates(1..12), slices in 1..50) {
        let mut lattice = Lattice::new(&Chip::new(gates.clone(), 0.0, 0).unwrap());
        let mut edges = vec![Vec::new(); gates.len()];
        for _ in 0..slices {
            lattice.run(END / f64::from(slices), |node, time| edges[node].push(time));
        }
        for (ours, expected) in edges.iter().zip(reference(&gates, END)) {
            assert_close(ours, &expected, 1e-7 * NS);
        }
    }

    #[test]
    fn pads_equal_the_reference(gates in gates(1..12)) {
        let (all, pads) = with_chains(&gates);
        let expected = reference(&all, END - TICK / 2.0);
        for ((_, ticks), pad) in record(&gates, Engine::Event, 0.0..END, 1).iter().zip(pads) {
            let times: Vec<f64> = ticks.iter().map(|&tick| tick as f64 * TICK).collect();
            assert_close(&times, &expected[pad], 0.501 * TICK);
        }
    }
}

#[test]
fn a_ring_keeps_its_period_at_the_pad_across_chunks() {
    let (time_constant, delay, nodes) = (0.1 * NS, 0.3 * NS, 11_usize);
    let gate = |node| Gate {
        links: vec![Link {
            source: (node + nodes - 1) % nodes,
            delay,
        }],
        xnor: node == 0,
        time_constant,
        start: false,
        readout: vec![time_constant; 8],
    };
    let gates: Vec<Gate> = (0..nodes).map(gate).collect();
    let half_period = nodes as f64 * (delay + time_constant * 2_f64.ln());
    for (_, ticks) in record(&gates, Engine::Event, 0.0..20e-6, 2) {
        assert!((ticks.len() as f64 - 20e-6 / half_period).abs() < 2.0);
        let gaps: Vec<f64> = ticks
            .windows(2)
            .map(|t| (t[1] - t[0]) as f64 * TICK)
            .collect();
        assert_close(&gaps, &vec![half_period; gaps.len()], 1.001 * TICK);
    }
}
