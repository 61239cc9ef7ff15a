//! The few operations that `pulp` does not offer for every instruction set.

use bytemuck::{Zeroable, bytes_of, bytes_of_mut, cast_slice, cast_slice_mut};
use pulp::Simd;

use crate::Quad;

/// Proof that an instruction set is there.
pub trait Lanes: Simd {
    /// Numbers in a vector.
    const WIDTH: usize = Self::F64_LANES;

    /// Has the alignment of a register, so that no vector in memory straddles two cache lines.
    #[doc(hidden)]
    type Register: Copy + std::fmt::Debug;

    #[doc(hidden)]
    #[inline(always)]
    fn gather<'a>(self, quad_of: impl Fn(usize) -> &'a Quad) -> [Self::f64s; 4] {
        let mut columns = [Self::f64s::zeroed(); 4];
        let flat: &mut [f64] = cast_slice_mut(&mut columns);
        for lane in 0..Self::WIDTH {
            let quad = quad_of(lane);
            for column in 0..4 {
                flat[column * Self::WIDTH + lane] = quad[column];
            }
        }
        columns
    }

    #[doc(hidden)]
    #[inline(always)]
    fn scatter(self, columns: [Self::f64s; 4], mut put: impl FnMut(usize, Quad)) {
        let (flat, width): (&[f64], usize) = (cast_slice(&columns), Self::WIDTH);
        for lane in 0..width {
            let at = &flat[lane..];
            put(lane, [at[0], at[width], at[2 * width], at[3 * width]]);
        }
    }

    /// The sign and exponent bits, moved to the low end.
    #[doc(hidden)]
    #[inline(always)]
    fn exponent_bits(self, mut bits: Self::u64s) -> Self::u64s {
        for word in cast_slice_mut::<u8, u64>(bytes_of_mut(&mut bits)) {
            *word >>= 52;
        }
        bits
    }

    /// `a` if it is less than `b`, else `b`: NaN and signed zeros go the same way everywhere.
    #[doc(hidden)]
    #[inline(always)]
    fn lesser(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        self.select_f64s(self.less_than_f64s(a, b), a, b)
    }

    /// `a` if it is greater than `b`, else `b`.
    #[doc(hidden)]
    #[inline(always)]
    fn greater(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        self.select_f64s(self.less_than_f64s(b, a), a, b)
    }

    /// Bit `n` tells lane `n`.
    #[doc(hidden)]
    #[inline(always)]
    fn mask_bits(self, mask: Self::m64s) -> u32 {
        let bytes = bytes_of(&mask);
        let mut bits = 0;
        for lane in 0..Self::WIDTH {
            bits |= u32::from(bytes[lane * bytes.len() / Self::WIDTH] != 0) << lane;
        }
        bits
    }
}

impl Lanes for pulp::Scalar {
    type Register = f64;
}

