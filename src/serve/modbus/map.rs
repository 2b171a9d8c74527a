//! Where signals lie in the four tables of Modbus, and how their values are spelled there.
//!
//! Direct addresses lie where OpenPLC v3 has them (`webserver/core/modbus.cpp`). As there, a value
//! of several registers has its high word first.

use std::collections::BTreeMap;
use std::fmt;

use plcbip_components::types::TimeKind;
use plcbip_components::{Scalar, Signal, Slot, Time, Type, Word};
use plcbip_engine::{admits, evaluate};
use plcbip_software::address::{Address, Area};

/// How many direct addresses of each area and size have a place. For bits it counts bytes.
const ADDRESSES: u32 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    Coils,
    DiscreteInputs,
    InputRegisters,
    HoldingRegisters,
}

/// One bit or one register. Numbers count from 0, as on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub table: Table,
    pub number: u16,
}

/// A signal in a table.
pub struct Point {
    pub signal: Signal,
    pub first: Cell,
    /// Where a value from outside goes. `None` if the signal can only be read.
    pub slot: Option<Slot>,
    /// The type in which it travels.
    wire: Scalar,
}

/// Points that do not overlap.
#[derive(Default)]
pub struct Map {
    points: Vec<Point>,
    /// The position of the point that each cell is a part of.
    by_cell: BTreeMap<Cell, usize>,
}

impl Table {
    pub const KEYS: [(&str, Table); 4] = [
        ("coils", Table::Coils),
        ("discrete_inputs", Table::DiscreteInputs),
        ("input_registers", Table::InputRegisters),
        ("holding_registers", Table::HoldingRegisters),
    ];

    pub fn has_bits(self) -> bool {
        matches!(self, Table::Coils | Table::DiscreteInputs)
    }

    pub fn is_writable(self) -> bool {
        matches!(self, Table::Coils | Table::HoldingRegisters)
    }

    /// How many cells exist even where no signal lies.
    pub fn size(self) -> u16 {
        if self == Table::InputRegisters { 1024 } else { 8192 }
    }

    /// The most cells in one request, by the Modbus specification.
    pub fn most_read(self) -> u16 {
        if self.has_bits() { 2000 } else { 125 }
    }

    pub fn most_written(self) -> u16 {
        if self.has_bits() { 1968 } else { 123 }
    }
}

impl Cell {
    /// The first cell of a direct address, if it has one.
    pub fn of_address(address: &Address) -> Option<Cell> {
        let (table, number) = match (address.area, address.size, &address.position[..]) {
            (_, _, &[index, ..]) if index >= ADDRESSES => return None,
            (Area::Input, Scalar::Bool, &[byte, bit @ ..8]) => {
                (Table::DiscreteInputs, 8 * byte + bit)
            }
            (Area::Output, Scalar::Bool, &[byte, bit @ ..8]) => (Table::Coils, 8 * byte + bit),
            (Area::Input, Scalar::U16, &[index]) => (Table::InputRegisters, index),
            (Area::Output, Scalar::U16, &[index]) => (Table::HoldingRegisters, index),
            (Area::Memory, Scalar::U16, &[index]) => (Table::HoldingRegisters, 1024 + index),
            (Area::Memory, Scalar::U32, &[index]) => (Table::HoldingRegisters, 2048 + 2 * index),
            (Area::Memory, Scalar::U64, &[index]) => (Table::HoldingRegisters, 4096 + 4 * index),
            _ => return None,
        };
        Some(Cell { table, number: number as u16 })
    }

    /// `None` past the end of the table.
    pub fn after(self, cells: u16) -> Option<Cell> {
        Some(Cell { number: self.number.checked_add(cells)?, ..self })
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = match self.table {
            Table::Coils => "coil",
            Table::DiscreteInputs => "discrete input",
            Table::InputRegisters => "input register",
            Table::HoldingRegisters => "holding register",
        };
        write!(formatter, "{noun} {}", self.number)
    }
}

