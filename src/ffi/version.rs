//! The version of the library. build.rs writes the header's version macros.

use libc::c_char;

const fn number(digits: &str) -> u32 {
    match u32::from_str_radix(digits, 10) {
        Ok(number) if number < 1000 => number,
        _ => panic!("each part of the version must be below 1000"),
    }
}

/// The version of the library in use, such as "1.2.3". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The version of the library in use, such as 1002003. It has all that this header declares if
/// this is at least SPANEX_VERSION_NUMBER.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_version_number() -> u32 {
    const {
        number(env!("CARGO_PKG_VERSION_MAJOR")) * 1_000_000
            + number(env!("CARGO_PKG_VERSION_MINOR")) * 1000
            + number(env!("CARGO_PKG_VERSION_PATCH"))
    }
}
