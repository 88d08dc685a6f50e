//! The Python module `boolchaos._native`. It only converts arguments, releases the GIL and maps
//! errors; the computation is in the other crates.

use pyo3::prelude::*;

mod bandit;
mod chip;
mod correlation;
mod signal;
mod support;
mod twin;

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

const SUBMODULES: [(&str, &str, Register); 5] = [
    ("bandit", env!("DIGEST_bandit"), bandit::register),
    ("chip", env!("DIGEST_chip"), chip::register),
    (
        "correlation",
        env!("DIGEST_correlation"),
        correlation::register,
    ),
    ("signal", env!("DIGEST_signal"), signal::register),
    ("twin", env!("DIGEST_twin"), twin::register),
];

/// Returns the name and the content of each Rust source file that this module was built from.
#[pyfunction]
fn rust_source() -> Vec<(&'static str, &'static [u8])> {
    const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/source.rs"));
    FILES.to_vec()
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    let imported = py.import("sys")?.getattr("modules")?;
    for (name, digest, register) in SUBMODULES {
        let path = format!("boolchaos._native.{name}");
        let submodule = PyModule::new(py, &path)?;
        submodule.add("SOURCE_DIGEST", digest)?;
        register(&submodule)?;
        module.add(name, &submodule)?;
        // Without this, `from boolchaos._native.twin import …` would not find the module.
        imported.set_item(path, submodule)?;
    }
    module.add_function(wrap_pyfunction!(rust_source, module)?)?;
    module.add("BUILT_FROM", env!("BUILT_FROM"))?;
    module.add("RUSTC", env!("RUSTC_VERSION"))?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))
}