#[cfg(target_arch = "aarch64")]
impl Lanes for pulp::aarch64::Neon {
    type Register = std::arch::aarch64::float64x2_t;
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256d, __m512d};

    use pulp::cast;
    use pulp::x86::{V3, V4};

    use super::{Lanes, Quad};

    #[inline(always)]
    fn transpose(simd: V3, rows: [__m256d; 4]) -> [__m256d; 4] {
        let avx = simd.avx;
        let even_low = avx._mm256_unpacklo_pd(rows[0], rows[1]);
        let odd_low = avx._mm256_unpackhi_pd(rows[0], rows[1]);
        let even_high = avx._mm256_unpacklo_pd(rows[2], rows[3]);
        let odd_high = avx._mm256_unpackhi_pd(rows[2], rows[3]);
        [
            avx._mm256_permute2f128_pd::<0x20>(even_low, even_high),
            avx._mm256_permute2f128_pd::<0x20>(odd_low, odd_high),
            avx._mm256_permute2f128_pd::<0x31>(even_low, even_high),
            avx._mm256_permute2f128_pd::<0x31>(odd_low, odd_high),
        ]
    }

    impl Lanes for V3 {
        type Register = __m256d;

        #[inline(always)]
        fn gather<'a>(self, quad_of: impl Fn(usize) -> &'a Quad) -> [Self::f64s; 4] {
            cast(transpose(self, cast([*quad_of(0), *quad_of(1), *quad_of(2), *quad_of(3)])))
        }

        #[inline(always)]
        fn scatter(self, columns: [Self::f64s; 4], mut put: impl FnMut(usize, Quad)) {
            let rows = transpose(self, cast(columns));
            for lane in 0..4 {
                put(lane, cast(rows[lane]));
            }
        }

        #[inline(always)]
        fn exponent_bits(self, bits: Self::u64s) -> Self::u64s {
            cast(self.avx2._mm256_srli_epi64::<52>(cast(bits)))
        }

        #[inline(always)]
        fn lesser(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
            cast(self.avx._mm256_min_pd(cast(a), cast(b)))
        }

        #[inline(always)]
        fn greater(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
            cast(self.avx._mm256_max_pd(cast(a), cast(b)))
        }

        #[inline(always)]
        fn mask_bits(self, mask: Self::m64s) -> u32 {
            self.avx._mm256_movemask_pd(cast(mask)) as u32
        }
    }

    #[inline(always)]
    fn join(simd: V4, low: &Quad, high: &Quad) -> __m512d {
        let low = simd.avx512f._mm512_castpd256_pd512(cast(*low));
        simd.avx512f._mm512_insertf64x4::<1>(low, cast(*high))
    }

    impl Lanes for V4 {
        type Register = __m512d;

        #[inline(always)]
        fn gather<'a>(self, quad_of: impl Fn(usize) -> &'a Quad) -> [Self::f64s; 4] {
            let avx = self.avx512f;
            let rows_02 = join(self, quad_of(0), quad_of(2));
            let rows_13 = join(self, quad_of(1), quad_of(3));
            let rows_46 = join(self, quad_of(4), quad_of(6));
            let rows_57 = join(self, quad_of(5), quad_of(7));
            let even_low = avx._mm512_unpacklo_pd(rows_02, rows_13);
            let odd_low = avx._mm512_unpackhi_pd(rows_02, rows_13);
            let even_high = avx._mm512_unpacklo_pd(rows_46, rows_57);
            let odd_high = avx._mm512_unpackhi_pd(rows_46, rows_57);
            [
                cast(avx._mm512_shuffle_f64x2::<0x88>(even_low, even_high)),
                cast(avx._mm512_shuffle_f64x2::<0x88>(odd_low, odd_high)),
                cast(avx._mm512_shuffle_f64x2::<0xdd>(even_low, even_high)),
                cast(avx._mm512_shuffle_f64x2::<0xdd>(odd_low, odd_high)),
            ]
        }

        #[inline(always)]
        fn scatter(self, columns: [Self::f64s; 4], mut put: impl FnMut(usize, Quad)) {
            let avx = self.avx512f;
            let [a, b, c, d]: [__m512d; 4] = cast(columns);
            for (first, order) in
                [(0, [0_u64, 1, 8, 9, 2, 3, 10, 11]), (4, [4, 5, 12, 13, 6, 7, 14, 15])]
            {
                let even = avx._mm512_permutex2var_pd(a, cast(order), c);
                let odd = avx._mm512_permutex2var_pd(b, cast(order), d);
                let rows_02 = avx._mm512_unpacklo_pd(even, odd);
                let rows_13 = avx._mm512_unpackhi_pd(even, odd);
                put(first, cast(avx._mm512_castpd512_pd256(rows_02)));
                put(first + 1, cast(avx._mm512_castpd512_pd256(rows_13)));
                put(first + 2, cast(avx._mm512_extractf64x4_pd::<1>(rows_02)));
                put(first + 3, cast(avx._mm512_extractf64x4_pd::<1>(rows_13)));
            }
        }

        #[inline(always)]
        fn exponent_bits(self, bits: Self::u64s) -> Self::u64s {
            cast(self.avx512f._mm512_srli_epi64::<52>(cast(bits)))
        }

        #[inline(always)]
        fn lesser(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
            cast(self.avx512f._mm512_min_pd(cast(a), cast(b)))
        }

        #[inline(always)]
        fn greater(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
            cast(self.avx512f._mm512_max_pd(cast(a), cast(b)))
        }

        #[inline(always)]
        fn mask_bits(self, mask: Self::m64s) -> u32 {
            u32::from(mask.0)
        }
    }
}
