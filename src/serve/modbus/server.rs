//! The Modbus TCP server: connections and frames.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_modbus::ExceptionCode;

use super::Modbus;
use super::image::Image;
use super::request::{Request, pack};
use crate::serve::mirror::{Mirror, Shared};

/// Further ones are closed at once. It leaves room under the usual limit of 1,024 open files.
const MOST_CONNECTIONS: usize = 512;

/// A client that has vanished gives up its place after this long.
const IDLE_LIMIT: Duration = Duration::from_secs(600);

/// From the first byte of a request to the last of its reply.
const EXCHANGE_LIMIT: Duration = Duration::from_secs(10);

/// The wait after a connection could not be accepted, as when no file can be opened.
const RESPITE: Duration = Duration::from_millis(50);

/// The most bytes of a function code and its data.
const LONGEST_PDU: usize = 253;

#[derive(Clone)]
struct Server {
    mirror: Shared<Mirror>,
    image: Shared<Image>,
}

pub async fn serve(listener: TcpListener, modbus: Arc<Modbus>, mirror: Shared<Mirror>) {
    let server = Server { mirror, image: Shared::new(Image::new(modbus)) };
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            sleep(RESPITE).await;
            continue;
        };
        let Ok(place) = places.clone().try_acquire_owned() else { continue };
        let server = server.clone();
        tokio::spawn(async move {
            // However a connection ends, that concerns only its client.
            server.attend(stream).await.ok();
            drop(place);
        });
    }
}

impl Server {
    async fn attend(&self, stream: TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let mut stream = BufReader::new(stream);
        loop {
            let first_byte = timeout(IDLE_LIMIT, stream.read_u8()).await??;
            timeout(EXCHANGE_LIMIT, self.exchange(first_byte, &mut stream)).await??;
            // A client that sends many requests at once must not keep the others waiting.
            tokio::task::yield_now().await;
        }
    }

    async fn exchange(&self, first_byte: u8, stream: &mut BufReader<TcpStream>) -> io::Result<()> {
        // Two bytes each for the transaction, the protocol and the length, and one for the unit.
        let mut header = [first_byte; 7];
        stream.read_exact(&mut header[1..]).await?;
        let length = usize::from(header[5]).saturating_sub(1);
        if header[2..5] != [0; 3] || !(1..=LONGEST_PDU).contains(&length) {
            // There is no telling where the next frame begins.
            return Err(io::ErrorKind::InvalidData.into());
        }
        let mut pdu = vec![0; length];
        stream.read_exact(&mut pdu).await?;
        let (function, data) = match self.answer(pdu[0], &pdu[1..]) {
            Ok(data) => (pdu[0], data),
            Err(exception) => (pdu[0] | 0x80, vec![exception.into()]),
        };
        header[5] = 2 + data.len() as u8;
        stream.write_all(&[&header[..], &[function], &data].concat()).await
    }

    fn answer(&self, function: u8, data: &[u8]) -> Result<Vec<u8>, ExceptionCode> {
        let (mut image, mut mirror) = (self.image.lock(), self.mirror.lock());
        mirror.requests += 1;
        match Request::parse(function, data)? {
            Request::Read { first, count } => {
                Ok(pack(first.table, &image.read(&mirror, first, count)?))
            }
            Request::Write { first, contents } => {
                image.write(&mut mirror, first, &contents)?;
                Ok(data[..4].to_vec())
            }
        }
    }
}
