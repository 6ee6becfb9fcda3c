//! Tests of the code that all exports share. Most raise a deliberate panic, which no C test can do.

use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::process::Command;
use std::{env, panic, ptr};

use super::args::require;
use super::cursor::*;
use super::error::*;
use super::failure::Failure;
use super::guard::{Guarded, call};
use super::handle::{GuardedHandle, memory_usage, new};
use super::index::*;
use super::spanner::*;
use super::status::*;
use crate::{Error, ErrorKind, Spanner};

fn spanner() -> Box<spanex_spanner> {
    new(Spanner::new("a").unwrap()).unwrap()
}

/// What an export wrote to its output, or its error status.
fn output<T>(export: impl FnOnce(Option<&mut MaybeUninit<T>>) -> spanex_status) -> Result<T, spanex_status> {
    let mut out = MaybeUninit::uninit();
    match export(Some(&mut out)) {
        // SAFETY: an export that returns SPANEX_OK has initialised its output.
        SPANEX_OK => Ok(unsafe { out.assume_init() }),
        status => Err(status),
    }
}

fn index(spanner: &spanex_spanner) -> Result<Box<spanex_index>, spanex_status> {
    // SAFETY: the pointer is to a static string of two bytes, and the length passed is 2.
    output(|out| unsafe { spanex_index_build(Some(spanner), b"aa".as_ptr(), 2, None, out, None) })
}

fn cursor(index: &spanex_index) -> Result<Box<spanex_cursor>, spanex_status> {
    output(|out| spanex_cursor_new(Some(index), out))
}

fn next(cursor: &mut spanex_cursor) -> spanex_status {
    spanex_cursor_next(Some(cursor), Some(&mut MaybeUninit::uninit()))
}

fn bug<T>(_: T) -> Result<(), Failure> {
    panic!("deliberate bug")
}

/// The status and message that a caller gets from an export with this body.
fn reported(body: impl FnOnce() -> Result<(), Failure>) -> (spanex_status, String) {
    let mut error = MaybeUninit::new(ptr::null_mut());
    let status = call_reporting(Some(&mut error), body);
    // SAFETY: `error` starts as NULL and can only be overwritten with an error handle, so it is
    // initialised. The message is copied before the handle is freed, and the handle is freed once.
    unsafe {
        let error = error.assume_init();
        assert_eq!(spanex_error_status(error.as_ref()), status);
        let message = CStr::from_ptr(spanex_error_message(error.as_ref())).to_str().unwrap().to_owned();
        spanex_error_free(error);
        (status, message)
    }
}

#[test]
fn a_panic_is_a_status_with_its_message() {
    let (status, message) = reported(|| bug(()));
    assert_eq!(status, SPANEX_ERROR_PANIC);
    assert!(message.ends_with("deliberate bug"), "{message}");
    assert!(reported(|| panic!("bug {}", message.len())).1.ends_with(&format!("bug {}", message.len())));
}

#[test]
fn a_nul_does_not_cut_a_message_short() {
    let error = Error::new(ErrorKind::Syntax, "before\0after");
    assert_eq!(reported(|| Err(error.into())), (SPANEX_ERROR_SYNTAX, r"before\0after".to_owned()));
}

#[test]
fn the_first_null_argument_is_named() {
    let (present, missing, also_missing) = (Some(1), None::<u8>, None::<u8>);
    let (status, message) = reported(|| {
        require!(present, missing, also_missing);
        bug((present, missing, also_missing))
    });
    assert_eq!(status, SPANEX_ERROR_NULL_ARGUMENT);
    assert!(message.contains("`missing`"), "{message}");
}

#[test]
fn memory_usage_is_zero_for_null_and_after_a_panic() {
    assert_eq!((spanex_spanner_memory_usage(None), spanex_index_memory_usage(None)), (0, 0));
    let hit = spanner();
    assert_ne!(spanex_spanner_memory_usage(Some(&hit)), 0);
    assert_eq!(memory_usage(Some(&*hit), |_| panic!("deliberate bug")), 0);
    assert_eq!(index(&hit).err(), Some(SPANEX_ERROR_POISONED));
}

