//! The C ABI: a thin skin on the safe API. cbindgen turns this folder into `include/spanex.h`, so
//! the doc comments of public items are written for C programmers.
//!
//! An export states ownership in its signature, which cbindgen turns into plain pointers:
//!
//! | Rust | C | meaning |
//! |---|---|---|
//! | `Option<&T>` | `const T *` | shared for the call |
//! | `Option<&mut T>` | `T *` | exclusive for the call |
//! | `Option<Box<T>>` | `T *` | given back to be freed |
//! | `Option<&mut MaybeUninit<T>>` | `T *` | an output, written last |
//!
//! Its body runs inside [`guard::call`] or [`error::call_reporting`], and checks its arguments
//! with [`args`]. After adding one, run `make header abi`.

#![allow(unsafe_code, non_camel_case_types)]

mod args;
mod failure;
mod guard;
mod handle;

// The header follows this order, which the blank lines keep rustfmt from sorting.
mod version;

mod status;

mod error;

mod compile_options;

mod spanner;

mod index_options;

mod index;

mod cursor;

mod offsets;

mod algebra;

mod builder;

#[cfg(test)]
mod tests;
