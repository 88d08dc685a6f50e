//! Stamps each native submodule with a digest of its Rust sources, so that an edit to one crate
//! reruns only the stages that call it, in a checkout and in a wheel alike.

use std::path::{Path, PathBuf};
use std::{fs, io};

use sha2::{Digest, Sha256};

/// Each submodule, and the crate behind it.
const SUBMODULES: [(&str, &str); 4] = [
    ("bandit", "bandit"),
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

fn main() -> io::Result<()> {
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
