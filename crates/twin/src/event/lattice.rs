//! Simulates the lattice, from edge to edge.
//!
//! No sorted event queue is needed, because no gate can affect another within the shortest wire
//! delay. Time advances in rounds of that length. In a round, all gates handle their first arrival
//! together, then their second, and so on. This lets the CPU work on many gates at once.

use std::hint::select_unpredictable;

use super::TICK;
use super::list::{Event, Events};
use super::low_pass::{self, LowPass};
use crate::chip::{Chip, Noise};
use crate::record::Source;
use crate::vector::widest_vectors;

/// The size of a chunk, in nodes times ticks. It takes a few milliseconds to compute.
const CHUNK_SIZE: u64 = 8_000_000;

/// A running lattice. A clone evolves identically, including its noise.
#[derive(Clone, Debug)]
pub struct Lattice {
    // Each of these holds one entry per node.
    filters: Vec<LowPass>,
    nominal_taus: Vec<f64>,
    latest_edges: Vec<f64>,
    /// The nodes that it drives, and the delays to them.
    fanout: Vec<Vec<(usize, f64)>>,

    /// The arrivals of the edges that are on the wires, in no order. Each one inverts an XOR.
    on_wires: Events,
    scratch: Scratch,
    round: f64,
    now: f64,
    transitions: u64,
    noise: Option<Noise>,
    next_noise: f64,
}

/// The working memory of a round.
#[derive(Clone, Debug, Default)]
struct Scratch {
    /// The arrivals of this round that have not been handled yet.
    due: Events,
    /// The earliest of them at each node.
    first: Events,
    /// For each node, the time of that arrival while it is being picked, and otherwise infinity.
    first_times: Vec<f64>,
    /// The edges of the outputs in this round. Each node's edges are in order.
    edges: Events,
}

widest_vectors! {
    /// Advances every gate to `end`, which must be at most one round ahead.
    fn run_round(lattice: &mut Lattice, end: f64) {
        let Scratch {
            due,
            first,
            first_times,
            edges,
        } = &mut lattice.scratch;
        let first_times = first_times.as_mut_slice();
        edges.clear();
        lattice.on_wires.split_off(due, |event| event.time <= end);
        while !due.is_empty() {
            for &Event { node, time } in due.as_slice() {
                let earliest = first_times[node];
                first_times[node] = select_unpredictable(time < earliest, time, earliest);
            }
            due.split_off(first, |Event { node, time }| {
                // Resetting the time at once picks only one of two simultaneous arrivals.
                let earliest = first_times[node].to_bits();
                let is_first = time.to_bits() == earliest;
                let next = select_unpredictable(is_first, f64::INFINITY.to_bits(), earliest);
                first_times[node] = f64::from_bits(next);
                is_first
            });
            low_pass::toggle(&mut lattice.filters, first.as_slice(), edges);
        }
        low_pass::run_to(&mut lattice.filters, end, edges);
        for edge in edges.as_slice() {
            lattice.latest_edges[edge.node] = edge.time;
            let wires = lattice.fanout[edge.node].iter();
            lattice.on_wires.extend_where(wires.map(|&(node, delay)| {
                let time = edge.time + delay;
                (Event { node, time }, true)
            }));
        }
        lattice.transitions += edges.as_slice().len() as u64;
        lattice.now = end;
    }
}

impl Lattice {
    /// Creates the lattice at time zero, in its start state.
    pub fn new(chip: &Chip) -> Self {
        let nodes = chip.gates.len();
        let mut fanout = vec![Vec::new(); nodes];
        let (mut filters, mut unsettled) = (Vec::new(), Vec::new());
        for (node, gate) in chip.gates.iter().enumerate() {
            let mut drive = gate.xnor;
            for link in &gate.links {
                fanout[link.source].push((node, link.delay));
                drive ^= chip.gates[link.source].start;
            }
            filters.push(LowPass::at_rest(gate.time_constant, gate.start));
            if drive != gate.start {
                unsettled.push(Event { node, time: 0.0 });
            }
        }
        let mut scratch = Scratch {
            first_times: vec![f64::INFINITY; nodes],
            ..Scratch::default()
        };
        low_pass::toggle(&mut filters, &unsettled, &mut scratch.edges);
        Self {
            filters,
            nominal_taus: chip.gates.iter().map(|gate| gate.time_constant).collect(),
            latest_edges: vec![0.0; nodes],
            fanout,
            on_wires: Events::default(),
            scratch,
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
            run_round(self, end);
            for edge in self.scratch.edges.as_slice() {
                on_edge(edge.node, edge.time);
            }
        }
        self.now = self.now.max(until);
    }

    /// Redraws the time constants if that is due, and returns the time of the next redraw.
    fn apply_noise(&mut self) -> f64 {
        let Some(noise) = &mut self.noise else {
            return f64::INFINITY;
        };
        if self.now >= self.next_noise {
            for (filter, tau) in self.filters.iter_mut().zip(&self.nominal_taus) {
                filter.set_time_constant(self.now, tau * noise.factor());
            }
            self.next_noise += Noise::INTERVAL;
        }
        self.next_noise
    }

    /// Returns whether switching has stopped for good: no edge is on a wire or about to leave a
    /// gate.
    pub fn is_at_rest(&self) -> bool {
        self.on_wires.is_empty() && !self.filters.iter().any(LowPass::is_moving)
    }

    /// Returns each node's output.
    pub fn state(&self) -> Vec<bool> {
        self.filters.iter().map(LowPass::output).collect()
    }

    /// Returns the time of each node's latest edge, or zero if it has had none.
    pub fn latest_edges(&self) -> Vec<f64> {
        self.latest_edges.clone()
    }

    /// Returns the number of edges so far, summed over all nodes.
    pub fn transitions(&self) -> u64 {
        self.transitions
    }

    /// Returns a copy in which one node is delayed by `delay`. It is the first busy node at or
    /// after `node`.
    pub fn nudged(&self, node: usize, delay: f64) -> Self {
        let mut copy = self.clone();
        let nodes = self.filters.len();
        let mut busy: Vec<bool> = self.filters.iter().map(LowPass::is_moving).collect();
        for arrival in self.on_wires.as_slice() {
            busy[arrival.node] = true;
        }
        let mut in_turn = (node % nodes..).take(nodes).map(|node| node % nodes);
        if let Some(node) = in_turn.find(|&node| busy[node]) {
            copy.filters[node].postpone(delay);
            let arrivals = copy.on_wires.as_mut_slice().iter_mut();
            for arrival in arrivals.filter(|arrival| arrival.node == node) {
                arrival.time += delay;
            }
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
        CHUNK_SIZE.div_ceil(self.filters.len() as u64)
    }

    fn fill(&mut self, chunk: &mut Chunk) {
        chunk.edges.resize(self.filters.len(), Vec::new());
        chunk.edges.iter_mut().for_each(Vec::clear);
        let duration = self.chunk_ticks() as f64 * TICK;
        self.run(duration, |node, time| chunk.edges[node].push(time));
        chunk.end = self.now;
    }
}
