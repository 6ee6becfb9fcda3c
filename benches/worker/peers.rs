//! Runs a peer that is written in Rust.

use serde_json::{Value, json};

use crate::answer::Answer;
use crate::naive::Naive;
use crate::query::Query;
use crate::{Result, timed};

pub fn naive(query: &Query, documents: &[&[u8]], check: bool) -> Result<Value> {
    let Query::Pattern(pattern) = query else { return Err("the naive baseline takes a pattern".into()) };
    run(
        || Naive::new(pattern),
        |naive, document, answer| {
            naive.search(document, |start, end| answer.add(&[start as u64, end as u64], 2))
        },
        documents,
        check,
    )
}

/// Times the building of an engine, and then its search of each document.
pub fn run<Engine>(
    build: impl FnOnce() -> Result<Engine>,
    search: impl Fn(&mut Engine, &[u8], &mut Answer),
    documents: &[&[u8]],
    check: bool,
) -> Result<Value> {
    let (engine, compile) = timed(build);
    let (mut engine, mut answer) = (engine?, Answer::new(check));
    let ((), search) =
        timed(|| documents.iter().for_each(|document| search(&mut engine, document, &mut answer)));
    Ok(json!({
        "compile": compile,
        "search": search,
        "total": compile + search,
        "mappings": answer.mappings,
        "digest": answer.digest,
    }))
}
