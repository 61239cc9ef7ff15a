//! The choice of an instruction set at run time.

use pulp::{Simd, WithSimd};

use crate::Lanes;

/// Work that can be done on any instruction set.
pub trait Kernel {
    /// What the work returns.
    type Output;

    /// Does the work. Mark it `#[inline(always)]`.
    fn run<L: Lanes>(self, lanes: L) -> Self::Output;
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
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Token::Scalar(lanes) => run_scalar(lanes, kernel),
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(lanes) => Simd::vectorize(lanes, Bound(lanes, kernel)),
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(lanes) => Simd::vectorize(lanes, Bound(lanes, kernel)),
            #[cfg(target_arch = "aarch64")]
            Token::Neon(lanes) => Simd::vectorize(lanes, Bound(lanes, kernel)),
        }
    }
}

/// Kept out of line, so that the scalar path does not swell every caller.
#[inline(never)]
fn run_scalar<K: Kernel>(lanes: pulp::Scalar, kernel: K) -> K::Output {
    Simd::vectorize(lanes, Bound(lanes, kernel))
}

struct Bound<L, K>(L, K);

impl<L: Lanes, K: Kernel> WithSimd for Bound<L, K> {
    type Output = K::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> K::Output {
        self.1.run(self.0)
    }
}
