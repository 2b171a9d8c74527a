//! What the server's clients see: the latest observation, under the writes that are on their way.

use std::collections::BTreeMap;
use std::sync::Arc;

use plcbip_components::{Slot, Word};
use tokio_modbus::ExceptionCode::{self, IllegalDataAddress, IllegalDataValue, ServerDeviceBusy};

use super::Modbus;
use super::map::{Cell, Point};
use crate::serve::link::{Command, Ticket};
use crate::serve::mirror::Mirror;

pub struct Image {
    modbus: Arc<Modbus>,
    /// The last write to each variable. It counts until a frame shows that the run has taken it,
    /// so a client reads back what it wrote, and can write a value one register at a time.
    written: BTreeMap<Slot, (Word, Ticket)>,
    /// Cells with no signal keep what was written, so that clients can move whole blocks.
    spare: BTreeMap<Cell, u16>,
}

impl Image {
    pub fn new(modbus: Arc<Modbus>) -> Image {
        Image { modbus, written: BTreeMap::new(), spare: BTreeMap::new() }
    }

    pub fn read(
        &self,
        mirror: &Mirror,
        first: Cell,
        count: u16,
    ) -> Result<Vec<u16>, ExceptionCode> {
        let content = |cell: Cell| match self.modbus.served.at(cell) {
            Some((position, point)) => Ok(self.contents(mirror, position)[part(point, cell)]),
            None => spare(cell).map(|cell| self.spare.get(&cell).copied().unwrap_or(0)),
        };
        (0..count).filter_map(|offset| first.after(offset)).map(content).collect()
    }

    /// Writes all cells in one scan, or none.
    pub fn write(
        &mut self,
        mirror: &mut Mirror,
        first: Cell,
        contents: &[u16],
    ) -> Result<(), ExceptionCode> {
        let (mut touched, mut spares) = (BTreeMap::new(), Vec::new());
        for (cell, &content) in (0..).map_while(|offset| first.after(offset)).zip(contents) {
            match self.modbus.served.at(cell) {
                Some((position, point)) => {
                    let old = || self.contents(mirror, position);
                    touched.entry(position).or_insert_with(old)[part(point, cell)] = content;
                }
                None => spares.push((spare(cell)?, content)),
            }
        }
        let mut values = Vec::new();
        for (position, cells) in touched {
            let point = &self.modbus.served.points()[position];
            let slot = point.slot.ok_or(IllegalDataAddress)?;
            values.push((slot, point.decode(&cells).ok_or(IllegalDataValue)?));
        }
        if !values.is_empty() {
            let ticket = mirror.send(Command::Write(values.clone())).ok_or(ServerDeviceBusy)?;
            self.written.extend(values.into_iter().map(|(slot, word)| (slot, (word, ticket))));
        }
        self.spare.extend(spares);
        Ok(())
    }

    fn contents(&self, mirror: &Mirror, position: usize) -> Vec<u16> {
        let (point, frame) = (&self.modbus.served.points()[position], &mirror.frame);
        let written = point.slot.and_then(|slot| self.written.get(&slot));
        let pending = written.filter(|(_, ticket)| *ticket > frame.taken);
        point.encode(pending.map_or(frame.served[position], |(word, _)| *word))
    }
}

fn part(point: &Point, cell: Cell) -> usize {
    usize::from(cell.number - point.first.number)
}

fn spare(cell: Cell) -> Result<Cell, ExceptionCode> {
    if cell.number < cell.table.size() { Ok(cell) } else { Err(IllegalDataAddress) }
}
