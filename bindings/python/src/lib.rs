//! `spanex._native`: the searches, and the objects of which there is one for each mapping. The package around it
//! checks arguments, and has the rest of the API.

mod arrow;
mod column;
mod document;
mod engine;
mod errors;
mod index;
mod interpreter;
mod mapping;
mod matches;
mod room;
mod search;
mod spans;
mod table;
mod window;

use pyo3::prelude::*;

#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use super::{
        engine::Engine, engine::Options, index::Index, mapping::Match, matches::Matches, table::Table,
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
