//! Kernels for threshold crossings, spectra, mutual information and the tests for chaos.

pub mod correlation;
pub mod denoise;
pub mod edges;
mod entropy;
mod error;
pub mod information;
pub mod overlap;
pub mod power;
pub mod sample;
mod sliced;
pub mod symbols;

pub use error::Error;
