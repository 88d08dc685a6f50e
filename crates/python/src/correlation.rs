//! The bindings in `boolchaos._native.correlation`.

use boolchaos_signal::correlation::{self, Embedding};
use numpy::{PyArray1, PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::support::{in_pool, value_error};

type Sums<'py> = (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray2<u64>>);

/// Returns the squared radii, and the number of pairs within each radius per embedding dimension.
#[pyfunction]
fn correlation_sums<'py>(
    py: Python<'py>,
    series: PyReadonlyArray1<'py, f64>,
    references: PyReadonlyArray1<'py, usize>,
    dimensions: usize,
    delay: usize,
    theiler: usize,
    threads: Option<i64>,
) -> PyResult<Sums<'py>> {
    let series = series.as_slice().map_err(value_error)?;
    let references = references.as_slice().map_err(value_error)?;
    let embedding = Embedding {
        dimensions,
        delay,
        theiler,
    };
    let work = || correlation::correlation_sums(series, embedding, references);
    let sums = in_pool(py, threads, work)?.map_err(value_error)?;
    Ok((
        PyArray1::from_vec(py, sums.squared_radii),
        PyArray2::from_vec2(py, &sums.counts)?,
    ))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(correlation_sums, module)?)
}
