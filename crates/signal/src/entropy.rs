//! Computes normalised mutual information (NMI) from joint histograms.

use std::sync::LazyLock;

/// n·ln n is tabulated for counts below this, which covers nearly every cell of a joint histogram.
const TABLE_SIZE: usize = 1 << 12;

static TABLE: LazyLock<[f64; TABLE_SIZE]> =
    LazyLock::new(|| std::array::from_fn(|count| n_log_n(count as u32)));

/// Returns n·ln n. Counts n with the total N have the entropy (N·ln N − Σ n·ln n) / N.
fn n_log_n(count: u32) -> f64 {
    f64::from(count) * f64::from(count.max(1)).ln()
}

/// Accumulates the sums for the NMIs of `N` joint histograms, one row at a time.
///
/// A histogram's terms are added in the same order for every `N`, so its NMI is bit-identical.
pub(crate) struct Tally<const N: usize> {
    table: &'static [f64; TABLE_SIZE],
    cells: [f64; N],
    rows: [f64; N],
    columns: Vec<[u32; N]>,
}

impl<const N: usize> Tally<N> {
    pub fn new(columns: usize) -> Self {
        Self {
            table: &TABLE,
            cells: [0.0; N],
            rows: [0.0; N],
            columns: vec![[0; N]; columns],
        }
    }

    #[inline(always)]
    fn look_up(&self, sums: &mut [f64; N], counts: &[u32; N]) {
        for (sum, &count) in sums.iter_mut().zip(counts) {
            *sum += self.table[count as usize % TABLE_SIZE];
        }
    }

    #[inline(always)]
    fn add_n_log_n(&self, sums: &mut [f64; N], counts: &[u32; N]) {
        let any = counts.iter().fold(0, |any, count| any | count);
        if any == 0 {
            return;
        }
        if (any as usize) < TABLE_SIZE {
            self.look_up(sums, counts);
        } else {
            for (sum, &count) in sums.iter_mut().zip(counts) {
                *sum += n_log_n(count);
            }
        }
    }

    /// Adds the next row of every histogram, given as `row[column][histogram]`.
    #[inline(always)]
    pub fn add_row(&mut self, row: &[[u32; N]]) {
        let (mut cells, mut rows, mut totals) = (self.cells, self.rows, [0; N]);
        for (column, counts) in self.columns.iter_mut().zip(row) {
            for lane in 0..N {
                column[lane] += counts[lane];
                totals[lane] += counts[lane];
            }
        }
        if totals.iter().all(|&total| (total as usize) < TABLE_SIZE) {
            // No count is beyond the table, so only the columns with any counts need finding.
            let first = row.iter().position(|counts| *counts != [0; N]).unwrap_or(0);
            let last = row
                .iter()
                .rposition(|counts| *counts != [0; N])
                .unwrap_or(0);
            for counts in &row[first..=last] {
                self.look_up(&mut cells, counts);
            }
        } else {
            for counts in row {
                self.add_n_log_n(&mut cells, counts);
            }
        }
        self.add_n_log_n(&mut rows, &totals);
        (self.cells, self.rows) = (cells, rows);
    }

    /// Returns the NMI of each histogram, or NaN if either marginal distribution has no entropy.
    #[inline(always)]
    pub fn finish(self) -> [f64; N] {
        let (mut columns, mut totals) = ([0.0; N], [0; N]);
        for counts in &self.columns {
            self.add_n_log_n(&mut columns, counts);
            for lane in 0..N {
                totals[lane] += counts[lane];
            }
        }
        std::array::from_fn(|lane| {
            let all = n_log_n(totals[lane]);
            let (first, second) = (all - self.rows[lane], all - columns[lane]);
            let information = first + second - (all - self.cells[lane]);
            let min_entropy = first.min(second);
            if min_entropy > 0.0 {
                (information / min_entropy).clamp(0.0, 1.0)
            } else {
                f64::NAN
            }
        })
    }
}
