//! Starting the command, and checking what it did.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use serde_json::Value;

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The command, with pipes for all three streams.
pub fn spanex(args: &[impl AsRef<OsStr>]) -> Command {
    // `SPANEX_RUNNER` names the emulator of a cross build.
    let mut command = Command::new("env");
    command.args(std::env::var_os("SPANEX_RUNNER")).arg(env!("CARGO_BIN_EXE_spanex"));
    command.args(args).env("TERM", "xterm").env_remove("NO_COLOR");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn run(args: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    feed(&mut spanex(args), input)
}

pub fn feed(command: &mut Command, input: impl AsRef<[u8]>) -> Outcome {
    let mut child = command.spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    // The command may rightly end before it has read everything.
    thread::spawn(move || stdin.write_all(&input));
    finish(child)
}

pub fn finish(child: Child) -> Outcome {
    let output = unless_stuck(|| child.wait_with_output().unwrap());
    Outcome {
        status: output.status.code().expect("ended by a signal"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Turns a hang into a failure.
pub fn unless_stuck<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(work()));
    receiver.recv_timeout(Duration::from_secs(180)).expect("the command is stuck")
}

/// A fresh folder that holds `files`.
pub fn folder(name: &str, files: &[(&str, &[u8])]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli").join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();
    for (name, content) in files {
        fs::write(folder.join(name), content).unwrap();
    }
    folder
}

/// Seeded text, in which each of `letters` is as likely as any other.
pub fn text(letters: &[&str], len: usize) -> String {
    let states = std::iter::successors(Some(len as u64), |state| {
        Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
    });
    states.map(|state| letters[(state >> 33) as usize % letters.len()]).take(len).collect()
}

/// Runs the command in a fresh folder that holds `files`.
pub fn among(name: &str, files: &[(&str, &[u8])]) -> impl Fn(&[&str], &str) -> Outcome + use<> {
    let folder = folder(name, files);
    move |args, input| feed(spanex(args).current_dir(&folder), input)
}

/// What another program prints, which must succeed.
pub fn output_of(program: &str, args: &[&str]) -> String {
    let output = Command::new(program).args(args).env("LC_ALL", "C").output();
    let output =
        output.unwrap_or_else(|error| panic!("cannot run {program}, which `make test` installs: {error}"));
    assert!(output.status.success(), "{program} {args:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

impl Outcome {
    /// Asserts this status and output, and silence on standard error.
    #[track_caller]
    pub fn is(&self, status: i32, stdout: &str) {
        assert_eq!(*self, Self { status, stdout: stdout.into(), stderr: String::new() });
    }

    /// Asserts this status and output, and a message with these words.
    #[track_caller]
    pub fn says(&self, status: i32, stdout: &str, words: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (status, stdout), "{self:?}");
        assert!(self.stderr.contains(words), "no {words:?} in {self:?}");
    }

    pub fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
