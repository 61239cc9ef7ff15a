//! The choice of an instruction set at run time.

#[cfg(target_arch = "x86_64")]
use pulp::{Simd, WithSimd};

use crate::Lanes;

/// Work that can be done on any instruction set.
pub trait Kernel: Sized {
    /// What the work returns.
    type Output;

    /// Does the work. Mark it `#[inline(always)]`.
    fn run<L: Lanes>(self, lanes: L) -> Self::Output;

    /// [`Self::run`] with AVX2. [`named_kernel!`](crate::named_kernel) replaces it.
    ///
    /// # Safety
    /// The processor must have the instructions, which `lanes` proves.
    #[cfg(target_arch = "x86_64")]
    #[doc(hidden)]
    #[allow(unsafe_code)]
    unsafe fn on_avx2(self, lanes: Avx2) -> Self::Output {
        Simd::vectorize(lanes, Bound(lanes, self))
    }

    /// The same with AVX-512.
    ///
    /// # Safety
    /// As above.
    #[cfg(target_arch = "x86_64")]
    #[doc(hidden)]
    #[allow(unsafe_code)]
    unsafe fn on_avx512(self, lanes: Avx512) -> Self::Output {
        Simd::vectorize(lanes, Bound(lanes, self))
    }

    /// The same with an instruction set that the whole program is compiled for. It is kept out of
    /// line, so that it does not swell every caller.
    #[doc(hidden)]
    #[inline(never)]
    fn on_baseline<L: Lanes>(self, lanes: L) -> Self::Output {
        self.run(lanes)
    }
}

#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
pub type Avx2 = pulp::x86::V3;
#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
pub type Avx512 = pulp::x86::V4;

/// Within an `impl Kernel`, gives the kernel's machine code its own name in a profile.
#[macro_export]
macro_rules! named_kernel {
    () => {
        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code)]
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
        unsafe fn on_avx2(self, lanes: $crate::Avx2) -> Self::Output {
            self.run(lanes)
        }

        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code)]
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
        #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl")]
        unsafe fn on_avx512(self, lanes: $crate::Avx512) -> Self::Output {
            self.run(lanes)
        }

        #[inline(never)]
        fn on_baseline<L: $crate::Lanes>(self, lanes: L) -> Self::Output {
            self.run(lanes)
        }
    };
}

/// An instruction set that this machine has.
#[derive(Clone, Copy, Debug)]
pub struct Isa(Token);

#[derive(Clone, Copy, Debug)]
enum Token {
    Scalar(pulp::Scalar),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
}

/// `DPS_SIMD` names an instruction set that this machine does not have.
#[derive(Debug, thiserror::Error)]
#[error("DPS_SIMD={asked} cannot run on this machine; unset it, or set it to one of: {available}")]
pub struct IsaError {
    asked: String,
    available: String,
}

impl Isa {
    /// The machine's instruction sets, the widest last.
    pub fn available() -> Vec<Self> {
        let tokens = [
            Some(Token::Scalar(pulp::Scalar::new())),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Token::Avx2),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Token::Avx512),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Token::Neon),
        ];
        tokens.into_iter().flatten().map(Self).collect()
    }

    /// The machine's widest instruction set.
    pub fn widest() -> Self {
        Self::available().pop().expect("the scalar path is always there")
    }

    /// The instruction set that `DPS_SIMD` names, or else the widest.
    pub fn from_env() -> Result<Self, IsaError> {
        let Some(asked) = std::env::var_os("DPS_SIMD").filter(|name| !name.is_empty()) else {
            return Ok(Self::widest());
        };
        let available = Self::available();
        available.iter().copied().find(|isa| asked == isa.name()).ok_or_else(|| IsaError {
            asked: asked.to_string_lossy().into_owned(),
            available: available.iter().map(|isa| isa.name()).collect::<Vec<_>>().join(", "),
        })
    }

    /// The name that `DPS_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self.0 {
            Token::Scalar(_) => "scalar",
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Token::Neon(_) => "neon",
        }
    }

    /// Runs `kernel`, compiled for this instruction set.
    #[inline]
    #[allow(unsafe_code)]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Token::Scalar(lanes) => kernel.on_baseline(lanes),
            // SAFETY: `pulp` gives out this token only on a processor that has every feature for
            // which the method is compiled.
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(lanes) => unsafe { kernel.on_avx2(lanes) },
            // SAFETY: likewise.
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(lanes) => unsafe { kernel.on_avx512(lanes) },
            #[cfg(target_arch = "aarch64")]
            Token::Neon(lanes) => kernel.on_baseline(lanes),
        }
    }
}

#[cfg(target_arch = "x86_64")]
struct Bound<L, K>(L, K);

#[cfg(target_arch = "x86_64")]
impl<L: Lanes, K: Kernel> WithSimd for Bound<L, K> {
    type Output = K::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> K::Output {
        self.1.run(self.0)
    }
}
