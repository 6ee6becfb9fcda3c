//! A job's query: a pattern, or an expression of the algebra.

use std::fs;

use serde_json::Value;
use spanex::{CompileOptions, Spanner};

use crate::{Result, number, text};

pub enum Query {
    Pattern(String),
    /// `{"variable": NAME, "words": [...]}`, or with `"file"` in place of `"words"`.
    Dictionary {
        variable: String,
        words: Vec<String>,
    },
    /// `{"first": QUERY, "second": QUERY, "gap": N}`, each query with one variable.
    Follows {
        parts: Box<[Query; 2]>,
        gap: u64,
    },
    /// `[QUERY, ...]`
    Union(Vec<Query>),
}

impl Query {
    pub fn parse(query: &Value) -> Result<Self> {
        Ok(match query {
            Value::String(pattern) => Self::Pattern(pattern.clone()),
            Value::Array(branches) => Self::Union(branches.iter().map(Self::parse).collect::<Result<_>>()?),
            _ if query.get("gap").is_some() => Self::Follows {
                parts: Box::new([Self::parse(&query["first"])?, Self::parse(&query["second"])?]),
                gap: number(&query["gap"])?,
            },
            _ => {
                let words = match query.get("file") {
                    Some(path) => fs::read_to_string(text(path)?)?.lines().map(String::from).collect(),
                    None => serde_json::from_value(query["words"].clone())?,
                };
                Self::Dictionary { variable: text(&query["variable"])?.into(), words }
            }
        })
    }

    pub fn compile(&self) -> Result<Spanner> {
        let options = &CompileOptions::new();
        Ok(match self {
            Self::Pattern(pattern) => Spanner::new(pattern)?,
            Self::Dictionary { variable, words } => Spanner::dictionary(variable, words, false, options)?,
            Self::Follows { parts, gap } => {
                let (first, second) = (parts[0].compile()?, parts[1].compile()?);
                let [end, start] =
                    [&first, &second].map(|part| part.variable_names().next().unwrap_or_default());
                first.followed_by(end, &second, start, ..=*gap, options)?
            }
            Self::Union(branches) => {
                let (first, rest) = branches.split_first().ok_or("a union needs a branch")?;
                let unite = |all: Spanner, branch: &Self| Ok(all.union(&branch.compile()?, options)?);
                return rest.iter().try_fold(first.compile()?, unite);
            }
        })
    }
}
