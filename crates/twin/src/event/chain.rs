//! Simulates one node's readout chain, one edge at a time.

use super::TICK;
use super::lattice::Chunk;
use super::low_pass::LowPass;
use crate::chip::Chip;
use crate::record::Chains;
use crate::track::Track;

pub(crate) struct Chain {
    node: usize,
    stages: Vec<LowPass>,
}

impl Chain {
    /// Returns one chain per node.
    pub fn all(chip: &Chip) -> Vec<Self> {
        let mut chains = Vec::new();
        for (node, gate) in chip.gates.iter().enumerate() {
            let stages = gate
                .readout
                .iter()
                .map(|&tau| LowPass::at_rest(tau, gate.start));
            let stages = stages.collect();
            chains.push(Self { node, stages });
        }
        chains
    }
}

impl Chains<Chunk> for Chain {
    const NODES: usize = 1;

    fn drain(&mut self, chunk: &Chunk, tracks: &mut [Track]) {
        let mut edges = chunk.edges[self.node].clone();
        for stage in &mut self.stages {
            edges.retain_mut(|time| stage.toggle(*time).map(|edge| *time = edge).is_some());
            edges.extend(stage.run_to(chunk.end));
        }
        for time in edges {
            tracks[0].push((time / TICK).round() as u64);
        }
    }
}
