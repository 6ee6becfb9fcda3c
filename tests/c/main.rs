//! Builds the programs in `c-tests/` and `examples/` against the shared library, and runs them.
//!
//! A new `.c` or `.cpp` file in either folder is found by itself. `SPANEX_ONLY=cursor` runs only the
//! C tests whose path holds that word, and `SPANEX_EXCEPT` leaves such tests out.

#![cfg(target_os = "linux")]

mod abi;
mod toolchain;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use toolchain::{Language, build, built_command, command, compiler, library, run, sources};

/// Runs `test` on each source, and fails with all that went wrong.
fn check_each(sources: &[PathBuf], test: impl Fn(&Path) -> Result<String, String>) {
    assert!(!sources.is_empty(), "there is no program to run");
    let failures: Vec<String> = sources.iter().filter_map(|source| test(source).err()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn c_tests(folders: &[&str]) -> Vec<PathBuf> {
    let only = env::var("SPANEX_ONLY").unwrap_or_default();
    let all = folders.iter().flat_map(|folder| sources(folder));
    let is_left_out = |path: &str| env::var("SPANEX_EXCEPT").is_ok_and(|word| path.contains(&word));
    all.filter(|source| source.to_str().is_some_and(|path| path.contains(&only) && !is_left_out(path)))
        .collect()
}

/// Those in `native/` cap the address space or replace `malloc`, which the memory checkers cannot bear.
#[test]
fn c_tests_pass() {
    check_each(&c_tests(&["c-tests", "c-tests/native"]), |source| {
        run(&mut built_command(build(source, "plain", &[])?))
    });
}

#[test]
#[ignore = "needs valgrind; `make test` runs it"]
fn c_tests_are_clean_under_valgrind() {
    check_each(&c_tests(&["c-tests"]), |source| {
        let flags = ["--quiet", "--error-exitcode=99", "--leak-check=full", "--fair-sched=yes"];
        // Hash tables are held by a pointer to their middle, which valgrind calls "possibly lost".
        let leaks = ["--show-leak-kinds=definite,indirect", "--errors-for-leak-kinds=definite,indirect"];
        run(command("valgrind").args(flags).args(leaks).arg(build(source, "valgrind", &[])?))
    });
}

#[test]
#[ignore = "needs the compiler's sanitizers; `make test` runs it"]
fn c_tests_are_clean_under_address_sanitizer() {
    // At a fixed address: older runtimes crash at start-up under the wider randomisation of newer kernels.
    let flags = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-no-pie"];
    check_each(&c_tests(&["c-tests"]), |source| run(&mut command(build(source, "sanitized", &flags)?)));
}

/// `examples/expected/NAME.txt` is a transcript: `$ NAME ARGUMENTS`, and then what that prints.
fn check_transcript(source: &Path, program: &Path) -> Result<String, String> {
    let path = Path::new("examples/expected").join(source.with_extension("txt").file_name().unwrap());
    let advice = format!("{} must hold a line `$ COMMAND` and then its output", path.display());
    let transcript = fs::read_to_string(&path).map_err(|_| advice.clone())?;
    let (line, expected) = transcript.strip_prefix("$ ").and_then(|t| t.split_once('\n')).ok_or(advice)?;
    let name = program.file_name().unwrap().display();
    let script = format!(r#"{name}() {{ $SPANEX_RUNNER "$PROGRAM" "$@"; }}; {line}"#);
    let printed = run(command("sh").args(["-c", &script]).env("PROGRAM", program))?;
    if printed == expected {
        Ok(printed)
    } else {
        Err(format!("{line} printed\n{printed}and not\n{expected}"))
    }
}

#[test]
fn examples_print_their_transcripts() {
    check_each(&sources("examples"), |source| check_transcript(source, &build(source, "examples", &[])?));
}

#[test]
fn the_static_library_links() {
    let source = Path::new("examples/first.c");
    let program = toolchain::folder("static").join("first");
    let mut link = compiler(Language::C);
    link.arg(source).arg(library("libspanex.a")).args(["-lpthread", "-ldl", "-lm", "-o"]).arg(&program);
    run(&mut link).unwrap();
    check_transcript(source, &program).unwrap();
}

#[test]
fn the_committed_header_is_the_generated_one() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/spanex.h"));
    if env::var_os("SPANEX_UPDATE").is_some() {
        fs::write("include/spanex.h", generated).unwrap();
    }
    let committed = fs::read_to_string("include/spanex.h").unwrap();
    assert!(committed == generated, "include/spanex.h is not what src/ffi generates; run `make header`");
}

#[test]
fn the_header_stands_alone_in_c99_and_in_cpp() {
    for (language, flags) in [(Language::C, ["-xc", "-std=c99"]), (Language::Cpp, ["-xc++", "-std=c++11"])] {
        run(compiler(language).args(flags).args(["-fsyntax-only", "include/spanex.h"])).unwrap();
    }
}

#[test]
fn the_shared_library_has_its_soname() {
    let dynamic = run(Command::new("readelf").arg("-d").arg(library("libspanex.so"))).unwrap();
    assert!(dynamic.lines().any(|line| line.contains("SONAME") && line.ends_with("[libspanex.so.0]")));
}
