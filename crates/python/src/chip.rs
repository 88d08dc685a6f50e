//! `boolchaos._native.chip`. Python allocates the choices, so that too many is a `MemoryError`.

use boolchaos_chip::{Experiment, Rule, Run};
use numpy::{PyReadonlyArray1, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::support::{in_pool, value_error};

/// One player of the chip's rule. A play is too short to be worth releasing the GIL for.
#[pyclass(module = "boolchaos._native.chip")]
struct Player(boolchaos_chip::Player);

#[pymethods]
impl Player {
    #[new]
    fn new(arms: usize, lanes: usize, step: u16) -> PyResult<Self> {
        let rule = Rule::new(arms, lanes, step).map_err(value_error)?;
        Ok(Self(boolchaos_chip::Player::new(rule)))
    }

    fn choose(&mut self, window: PyReadonlyArray1<'_, u8>) -> PyResult<usize> {
        self.0.choose(window.as_slice()?).map_err(value_error)
    }

    fn learn(&mut self, won: bool) {
        self.0.learn(won);
    }

    fn halved(&self) -> bool {
        self.0.halved()
    }
}

/// Fills `choices[run, play]`. Each of `runs` is a start in the pool and a reward seed.
#[pyfunction]
fn play(
    thresholds: Vec<u16>,
    lanes: usize,
    step: u16,
    pool: PyReadonlyArray1<'_, u8>,
    runs: Vec<(usize, u32)>,
    mut choices: PyReadwriteArray2<'_, u16>,
    threads: Option<i64>,
) -> PyResult<()> {
    if !choices.is_c_contiguous() {
        return Err(value_error("choices must be in C order"));
    }
    let experiment = Experiment {
        rule: Rule::new(thresholds.len(), lanes, step).map_err(value_error)?,
        thresholds: &thresholds,
        pool: pool.as_slice()?,
        plays: choices.shape()[1],
    };
    let as_run = |(start, reward_seed)| Run { start, reward_seed };
    let runs: Vec<Run> = runs.into_iter().map(as_run).collect();
    let choices = choices.as_slice_mut()?;
    in_pool(pool.py(), threads, || experiment.play(&runs, choices))?.map_err(value_error)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("TIE_DIGITS", boolchaos_chip::TIE_DIGITS)?;
    module.add_class::<Player>()?;
    module.add_function(wrap_pyfunction!(play, module)?)
}
