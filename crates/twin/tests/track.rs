//! Tests the encoding of edges.

use boolchaos_twin::render::{Probe, render};
use boolchaos_twin::track::{Ticks, Track};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn returns_the_edges_in_its_window(
        gaps in vec((0..40_u32, any::<u64>()), 0..60),
        start in 0..1_u64 << 36,
        length in 0..1_u64 << 42,
    ) {
        let mut track = Track::new(false, start..start + length);
        let mut ticks = Vec::new();
        for (bits, random) in gaps {
            ticks.push(ticks.last().unwrap_or(&0) + random % (1 << bits));
            track.push(ticks[ticks.len() - 1]);
        }
        let before = ticks.iter().filter(|&&tick| tick < start).count();
        let inside = ticks[before..].iter().map(|tick| tick - start).filter(|&t| t < length);
        prop_assert_eq!(track.starts_high, before % 2 == 1);
        prop_assert!(Ticks::new(&track.gaps).eq(inside));
    }

    #[test]
    fn any_bytes_decode_in_order_and_render_between_the_levels(
        bytes in vec(any::<u8>() , 0..300),
        long in 0..20_usize,
    ) {
        let bytes = [bytes, vec![0xff; long], vec![1, 1]].concat();
        prop_assert!(Ticks::new(&bytes).is_sorted());
        let probe = Probe {
            time_constant: 9.0, low: -50.0, high: 50.0, noise: 0.0, interval: 3.0, seed: 0,
        };
        let mut codes = [i8::MAX; 5000];
        render(false, &bytes, 1.0, &probe, &mut codes).unwrap();
        prop_assert!(codes.iter().all(|code| (-50..=50).contains(code)));
    }
}
