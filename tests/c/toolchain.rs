//! Compiling and running C and C++ against the library that Cargo built for this test run.

use std::ffi::OsStr;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    C,
    Cpp,
}

impl Language {
    fn of(source: &Path) -> Option<Self> {
        match source.extension()?.to_str()? {
            "c" => Some(Self::C),
            "cpp" => Some(Self::Cpp),
            _ => None,
        }
    }
}

/// The programs in a folder of the project, which is the working directory of a test.
pub fn sources(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut sources: Vec<_> = entries.filter(|path| Language::of(path).is_some()).collect();
    sources.sort();
    sources
}

/// Cargo builds every crate type of the library before a test, and leaves them beside it.
pub fn library(name: &str) -> PathBuf {
    env::current_exe().unwrap().with_file_name(name)
}

/// A folder for one test's products, inside the target directory of this profile.
pub fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("OUT_DIR")).with_file_name("c-tests").join(name);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Holds the library under its SONAME, which is what the loader looks for.
static LOADER_PATH: LazyLock<PathBuf> = LazyLock::new(|| {
    let link = folder("lib").join("libspanex.so.0");
    if link.is_symlink() {
        fs::remove_file(&link).unwrap();
    }
    symlink(library("libspanex.so"), link).unwrap();
    folder("lib")
});

/// The system's compiler, or the one in `CC` or `CXX`, with every warning an error.
pub fn compiler(language: Language) -> Command {
    let target = env!("SPANEX_TARGET");
    let mut build = cc::Build::new();
    build.cargo_metadata(false).target(target).host(target).opt_level(1).debug(true);
    build.cpp(language == Language::Cpp).std(if language == Language::Cpp { "c++17" } else { "c99" });
    build
        .include("include")
        .include("c-tests")
        .warnings(true)
        .extra_warnings(true)
        .warnings_into_errors(true);
    build.flag("-Wpedantic").get_compiler().to_command()
}

/// Builds `source` into the folder called `variant`, and returns the program.
pub fn build(source: &Path, variant: &str, flags: &[&str]) -> Result<PathBuf, String> {
    let program = folder(variant).join(source.file_stem().unwrap());
    let mut compile = compiler(Language::of(source).unwrap());
    // Valgrind before 3.20 cannot read all of DWARF 5.
    compile.args(["-gdwarf-4", "-pthread"]).args(flags).arg(source).arg(library("libspanex.so"));
    run(compile.arg("-o").arg(&program))?;
    Ok(program)
}

/// A command under which programs find the library.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.env("LD_LIBRARY_PATH", &*LOADER_PATH);
    command
}

/// The same for a program that was built here. `SPANEX_RUNNER` names the emulator of a cross build.
pub fn built_command(program: PathBuf) -> Command {
    let Some(runner) = env::var_os("SPANEX_RUNNER") else { return command(program) };
    let mut command = command(runner);
    command.arg(program);
    command
}

/// The command's output. Anything on standard error is a failure, as the library never prints.
pub fn run(command: &mut Command) -> Result<String, String> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    let (stdout, stderr) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    if output.status.success() && stderr.is_empty() {
        Ok(stdout.into_owned())
    } else {
        Err(format!("{command:?}: {}\n{stdout}{stderr}", output.status))
    }
}
