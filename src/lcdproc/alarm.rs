//! A timer for scrollers. Tokio's own wakes the thread twice for any wait over 64 ms.

use std::io;
use std::time::Instant;

use rustix::time::{
    Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, timerfd_create,
    timerfd_settime,
};
use tokio::io::AsyncReadExt;
// It takes any descriptor that can be read.
use tokio::net::unix::pipe::Receiver;

use crate::service::sleep_until;

/// None where no descriptor was free; tokio's timer then stands in.
pub struct Alarm(Option<Receiver>);

impl Alarm {
    pub fn new() -> Self {
        let flags = TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK;
        let timer = timerfd_create(TimerfdClockId::Monotonic, flags).ok();
        Self(timer.and_then(|timer| Receiver::from_owned_fd_unchecked(timer).ok()))
    }

    /// For ever, without a deadline.
    pub async fn wait(&mut self, deadline: Option<Instant>) {
        if let (Some(timer), Some(deadline)) = (&mut self.0, deadline)
            && wait_on(timer, deadline).await.is_ok()
        {
            return;
        }
        sleep_until(deadline).await;
    }
}

async fn wait_on(timer: &mut Receiver, deadline: Instant) -> io::Result<()> {
    let left = deadline.saturating_duration_since(Instant::now());
    // A time of zero would switch the timer off.
    if left.is_zero() {
        return Ok(());
    }
    let once = Itimerspec {
        it_interval: Timespec::default(),
        it_value: Timespec::try_from(left).map_err(io::Error::other)?,
    };
    timerfd_settime(&*timer, TimerfdTimerFlags::empty(), &once)?;
    timer.read(&mut [0; 8]).await.map(drop)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_wait_that_was_given_up_does_not_end_the_next_one_early() {
        let after = |millis| Instant::now() + Duration::from_millis(millis);
        for mut alarm in [Alarm::new(), Alarm(None)] {
            let _given_up = alarm.wait(Some(after(5))).now_or_never();
            tokio::time::sleep(Duration::from_millis(10)).await;
            let deadline = after(30);
            alarm.wait(Some(deadline)).await;
            assert!(Instant::now() >= deadline);
        }
    }
}
