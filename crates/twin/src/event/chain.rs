//! Simulates the readout chains of a group of nodes, one edge of each node at a time.

use super::TICK;
use super::lattice::Chunk;
use super::list::{Event, Events};
use super::low_pass::{self, LowPass};
use crate::chip::{Chip, Gate};
use crate::record;
use crate::track::Track;
use crate::vector::widest_vectors;

const GROUP: usize = 16;

pub(crate) struct Chains {
    first_node: usize,
    /// For each stage, the filter of each node.
    stages: Vec<Vec<LowPass>>,
}

impl Chains {
    /// Returns the chains of all nodes, in groups.
    pub fn all(chip: &Chip) -> Vec<Self> {
        let groups = chip.gates.chunks(GROUP).enumerate();
        groups
            .map(|(group, gates)| Self::new(group * GROUP, gates))
            .collect()
    }

    fn new(first_node: usize, gates: &[Gate]) -> Self {
        let stage = |stage: usize| {
            let filter = |gate: &Gate| LowPass::at_rest(gate.readout[stage], gate.start);
            gates.iter().map(filter).collect()
        };
        let stages = (0..gates[0].readout.len()).map(stage).collect();
        Self { first_node, stages }
    }
}

widest_vectors! {
    /// Replaces each node's edges with those that leave its filter up to the time `end`.
    fn pass_stage(filters: &mut [LowPass], times: &mut [Vec<f64>], end: f64) {
        let (mut arrivals, mut edges) = (Events::default(), Events::default());
        for index in 0..times.iter().map(Vec::len).max().unwrap_or(0) {
            arrivals.clear();
            arrivals.extend_where(times.iter().enumerate().map(|(node, times)| {
                let time = times.get(index).copied().unwrap_or(end);
                (Event { node, time }, index < times.len())
            }));
            low_pass::toggle(filters, arrivals.as_slice(), &mut edges);
        }
        low_pass::run_to(filters, end, &mut edges);
        times.iter_mut().for_each(Vec::clear);
        for edge in edges.as_slice() {
            times[edge.node].push(edge.time);
        }
    }
}

impl record::Chains<Chunk> for Chains {
    const NODES: usize = GROUP;

    fn drain(&mut self, chunk: &Chunk, tracks: &mut [Track]) {
        let mut times = chunk.edges[self.first_node..][..tracks.len()].to_vec();
        for filters in &mut self.stages {
            pass_stage(filters, &mut times, chunk.end);
        }
        for (track, times) in tracks.iter_mut().zip(times) {
            for time in times {
                track.push((time / TICK).round() as u64);
            }
        }
    }
}
