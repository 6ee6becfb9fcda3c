//! Runs a peer that is written in Rust.

use std::hint::black_box;

use regex::bytes::RegexBuilder;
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

/// The `regex` crate's leftmost matches, with their groups.
pub fn regex_captures(query: &Query, documents: &[&[u8]]) -> Result<Value> {
    let Query::Pattern(pattern) = query else { return Err("the regex crate takes a pattern".into()) };
    run(
        || Ok(RegexBuilder::new(pattern).size_limit(1 << 30).build()?),
        |regex, document, answer| {
            for groups in regex.captures_iter(document) {
                let whole = black_box(&groups).get_match();
                answer.add(&[whole.start() as u64, whole.end() as u64], 2);
            }
        },
        documents,
        false,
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
