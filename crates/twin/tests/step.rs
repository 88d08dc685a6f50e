//! Checks that the vector engine equals, bit for bit, a loop over one node and one step at a time.
//! Its results therefore cannot depend on the vector width, chunk size or thread count.

mod common;

use boolchaos_twin::chip::Gate;
use boolchaos_twin::record::Engine;
use common::{NS, gates, record, seeded};
use proptest::prelude::*;

const STEP: f64 = 0.02 * NS;

fn rail(high: bool) -> u32 {
    if high { 65_535 } else { 0 }
}

struct LowPass {
    x: u32,
    kept: u32,
}

impl LowPass {
    fn new(time_constant: f64, high: bool) -> Self {
        Self {
            x: rail(high),
            kept: ((-STEP / time_constant).exp() * 65_536.0).round() as u32,
        }
    }

    /// Returns x after one step. `input` is a rail, or the x of the previous stage.
    fn step(&mut self, input: u32) -> u32 {
        let whole = 65_536 - self.kept;
        let increment = 2 * (input + whole / 4).saturating_sub(32_768);
        self.x = self.x * self.kept / 65_536 + increment.min(whole);
        self.x
    }
}

fn reference(gates: &[Gate], warm_up: usize, end: usize) -> Vec<(bool, Vec<u64>)> {
    let mut filters: Vec<LowPass> = gates
        .iter()
        .map(|g| LowPass::new(g.time_constant, g.start))
        .collect();
    let mut outputs = vec![Vec::new(); gates.len()];
    for step in 0..end {
        for (node, gate) in gates.iter().enumerate() {
            let mut drive = gate.xnor;
            for link in &gate.links {
                drive ^= match step.checked_sub((link.delay / STEP) as usize + 1) {
                    Some(then) => outputs[link.source][then],
                    None => gates[link.source].start,
                };
            }
            outputs[node].push(filters[node].step(rail(drive)) >= 32_768);
        }
    }
    let through_chain = |(gate, levels): (&Gate, Vec<bool>)| {
        let mut xs: Vec<u32> = levels.into_iter().map(rail).collect();
        for &time_constant in &gate.readout {
            let mut stage = LowPass::new(time_constant, gate.start);
            xs = xs.into_iter().map(|x| stage.step(x)).collect();
        }
        let mut levels: Vec<bool> = xs.into_iter().map(|x| x >= 32_768).collect();
        levels.insert(0, gate.start);
        let levels = &levels[warm_up..];
        let edges = (1..levels.len()).filter(|&i| levels[i] != levels[i - 1]);
        (levels[0], edges.map(|i| i as u64 - 1).collect())
    };
    gates.iter().zip(outputs).map(through_chain).collect()
}

fn recorded(gates: &[Gate], warm_up: usize, end: usize, threads: usize) -> Vec<(bool, Vec<u64>)> {
    let window = warm_up as f64 * STEP..end as f64 * STEP;
    record(gates, Engine::Step(STEP), window, threads)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn equals_a_scalar_loop(gates in gates(1..150), warm_up in 0..300_usize) {
        prop_assert_eq!(recorded(&gates, warm_up, 2000, 1), reference(&gates, warm_up, 2000));
    }
}

proptest! {
    #![proptest_config(seeded(1))]

    #[test]
    fn equals_a_scalar_loop_across_chunks_on_two_threads(gates in gates(130..140)) {
        prop_assert!(recorded(&gates, 100, 200_000, 2) == reference(&gates, 100, 200_000));
    }
}
