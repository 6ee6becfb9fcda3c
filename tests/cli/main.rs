//! The `spanex` command, run as its users run it.

mod circles;
mod compression;
mod encodings;
mod errors;
mod harness;
mod output;
mod patterns;
mod peers;
mod pipes;
mod records;
mod selection;
mod sequences;
mod tables;
mod terminal;
mod threads;
