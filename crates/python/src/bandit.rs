//! `boolchaos._native.bandit`.
//!
//! Python allocates the array of choices, so that an array that is too large gives a `MemoryError`.

use boolchaos_bandit::index::{self, Rule};
use boolchaos_bandit::metrics::Choices;
use boolchaos_bandit::summary::{Outcome, Request, Summaries};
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

/// Returns the rows of an array. `as_slice` alone would accept Fortran order and transpose it.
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

    fn optimistic_greedy(&self, py: Python<'_>, c: f64, seed: u64) -> PyResult<()> {
        self.fill(py, seed, |runs, out| {
            index::play(runs, &Rule::optimistic_greedy(c)?, out)
        })
    }

    fn moss(&self, py: Python<'_>, c: f64, seed: u64) -> PyResult<()> {
        self.fill(py, seed, |runs, out| {
            index::play(runs, &Rule::moss(c, runs.problem.arms(), runs.plays)?, out)
        })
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

/// Signals with their bounds, for sweeps. The array must not change while this is in use.
#[pyclass(frozen, module = "boolchaos._native.bandit")]
struct Record {
    signals: Py<numpy::PyArray2<f32>>,
    bounds: tow::Bounds,
}

#[pymethods]
impl Record {
    #[new]
    fn new(
        py: Python<'_>,
        signals: Py<numpy::PyArray2<f32>>,
        threads: Option<i64>,
    ) -> PyResult<Self> {
        let array: PyReadonlyArray2<f32> = signals.extract(py)?;
        let (values, arms) = (rows(&array)?, array.shape()[1]);
        let bounds = in_pool(py, threads, || tow::Bounds::new(values, arms))?;
        let bounds = bounds.map_err(value_error)?;
        Ok(Self { signals, bounds })
    }
}

type Counts<'py> = Bound<'py, PyArray1<i64>>;
/// The four fields of the outcomes, each as `[run][value]`, and then
/// `misses[group][value][play]`.
type SummaryArrays<'py> = (
    Floats<'py>,
    Floats<'py>,
    Counts<'py>,
    Counts<'py>,
    Bound<'py, PyArray1<i32>>,
);

/// Runs of a problem that are played with several values of a parameter, and only summarised.
#[pyclass(frozen, module = "boolchaos._native.bandit")]
struct Sweep {
    probabilities: Py<numpy::PyArray2<f64>>,
    request: Request,
    plays: usize,
    seed: u64,
    threads: Option<i64>,
}

impl Sweep {
    fn summarise<'py>(
        &self,
        py: Python<'py>,
        policy: impl FnOnce(&Experiment, Request) -> Result<Summaries, Error> + Send,
    ) -> PyResult<SummaryArrays<'py>> {
        let probabilities = self.probabilities.extract(py)?;
        let experiment = Experiment {
            problem: problem(&probabilities)?,
            plays: self.plays,
            seed: self.seed,
        };
        let found = in_pool(py, self.threads, || policy(&experiment, self.request))?;
        let Summaries { outcomes, misses } = found.map_err(value_error)?;
        let floats = |f: fn(&Outcome) -> f64| PyArray1::from_iter(py, outcomes.iter().map(f));
        let counts = |f: fn(&Outcome) -> i64| PyArray1::from_iter(py, outcomes.iter().map(f));
        Ok((
            floats(|run| run.regret),
            floats(|run| run.last_regret),
            counts(|run| run.last_miss as i64),
            counts(|run| run.streak as i64),
            misses.into_pyarray(py),
        ))
    }
}

#[pymethods]
impl Sweep {
    #[new]
    fn new(
        probabilities: Py<numpy::PyArray2<f64>>,
        runs: usize,
        plays: usize,
        regret_play: usize,
        groups: usize,
        seed: u64,
        threads: Option<i64>,
    ) -> Self {
        Self {
            probabilities,
            request: Request {
                runs,
                regret_play,
                groups,
            },
            plays,
            seed,
            threads,
        }
    }

    fn tug_of_war<'py>(
        &self,
        py: Python<'py>,
        record: &Record,
        starts: Vec<usize>,
        ks: Vec<f64>,
        omega: &str,
    ) -> PyResult<SummaryArrays<'py>> {
        let (array, omega) = (record.signals.extract(py)?, omega_named(omega)?);
        let record = (rows(&array)?, &record.bounds);
        self.summarise(py, |runs, request| {
            tow::summarise(runs, request, record, &starts, &ks, omega)
        })
    }

    fn optimistic_greedy<'py>(
        &self,
        py: Python<'py>,
        cs: Vec<f64>,
    ) -> PyResult<SummaryArrays<'py>> {
        self.summarise(py, |runs, request| {
            let rules = cs.into_iter().map(Rule::optimistic_greedy);
            index::summarise(runs, request, &rules.collect::<Result<Vec<_>, _>>()?)
        })
    }

    fn moss<'py>(
        &self,
        py: Python<'py>,
        cs: Vec<f64>,
        horizon: usize,
    ) -> PyResult<SummaryArrays<'py>> {
        self.summarise(py, |runs, request| {
            let arms = runs.problem.arms();
            let rules = cs.into_iter().map(|c| Rule::moss(c, arms, horizon));
            index::summarise(runs, request, &rules.collect::<Result<Vec<_>, _>>()?)
        })
    }
}

/// One tug-of-war player. It keeps the GIL, because releasing it would take longer than a step.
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
    module.add_class::<Record>()?;
    module.add_class::<Sweep>()?;
    module.add_class::<Player>()
}
