//! Sums of very many terms whose size is known, which do not depend on their order.

use crate::{ExactSum, rounder};

/// So many terms are added as floats, exactly, before they go into the [`ExactSum`]s.
const RUN: u32 = 1 << 10;

/// Several times quicker than an [`ExactSum`] for each. A term keeps 80 bits below its bound.
pub struct BoundedSums<const N: usize> {
    /// For the leading bits of a term, and for the rest.
    rounders: [[f64; N]; 2],
    parts: [[f64; N]; 2],
    terms: u32,
    sums: [ExactSum; N],
}

impl<const N: usize> BoundedSums<N> {
    /// Terms beyond their `bounds` are still summed, but their order then counts in the last bits.
    pub fn new(bounds: [f64; N]) -> Self {
        let leading = bounds.map(|bound| rounder(4.0 * f64::from(RUN) * bound));
        let rest = leading.map(|leading| rounder(2.0 * f64::from(RUN) * f64::EPSILON * leading));
        let sums = [ExactSum::default(); N];
        Self { rounders: [leading, rest], parts: [[0.0; N]; 2], terms: 0, sums }
    }

    /// Adds one term to each.
    #[inline(always)]
    pub fn add(&mut self, mut terms: [f64; N]) {
        for (parts, rounders) in self.parts.iter_mut().zip(&self.rounders) {
            for at in 0..N {
                let part = (terms[at] + rounders[at]) - rounders[at];
                parts[at] += part;
                terms[at] -= part;
            }
        }
        self.terms += 1;
        if self.terms == RUN {
            self.carry();
        }
    }

    fn carry(&mut self) {
        for parts in std::mem::replace(&mut self.parts, [[0.0; N]; 2]) {
            self.sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
        }
        self.terms = 0;
    }

    /// The sums.
    pub fn finish(mut self) -> [ExactSum; N] {
        self.carry();
        self.sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_order_gives_the_sum_of_the_terms() {
        let terms: Vec<f64> = (0..5000)
            .map(|n| f64::from(n * 7919 % 1013 - 400) / 613.0 * 0.5_f64.powi(n % 20))
            .collect();
        let mut exact = ExactSum::default();
        terms.iter().for_each(|&term| exact += term);
        for order in [terms.clone(), terms.into_iter().rev().collect()] {
            let mut sums = BoundedSums::new([1.0]);
            order.into_iter().for_each(|term| sums.add([term]));
            assert_eq!(sums.finish()[0].value(), exact.value());
        }
    }
}
