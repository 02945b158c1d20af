//! Telling systemd that both threads are alive.

use sd_notify::NotifyState;

use super::notify;
use crate::service::Handle;

/// This runs among the front ends and asks the hardware loop, so either one's hang silences it.
/// It never returns.
pub async fn feed(service: &Handle) {
    if let Some(limit) = sd_notify::watchdog_enabled() {
        while service.ping().await.is_ok() {
            notify(&[NotifyState::Watchdog]);
            tokio::time::sleep(limit / 3).await;
        }
    }
    std::future::pending().await
}
