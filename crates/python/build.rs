//! Records in the compiled module what it was built from:
//!
//! - a digest of each submodule's Rust source, so that an edit to one crate reruns only the stages
//!   that call it, in a checkout and in a wheel alike;
//! - the Rust source itself, the commit and the compiler's version, for the archive of a run.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use sha2::{Digest, Sha256};

/// The workspace's root. Cargo runs this script in the folder of this crate.
const ROOT: &str = "../..";

/// Each submodule, and the crate that it calls.
const SUBMODULES: [(&str, &str); 5] = [
    ("bandit", "bandit"),
    ("chip", "chip"),
    ("correlation", "signal"),
    ("signal", "signal"),
    ("twin", "twin"),
];

/// Lists a file, or the files under a folder in sorted order, and tells cargo to watch them.
fn watched_files(path: &Path) -> io::Result<Vec<PathBuf>> {
    println!("cargo::rerun-if-changed={}", path.display());
    let mut files = Vec::new();
    let mut pending = vec![path.to_owned()];
    while let Some(path) = pending.pop() {
        if path.is_file() {
            files.push(path);
        } else if path.is_dir() {
            for entry in fs::read_dir(path)? {
                let entry = entry?;
                let name = entry.file_name();
                if name != "target" && !name.to_string_lossy().starts_with('.') {
                    pending.push(entry.path());
                }
            }
        }
    }
    files.sort();
    Ok(files)
}

/// Returns the digest of a submodule's bindings and of the crate that it calls.
fn source_digest(submodule: &str, core: &str) -> io::Result<String> {
    let mut hasher = Sha256::new();
    for source in [
        format!("../{core}/src"),
        format!("src/{submodule}.rs"),
        "src/support.rs".to_owned(),
    ] {
        for file in watched_files(Path::new(&source))? {
            if file.extension().is_some_and(|extension| extension == "rs") {
                hasher.update(Sha256::digest(fs::read(file)?));
            }
        }
    }
    Ok(format!("{:x}", hasher.finalize()))
}

/// Returns a Rust expression that lists the name and the content of each file of the workspace.
fn source_table() -> io::Result<String> {
    let mut rows = String::new();
    for part in ["Cargo.lock", "Cargo.toml", "crates"] {
        for file in watched_files(&Path::new(ROOT).join(part))? {
            let name = file.strip_prefix(ROOT).map_err(io::Error::other)?;
            let content = fs::read(&file)?;
            rows += &format!("({name:?}, b\"{}\"),\n", content.escape_ascii());
        }
    }
    Ok(format!("&[{rows}]"))
}

/// Runs a program at the workspace's root, and returns what it prints if it succeeds.
fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let mut command = Command::new(program);
    let output = command.args(arguments).current_dir(ROOT).output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    output.status.success().then(|| text.trim().to_owned())
}

/// Returns the commit being built. An sdist has none, even if it is unpacked inside a repository.
fn revision() -> Option<String> {
    if !Path::new(ROOT).join(".git").exists() {
        return None;
    }
    let git = |arguments: &str| output_of("git", &arguments.split(' ').collect::<Vec<_>>());
    let history = git("rev-parse --path-format=absolute --git-path logs/HEAD")?;
    println!("cargo::rerun-if-changed={history}");
    for file in git("ls-files pyext workflow hdl Snakefile")?.lines() {
        println!("cargo::rerun-if-changed={ROOT}/{file}");
    }
    let commit = git("rev-parse HEAD")?;
    if git("status --porcelain --untracked-files=no")?.is_empty() {
        Some(commit)
    } else {
        Some(format!("{commit} with uncommitted changes"))
    }
}

fn main() -> io::Result<()> {
    let rustc = env::var("RUSTC")
        .ok()
        .and_then(|rustc| output_of(&rustc, &["--version"]));
    println!(
        "cargo::rustc-env=RUSTC_VERSION={}",
        rustc.unwrap_or_default()
    );
    println!(
        "cargo::rustc-env=BUILT_FROM={}",
        revision().unwrap_or_default()
    );
    for (submodule, core) in SUBMODULES {
        let digest = source_digest(submodule, core)?;
        println!("cargo::rustc-env=DIGEST_{submodule}={digest}");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("source.rs"), source_table()?)
}
