//! Vectors of `f64` that give the same bits on every instruction set.
//!
//! A kernel is written once, generic over [`Lanes`], and run by [`Isa::run`] on the widest
//! instruction set of the machine. Every operation is correctly rounded or built from such
//! operations, and nothing is fused unless it says so.
//!
//! All that a kernel calls with a [`Vector`] must be `#[inline(always)]`: only inlined code is
//! compiled for the chosen instruction set. Closures and `array::map` are not reliably inlined, so
//! kernels use plain loops.
//!
//! ```
//! use lanes::{Isa, Kernel, Lanes, Vector};
//!
//! struct Square<'a>(&'a mut [f64; 8]);
//!
//! impl Kernel for Square<'_> {
//!     type Output = ();
//!
//!     #[inline(always)]
//!     fn run<L: Lanes>(self, lanes: L) {
//!         for chunk in self.0.chunks_exact_mut(L::WIDTH) {
//!             let x = Vector::load(lanes, chunk);
//!             (x * x).store(chunk);
//!         }
//!     }
//! }
//!
//! let mut values = [3.0; 8];
//! Isa::widest().run(Square(&mut values));
//! assert_eq!(values, [9.0; 8]);
//! ```

mod backend;
mod bounded_sums;
mod exact_sum;
mod isa;
mod math;
mod prefetch;
mod row;
mod triple;
mod vector;

pub use backend::Lanes;
pub use bounded_sums::BoundedSums;
pub use exact_sum::ExactSum;
#[cfg(target_arch = "x86_64")]
pub use isa::{Avx2, Avx512};
pub use isa::{Isa, IsaError, Kernel};
pub use math::rounder;
pub use prefetch::prefetch;
pub use row::{Row, Rows};
pub use triple::Triple;
pub use vector::{Mask, Vector};

/// The most lanes of any instruction set. Every width divides it.
pub const MAX_WIDTH: usize = 8;

/// Four numbers that belong to one particle or cell and are loaded together.
pub type Quad = [f64; 4];
