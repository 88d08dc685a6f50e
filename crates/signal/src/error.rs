//! The reasons why a signal cannot be analysed.

/// An input for which there is no valid result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A sample is NaN or infinite.
    #[error("the value at index {0} is NaN or infinite")]
    NotFinite(usize),
    /// The record is too long for 32-bit positions and counts.
    #[error("{0} samples are too many; the limit is {limit}", limit = u32::MAX - 1)]
    TooLong(usize),
    /// The number of bins is out of range. Each symbol must fit in one byte.
    #[error("bins must be from 2 to 256, not {0}")]
    Bins(i64),
    /// The maximum minus the minimum is not a finite number.
    #[error("the values span more than a float64 can hold")]
    Span,
    /// The window of a spectrum cannot be split into two halves.
    #[error("a window must have an even length of 2 or more, not {0}")]
    Window(usize),
    /// Edges do not describe a binary signal.
    #[error("edges must come in pairs, rising then falling, in order of time")]
    Edges,
    /// The result would not fit in memory.
    #[error("not enough memory for {0} results")]
    Memory(u128),
    /// The series with this index has an error.
    #[error("series {0}: {1}")]
    InSeries(usize, Box<Error>),
}

/// Returns `count` copies of `value`, or an error where `vec!` would abort.
pub(crate) fn filled<T: Clone>(value: T, count: u128) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    let length = usize::try_from(count).map_err(|_| Error::Memory(count))?;
    items
        .try_reserve_exact(length)
        .map_err(|_| Error::Memory(count))?;
    items.resize(length, value);
    Ok(items)
}

/// Refuses a record whose positions would not fit in 32 bits.
pub(crate) fn check_length(samples: usize) -> Result<(), Error> {
    if samples < u32::MAX as usize {
        Ok(())
    } else {
        Err(Error::TooLong(samples))
    }
}
