//! Kernels for threshold crossings, binning, mutual information and correlation sums.

pub mod correlation;
pub mod edges;
mod entropy;
mod error;
pub mod information;
pub mod overlap;
pub mod sample;
mod sliced;
pub mod symbols;

pub use error::Error;
