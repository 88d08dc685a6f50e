//! Edges, histograms, mutual information and correlation sums.

pub mod correlation;
