//! The requests that the server understands, after the Modbus Application Protocol V1.1b3.
//!
//! The server of `tokio-modbus` panics on a request that counts more coils than it carries, and
//! hangs up on other faults for which the protocol has an exception. So this reads the bytes itself.

use tokio_modbus::ExceptionCode::{self, IllegalDataAddress, IllegalDataValue, IllegalFunction};

use super::map::{Cell, Table};

/// Its cells all have numbers that exist. A bit is 0 or 1.
#[derive(Debug, PartialEq, Eq)]
pub enum Request {
    Read { first: Cell, count: u16 },
    Write { first: Cell, contents: Vec<u16> },
}

impl Request {
    pub fn parse(function: u8, data: &[u8]) -> Result<Request, ExceptionCode> {
        let table = match function {
            1 | 5 | 15 => Table::Coils,
            2 => Table::DiscreteInputs,
            3 | 6 | 16 => Table::HoldingRegisters,
            4 => Table::InputRegisters,
            _ => return Err(IllegalFunction),
        };
        let (&[a, b, c, d], rest) = data.split_first_chunk().ok_or(IllegalDataValue)?;
        let first = Cell { table, number: u16::from_be_bytes([a, b]) };
        let operand = u16::from_be_bytes([c, d]);
        let write = |contents| Request::Write { first, contents };
        let (request, count) = match (function, rest) {
            (1..=4, []) if (1..=table.most_read()).contains(&operand) => {
                (Request::Read { first, count: operand }, operand)
            }
            (5, []) if matches!(operand, 0 | 0xFF00) => (write(vec![u16::from(operand != 0)]), 1),
            (6, []) => (write(vec![operand]), 1),
            (15 | 16, [length, bytes @ ..]) if usize::from(*length) == bytes.len() => {
                (write(unpack(table, operand, bytes).ok_or(IllegalDataValue)?), operand)
            }
            _ => return Err(IllegalDataValue),
        };
        first.after(count - 1).map(|_| request).ok_or(IllegalDataAddress)
    }
}

fn unpack(table: Table, count: u16, bytes: &[u8]) -> Option<Vec<u16>> {
    let is_allowed = (1..=table.most_written()).contains(&count);
    let count = usize::from(count);
    let length = if table.has_bits() { count.div_ceil(8) } else { 2 * count };
    let content = |position: usize| match table.has_bits() {
        true => u16::from(bytes[position / 8] >> (position % 8) & 1),
        false => u16::from_be_bytes([bytes[2 * position], bytes[2 * position + 1]]),
    };
    (is_allowed && bytes.len() == length).then(|| (0..count).map(content).collect())
}

/// The data of the reply to a read: the number of bytes, and the bytes.
pub fn pack(table: Table, contents: &[u16]) -> Vec<u8> {
    let byte = |bits: &[u16]| bits.iter().rfold(0, |byte, bit| byte << 1 | *bit as u8);
    let mut bytes: Vec<u8> = match table.has_bits() {
        true => contents.chunks(8).map(byte).collect(),
        false => contents.iter().flat_map(|register| register.to_be_bytes()).collect(),
    };
    bytes.insert(0, bytes.len() as u8);
    bytes
}
