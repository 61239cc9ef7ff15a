//! The few operations that `pulp` does not offer for every instruction set.

use bytemuck::{Pod, Zeroable, bytes_of, bytes_of_mut, cast, cast_slice, cast_slice_mut};
use pulp::Simd;

use crate::{MAX_WIDTH, Quad};

#[inline(always)]
fn each<R: Pod>(a: R, b: R, operation: impl Fn(f64, f64) -> f64) -> R {
    let (a, b): (Quad, Quad) = (cast(a), cast(b));
    cast([
        operation(a[0], b[0]),
        operation(a[1], b[1]),
        operation(a[2], b[2]),
        operation(a[3], b[3]),
    ])
}

/// Proof that an instruction set is there.
pub trait Lanes: Simd {
    /// Numbers in a vector.
    const WIDTH: usize = Self::F64_LANES;

    /// Has the alignment of a register, so that no vector in memory straddles two cache lines.
    #[doc(hidden)]
    type Register: Copy + std::fmt::Debug;

    /// Holds a [`Quad`].
    #[doc(hidden)]
    type Row: Pod + std::fmt::Debug;

    #[doc(hidden)]
    #[inline(always)]
    fn row_add(self, a: Self::Row, b: Self::Row) -> Self::Row {
        each(a, b, |a, b| a + b)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn row_sub(self, a: Self::Row, b: Self::Row) -> Self::Row {
        each(a, b, |a, b| a - b)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn row_mul(self, a: Self::Row, b: Self::Row) -> Self::Row {
        each(a, b, |a, b| a * b)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn row_min(self, a: Self::Row, b: Self::Row) -> Self::Row {
        each(a, b, |a, b| if a < b { a } else { b })
    }

    #[doc(hidden)]
    #[inline(always)]
    fn row_mul_add(self, a: Self::Row, b: Self::Row, c: Self::Row) -> Self::Row {
        let (mut a, b, c): (Quad, Quad, Quad) = (cast(a), cast(b), cast(c));
        for column in 0..4 {
            a[column] = a[column].mul_add(b[column], c[column]);
        }
        cast(a)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn columns(self, rows: [Self::Row; MAX_WIDTH]) -> [Self::f64s; 4] {
        let mut columns = [Self::f64s::zeroed(); 4];
        let flat: &mut [f64] = cast_slice_mut(&mut columns);
        for lane in 0..Self::WIDTH {
            let quad: Quad = cast(rows[lane]);
            for column in 0..4 {
                flat[column * Self::WIDTH + lane] = quad[column];
            }
        }
        columns
    }

    #[doc(hidden)]
    #[inline(always)]
    fn rows(self, columns: [Self::f64s; 4]) -> [Self::Row; MAX_WIDTH] {
        let (flat, width): (&[f64], usize) = (cast_slice(&columns), Self::WIDTH);
        let mut rows = [Self::Row::zeroed(); MAX_WIDTH];
        for lane in 0..width {
            let at = &flat[lane..];
            rows[lane] = cast([at[0], at[width], at[2 * width], at[3 * width]]);
        }
        rows
    }

    /// The low 12 bits, moved to the sign and exponent.
    #[doc(hidden)]
    #[inline(always)]
    fn as_exponent(self, mut bits: Self::u64s) -> Self::u64s {
        for word in cast_slice_mut::<u8, u64>(bytes_of_mut(&mut bits)) {
            *word <<= 52;
        }
        bits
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
    type Row = Quad;
}

#[cfg(target_arch = "aarch64")]
impl Lanes for pulp::aarch64::Neon {
    type Register = std::arch::aarch64::float64x2_t;
    type Row = Quad;
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256d, __m512d};

    use pulp::cast;
    use pulp::x86::{V3, V4};

    use super::{Lanes, MAX_WIDTH};

    macro_rules! rows_in_avx {
        () => {
            type Row = __m256d;

            #[inline(always)]
            fn row_add(self, a: __m256d, b: __m256d) -> __m256d {
                self.avx._mm256_add_pd(a, b)
            }

            #[inline(always)]
            fn row_sub(self, a: __m256d, b: __m256d) -> __m256d {
                self.avx._mm256_sub_pd(a, b)
            }

            #[inline(always)]
            fn row_mul(self, a: __m256d, b: __m256d) -> __m256d {
                self.avx._mm256_mul_pd(a, b)
            }

            #[inline(always)]
            fn row_min(self, a: __m256d, b: __m256d) -> __m256d {
                self.avx._mm256_min_pd(a, b)
            }

            #[inline(always)]
            fn row_mul_add(self, a: __m256d, b: __m256d, c: __m256d) -> __m256d {
                self.fma._mm256_fmadd_pd(a, b, c)
            }
        };
    }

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

        rows_in_avx!();

        #[inline(always)]
        fn columns(self, [a, b, c, d, ..]: [__m256d; MAX_WIDTH]) -> [Self::f64s; 4] {
            cast(transpose(self, [a, b, c, d]))
        }

        #[inline(always)]
        fn rows(self, columns: [Self::f64s; 4]) -> [__m256d; MAX_WIDTH] {
            let [a, b, c, d] = transpose(self, cast(columns));
            [a, b, c, d, a, b, c, d]
        }

        #[inline(always)]
        fn as_exponent(self, bits: Self::u64s) -> Self::u64s {
            cast(self.avx2._mm256_slli_epi64::<52>(cast(bits)))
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
    fn join(simd: V4, low: __m256d, high: __m256d) -> __m512d {
        simd.avx512f._mm512_insertf64x4::<1>(simd.avx512f._mm512_castpd256_pd512(low), high)
    }

    impl Lanes for V4 {
        type Register = __m512d;

        rows_in_avx!();

        #[inline(always)]
        fn columns(self, rows: [__m256d; MAX_WIDTH]) -> [Self::f64s; 4] {
            let avx = self.avx512f;
            let rows_02 = join(self, rows[0], rows[2]);
            let rows_13 = join(self, rows[1], rows[3]);
            let rows_46 = join(self, rows[4], rows[6]);
            let rows_57 = join(self, rows[5], rows[7]);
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
        fn rows(self, columns: [Self::f64s; 4]) -> [__m256d; MAX_WIDTH] {
            let (avx, mut rows) = (self.avx512f, [self.avx._mm256_setzero_pd(); MAX_WIDTH]);
            let [a, b, c, d]: [__m512d; 4] = cast(columns);
            for (first, order) in
                [(0, [0_u64, 1, 8, 9, 2, 3, 10, 11]), (4, [4, 5, 12, 13, 6, 7, 14, 15])]
            {
                let even = avx._mm512_permutex2var_pd(a, cast(order), c);
                let odd = avx._mm512_permutex2var_pd(b, cast(order), d);
                let rows_02 = avx._mm512_unpacklo_pd(even, odd);
                let rows_13 = avx._mm512_unpackhi_pd(even, odd);
                rows[first] = avx._mm512_castpd512_pd256(rows_02);
                rows[first + 1] = avx._mm512_castpd512_pd256(rows_13);
                rows[first + 2] = avx._mm512_extractf64x4_pd::<1>(rows_02);
                rows[first + 3] = avx._mm512_extractf64x4_pd::<1>(rows_13);
            }
            rows
        }

        #[inline(always)]
        fn as_exponent(self, bits: Self::u64s) -> Self::u64s {
            cast(self.avx512f._mm512_slli_epi64::<52>(cast(bits)))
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
