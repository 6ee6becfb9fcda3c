//! Why an export failed, and the status that each failure has in C.

use std::any::Any;

use super::status::{
    SPANEX_ERROR_INVALID_ARGUMENT, SPANEX_ERROR_NULL_ARGUMENT, SPANEX_ERROR_PANIC, SPANEX_ERROR_POISONED,
    spanex_status, status_of,
};
use crate::Error;

/// Why an export failed. The message is formatted only if the caller asks for an error handle.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    /// A required argument is NULL. The field is the name of the argument.
    #[error("the argument `{0}` must not be NULL")]
    Null(&'static str),
    /// An argument has a bad value. The fields are the argument's name and the rest of the message.
    #[error("the argument `{0}` {1}")]
    Invalid(&'static str, &'static str),
    #[error("a bug in spanex stopped the call; please report it: {}", panic_message(.0.as_ref()))]
    Panic(Box<dyn Any + Send>),
    #[error("a bug in spanex stopped an earlier call on this handle; free it and make another")]
    Poisoned,
    #[error(transparent)]
    Library(#[from] Error),
}

fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

impl Failure {
    #[inline]
    pub(super) fn status(&self) -> spanex_status {
        match self {
            Self::Null(_) => SPANEX_ERROR_NULL_ARGUMENT,
            Self::Invalid(..) => SPANEX_ERROR_INVALID_ARGUMENT,
            Self::Panic(_) => SPANEX_ERROR_PANIC,
            Self::Poisoned => SPANEX_ERROR_POISONED,
            Self::Library(error) => status_of(error.kind()),
        }
    }
}
