//! The socket to the bus, in place of zbus's own.
//!
//! That one always asks to hear of room to write, so it wakes the daemon once more whenever
//! the bus has read a signal. This one asks only while a write is held up.

use std::io::{self, ErrorKind, Write};
use std::net::Shutdown;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::path::Path;

use async_trait::async_trait;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
// These two take any descriptor, and wait on it in one direction only.
use tokio::net::unix::pipe::{Receiver, Sender};
use zbus::connection::socket::{BoxedSplit, ReadHalf, Split, WriteHalf};

#[derive(Debug)]
struct Reader(Receiver);

#[derive(Debug)]
struct Writer(UnixStream);

pub async fn connect(path: &Path) -> io::Result<BoxedSplit> {
    let stream = tokio::net::UnixStream::connect(path).await?.into_std()?;
    let reader = Reader(Receiver::from_owned_fd_unchecked(
        stream.try_clone()?.into(),
    )?);
    Ok(Split::new(Box::new(reader), Box::new(Writer(stream))))
}

#[async_trait]
impl ReadHalf for Reader {
    async fn recvmsg(&mut self, buffer: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
        Ok((self.0.read(buffer).await?, Vec::new()))
    }
}

#[async_trait]
impl WriteHalf for Writer {
    async fn sendmsg(&mut self, buffer: &[u8], _no_fds: &[BorrowedFd<'_>]) -> io::Result<usize> {
        match self.0.write(buffer) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                let mut waiting = Sender::from_owned_fd_unchecked(self.0.try_clone()?.into())?;
                waiting.write(buffer).await
            }
            written => written,
        }
    }

    async fn close(&mut self) -> io::Result<()> {
        self.0.shutdown(Shutdown::Both)
    }
}
