//! Helpers for all bindings: running threads without the GIL, and raising `ValueError`.

use std::fmt::Display;

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

/// A larger thread count is probably a typing mistake, and would take minutes to start.
const MAX_THREADS: i64 = 1024;

/// Converts an error from one of the other crates to Python's `ValueError`.
pub fn value_error(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Runs `work` without the GIL on a pool of `threads` threads, by default one per core.
///
/// It does not use rayon's global pool, which would hang in a forked child process.
pub fn in_pool<T: Send>(
    py: Python<'_>,
    threads: Option<i64>,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    let threads = match threads {
        None => 0,
        Some(count @ 1..=MAX_THREADS) => count as usize,
        Some(count) => {
            return Err(value_error(format!(
                "threads must be from 1 to {MAX_THREADS}, not {count}"
            )));
        }
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| PyOSError::new_err(format!("cannot start threads: {error}")))?;
    Ok(py.detach(|| pool.install(work)))
}
