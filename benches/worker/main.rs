//! The worker for spanex and the peers in Rust. Its one argument is a job in JSON, and it speaks the
//! protocol of `benches/compare/workers.py`.

mod answer;
mod delay;
mod naive;
mod peers;
mod product;
mod query;
mod word_lists;

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::time::Instant;
use std::{env, io};

use aho_corasick::AhoCorasickKind;
use serde_json::{Value, json};
use spanex::{Algorithm, ErrorKind};

use crate::product::Product;
use crate::word_lists::WordList;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// What `work` gives, and the seconds that it takes.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

fn text(value: &Value) -> Result<&str> {
    Ok(value.as_str().ok_or_else(|| format!("expected a string in the job, not {value}"))?)
}

fn number(value: &Value) -> Result<u64> {
    Ok(value.as_u64().ok_or_else(|| format!("expected a number in the job, not {value}"))?)
}

/// The job's file, cut or repeated to the job's length.
fn load(job: &Value) -> Result<Vec<u8>> {
    let (mut file, length) = (Vec::new(), number(&job["length"])? as usize);
    File::open(text(&job["path"])?)?.take(length as u64).read_to_end(&mut file)?;
    let mut contents = file.repeat(length.div_ceil(file.len()));
    contents.truncate(length);
    Ok(contents)
}

/// Whether spanex declined the work, as opposed to the job being wrong.
fn is_refusal(error: &(dyn Error + 'static)) -> bool {
    let kind = error.downcast_ref().map(spanex::Error::kind);
    matches!(kind, Some(ErrorKind::SizeLimit | ErrorKind::MemoryLimit))
}

fn main() -> Result<()> {
    let job = env::args().nth(1).ok_or("this is a part of `make bench`, which gives it a job")?;
    let job: Value = serde_json::from_str(&job)?;
    let contents = load(&job)?;
    let documents: Vec<&[u8]> = if job["by_line"] == true {
        contents.split(|&byte| byte == b'\n').collect()
    } else {
        vec![&contents]
    };
    let query = query::Query::parse(&job["query"])?;
    let product = |algorithm| Product { query: &query, documents: &documents, algorithm };

    for request in io::stdin().lines() {
        let request = request?;
        let check = request == "answer";
        let word_list = || WordList::new(&query, &documents, check);
        let reply = match (text(&job["engine"])?, request.as_str()) {
            ("spanex", "delay") => product(Algorithm::Auto).delay(),
            ("matrix", "delay") => product(Algorithm::Matrix).delay(),
            ("spanex", _) => product(Algorithm::Auto).enumerate(check, false),
            ("stream", _) => product(Algorithm::Auto).enumerate(check, true),
            ("matrix", _) => product(Algorithm::Matrix).enumerate(check, false),
            ("many", _) => product(Algorithm::Auto).enumerate_many(check),
            ("count", _) => product(Algorithm::Auto).count(),
            ("build", _) => product(Algorithm::Auto).build(),
            ("naive", _) => peers::naive(&query, &documents, check),
            ("regex", _) => peers::regex_captures(&query, &documents),
            ("aho-corasick", _) => word_list()?.aho_corasick(None),
            ("aho-corasick-dfa", _) => word_list()?.aho_corasick(Some(AhoCorasickKind::DFA)),
            ("aho-corasick-packed", _) => word_list()?.packed(),
            ("daachorse", _) => word_list()?.daachorse(),
            ("daachorse-by-character", _) => word_list()?.daachorse_by_character(),
            (engine, _) => Err(format!("there is no engine called {engine}").into()),
        };
        match reply {
            Err(error) if is_refusal(&*error) => println!("{}", json!({ "refused": error.to_string() })),
            reply => println!("{}", reply?),
        }
    }
    Ok(())
}
