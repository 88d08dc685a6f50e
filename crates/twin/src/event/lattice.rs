//! Simulates the lattice, one edge at a time.
//!
//! No global event queue is needed, because no gate can affect another within the shortest wire
//! delay. Time advances in rounds of that length, and in each round every gate processes the few
//! edges that arrive at its inputs.

use std::collections::VecDeque;

use super::TICK;
use super::low_pass::LowPass;
use crate::chip::{Chip, Noise};
use crate::record::Source;

/// The size of a chunk, in nodes times ticks. It takes a few milliseconds to compute.
const CHUNK_SIZE: u64 = 8_000_000;

#[derive(Clone, Debug)]
struct Node {
    filter: LowPass,
    nominal_tau: f64,
    /// The sorted arrival times of the edges on its input wires. Each arrival inverts the XOR.
    arrivals: VecDeque<f64>,
    latest_edge: f64,
}

impl Node {
    fn is_busy(&self) -> bool {
        self.filter.is_moving() || !self.arrivals.is_empty()
    }

    fn add_arrival(&mut self, time: f64) {
        let mut place = self.arrivals.len();
        self.arrivals.push_back(time);
        while place > 0 && self.arrivals[place - 1] > time {
            self.arrivals.swap(place - 1, place);
            place -= 1;
        }
    }

    /// Advances to the output's next edge, or to `end` if there is no edge before then.
    fn next_edge(&mut self, end: f64) -> Option<f64> {
        while let Some(&time) = self.arrivals.front().filter(|&&time| time <= end) {
            self.arrivals.pop_front();
            if let Some(edge) = self.filter.toggle(time) {
                return Some(edge);
            }
        }
        self.filter.run_to(end)
    }
}

/// A running lattice. A clone evolves identically, including its noise.
#[derive(Clone, Debug)]
pub struct Lattice {
    nodes: Vec<Node>,
    /// For each node, the nodes that it drives and the delays to them.
    fanout: Vec<Vec<(usize, f64)>>,
    round: f64,
    now: f64,
    transitions: u64,
    noise: Option<Noise>,
    next_noise: f64,
}

impl Lattice {
    /// Creates the lattice at time zero, in its start state.
    pub fn new(chip: &Chip) -> Self {
        let mut fanout = vec![Vec::new(); chip.gates.len()];
        let mut nodes = Vec::new();
        for (node, gate) in chip.gates.iter().enumerate() {
            let mut drive = gate.xnor;
            for link in &gate.links {
                fanout[link.source].push((node, link.delay));
                drive ^= chip.gates[link.source].start;
            }
            let mut filter = LowPass::at_rest(gate.time_constant, gate.start);
            if drive != gate.start {
                filter.toggle(0.0);
            }
            nodes.push(Node {
                filter,
                nominal_tau: gate.time_constant,
                arrivals: VecDeque::new(),
                latest_edge: 0.0,
            });
        }
        Self {
            nodes,
            fanout,
            round: chip.shortest_delay(),
            now: 0.0,
            transitions: 0,
            noise: chip.noise.clone(),
            next_noise: 0.0,
        }
    }

    /// Advances by `duration`, and calls `on_edge(node, time)` for each edge. Each node's edges
    /// come in order.
    pub fn run(&mut self, duration: f64, mut on_edge: impl FnMut(usize, f64)) {
        let until = self.now + duration;
        while self.now < until && !self.is_at_rest() {
            let end = until.min(self.now + self.round).min(self.apply_noise());
            for node in 0..self.nodes.len() {
                while let Some(edge) = self.nodes[node].next_edge(end) {
                    self.nodes[node].latest_edge = edge;
                    self.transitions += 1;
                    for &(target, delay) in &self.fanout[node] {
                        self.nodes[target].add_arrival(edge + delay);
                    }
                    on_edge(node, edge);
                }
            }
            self.now = end;
        }
        self.now = self.now.max(until);
    }

    /// Redraws the time constants if that is due, and returns the time of the next redraw.
    fn apply_noise(&mut self) -> f64 {
        let Some(noise) = &mut self.noise else {
            return f64::INFINITY;
        };
        if self.now >= self.next_noise {
            for node in &mut self.nodes {
                node.filter
                    .set_time_constant(self.now, node.nominal_tau * noise.factor());
            }
            self.next_noise += Noise::INTERVAL;
        }
        self.next_noise
    }

    /// Returns whether switching has stopped for good: no edge is on a wire or about to leave a
    /// gate.
    pub fn is_at_rest(&self) -> bool {
        !self.nodes.iter().any(Node::is_busy)
    }

    /// Returns each node's output.
    pub fn state(&self) -> Vec<bool> {
        self.nodes.iter().map(|node| node.filter.output()).collect()
    }

    /// Returns the time of each node's latest edge, or zero if it has had none.
    pub fn latest_edges(&self) -> Vec<f64> {
        self.nodes.iter().map(|node| node.latest_edge).collect()
    }

    /// Returns the number of edges so far, summed over all nodes.
    pub fn transitions(&self) -> u64 {
        self.transitions
    }

    /// Returns a copy in which one node is delayed by `delay`. It is the first busy node at or
    /// after `node`.
    pub fn nudged(&self, node: usize, delay: f64) -> Self {
        let mut copy = self.clone();
        let (before, after) = copy.nodes.split_at_mut(node % self.nodes.len());
        if let Some(node) = after.iter_mut().chain(before).find(|node| node.is_busy()) {
            node.filter.postpone(delay);
            node.arrivals.iter_mut().for_each(|time| *time += delay);
        }
        copy
    }
}

/// Each node's edges up to `end`.
#[derive(Default)]
pub(crate) struct Chunk {
    pub(super) edges: Vec<Vec<f64>>,
    pub(super) end: f64,
}

impl Source for Lattice {
    type Chunk = Chunk;

    fn chunk_ticks(&self) -> u64 {
        CHUNK_SIZE.div_ceil(self.nodes.len() as u64)
    }

    fn fill(&mut self, chunk: &mut Chunk) {
        chunk.edges.resize(self.nodes.len(), Vec::new());
        chunk.edges.iter_mut().for_each(Vec::clear);
        let duration = self.chunk_ticks() as f64 * TICK;
        self.run(duration, |node, time| chunk.edges[node].push(time));
        chunk.end = self.now;
    }
}
