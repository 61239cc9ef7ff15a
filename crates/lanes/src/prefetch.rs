//! Asking for memory before it is needed.

/// Starts to bring `values[index]` into the cache. It changes no result, so `index` may be past
/// the end.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(values: &[T], index: usize) {
    let address = values.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, which never faults and reads nothing
    // that the program can see.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_index_past_the_end_leaves_the_values_alone() {
        let values = vec![1.0, 2.0];
        for index in [0, 2, 1 << 40, usize::MAX] {
            super::prefetch(&values, index);
        }
        assert_eq!(values, [1.0, 2.0]);
    }
}
