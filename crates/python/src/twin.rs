//! The Python module `boolchaos._native.twin`.

use boolchaos_twin::chip::{self, Gate, Link};
use boolchaos_twin::record::{self, Engine};
use boolchaos_twin::render::{Code, Probe};
use boolchaos_twin::{event, track};
use numpy::{Element, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::support::{in_pool, value_error};

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// One gate: its wires as (source, delay), whether it inverts, its time constant, its start state,
/// and the time constants of its readout stages.
type GateTuple = (Vec<(usize, f64)>, bool, f64, bool, Vec<f64>);

/// Gates and wires with their delays, start state and noise.
#[pyclass(frozen, module = "boolchaos._native.twin")]
struct Chip(chip::Chip);

#[pymethods]
impl Chip {
    #[new]
    fn new(gates: Vec<GateTuple>, lag_noise: f64, seed: u64) -> PyResult<Self> {
        let link = |(source, delay)| Link { source, delay };
        let gates = gates
            .into_iter()
            .map(|(links, xnor, time_constant, start, readout)| Gate {
                links: links.into_iter().map(link).collect(),
                xnor,
                time_constant,
                start,
                readout,
            });
        let chip = chip::Chip::new(gates.collect(), lag_noise, seed);
        chip.map(Self).map_err(value_error)
    }
}

/// Records every node through its readout chain. If `step` is None, it uses the exact engine.
#[pyclass(module = "boolchaos._native.twin")]
struct Recorder(record::Recorder);

#[pymethods]
impl Recorder {
    #[new]
    fn new(chip: &Chip, step: Option<f64>, warm_up: f64, duration: f64) -> PyResult<Self> {
        let engine = step.map_or(Engine::Event, Engine::Step);
        let window = warm_up..warm_up + duration;
        let recorder = record::Recorder::new(&chip.0, engine, window);
        recorder.map(Self).map_err(value_error)
    }

    #[getter]
    fn tick(&self) -> f64 {
        self.0.tick()
    }

    #[getter]
    fn slices_left(&self) -> u64 {
        self.0.slices_left()
    }

    fn advance(&mut self, py: Python<'_>, threads: Option<i64>) -> PyResult<()> {
        in_pool(py, threads, || self.0.advance())
    }

    /// Returns each node's first level and the gaps between its edges.
    fn finish<'py>(&mut self, py: Python<'py>) -> Vec<(bool, Array<'py, u8>)> {
        let tracks = self.0.finish().into_iter();
        tracks
            .map(|track| (track.starts_high, PyArray1::from_vec(py, track.gaps)))
            .collect()
    }
}

/// The lattice without its readout, simulated by the exact engine.
#[pyclass(module = "boolchaos._native.twin")]
struct Lattice(event::Lattice);

#[pymethods]
impl Lattice {
    #[new]
    fn new(chip: &Chip) -> Self {
        Self(event::Lattice::new(&chip.0))
    }

    fn run(&mut self, py: Python<'_>, duration: f64) {
        py.detach(|| self.0.run(duration, |_, _| ()));
    }

    fn nudged(&self, node: usize, delay: f64) -> Self {
        Self(self.0.nudged(node, delay))
    }

    #[getter]
    fn at_rest(&self) -> bool {
        self.0.is_at_rest()
    }

    #[getter]
    fn state(&self) -> Vec<bool> {
        self.0.state()
    }

    #[getter]
    fn latest_edges<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        PyArray1::from_vec(py, self.0.latest_edges())
    }

    #[getter]
    fn transitions(&self) -> u64 {
        self.0.transitions()
    }
}

/// Decodes a node's gaps into the ticks of its edges.
#[pyfunction]
fn ticks<'py>(py: Python<'py>, gaps: PyReadonlyArray1<'py, u8>) -> PyResult<Array<'py, u64>> {
    let gaps = gaps.as_slice().map_err(value_error)?;
    let ticks = py.detach(|| track::Ticks::new(gaps).collect());
    Ok(PyArray1::from_vec(py, ticks))
}

#[derive(FromPyObject)]
enum Codes<'py> {
    Narrow(PyReadwriteArray1<'py, i8>),
    Wide(PyReadwriteArray1<'py, i16>),
}

fn fill<C: Code + Element>(
    mut codes: PyReadwriteArray1<'_, C>,
    (starts_high, gaps, tick): (bool, &[u8], f64),
    probe: &Probe,
) -> PyResult<()> {
    let py = codes.py();
    let codes = codes.as_slice_mut().map_err(value_error)?;
    py.detach(|| boolchaos_twin::render::render(starts_high, gaps, tick, probe, codes))
        .map_err(value_error)
}

/// Fills `codes` from a track, which is (first level, gaps, tick). `levels` and `noise` are in
/// codes, and `lag` is the time constant of the pad.
#[pyfunction]
fn render(
    codes: Codes<'_>,
    track: (bool, PyReadonlyArray1<'_, u8>, f64),
    levels: (f64, f64),
    noise: f64,
    lag: f64,
    interval: f64,
    seed: u64,
) -> PyResult<()> {
    let track = (track.0, track.1.as_slice().map_err(value_error)?, track.2);
    let (low, high) = levels;
    let probe = Probe {
        time_constant: lag,
        low,
        high,
        noise,
        interval,
        seed,
    };
    match codes {
        Codes::Narrow(codes) => fill(codes, track, &probe),
        Codes::Wide(codes) => fill(codes, track, &probe),
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Chip>()?;
    module.add_class::<Lattice>()?;
    module.add_class::<Recorder>()?;
    module.add_function(wrap_pyfunction!(render, module)?)?;
    module.add_function(wrap_pyfunction!(ticks, module)?)
}
