//! Chooses between AVX2 and portable code at run time.
//!
//! Both are compiled from the same safe source, whose loops over fixed-size arrays the compiler turns into vector
//! instructions. Tests compare the two.
#![allow(unsafe_code)]

/// The instructions that may be used. Only [`Cpu::detect`] can allow AVX2.
#[derive(Clone, Copy)]
pub(super) struct Cpu {
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    avx2: bool,
}

impl Cpu {
    pub(super) const PORTABLE: Self = Self { avx2: false };

    pub(super) fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
            return Self { avx2: true };
        }
        Self::PORTABLE
    }

    /// Calls `work`, which must be `#[inline(always)]`, as must what it calls, to be compiled for each kind of CPU.
    #[inline(always)]
    pub(super) fn run(self, work: impl FnOnce()) {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            #[target_feature(enable = "avx2,popcnt")]
            fn with_avx2(work: impl FnOnce()) {
                work();
            }
            // SAFETY: `avx2` is true only if `detect` found both features on this processor.
            return unsafe { with_avx2(work) };
        }
        work();
    }
}
