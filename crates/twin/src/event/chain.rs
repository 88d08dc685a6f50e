//! One node's readout chain, edge by edge.

use super::TICK;
use super::lag::Lag;
use super::lattice::Chunk;
use crate::chip::{Chip, Readout};
use crate::record::Chains;
use crate::track::Track;

pub(crate) struct Chain {
    node: usize,
    stages: Vec<Lag>,
}

impl Chain {
    /// A chain for each node.
    pub fn all(chip: &Chip, readout: Readout) -> Vec<Self> {
        let gates = chip.gates.iter().enumerate();
        gates
            .map(|(node, gate)| Self {
                node,
                stages: vec![Lag::at_rest(readout.lag, gate.start); readout.stages.into()],
            })
            .collect()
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
