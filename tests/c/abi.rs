//! Holds the header and the shared library to `c-tests/abi.txt`, which may only grow.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::process::Command;
use std::{env, fs};

use crate::toolchain::{build, built_command, folder, library, run};

const LIST: &str = "c-tests/abi.txt";

/// The header without its comments.
fn header_lines() -> Vec<String> {
    let header = fs::read_to_string("include/spanex.h").unwrap();
    header.lines().map(|line| line.split("//").next().unwrap().trim().to_owned()).collect()
}

/// The names of the macros that have a value, but for the version's, which is meant to change.
fn constants() -> Vec<String> {
    let name = |line: &String| Some(line.strip_prefix("#define ")?.split_once(' ')?.0.to_owned());
    header_lines().iter().filter_map(name).filter(|name| !name.starts_with("SPANEX_VERSION")).collect()
}

/// Each typedef and prototype on one line, without its semicolon.
fn declarations() -> Vec<String> {
    let (mut declarations, mut current) = (Vec::new(), String::new());
    let mut lines = header_lines().into_iter();
    while let Some(line) = lines.next() {
        if line.ends_with('\\') {
            lines.next();
        } else if !(line.starts_with('#') || ["", "extern \"C\" {", "}"].contains(&line.as_str())) {
            write!(current, " {line}").unwrap();
            if line.ends_with(';') && current.contains('{') == current.contains('}') {
                declarations.push(current.trim().trim_end_matches(';').to_owned());
                current.clear();
            }
        }
    }
    assert_eq!(current, "", "the header ends inside a declaration");
    declarations
}

/// Splits `const char *name` into its type and its name.
fn split_name(declarator: &str) -> (&str, &str) {
    let start = declarator.rfind([' ', '*']).map_or(declarator.len(), |at| at + 1);
    (declarator[..start].trim(), &declarator[start..])
}

/// The names of parameters are no part of the ABI.
fn without_parameter_names(declaration: &str) -> String {
    let Some((head, parameters)) = declaration.strip_suffix(')').and_then(|d| d.rsplit_once('(')) else {
        return declaration.to_owned();
    };
    let types: Vec<&str> = parameters.split(',').map(|parameter| split_name(parameter).0).collect();
    format!("{head}({})", types.join(", "))
}

/// Asks the C compiler for the value of each constant and the layout of each struct.
fn values_and_layouts() -> String {
    let mut body = String::new();
    for name in constants() {
        writeln!(body, "printf(\"constant {name} %lld\\n\", (long long)({name}));").unwrap();
    }
    for declaration in declarations() {
        let Some((fields, name)) = declaration.split_once('{').and_then(|(_, rest)| rest.split_once("; } "))
        else {
            continue;
        };
        // In pointers, so that the list holds for 32 and 64 bits while every field is as wide as one.
        let mut print = |what: String, bytes: String| {
            writeln!(body, "printf(\"layout {what} %g words\\n\", (double){bytes} / sizeof(void *));")
                .unwrap();
        };
        print(format!("{name} size"), format!("sizeof({name})"));
        for (_, field) in fields.split(';').map(split_name) {
            print(format!("{name}.{field} at"), format!("offsetof({name}, {field})"));
        }
    }
    print_from_c("layouts", &body)
}

#[test]
fn the_library_exports_what_the_header_declares_and_nothing_else() {
    let symbols =
        run(Command::new("nm").args(["-D", "--defined-only"]).arg(library("libspanex.so"))).unwrap();
    let exported: BTreeSet<&str> = symbols.lines().map(|line| split_name(line).1).collect();
    let declarations = declarations();
    let functions = declarations.iter().filter(|declaration| !declaration.starts_with("typedef"));
    let declared: BTreeSet<&str> = functions.map(|f| split_name(f.split('(').next().unwrap()).1).collect();
    assert_eq!(exported, declared);
    assert!(exported.iter().all(|symbol| symbol.starts_with("spanex_")), "{exported:?}");
}

#[test]
fn the_abi_is_the_listed_one() {
    let mut actual: BTreeSet<String> = values_and_layouts().lines().map(str::to_owned).collect();
    actual.extend(declarations().iter().map(|declaration| without_parameter_names(declaration)));
    let list = fs::read_to_string(LIST).unwrap();
    let (comments, listed): (Vec<_>, Vec<_>) = list.lines().partition(|line| line.starts_with('#'));

    let lost: Vec<_> = listed.iter().filter(|&&line| !actual.contains(line)).collect();
    assert!(lost.is_empty(), "programs rely on these, which are changed or gone: {lost:#?}");
    if env::var_os("SPANEX_UPDATE").is_some() {
        let lines: Vec<&str> = comments.into_iter().chain(actual.iter().map(String::as_str)).collect();
        fs::write(LIST, lines.join("\n") + "\n").unwrap();
    } else {
        let new: Vec<_> = actual.iter().filter(|line| !listed.contains(&line.as_str())).collect();
        assert!(new.is_empty(), "to keep these for ever, run `make abi`: {new:#?}");
    }
}

#[test]
fn every_status_has_its_name() {
    let is_status =
        |name: &String| name.starts_with("SPANEX_ERROR_") || name == "SPANEX_OK" || name == "SPANEX_DONE";
    let statuses: Vec<String> = constants().into_iter().filter(is_status).collect();
    let body: String = statuses.iter().map(|name| format!("puts(spanex_status_name({name}));\n")).collect();
    assert_eq!(print_from_c("statuses", &body).lines().collect::<Vec<_>>(), statuses);
}

/// What a C program with this `body` prints.
fn print_from_c(name: &str, body: &str) -> String {
    let source = folder("abi").join(name).with_extension("c");
    fs::write(&source, format!("#include <spanex.h>\n#include <stdio.h>\nint main(void) {{\n{body}}}\n"))
        .unwrap();
    run(&mut built_command(build(&source, "abi", &[]).unwrap())).unwrap()
}
