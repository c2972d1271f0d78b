//! Building programs, and asking them about themselves.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::checkout::repository;

/// What `command` prints, if it exists and succeeds.
pub(crate) fn output_of(command: &mut Command) -> Option<String> {
    let output = command.stdin(Stdio::null()).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

pub(crate) fn compiler_version() -> String {
    let version = output_of(Command::new("rustc").arg("--version").current_dir(repository()));
    version.unwrap_or_else(|| "rustc of unknown version".to_owned())
}

/// Brings the release build of a binary up to date. `package` is a folder of the repository.
pub(super) fn build(package: &str, binary: &str, target_folder: Option<&Path>) -> Result<PathBuf> {
    #[derive(Deserialize)]
    struct Artifact {
        executable: PathBuf,
    }

    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args([
        "build",
        "--release",
        "--locked",
        "--message-format=json-render-diagnostics",
        "--bin",
        binary,
    ]);
    if let Some(folder) = target_folder {
        cargo.arg("--target-dir").arg(folder);
    }
    // `cargo run` describes the harness's package in these. Build scripts that watch them would rerun.
    let describes_harness =
        |name: &str| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_");
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(describes_harness)) {
        cargo.env_remove(name);
    }
    cargo.current_dir(repository().join(package)).stderr(Stdio::inherit());
    let output = cargo.output().with_context(|| format!("cannot start cargo to build {binary}"))?;
    ensure!(output.status.success(), "cannot build {binary}");
    let mut messages = output.stdout.split(|&byte| byte == b'\n');
    let artifact = messages.find_map(|message| serde_json::from_slice::<Artifact>(message).ok());
    Ok(artifact.with_context(|| format!("cargo did not say where it put {binary}"))?.executable)
}
