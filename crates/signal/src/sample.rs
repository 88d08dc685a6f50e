//! The number types that scopes store.

use multiversion::multiversion;

use crate::Error;

/// A type of sample.
pub trait Sample: Copy + PartialOrd + Into<f64> + Send + Sync {
    /// Converts `level` to the value that a high sample exceeds, or `None` if every sample is high.
    fn cutoff(level: f64) -> Option<Self>;

    /// An integer that sorts in the same order as the sample, with NaN beyond the infinities.
    /// Unlike floats, integers may be compared in any order, so the search for extremes can be
    /// vectorised.
    type Key: Copy + Ord;

    /// Returns the sample's key.
    fn key(self) -> Self::Key;

    /// Returns the sample that has this key.
    fn from_key(key: Self::Key) -> Self;
}

macro_rules! integer_sample {
    ($integer:ty) => {
        impl Sample for $integer {
            type Key = Self;

            fn cutoff(level: f64) -> Option<Self> {
                (level >= f64::from(Self::MIN)).then_some(level.floor() as Self)
            }

            #[inline(always)]
            fn key(self) -> Self {
                self
            }

            fn from_key(key: Self) -> Self {
                key
            }
        }
    };
}

macro_rules! float_sample {
    ($float:ty, $key:ty) => {
        impl Sample for $float {
            type Key = $key;

            // Rounded to nearest, so that a float32 sample of 0.1 is not above a level of 0.1.
            fn cutoff(level: f64) -> Option<Self> {
                Some(level as Self)
            }

            #[inline(always)]
            fn key(self) -> $key {
                let bits = self.to_bits() as $key;
                if bits < 0 { bits ^ <$key>::MAX } else { bits }
            }

            fn from_key(key: $key) -> Self {
                Self::from_bits(if key < 0 { key ^ <$key>::MAX } else { key } as _)
            }
        }
    };
}

integer_sample!(i8);
integer_sample!(i16);
float_sample!(f32, i32);
float_sample!(f64, i64);

/// Borrowed samples of any supported type.
#[derive(Debug, Clone, Copy)]
pub enum Series<'a> {
    /// 8-bit codes.
    I8(&'a [i8]),
    /// 16-bit codes.
    I16(&'a [i16]),
    /// Single precision.
    F32(&'a [f32]),
    /// Double precision.
    F64(&'a [f64]),
}

/// Evaluates `$body` with `$samples` as the typed slice of a [`Series`].
macro_rules! with_samples {
    ($series:expr, $samples:ident => $body:expr) => {
        match $series {
            Series::I8($samples) => $body,
            Series::I16($samples) => $body,
            Series::F32($samples) => $body,
            Series::F64($samples) => $body,
        }
    };
}
pub(crate) use with_samples;

impl Series<'_> {
    /// Returns the minimum and maximum, or `None` if there are no samples. All must be finite.
    pub fn extremes(self) -> Result<Option<(f64, f64)>, Error> {
        with_samples!(self, samples => extremes(samples))
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn extremes<T: Sample>(samples: &[T]) -> Result<Option<(f64, f64)>, Error> {
    let Some(first) = samples.first() else {
        return Ok(None);
    };
    let (mut minimum, mut maximum) = (first.key(), first.key());
    for sample in samples {
        minimum = minimum.min(sample.key());
        maximum = maximum.max(sample.key());
    }
    let (minimum, maximum): (f64, f64) = (T::from_key(minimum).into(), T::from_key(maximum).into());
    if minimum.is_finite() && maximum.is_finite() {
        return Ok(Some((minimum, maximum)));
    }
    let finite = samples
        .iter()
        .take_while(|&&sample| sample.into().is_finite());
    Err(Error::NotFinite(finite.count()))
}
