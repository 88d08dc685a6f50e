//! The bindings in `boolchaos._native.signal`.

use boolchaos_signal::edges::{self, Levels, Pulses};
use boolchaos_signal::sample::Series;
use boolchaos_signal::symbols::{self, Bins};
use boolchaos_signal::{Error, denoise, information, overlap, power};
use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::support::{in_pool, value_error};

type Array<'py, T> = Bound<'py, PyArray1<T>>;
/// The widths, the first sample of the first pulse, and whether that pulse is high.
type Cut<'py, W> = (Array<'py, W>, usize, bool);

#[derive(FromPyObject)]
enum Samples<'py> {
    I8(PyReadonlyArray1<'py, i8>),
    I16(PyReadonlyArray1<'py, i16>),
    F32(PyReadonlyArray1<'py, f32>),
    F64(PyReadonlyArray1<'py, f64>),
}

impl Samples<'_> {
    fn series(&self) -> PyResult<Series<'_>> {
        match self {
            Self::I8(array) => array.as_slice().map(Series::I8),
            Self::I16(array) => array.as_slice().map(Series::I16),
            Self::F32(array) => array.as_slice().map(Series::F32),
            Self::F64(array) => array.as_slice().map(Series::F64),
        }
        .map_err(value_error)
    }
}

fn cut<W: Element>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<Pulses<W>, Error> + Send,
) -> PyResult<Cut<'_, W>> {
    let pulses = py.detach(work).map_err(value_error)?;
    Ok((
        pulses.widths.into_pyarray(py),
        pulses.start,
        pulses.first_high,
    ))
}

#[pyfunction]
fn extremes(py: Python<'_>, samples: Samples<'_>) -> PyResult<Option<(f64, f64)>> {
    let series = samples.series()?;
    py.detach(|| series.extremes()).map_err(value_error)
}

#[pyfunction]
fn whole_widths<'py>(
    py: Python<'py>,
    samples: Samples<'py>,
    lower: f64,
    upper: f64,
) -> PyResult<Cut<'py, u32>> {
    let series = samples.series()?;
    cut(py, || {
        edges::widths(series, Levels { lower, upper }, |width| width)
    })
}

#[pyfunction]
fn scaled_widths<'py>(
    py: Python<'py>,
    samples: Samples<'py>,
    lower: f64,
    upper: f64,
    unit: f64,
    interpolate: bool,
) -> PyResult<Cut<'py, f64>> {
    let (series, levels) = (samples.series()?, Levels { lower, upper });
    cut(py, || {
        if interpolate {
            edges::interpolated_widths(series, levels, unit)
        } else {
            edges::widths(series, levels, |width| f64::from(width) * unit)
        }
    })
}

#[pyfunction]
fn bin_symbols<'py>(py: Python<'py>, series: Samples<'py>, bins: i64) -> PyResult<Array<'py, u8>> {
    let (series, bins) = (series.series()?, Bins::new(bins).map_err(value_error)?);
    let found = py.detach(|| symbols::symbols(series, bins));
    Ok(found.map_err(value_error)?.into_pyarray(py))
}

#[pyfunction]
fn nmi(py: Python<'_>, a: Samples<'_>, b: Samples<'_>, bins: i64) -> PyResult<f64> {
    let (a, b, bins) = (
        a.series()?,
        b.series()?,
        Bins::new(bins).map_err(value_error)?,
    );
    py.detach(|| information::nmi(a, b, bins))
        .map_err(value_error)
}

#[pyfunction]
fn lagged_nmi<'py>(
    py: Python<'py>,
    series: Samples<'py>,
    lags: usize,
    bins: i64,
    threads: Option<i64>,
) -> PyResult<Array<'py, f64>> {
    let (series, bins) = (series.series()?, Bins::new(bins).map_err(value_error)?);
    let found = in_pool(py, threads, || information::lagged(series, lags, bins))?;
    Ok(found.map_err(value_error)?.into_pyarray(py))
}

#[pyfunction]
fn nmi_matrix<'py>(
    py: Python<'py>,
    series: Vec<Samples<'py>>,
    bins: i64,
    threads: Option<i64>,
) -> PyResult<Array<'py, f64>> {
    let series: Vec<_> = series
        .iter()
        .map(Samples::series)
        .collect::<PyResult<_>>()?;
    let bins = Bins::new(bins).map_err(value_error)?;
    let found = in_pool(py, threads, || information::matrix(&series, bins))?;
    Ok(found.map_err(value_error)?.into_pyarray(py))
}

#[pyfunction]
fn overlaps<'py>(
    py: Python<'py>,
    a: PyReadonlyArray1<'py, u32>,
    b: PyReadonlyArray1<'py, u32>,
    reach: u32,
) -> PyResult<Array<'py, i64>> {
    let (a, b) = (
        a.as_slice().map_err(value_error)?,
        b.as_slice().map_err(value_error)?,
    );
    let found = py.detach(|| overlap::overlaps(a, b, reach));
    Ok(found.map_err(value_error)?.into_pyarray(py))
}

#[pyfunction]
fn summed_power<'py>(
    py: Python<'py>,
    samples: Samples<'py>,
    mean: f64,
    window: PyReadonlyArray1<'py, f64>,
) -> PyResult<Array<'py, f64>> {
    let (series, window) = (samples.series()?, window.as_slice().map_err(value_error)?);
    let found = py.detach(|| power::summed_power(series, mean, window));
    Ok(found.map_err(value_error)?.into_pyarray(py))
}

#[pyfunction]
fn neighbour_means<'py>(
    py: Python<'py>,
    values: PyReadonlyArray1<'py, f64>,
    pool: PyReadonlyArray1<'py, f64>,
    radius: f64,
) -> PyResult<Array<'py, f64>> {
    let values = values.as_slice().map_err(value_error)?;
    let pool = pool.as_slice().map_err(value_error)?.as_chunks().0;
    let found = py.detach(|| denoise::neighbour_means(values, pool, radius));
    Ok(found.into_pyarray(py))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(extremes, module)?)?;
    module.add_function(wrap_pyfunction!(whole_widths, module)?)?;
    module.add_function(wrap_pyfunction!(scaled_widths, module)?)?;
    module.add_function(wrap_pyfunction!(bin_symbols, module)?)?;
    module.add_function(wrap_pyfunction!(nmi, module)?)?;
    module.add_function(wrap_pyfunction!(lagged_nmi, module)?)?;
    module.add_function(wrap_pyfunction!(nmi_matrix, module)?)?;
    module.add_function(wrap_pyfunction!(summed_power, module)?)?;
    module.add_function(wrap_pyfunction!(neighbour_means, module)?)?;
    module.add_function(wrap_pyfunction!(overlaps, module)?)
}
