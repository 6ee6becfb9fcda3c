//! Generates the C header into `OUT_DIR`, and names the shared library.

use std::env;
use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=cbindgen.toml");
    println!("cargo::rerun-if-changed=src/ffi");
    // The C tests ask `cc` for this target's compiler.
    println!("cargo::rustc-env=SPANEX_TARGET={}", env::var("TARGET")?);
    set_soname()?;
    write_header()
}

fn set_soname() -> Result<(), Box<dyn Error>> {
    let os = env::var("CARGO_CFG_TARGET_OS")?;
    if matches!(os.as_str(), "linux" | "freebsd" | "netbsd" | "openbsd" | "dragonfly") {
        // Not `rustc-cdylib-link-arg`: Cargo passes that on to every cdylib that depends on this
        // crate, which would then take our name. On our own executables the name does nothing.
        println!("cargo::rustc-link-arg=-Wl,-soname,libspanex.so.0");
        // Tables that are built once are never freed, so each unloading would leak them.
        println!("cargo::rustc-link-arg=-Wl,-z,nodelete");
    }
    Ok(())
}

fn write_header() -> Result<(), Box<dyn Error>> {
    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    config.after_includes = Some(version_macros());
    // From the module and not the crate, so that cbindgen neither runs Cargo nor sees other items.
    let header = cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate()?;
    header.write_to_file(PathBuf::from(env::var("OUT_DIR")?).join("spanex.h"));
    Ok(())
}

fn version_macros() -> String {
    format!(
        "
// The version of this header. spanex_version() gives that of the library in use.
#define SPANEX_VERSION \"{}\"
#define SPANEX_VERSION_MAJOR {}
#define SPANEX_VERSION_MINOR {}
#define SPANEX_VERSION_PATCH {}
#define SPANEX_VERSION_NUMBER \\
    (SPANEX_VERSION_MAJOR * 1000000 + SPANEX_VERSION_MINOR * 1000 + SPANEX_VERSION_PATCH)",
        env!("CARGO_PKG_VERSION"),
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    )
}
