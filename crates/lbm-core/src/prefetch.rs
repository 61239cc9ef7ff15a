//! A hint that memory will soon be read.

/// Asks for the cache line `ahead` places past the start of `values`, which may be past their end.
#[inline(always)]
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T>(values: &[T], ahead: usize) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
    // SAFETY: every x86-64 processor has this instruction. It changes no value and never faults,
    // whatever the address.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(values.as_ptr().wrapping_add(ahead).cast()) }
}

/// Leaves it to the processor.
#[inline(always)]
#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn prefetch<T>(_values: &[T], _ahead: usize) {}
