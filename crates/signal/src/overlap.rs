//! Computes how long two binary signals are both high, as a function of the lag between them.
//!
//! A signal is given by its edges: it is high on `edges[0]..edges[1]`, `edges[2]..edges[3]` and so
//! on. The overlap is piecewise linear in the lag, and its slope only changes where two edges meet.
//! The work is therefore proportional to the number of edges, not to the number of samples.

use crate::Error;
use crate::error::filled;

fn check(edges: &[u32]) -> Result<(), Error> {
    if edges.len().is_multiple_of(2) && edges.is_sorted() {
        Ok(())
    } else {
        Err(Error::Edges)
    }
}

/// Counts the times t at which `a` is high at t and `b` is high at t + `lag`.
fn at_lag(a: &[u32], b: &[u32], lag: i64) -> i64 {
    let (mut i, mut j, mut total) = (0, 0, 0);
    while i < a.len() && j < b.len() {
        let (a_end, b_end) = (i64::from(a[i + 1]), i64::from(b[j + 1]) - lag);
        let start = i64::from(a[i]).max(i64::from(b[j]) - lag);
        total += (a_end.min(b_end) - start).max(0);
        i += 2 * usize::from(a_end <= b_end);
        j += 2 * usize::from(a_end > b_end);
    }
    total
}

/// Returns the overlap of `a` and `b`, in samples, at each lag from −`max_lag` to `max_lag`.
pub fn overlaps(a: &[u32], b: &[u32], max_lag: u32) -> Result<Vec<i64>, Error> {
    check(a)?;
    check(b)?;
    let mut found = filled(0, 2 * u128::from(max_lag) + 1)?;
    let max_lag = i64::from(max_lag);
    // First find the change of slope at each lag. The slope falls where edges of the same direction
    // meet, and rises where opposite edges meet.
    let mut first = 0;
    for (i, &edge) in a.iter().enumerate() {
        let earliest = i64::from(edge) - max_lag;
        first += b[first..]
            .iter()
            .take_while(|&&other| i64::from(other) < earliest)
            .count();
        for (j, &other) in b.iter().enumerate().skip(first) {
            let Some(slope_change) = found.get_mut((i64::from(other) - earliest) as usize) else {
                break;
            };
            *slope_change += if (i + j) % 2 == 0 { -1 } else { 1 };
        }
    }
    let mut overlap = at_lag(a, b, -max_lag);
    let mut slope = overlap - at_lag(a, b, -max_lag - 1);
    for value in &mut found {
        slope += std::mem::replace(value, overlap);
        overlap += slope;
    }
    Ok(found)
}
