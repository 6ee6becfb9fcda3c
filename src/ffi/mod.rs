//! The C ABI, which wraps the safe Rust API. cbindgen turns this folder into `include/spanex.h`, so
//! the doc comments of public items are written for C programmers.
//!
//! An *export* is a function that C calls. A *handle* is an object that the library allocates and C
//! holds by pointer. The *host* is the program that calls the library. A handle is *poisoned* once a
//! panic has interrupted work on its value, and then refuses further work.
//!
//! An export states ownership in its signature, which cbindgen turns into plain pointers:
//!
//! | Rust | C | meaning |
//! |---|---|---|
//! | `Option<&T>` | `const T *` | borrowed for the call, perhaps by several threads |
//! | `Option<&mut T>` | `T *` | borrowed by this call alone |
//! | `Option<Box<T>>` | `T *` | given back to be freed |
//! | `Option<&mut MaybeUninit<T>>` | `T *` | an output, written only if the call does not fail |
//!
//! In each case `None` is NULL. The body of an export that can fail runs inside [`guard::call`] or
//! [`error::call_reporting`], and rejects NULL with [`args::require`]. After adding an export, run
//! `make header abi`.
//!
//! A file imports only from the layers listed before its own, so the imports have no cycle:
//!
//! 1. `status`, `version`
//! 2. `failure`
//! 3. `args`, `guard`
//! 4. `handle`
//! 5. `error`, `compile_options`, `index_options`
//! 6. `spanner`, `offsets`
//! 7. `index`, `algebra`, `builder`
//! 8. `cursor`

#![allow(unsafe_code, non_camel_case_types)]

mod args;
mod failure;
mod guard;
mod handle;

// cbindgen writes the header in the order of these modules. The blank lines stop rustfmt from
// sorting the modules, which would reorder the header.
mod version;

mod status;
mod stream;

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
