//! Progress bars on stderr, where that is a terminal.

use std::io::IsTerminal;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use foldlog::{Options, Progress};
use indicatif::{ProgressBar, ProgressStyle};

const LOADING: &str = "{spinner} loading   {bar:30} {bytes}/{total_bytes}, {elapsed}";
const REASONING: &str = "{spinner} reasoning {bar:30} stratum {pos}/{len}, {msg}, {elapsed}";
const WORKING: &str = "{spinner} {msg}, {elapsed}";

/// One line that shows the current step, and is wiped after it.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    pub(crate) fn new(is_quiet: bool) -> Self {
        let is_shown = !is_quiet && std::io::stderr().is_terminal();
        Self(if is_shown { ProgressBar::new(0) } else { ProgressBar::hidden() })
    }

    /// Makes the store's loading and reasoning move the bar.
    pub(crate) fn follow(&self, options: Options) -> Options {
        if self.0.is_hidden() {
            return options;
        }
        let (bar, is_loading) = (self.0.clone(), AtomicBool::new(false));
        options.on_progress(move |progress| match progress {
            Progress::Loading { bytes, total_bytes, .. } => {
                if !is_loading.swap(true, Relaxed) {
                    bar.set_style(style(LOADING));
                }
                bar.set_length(total_bytes);
                bar.set_position(bytes);
            }
            // Drawing takes longer than a small round, and a run may have millions.
            Progress::Reasoning { stratum, strata, round, .. } if round < 1024 || round % 1024 == 0 => {
                bar.set_message(format!("round {round}"));
                bar.set_length(strata as u64);
                bar.set_position(stratum as u64 + 1);
                is_loading.store(false, Relaxed);
                if round == 1 {
                    bar.set_style(style(REASONING));
                }
            }
            _ => {}
        })
    }

    /// Shows `message` while `work` runs, unless that reports progress of its own.
    pub(crate) fn during<T>(&self, message: impl Into<String>, work: impl FnOnce() -> T) -> T {
        if self.0.is_hidden() {
            return work();
        }
        self.0.reset();
        self.0.set_style(style(WORKING));
        self.0.set_message(message.into());
        self.0.enable_steady_tick(Duration::from_millis(100));
        let result = work();
        self.0.disable_steady_tick();
        self.0.finish_and_clear();
        result
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid")
}
