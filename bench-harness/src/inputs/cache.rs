//! Generated files, kept between runs. Each appears whole or not at all.

use std::fs::{self, Permissions};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use foldlog_datasets::{DEFAULT_SEED, Dataset};

use crate::console::tell;

pub(crate) struct Cache {
    folder: PathBuf,
}

impl Cache {
    pub(crate) fn new(work: &Path) -> Result<Self> {
        let folder = work.join("inputs");
        fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
        Ok(Self { folder: folder.canonicalize()? })
    }

    pub(crate) fn generated(&self, dataset: Dataset) -> Result<PathBuf> {
        self.file(&file_name(dataset), |out| Ok(dataset.write(DEFAULT_SEED, out)?))
    }

    pub(crate) fn compressed(&self, dataset: Dataset) -> Result<PathBuf> {
        self.file(&format!("{}.zst", file_name(dataset)), |out| {
            let mut encoder = zstd::Encoder::new(out, 1)?;
            dataset.write(DEFAULT_SEED, &mut encoder)?;
            encoder.finish()?;
            Ok(())
        })
    }

    fn file(&self, name: &str, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<PathBuf> {
        let path = self.folder.join(name);
        if !path.exists() {
            tell(format_args!("generating {name}"));
            write_whole(&path, write)?;
        }
        Ok(path)
    }

    /// A folder that `fill` derives from `sources`. It is made anew when one of them changes.
    pub(super) fn derived(
        &self,
        kind: &str,
        sources: &[&Path],
        fill: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let mut fingerprint = DefaultHasher::new();
        for source in sources {
            let metadata = source.metadata().with_context(|| format!("cannot read {}", source.display()))?;
            (source, metadata.len(), metadata.modified()?).hash(&mut fingerprint);
        }
        let path = self.folder.join(format!("{kind}-{:016x}", fingerprint.finish()));
        if !path.exists() {
            let unfinished = tempfile::tempdir_in(&self.folder)?;
            fill(unfinished.path())?;
            fs::rename(unfinished.path(), &path)?;
        }
        Ok(path)
    }
}

fn file_name(dataset: Dataset) -> String {
    format!("{}.{}", dataset.to_string().replace(" --", "-").replace(' ', "-"), dataset.extension())
}

pub(crate) fn write_whole(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let attempt = || {
        let folder = path.parent().unwrap_or(Path::new("."));
        let file = tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        let file = out.into_inner()?;
        // Otherwise the disk is still busy with it while the first run is timed.
        file.as_file().sync_all()?;
        file.persist(path)?;
        anyhow::Ok(())
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_made_once() {
        let work = tempfile::tempdir().unwrap();
        let cache = Cache::new(work.path()).unwrap();
        let path = cache.compressed(Dataset::Chain { edges: 1 }).unwrap();
        assert_eq!(zstd::decode_all(&fs::read(&path).unwrap()[..]).unwrap(), b"n0\tn1\n");
        assert_eq!(cache.file("chain-1.tsv.zst", |_| unreachable!()).unwrap(), path);
    }

    #[test]
    fn a_failure_leaves_nothing_behind() {
        let work = tempfile::tempdir().unwrap();
        let cache = Cache::new(work.path()).unwrap();
        assert!(cache.generated(Dataset::Dag { nodes: 2, edges: 5 }).is_err());
        assert!(cache.derived("half", &[], |_| anyhow::bail!("disk full")).is_err());
        assert_eq!(fs::read_dir(&cache.folder).unwrap().count(), 0);
    }
}
