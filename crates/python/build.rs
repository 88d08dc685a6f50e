//! Stamps each native submodule with a digest of its Rust sources, so that an edit to one crate
//! reruns only the stages that call it, in a checkout and in a wheel alike. Also stamps the module
//! with its commit and compiler, for archives made where there is no checkout.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use sha2::{Digest, Sha256};

/// Each submodule, and the crate behind it.
const SUBMODULES: [(&str, &str); 5] = [
    ("bandit", "bandit"),
    ("chip", "chip"),
    ("correlation", "signal"),
    ("signal", "signal"),
    ("twin", "twin"),
];

fn absorb(hasher: &mut Sha256, path: &Path) -> io::Result<()> {
    if path.is_file() {
        hasher.update(Sha256::digest(fs::read(path)?));
        return Ok(());
    }
    let mut entries: Vec<PathBuf> = fs::read_dir(path)?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<_>>()?;
    entries.retain(|entry| entry.is_dir() || entry.extension().is_some_and(|end| end == "rs"));
    entries.sort();
    entries.iter().try_for_each(|entry| absorb(hasher, entry))
}

/// What a program prints when run at the workspace's root, if it succeeds.
fn ask(program: &str, arguments: &[&str]) -> Option<String> {
    let mut command = Command::new(program);
    let output = command.args(arguments).current_dir("../..").output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    output.status.success().then(|| text.trim().to_owned())
}

/// The commit being built. An sdist has none, even if it is unpacked inside some repository.
fn revision() -> Option<String> {
    if !Path::new("../../.git").exists() {
        return None;
    }
    let history = [
        "rev-parse",
        "--path-format=absolute",
        "--git-path",
        "logs/HEAD",
    ];
    println!("cargo::rerun-if-changed={}", ask("git", &history)?);
    for file in ask(
        "git",
        &["ls-files", "pyext", "workflow", "hdl", "Snakefile"],
    )?
    .lines()
    {
        println!("cargo::rerun-if-changed=../../{file}");
    }
    let commit = ask("git", &["rev-parse", "HEAD"])?;
    let clean = ask("git", &["status", "--porcelain", "--untracked-files=no"])?.is_empty();
    Some(
        commit
            + if clean {
                ""
            } else {
                " with uncommitted changes"
            },
    )
}

fn main() -> io::Result<()> {
    let rustc = env::var("RUSTC")
        .ok()
        .and_then(|rustc| ask(&rustc, &["--version"]));
    println!(
        "cargo::rustc-env=RUSTC_VERSION={}",
        rustc.unwrap_or_default()
    );
    println!(
        "cargo::rustc-env=BUILT_FROM={}",
        revision().unwrap_or_default()
    );
    for (submodule, core) in SUBMODULES {
        let mut hasher = Sha256::new();
        for source in [
            format!("../{core}/src"),
            format!("src/{submodule}.rs"),
            "src/support.rs".to_owned(),
        ] {
            println!("cargo::rerun-if-changed={source}");
            absorb(&mut hasher, Path::new(&source))?;
        }
        let digest = hasher.finalize();
        println!("cargo::rustc-env=DIGEST_{submodule}={digest:x}");
    }
    Ok(())
}