impl Point {
    /// `None` if the table cannot hold the signal's type.
    pub fn new(signal: Signal, first: Cell, slot: Option<Slot>) -> Option<Point> {
        let wire = match &signal.ty {
            Type::Bool if first.table.has_bits() => Scalar::Bool,
            _ if first.table.has_bits() => return None,
            Type::Real(scalar) => *scalar,
            Type::Time(TimeKind::Duration) => Scalar::I32,
            Type::Time(_) => return None,
            Type::Enumeration(values)
                if values
                    .values
                    .iter()
                    .all(|(_, it)| Scalar::I16.holds(values.base.number(*it))) =>
            {
                Scalar::I16
            }
            other => other.scalar().map(|it| Scalar::integer(it.bits().max(16), it.is_signed()))?,
        };
        Some(Point { signal, first, slot, wire })
    }

    pub fn bits(&self) -> u32 {
        self.wire.bits()
    }

    /// The number of its cells.
    pub fn width(&self) -> u16 {
        self.bits().div_ceil(16) as u16
    }

    /// The content of each of its cells. A duration travels in milliseconds.
    pub fn encode(&self, word: Word) -> Vec<u16> {
        let raw = match self.signal.ty {
            Type::Time(_) => {
                let millis = Time::of_word(word).0 / Time::MILLISECOND.0;
                millis.clamp(i32::MIN.into(), i32::MAX.into()) as Word
            }
            _ => word,
        };
        (0..self.width()).rev().map(|part| (raw >> (16 * part)) as u16).collect()
    }

    /// `None` unless the cells spell a value of the signal's type.
    pub fn decode(&self, cells: &[u16]) -> Option<Word> {
        let raw = cells.iter().fold(0, |raw: Word, cell| raw << 16 | Word::from(*cell));
        let (ty, scalar) = (&self.signal.ty, self.signal.ty.scalar()?);
        let number = self.wire.number(self.wire.wrap(raw));
        match ty {
            Type::Real(_) => Some(scalar.of_real(scalar.real(raw))),
            Type::Time(_) => Some(Time::millis(number as i64).word()),
            _ => {
                scalar.holds(number).then(|| scalar.of_number(number)).filter(|it| admits(ty, *it))
            }
        }
    }
}

impl Map {
    /// On failure, says what stands in the way.
    pub fn add(&mut self, point: Point) -> Result<(), String> {
        let cells: Option<Vec<_>> =
            (0..point.width()).map(|part| point.first.after(part)).collect();
        let name = &point.signal.name;
        let cells = cells.ok_or_else(|| format!("`{name}` would reach past number 65535"))?;
        if let Some((cell, (_, other))) = cells.iter().find_map(|it| Some((it, self.at(*it)?))) {
            return Err(format!("`{name}` needs {cell}, which `{}` has", other.signal.name));
        }
        self.by_cell.extend(cells.into_iter().map(|cell| (cell, self.points.len())));
        self.points.push(point);
        Ok(())
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The point that `cell` is a part of, and its position.
    pub fn at(&self, cell: Cell) -> Option<(usize, &Point)> {
        self.by_cell.get(&cell).map(|&position| (position, &self.points[position]))
    }

    /// The value of each point.
    pub fn sample(&self, state: &[Word]) -> Vec<Word> {
        self.points.iter().map(|point| evaluate(&point.signal.words[0], state)).collect()
    }

    /// The positions of the points, in runs without holes that one request can carry each.
    pub fn blocks(&self, most: fn(Table) -> u16) -> Vec<Vec<usize>> {
        let mut order: Vec<usize> = (0..self.points.len()).collect();
        order.sort_by_key(|&position| self.points[position].first);
        let (mut blocks, mut next, mut width) = (Vec::<Vec<usize>>::new(), None, 0);
        for position in order {
            let point = &self.points[position];
            width += point.width();
            match blocks.last_mut() {
                Some(block) if next == Some(point.first) && width <= most(point.first.table) => {
                    block.push(position);
                }
                _ => {
                    blocks.push(vec![position]);
                    width = point.width();
                }
            }
            next = point.first.after(point.width());
        }
        blocks
    }
}
