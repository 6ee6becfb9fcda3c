//! Colour and progress, on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Command;
use std::thread;
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use crate::harness::{Outcome, feed, finish, run, spanex, unless_stuck};

const COLORED: &str = "\x1b[32m1\x1b[0m:\x1b[36mmatch\x1b[0m=0-1\t\x1b[1;31ma\x1b[0m";

/// What a terminal receives while `session` holds it.
fn on_screen(session: impl FnOnce(File)) -> String {
    let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&screen).unwrap();
    pty::unlockpt(&screen).unwrap();
    let name = pty::ptsname(&screen, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    session(rustix::fs::open(name, flags, Mode::empty()).unwrap().into());
    unless_stuck(|| {
        let mut received = Vec::new();
        // Linux ends a terminal's output with an error.
        let _ = File::from(screen).read_to_end(&mut received);
        String::from_utf8(received).unwrap()
    })
}

/// Runs `command` on input that comes late, so that the work counts as long on any machine.
fn feed_late(command: &mut Command) -> Outcome {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    // More than a pipe holds, so the command has started when this returns.
    stdin.write_all("ab".repeat(100_000).as_bytes()).unwrap();
    thread::sleep(Duration::from_millis(600));
    stdin.write_all("ab".repeat(900_000).as_bytes()).unwrap();
    drop(stdin);
    finish(child)
}

#[test]
fn colour_is_for_terminals_unless_told_otherwise() {
    let plain = "1:match=0-1\ta";
    let cases = [
        ("--color=auto", ("NO_COLOR", ""), COLORED),
        ("--color=auto", ("NO_COLOR", "1"), plain),
        ("--color=auto", ("TERM", "dumb"), plain),
        ("--color=never", ("NO_COLOR", ""), plain),
        ("--color=always", ("NO_COLOR", "1"), COLORED),
    ];
    for (flag, (variable, value), line) in cases {
        let shown = on_screen(|terminal| {
            feed(spanex(&["--lines", flag, "a"]).env(variable, value).stdout(terminal), "a").is(0, "");
        });
        assert_eq!(shown, format!("{line}\r\n"), "{flag} with {variable}={value}");
    }
    run(&["--lines", "--color=always", "a"], "a").is(0, &format!("{COLORED}\n"));
    assert_eq!(run(&["--json", "--color=always", "a"], "a"), run(&["--json", "a"], "a"));
}

#[test]
fn progress_is_erased_before_a_result() {
    let shown = on_screen(|terminal| {
        feed_late(spanex(&["-c", "ab"]).stdout(terminal.try_clone().unwrap()).stderr(terminal)).is(0, "");
    });
    assert!(shown.contains(": (standard input)") && shown.ends_with("\r\x1b[K1000000\r\n"), "{shown:?}");
}

#[test]
fn progress_never_goes_into_a_pipe() {
    feed_late(&mut spanex(&["-c", "ab"])).is(0, "1000000\n");
}

#[test]
fn a_lazy_or_possessive_repeat_gets_advice_on_a_terminal() {
    let shown = |args: &[&str]| {
        on_screen(|terminal| assert_eq!(feed(spanex(args).stderr(terminal), "ab\nab\n").status, 0))
    };
    for (args, policy) in [
        (&["--lines", "-ea.*?b", "-ea+?"][..], "(*SHORTEST)"),
        (&["a++"], "(*MAXIMAL)"),
        (&["(?=(ab))"], "drop the look-ahead"),
    ] {
        let advice = shown(args);
        assert!(advice.contains(policy) && advice.lines().count() == 1, "{advice:?}");
    }
    for args in [&["--select=shortest", "a.*?b"][..], &["(*SHORTEST)a.*?b"], &["a.*b"]] {
        assert_eq!(shown(args), "");
    }
    run(&["-c", "a.*?b"], "ab").is(0, "1\n");
}
