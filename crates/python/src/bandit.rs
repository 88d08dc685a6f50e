//! `boolchaos._native.bandit`. Python allocates the choices, so that too many is a `MemoryError`.

use boolchaos_bandit::metrics::Choices;
use boolchaos_bandit::tow::{self, Omega};
use boolchaos_bandit::{Arm, Error, Experiment, Problem, Stream};
use numpy::{
    Element, IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray2,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;

use crate::support::{in_pool, value_error};

type Floats<'py> = Bound<'py, PyArray1<f64>>;

#[derive(FromPyObject)]
enum Signals<'py> {
    Single(PyReadonlyArray2<'py, f32>),
    Double(PyReadonlyArray2<'py, f64>),
}

/// `as_slice` alone would also take an array in Fortran order, and read it transposed.
fn rows<'a, T: Element>(array: &'a PyReadonlyArray2<'_, T>) -> PyResult<&'a [T]> {
    if !array.is_c_contiguous() {
        return Err(value_error("arrays must be in C order"));
    }
    Ok(array.as_slice()?)
}

fn problem<'a>(probabilities: &'a PyReadonlyArray2<'_, f64>) -> PyResult<Problem<'a>> {
    Problem::new(rows(probabilities)?, probabilities.shape()[1]).map_err(value_error)
}

fn omega_named(name: &str) -> PyResult<Omega> {
    match name {
        "sum" => Ok(Omega::Sum),
        "difference" => Ok(Omega::Difference),
        _ => Err(value_error(format!(
            "omega must be 'sum' or 'difference', not '{name}'"
        ))),
    }
}

/// Runs of a problem. Each policy writes its choices into the array given here.
#[pyclass(frozen, module = "boolchaos._native.bandit")]
struct Runs {
    probabilities: Py<numpy::PyArray2<f64>>,
    choices: Py<numpy::PyArray2<Arm>>,
    threads: Option<i64>,
}

impl Runs {
    fn fill(
        &self,
        py: Python<'_>,
        seed: u64,
        policy: impl FnOnce(&Experiment, &mut [Arm]) -> Result<(), Error> + Send,
    ) -> PyResult<()> {
        let probabilities = self.probabilities.extract(py)?;
        let mut choices: PyReadwriteArray2<Arm> = self.choices.extract(py)?;
        rows(&choices)?;
        let (problem, plays) = (problem(&probabilities)?, choices.shape()[1]);
        let experiment = Experiment {
            problem,
            plays,
            seed,
        };
        let choices = choices.as_slice_mut()?;
        in_pool(py, self.threads, || policy(&experiment, choices))?.map_err(value_error)
    }

    fn measure<T: Send>(
        &self,
        py: Python<'_>,
        metric: impl FnOnce(Choices) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let probabilities = self.probabilities.extract(py)?;
        let choices: PyReadonlyArray2<Arm> = self.choices.extract(py)?;
        let (problem, plays) = (problem(&probabilities)?, choices.shape()[1]);
        let choices = rows(&choices)?;
        in_pool(py, self.threads, || {
            metric(Choices::new(problem, choices, plays)?)
        })?
        .map_err(value_error)
    }
}

#[pymethods]
impl Runs {
    #[new]
    fn new(
        probabilities: Py<numpy::PyArray2<f64>>,
        choices: Py<numpy::PyArray2<Arm>>,
        threads: Option<i64>,
    ) -> Self {
        Self {
            probabilities,
            choices,
            threads,
        }
    }

    fn tug_of_war(
        &self,
        py: Python<'_>,
        signals: Signals<'_>,
        starts: Vec<usize>,
        k: f64,
        omega: &str,
        seed: u64,
    ) -> PyResult<()> {
        let omega = omega_named(omega)?;
        match &signals {
            Signals::Single(signals) => {
                let signals = rows(signals)?;
                self.fill(py, seed, |runs, out| {
                    tow::play(runs, signals, &starts, k, omega, out)
                })
            }
            Signals::Double(signals) => {
                let signals = rows(signals)?;
                self.fill(py, seed, |runs, out| {
                    tow::play(runs, signals, &starts, k, omega, out)
                })
            }
        }
    }

    fn ucb1_tuned(&self, py: Python<'_>, seed: u64) -> PyResult<()> {
        self.fill(py, seed, boolchaos_bandit::ucb::play)
    }

    fn thompson(&self, py: Python<'_>, seed: u64) -> PyResult<()> {
        self.fill(py, seed, boolchaos_bandit::thompson::play)
    }

    fn curves<'py>(&self, py: Python<'py>) -> PyResult<(Floats<'py>, Floats<'py>)> {
        let (rate, regret) = self.measure(py, |choices| Ok(choices.curves()))?;
        Ok((rate.into_pyarray(py), regret.into_pyarray(py)))
    }

    fn regrets<'py>(&self, py: Python<'py>, plays: usize) -> PyResult<Floats<'py>> {
        Ok(self
            .measure(py, |choices| choices.regrets(plays))?
            .into_pyarray(py))
    }

    fn entropy<'py>(&self, py: Python<'py>, window: usize) -> PyResult<Floats<'py>> {
        Ok(self
            .measure(py, |choices| choices.entropy(window))?
            .into_pyarray(py))
    }
}

/// One tug-of-war player. A step is too short to be worth releasing the GIL for.
#[pyclass(module = "boolchaos._native.bandit")]
struct Player(tow::TugOfWar);

#[pymethods]
impl Player {
    #[new]
    fn new(arms: usize, k: f64, omega: &str, seed: u64) -> PyResult<Self> {
        let player = tow::TugOfWar::new(arms, k, omega_named(omega)?, Stream::policy(seed, 0));
        player.map(Self).map_err(value_error)
    }

    fn choose(&mut self, signals: PyReadonlyArray1<'_, f64>) -> PyResult<usize> {
        self.0.choose(signals.as_slice()?).map_err(value_error)
    }

    fn learn(&mut self, won: bool) {
        self.0.learn(won);
    }

    fn counts(&self) -> Vec<(f64, f64)> {
        self.0.counts()
    }

    fn biases<'py>(&self, py: Python<'py>) -> Floats<'py> {
        self.0.biases().into_pyarray(py)
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Runs>()?;
    module.add_class::<Player>()
}
