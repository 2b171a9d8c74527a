//! Actions as machine code, by Cranelift.
//!
//! Compiled code does only what is common. Where an alarm is due it stops, and the interpreter does
//! the rest, so alarms have one definition. This file is the edge between the two worlds, and holds
//! all the `unsafe` there is. It rests on two facts about [`translation`]: the code touches no slot
//! beyond the extent that it reports, whatever the state holds, and it cannot trap.

#![allow(unsafe_code)]

mod cache;
mod calls;
mod expression;
mod flow;
mod integer;
mod liveness;
mod number;
mod profile;
mod real;
mod setting;
mod storage;
mod translation;

use std::sync::{Mutex, PoisonError};

use cranelift_codegen::Context;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};
use plcbip_components::{Action, Timebase, Word};

use self::calls::Pinned;
pub use self::setting::{Setting, TIME_LIMIT};
use self::translation::{DONE, STOPPED, VOID};
use crate::Seeded;
use crate::origin::Origin;

#[derive(Debug, thiserror::Error)]
#[error("cannot compile for this machine: {0}")]
pub struct JitError(String);

/// Takes the state, its part from the origin on, and the generator of a round.
type Entry = unsafe extern "C" fn(*mut Word, *mut Word, *mut Seeded) -> u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done,
    /// An assumption does not hold.
    Void,
    /// The instruction at this position is for the interpreter, and has had no effect.
    Stopped(usize),
}

#[derive(Clone, Copy)]
struct Routine {
    entry: Entry,
    /// How many slots it can reach from its origin.
    extent: usize,
    writes: bool,
    draws: bool,
}

/// Compiled actions, by their position in the list that was compiled.
pub struct Library {
    routines: Vec<Routine>,
    /// Owns the code. The lock is never taken: it lets threads share the library.
    module: Mutex<Option<JITModule>>,
    _pinned: Pinned,
}

fn failure(cause: impl ToString) -> JitError {
    JitError(cause.to_string())
}

fn module() -> Result<JITModule, JitError> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    // The translation forwards stores to loads itself, since it knows which slots are apart.
    let choices = [
        ("opt_level", "speed"),
        ("enable_alias_analysis", "false"),
        ("enable_pinned_reg", "true"),
        ("enable_verifier", verifies),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("unwind_info", "false"),
    ];
    choices.iter().try_for_each(|(name, value)| flags.set(name, value)).map_err(failure)?;
    let machine = cranelift_native::builder().map_err(failure)?;
    let machine = machine.finish(settings::Flags::new(flags)).map_err(failure)?;
    Ok(JITModule::new(JITBuilder::with_isa(machine, default_libcall_names())))
}

impl Library {
    pub fn compile<'a>(
        actions: impl IntoIterator<Item = &'a Action>,
        setting: &Setting,
    ) -> Result<Library, JitError> {
        let (mut module, mut pinned) = (module()?, Pinned::default());
        let (mut context, mut scratch) = (Context::new(), FunctionBuilderContext::new());
        let mut define = |action| -> Result<(FuncId, _), JitError> {
            module.clear_context(&mut context);
            let (function, target) = (&mut context.func, module.target_config());
            let reach = translation::translate(
                action,
                setting,
                function,
                &mut scratch,
                &mut pinned,
                target,
            );
            let id = module.declare_anonymous_function(&function.signature).map_err(failure)?;
            module.define_function(id, &mut context).map_err(failure)?;
            Ok((id, reach))
        };
        let defined = actions.into_iter().map(&mut define).collect::<Result<Vec<_>, _>>()?;
        module.finalize_definitions().map_err(failure)?;
        let routine = |(id, reach): (FuncId, translation::Reach)| {
            let address = module.get_finalized_function(id);
            // SAFETY: `translate` gives each function this signature, in the machine's C convention.
            let entry = unsafe { std::mem::transmute::<*const u8, Entry>(address) };
            Routine { entry, extent: reach.extent, writes: reach.writes, draws: reach.draws }
        };
        let routines = defined.into_iter().map(routine).collect();
        Ok(Library { routines, module: Mutex::new(Some(module)), _pinned: pinned })
    }

    /// Runs an action. `random` is for one that was compiled as a round.
    #[inline]
    pub fn run(
        &self,
        position: usize,
        origin: Origin,
        state: &mut [Word],
        random: Option<&mut Seeded>,
    ) -> Exit {
        let routine = self.routines[position];
        assert!(routine.fits(origin, state) && (random.is_some() || !routine.draws));
        let (first, random) = (state.as_mut_ptr(), random.map_or(std::ptr::null_mut(), |it| it));
        // SAFETY: the code lives as long as `self`, stays inside `state`, and has what it draws from.
        exit(unsafe { (routine.entry)(first, first.wrapping_add(origin.index()), random) })
    }

    /// Runs an action that writes nothing.
    #[inline]
    pub fn read(&self, position: usize, origin: Origin, state: &[Word]) -> Exit {
        let routine = self.routines[position];
        assert!(routine.fits(origin, state) && !routine.writes && !routine.draws);
        let (first, random) = (state.as_ptr().cast_mut(), std::ptr::null_mut());
        // SAFETY: as in `run`, and the code has no store.
        exit(unsafe { (routine.entry)(first, first.wrapping_add(origin.index()), random) })
    }
}

impl Routine {
    #[inline]
    fn fits(self, origin: Origin, state: &[Word]) -> bool {
        (origin.index() + self.extent).max(Timebase::ALL.len()) <= state.len()
    }
}

#[inline]
fn exit(code: u64) -> Exit {
    match code {
        DONE => Exit::Done,
        VOID => Exit::Void,
        _ => Exit::Stopped((code - STOPPED) as usize),
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        if let Some(module) = self.module.get_mut().unwrap_or_else(PoisonError::into_inner).take() {
            // SAFETY: code runs only while the library is borrowed, and no address of it has left.
            unsafe { module.free_memory() }
        }
    }
}

/// # Safety
///
/// Both stretches of `count` words lie in the state.
unsafe extern "C" fn copy(to: *mut Word, from: *const Word, count: usize) -> Word {
    // SAFETY: the extent of the code that calls this covers both.
    unsafe { std::ptr::copy(from, to, count) };
    0
}
