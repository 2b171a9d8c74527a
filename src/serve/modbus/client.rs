//! The Modbus TCP client, through which a plant meets a real PLC.

use std::convert::Infallible;
use std::time::Duration;

use plcbip_components::{Slot, Time, Word};
use tokio::net::TcpStream;
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};
use tokio_modbus::client::{Client as _, Context, tcp};
use tokio_modbus::{Request, Response, Slave};

use super::Plc;
use super::map::{Cell, Table};
use crate::listener::Listener;
use crate::serve::link::Command;
use crate::serve::mirror::{Mirror, Shared};
use crate::serve::{Connection, Gap, Notice, as_duration};

/// The wait between two attempts to reach the PLC.
const RETRY: Duration = Duration::from_millis(200);

pub struct Client<'a> {
    plc: &'a Plc,
    mirror: Shared<Mirror>,
    listener: &'a Listener<Notice>,
    context: Option<Context>,
    read_blocks: Vec<Vec<usize>>,
    written_blocks: Vec<Vec<usize>>,
    /// The model time of the last exchange that succeeded.
    last_heard: Time,
    log: Connection,
}

impl<'a> Client<'a> {
    pub fn new(
        plc: &'a Plc,
        address: String,
        mirror: Shared<Mirror>,
        listener: &'a Listener<Notice>,
    ) -> Self {
        Client {
            plc,
            mirror,
            listener,
            context: None,
            read_blocks: plc.read.blocks(Table::most_read),
            written_blocks: plc.written.blocks(Table::most_written),
            last_heard: Time::ZERO,
            log: Connection { address, exchanges: 0, gaps: Vec::new() },
        }
    }

    pub fn finish(self) -> Connection {
        self.log
    }

    /// Exchanges values after each tick, or as often as the PLC answers.
    pub async fn keep_up(&mut self, ticked: &Notify) -> Infallible {
        loop {
            match self.context {
                Some(_) => ticked.notified().await,
                None => sleep(RETRY).await,
            }
            self.attempt().await;
        }
    }

    /// Tries one exchange, and opens or closes a gap.
    pub async fn attempt(&mut self) {
        let result = self.exchange().await;
        let (now, log) = (self.mirror.lock().frame.time, &mut self.log);
        let open_gap = log.gaps.last_mut().filter(|gap| gap.to.is_none());
        match (result, open_gap) {
            (Ok(values), open_gap) => {
                // If the run is busy, the next exchange brings newer values.
                self.mirror.lock().send(Command::Write(values));
                if open_gap.is_some() || log.exchanges == 0 {
                    self.listener.tell(Notice::Connected { at: as_duration(now) });
                }
                open_gap.into_iter().for_each(|gap| gap.to = Some(as_duration(now)));
                log.exchanges += 1;
                self.last_heard = now;
            }
            (Err(cause), None) => {
                let gap = Gap { from: as_duration(self.last_heard), to: None, cause };
                self.listener.tell(Notice::Lost(gap.clone()));
                log.gaps.push(gap);
            }
            (Err(_), Some(_)) => {}
        }
        self.mirror.lock().gap = log.gaps.last().filter(|gap| gap.to.is_none()).cloned();
    }

    /// After a failure the connection is dropped, since a late reply would answer the wrong request.
    async fn exchange(&mut self) -> Result<Vec<(Slot, Word)>, String> {
        let mut context = match self.context.take() {
            Some(context) => context,
            None => self.connect().await?,
        };
        let words = self.mirror.lock().frame.sent.clone();
        for block in &self.written_blocks {
            self.write(&mut context, block, &words).await?;
        }
        let mut values = Vec::new();
        for block in &self.read_blocks {
            values.extend(self.read(&mut context, block).await?);
        }
        self.context = Some(context);
        Ok(values)
    }

    async fn connect(&self) -> Result<Context, String> {
        let connected = timeout(self.plc.timeout, TcpStream::connect(&self.log.address)).await;
        let stream = connected.map_err(|_| self.silence())?;
        let stream = stream.and_then(|stream| stream.set_nodelay(true).map(|()| stream));
        let stream = stream.map_err(|cause| format!("cannot connect: {cause}"))?;
        Ok(tcp::attach_slave(stream, Slave(self.plc.unit)))
    }

    async fn write(
        &self,
        context: &mut Context,
        block: &[usize],
        words: &[Word],
    ) -> Result<(), String> {
        let points = self.plc.written.points();
        let first = points[block[0]].first;
        let cells = block.iter().flat_map(|&position| points[position].encode(words[position]));
        let request = match first.table.has_bits() {
            true => Request::WriteMultipleCoils(first.number, cells.map(|bit| bit != 0).collect()),
            false => Request::WriteMultipleRegisters(first.number, cells.collect()),
        };
        self.call(context, request, first).await.map(drop)
    }

    async fn read(
        &self,
        context: &mut Context,
        block: &[usize],
    ) -> Result<Vec<(Slot, Word)>, String> {
        let points: Vec<_> =
            block.iter().map(|&position| &self.plc.read.points()[position]).collect();
        let (first, count) = (points[0].first, points.iter().map(|point| point.width()).sum());
        let request = match first.table {
            Table::Coils => Request::ReadCoils(first.number, count),
            Table::DiscreteInputs => Request::ReadDiscreteInputs(first.number, count),
            Table::InputRegisters => Request::ReadInputRegisters(first.number, count),
            Table::HoldingRegisters => Request::ReadHoldingRegisters(first.number, count),
        };
        let cells: Vec<u16> = match self.call(context, request, first).await? {
            Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits) => {
                bits.into_iter().map(u16::from).collect()
            }
            Response::ReadInputRegisters(cells) | Response::ReadHoldingRegisters(cells) => cells,
            _ => Vec::new(),
        };
        let (mut rest, mut values) = (&cells[..], Vec::new());
        for point in points {
            let own = rest.split_off(..usize::from(point.width()));
            let own = own.ok_or_else(|| format!("the reply for {first} is too short"))?;
            let word = point.decode(own).ok_or_else(|| {
                let (name, ty) = (&point.signal.name, &point.signal.ty);
                format!("{} holds no value of {ty}, as `{name}` needs", point.first)
            })?;
            values.extend(point.slot.map(|slot| (slot, word)));
        }
        Ok(values)
    }

    async fn call(
        &self,
        context: &mut Context,
        request: Request<'_>,
        first: Cell,
    ) -> Result<Response, String> {
        match timeout(self.plc.timeout, context.call(request)).await {
            Ok(Ok(Ok(response))) => Ok(response),
            Ok(Ok(Err(exception))) => Err(format!("the PLC refuses {first}: {exception}")),
            Ok(Err(tokio_modbus::Error::Transport(_))) => Err("the connection broke".to_owned()),
            Ok(Err(cause)) => Err(format!("the reply for {first} does not fit: {cause}")),
            Err(_) => Err(self.silence()),
        }
    }

    fn silence(&self) -> String {
        format!("no answer within {:?}", self.plc.timeout)
    }
}
