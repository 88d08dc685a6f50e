//! Compiles a function for several vector widths, and picks the widest that the CPU has.

/// Defines a function without a result that runs with AVX-512, with AVX2, or with neither.
///
/// `multiversion` alone leaves AVX-512 unused on the first CPUs that have it, because they lower
/// their clock for it. The engines are faster with it there too.
macro_rules! widest_vectors {
    ($(#[$meta:meta])* fn $name:ident($($argument:ident: $type:ty),*) $body:block) => {
        $(#[$meta])*
        fn $name($($argument: $type),*) {
            #[multiversion::multiversion(targets("x86_64+avx2"))]
            fn narrow($($argument: $type),*) $body

            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx512bw,avx512dq,avx512vl,bmi1")]
                fn wide($($argument: $type),*) $body

                use std::arch::is_x86_feature_detected as has;
                if has!("avx512bw") && has!("avx512dq") && has!("avx512vl") && has!("bmi1") {
                    // SAFETY: the CPU has the features that `wide` is compiled for.
                    return unsafe { wide($($argument),*) };
                }
            }
            narrow($($argument),*)
        }
    };
}

pub(crate) use widest_vectors;
