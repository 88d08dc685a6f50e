//! The loops over all arms, in a form that the compiler turns into vector code.

use multiversion::multiversion;

const BLOCK: usize = 32;

/// Returns an arm's score without its signal. This is the paper's Q, times 256.
#[inline]
pub fn value(wins: u16, plays: u16, omega: i32) -> i32 {
    512 * i32::from(wins) - omega * i32::from(plays)
}

/// Writes every arm's score, and returns the highest.
#[multiversion(targets("x86_64+avx2"))]
pub fn score(counts: [&[u16]; 2], signals: &[u8], omega: i32, step: i32, out: &mut [i32]) -> i32 {
    let [wins, plays] = counts;
    let mut best = i32::MIN;
    for (((score, &wins), &plays), &signal) in out.iter_mut().zip(wins).zip(plays).zip(signals) {
        *score = value(wins, plays, omega) + step * i32::from(signal);
        best = best.max(*score);
    }
    best
}

/// Lists the arms whose score is `best`, in ascending order.
#[multiversion(targets("x86_64+avx2"))]
pub fn list_tied(scores: &[i32], best: i32, tied: &mut Vec<usize>) {
    tied.clear();
    for (number, block) in scores.chunks(BLOCK).enumerate() {
        if block
            .iter()
            .fold(false, |any, &score| any | (score == best))
        {
            let found = block
                .iter()
                .enumerate()
                .filter(|&(_, &score)| score == best);
            tied.extend(found.map(|(offset, _)| number * BLOCK + offset));
        }
    }
}

/// Returns the two highest estimates. A value that occurs twice fills both places.
#[multiversion(targets("x86_64+avx2"))]
pub fn top_two(estimates: &[u8]) -> [u8; 2] {
    let first = estimates.iter().copied().fold(0, u8::max);
    let copies: u16 = estimates.iter().map(|&e| u16::from(e == first)).sum();
    if copies > 1 {
        return [first, first];
    }
    let others = estimates.iter().map(|&e| if e == first { 0 } else { e });
    [first, others.fold(0, u8::max)]
}