#[test]
fn an_error_does_not_poison() {
    let handle = Guarded::new(());
    assert_eq!(call(|| handle.with(|()| Err::<(), _>(Error::out_of_memory()))), SPANEX_ERROR_OUT_OF_MEMORY);
    assert_eq!(call(|| handle.with(|()| Ok::<_, Failure>(()))), SPANEX_OK);
}

#[test]
fn a_panic_poisons_only_its_cursor() {
    let index = index(&spanner()).unwrap();
    let (mut hit, mut other) = (cursor(&index).unwrap(), cursor(&index).unwrap());
    assert_eq!(call(|| hit.with_mut(|cursor| bug(cursor))), SPANEX_ERROR_PANIC);

    assert_eq!(next(&mut hit), SPANEX_ERROR_POISONED);
    assert_eq!(spanex_cursor_seek(Some(&mut hit), 0, None, None), SPANEX_ERROR_POISONED);
    // SAFETY: the spanner has one variable, so the buffer of two positions holds the one row requested.
    let batch =
        output(|rows| unsafe { spanex_cursor_next_batch(Some(&mut hit), [0; 2].as_mut_ptr(), 1, rows) });
    assert_eq!(batch, Err(SPANEX_ERROR_POISONED));
    spanex_cursor_free(Some(hit));
    assert_eq!(next(&mut other), SPANEX_OK);
    assert_eq!(next(&mut cursor(&index).unwrap()), SPANEX_OK);
}

#[test]
fn a_panic_poisons_only_its_index() {
    let spanner = spanner();
    let hit = index(&spanner).unwrap();
    let mut child = cursor(&hit).unwrap();
    assert_eq!(call(|| hit.with(|index| bug(index))), SPANEX_ERROR_PANIC);

    assert_eq!(cursor(&hit).err(), Some(SPANEX_ERROR_POISONED));
    assert_eq!(output(|count| spanex_index_count(Some(&hit), None, count, None)), Err(SPANEX_ERROR_POISONED));
    assert_eq!(output(|value| spanex_index_statistic(Some(&hit), 0, value)), Err(SPANEX_ERROR_POISONED));
    assert_eq!(spanex_index_memory_usage(Some(&hit)), 0);
    assert_eq!(next(&mut child), SPANEX_OK);
    assert!(index(&spanner).is_ok());
}

#[test]
fn a_panic_poisons_only_its_spanner() {
    let hit = spanner();
    let child = index(&hit).unwrap();
    assert_eq!(call(|| hit.with(|spanner| bug(spanner))), SPANEX_ERROR_PANIC);

    assert_eq!(index(&hit).err(), Some(SPANEX_ERROR_POISONED));
    assert_eq!(spanex_spanner_memory_usage(Some(&hit)), 0);
    assert_eq!(spanex_spanner_variable_count(Some(&hit)), 1);
    assert_eq!(next(&mut cursor(&child).unwrap()), SPANEX_OK);
    assert!(index(&spanner()).is_ok());
}

/// The panic hook is shared by the whole process. So this test runs itself in a child process, where
/// it can act as a Rust host and set a hook without disturbing other tests.
#[test]
fn the_hosts_hook_hears_the_hosts_panics_and_not_ours() {
    const AS_HOST: &str = "SPANEX_TEST_AS_HOST";
    if env::var_os(AS_HOST).is_some() {
        panic::set_hook(Box::new(|panic| eprintln!("{:?}", panic.payload().downcast_ref::<&str>())));
        assert_eq!(call_reporting(None, || bug(())), SPANEX_ERROR_PANIC);
        assert_eq!(call(|| bug(())), SPANEX_ERROR_PANIC);
        assert!(panic::catch_unwind(|| panic!("the host's own")).is_err());
        return;
    }
    let name = "ffi::tests::the_hosts_hook_hears_the_hosts_panics_and_not_ours";
    // `SPANEX_RUNNER` names the emulator of a cross build.
    let mut host = Command::new("env");
    host.args(env::var_os("SPANEX_RUNNER")).arg(env::current_exe().unwrap());
    let output = host.args([name, "--exact", "--nocapture"]).env(AS_HOST, "1").output().unwrap();
    assert!(output.status.success());
    assert_eq!(String::from_utf8_lossy(&output.stderr), "Some(\"the host's own\")\n");
}
