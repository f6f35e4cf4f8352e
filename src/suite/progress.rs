//! A bar on the terminal, which appears only once a run has proved to be long.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// It holds no bar unless standard error is a terminal.
#[derive(Clone, Default)]
pub(super) struct Progress(Option<ProgressBar>);

impl Progress {
    const DELAY: Duration = Duration::from_millis(300);

    pub(super) fn new(total: usize) -> Self {
        let bar = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{bar:40} {pos}/{len} sections, {elapsed}");
            let style = style.expect("the template is valid");
            ProgressBar::with_draw_target(Some(total as u64), ProgressDrawTarget::hidden()).with_style(style)
        });
        if let Some(bar) = bar.clone() {
            let show = move || {
                std::thread::sleep(Self::DELAY);
                if !bar.is_finished() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(200));
                }
            };
            // Without the thread there is no bar, and the run goes on.
            let _ = std::thread::Builder::new().spawn(show);
        }
        Self(bar)
    }

    pub(super) fn advance(&self, count: usize) {
        self.0.iter().for_each(|bar| bar.inc(count as u64));
    }

    pub(super) fn clear(&self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
