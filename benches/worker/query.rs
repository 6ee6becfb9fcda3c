//! A job's query: a pattern, or an expression of the algebra.

use std::fs;

use serde_json::Value;
use spanex::{CompileOptions, Spanner};

use crate::{Result, number, text};

pub enum Query {
    Pattern(String),
    /// `{"variable": NAME, "words": [...]}`, or with `"file"` in place of `"words"`. It may have
    /// `"whole": true`.
    Dictionary {
        variable: String,
        words: Vec<String>,
        whole: bool,
    },
    /// `{"first": QUERY, "second": QUERY, "gap": N}`, from the last variable of one to the first of the
    /// other. It may have a `"least"` distance.
    Follows {
        parts: Box<[Query; 2]>,
        least: u64,
        gap: u64,
    },
    /// `[QUERY, ...]`
    Union(Vec<Query>),
    /// `{"join": [QUERY, QUERY]}`
    Join(Box<[Query; 2]>),
    /// `{"project": QUERY, "onto": [NAME, ...]}`
    Project {
        operand: Box<Query>,
        names: Vec<String>,
    },
}

impl Query {
    pub fn parse(query: &Value) -> Result<Self> {
        Ok(match query {
            Value::String(pattern) => Self::Pattern(pattern.clone()),
            Value::Array(branches) => Self::Union(branches.iter().map(Self::parse).collect::<Result<_>>()?),
            _ if query.get("gap").is_some() => Self::Follows {
                parts: Box::new([Self::parse(&query["first"])?, Self::parse(&query["second"])?]),
                least: query.get("least").map_or(Ok(0), number)?,
                gap: number(&query["gap"])?,
            },
            _ if query.get("join").is_some() => {
                Self::Join(Box::new([Self::parse(&query["join"][0])?, Self::parse(&query["join"][1])?]))
            }
            _ if query.get("project").is_some() => Self::Project {
                operand: Box::new(Self::parse(&query["project"])?),
                names: serde_json::from_value(query["onto"].clone())?,
            },
            _ => {
                let words = match query.get("file") {
                    Some(path) => fs::read_to_string(text(path)?)?.lines().map(String::from).collect(),
                    None => serde_json::from_value(query["words"].clone())?,
                };
                let variable = text(&query["variable"])?.into();
                Self::Dictionary { variable, words, whole: query["whole"] == true }
            }
        })
    }

    pub fn compile(&self) -> Result<Spanner> {
        let options = &CompileOptions::new();
        Ok(match self {
            Self::Pattern(pattern) => Spanner::new(pattern)?,
            Self::Dictionary { variable, words, whole } => {
                Spanner::dictionary(variable, words, *whole, options)?
            }
            Self::Follows { parts, least, gap } => {
                let (first, second) = (parts[0].compile()?, parts[1].compile()?);
                let end = first.variable_names().last().unwrap_or_default();
                let start = second.variable_names().next().unwrap_or_default();
                first.followed_by(end, &second, start, *least..=*gap, options)?
            }
            Self::Union(branches) => {
                let (first, rest) = branches.split_first().ok_or("a union needs a branch")?;
                let unite = |all: Spanner, branch: &Self| Ok(all.union(&branch.compile()?, options)?);
                return rest.iter().try_fold(first.compile()?, unite);
            }
            Self::Join(parts) => parts[0].compile()?.join(&parts[1].compile()?, options)?,
            Self::Project { operand, names } => {
                operand.compile()?.project(&Vec::from_iter(names.iter().map(String::as_str)), options)?
            }
        })
    }
}
