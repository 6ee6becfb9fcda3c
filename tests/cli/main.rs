//! The `spanex` command, run as its users run it.

mod encodings;
mod errors;
mod harness;
mod output;
mod pipes;
mod records;
mod terminal;
mod threads;
