//! From joint counts to normalised mutual information.

use std::sync::LazyLock;

/// Nearly every cell of a joint histogram holds fewer than this.
const TABULATED: usize = 1 << 12;

static TABLE: LazyLock<[f64; TABULATED]> =
    LazyLock::new(|| std::array::from_fn(|count| weigh(count as u32)));

/// n·ln n. Counts with total N have entropy (weigh(N) − Σ weigh(n)) / N.
fn weigh(count: u32) -> f64 {
    f64::from(count) * f64::from(count.max(1)).ln()
}

/// The sums that the NMIs of `N` joint histograms need, fed a row at a time.
///
/// Each histogram's terms are added in one order whatever `N` is, so its NMI has the same bits.
pub(crate) struct Tally<const N: usize> {
    table: &'static [f64; TABULATED],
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
    fn add_weights(&self, sums: &mut [f64; N], counts: &[u32; N]) {
        let any = counts.iter().fold(0, |any, count| any | count);
        if any == 0 {
            return;
        }
        if (any as usize) < TABULATED {
            for (sum, &count) in sums.iter_mut().zip(counts) {
                *sum += self.table[count as usize % TABULATED];
            }
        } else {
            for (sum, &count) in sums.iter_mut().zip(counts) {
                *sum += weigh(count);
            }
        }
    }

    /// Takes the next row of every histogram, as `row[column][histogram]`.
    #[inline(always)]
    pub fn add_row(&mut self, row: &[[u32; N]]) {
        let (mut cells, mut rows, mut totals) = (self.cells, self.rows, [0; N]);
        for (column, counts) in self.columns.iter_mut().zip(row) {
            for lane in 0..N {
                column[lane] += counts[lane];
                totals[lane] += counts[lane];
            }
        }
        for counts in row {
            self.add_weights(&mut cells, counts);
        }
        self.add_weights(&mut rows, &totals);
        (self.cells, self.rows) = (cells, rows);
    }

    /// I / min(H, H) of each histogram; NaN where either margin has no entropy.
    #[inline(always)]
    pub fn finish(self) -> [f64; N] {
        let (mut columns, mut totals) = ([0.0; N], [0; N]);
        for counts in &self.columns {
            self.add_weights(&mut columns, counts);
            for lane in 0..N {
                totals[lane] += counts[lane];
            }
        }
        std::array::from_fn(|lane| {
            let all = weigh(totals[lane]);
            let (first, second) = (all - self.rows[lane], all - columns[lane]);
            let (shared, least) = (first + second - (all - self.cells[lane]), first.min(second));
            if least > 0.0 {
                (shared / least).clamp(0.0, 1.0)
            } else {
                f64::NAN
            }
        })
    }
}
