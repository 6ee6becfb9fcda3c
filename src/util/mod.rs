//! Small tools that every stage of the engine uses.

pub(crate) mod bits;
mod fast_paths;
mod inlined;
mod interner;
mod meter;
mod pool;
mod tuning;

#[cfg(test)]
pub(crate) use self::fast_paths::TAKEN;
pub(crate) use self::fast_paths::{FastPath, Switches};
pub(crate) use self::inlined::inlined;
pub(crate) use self::interner::Interner;
pub(crate) use self::meter::{Meter, Metered, PART, Stop, capacity_bytes, parts};
pub(crate) use self::pool::Pool;
pub(crate) use self::tuning::{MatrixTuning, Tuning};
