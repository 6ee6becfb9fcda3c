//! Small tools that every stage of the engine uses.

pub(crate) mod bits;
mod interner;
mod meter;
mod pool;
mod tuning;

pub(crate) use self::interner::Interner;
pub(crate) use self::meter::{Meter, Metered, Stop, capacity_bytes};
pub(crate) use self::pool::Pool;
pub(crate) use self::tuning::{MatrixTuning, Tuning};
