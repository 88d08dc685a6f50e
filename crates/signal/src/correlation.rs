//! Correlation sums of a delay embedding.
