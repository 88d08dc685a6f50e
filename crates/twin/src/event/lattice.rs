//! The lattice, edge by edge.
//!
//! It needs no global queue: within one shortest wire delay no gate can affect another, so time
//! advances in such rounds, and in each a gate works through its own few arrivals.

use std::collections::VecDeque;

use super::TICK;
use super::lag::Lag;
use crate::chip::{Chip, Noise};
use crate::record::Source;

/// Nodes times ticks in a chunk: a few milliseconds' work.
const CHUNK_SIZE: u64 = 8_000_000;

#[derive(Clone, Debug)]
struct Node {
    lag: Lag,
    nominal_tau: f64,
    /// When the edges now on its input wires will arrive, in order. Each inverts an XOR.
    arrivals: VecDeque<f64>,
    latest_edge: f64,
}

impl Node {
    fn is_busy(&self) -> bool {
        self.lag.is_moving() || !self.arrivals.is_empty()
    }

    fn expect(&mut self, time: f64) {
        let mut place = self.arrivals.len();
        self.arrivals.push_back(time);
        while place > 0 && self.arrivals[place - 1] > time {
            self.arrivals.swap(place - 1, place);
            place -= 1;
        }
    }

    /// Runs to the output's next edge, or to `end` if none comes before.
    fn next_edge(&mut self, end: f64) -> Option<f64> {
        while let Some(&time) = self.arrivals.front().filter(|&&time| time <= end) {
            self.arrivals.pop_front();
            if let Some(edge) = self.lag.toggle(time) {
                return Some(edge);
            }
        }
        self.lag.run_to(end)
    }
}

/// A running lattice. A clone goes the same way, noise included.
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
    /// The lattice at time zero, just released from its start state.
    pub fn new(chip: &Chip) -> Self {
        let mut fanout = vec![Vec::new(); chip.gates.len()];
        let mut nodes = Vec::new();
        for (node, gate) in chip.gates.iter().enumerate() {
            let mut drive = gate.xnor;
            for link in &gate.links {
                fanout[link.source].push((node, link.delay));
                drive ^= chip.gates[link.source].start;
            }
            let mut lag = Lag::at_rest(gate.lag, gate.start);
            if drive != gate.start {
                lag.toggle(0.0);
            }
            nodes.push(Node {
                lag,
                nominal_tau: gate.lag,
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

    /// Runs on for `duration`, passing each edge to `seen` as (node, time), in order for each node.
    pub fn run(&mut self, duration: f64, mut seen: impl FnMut(usize, f64)) {
        let until = self.now + duration;
        while self.now < until && !self.is_at_rest() {
            let end = until.min(self.now + self.round).min(self.apply_noise());
            for node in 0..self.nodes.len() {
                while let Some(edge) = self.nodes[node].next_edge(end) {
                    self.nodes[node].latest_edge = edge;
                    self.transitions += 1;
                    for &(target, delay) in &self.fanout[node] {
                        self.nodes[target].expect(edge + delay);
                    }
                    seen(node, edge);
                }
            }
            self.now = end;
        }
        self.now = self.now.max(until);
    }

    /// Redraws the lags if that is due, and says when it next is.
    fn apply_noise(&mut self) -> f64 {
        let Some(noise) = &mut self.noise else {
            return f64::INFINITY;
        };
        if self.now >= self.next_noise {
            for node in &mut self.nodes {
                node.lag.retune(self.now, node.nominal_tau * noise.factor());
            }
            self.next_noise += Noise::INTERVAL;
        }
        self.next_noise
    }

    /// Whether no edge is on a wire or about to leave a gate, so that none ever will be.
    pub fn is_at_rest(&self) -> bool {
        !self.nodes.iter().any(Node::is_busy)
    }

    /// Each node's output.
    pub fn state(&self) -> Vec<bool> {
        self.nodes.iter().map(|node| node.lag.output()).collect()
    }

    /// The time of each node's latest edge; zero if it has had none.
    pub fn latest_edges(&self) -> Vec<f64> {
        self.nodes.iter().map(|node| node.latest_edge).collect()
    }

    /// The edges so far, of all nodes together.
    pub fn transitions(&self) -> u64 {
        self.transitions
    }

    /// A copy in which one node, the first busy one from `node` on, runs `delay` late.
    pub fn nudged(&self, node: usize, delay: f64) -> Self {
        let mut copy = self.clone();
        let (before, after) = copy.nodes.split_at_mut(node % self.nodes.len());
        if let Some(node) = after.iter_mut().chain(before).find(|node| node.is_busy()) {
            node.lag.postpone(delay);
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
