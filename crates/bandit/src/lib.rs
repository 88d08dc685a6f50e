//! Tug-of-war, UCB1-tuned, Thompson sampling and their metrics.
