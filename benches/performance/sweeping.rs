//! sweeping.

pub fn goal(_: &[std::path::PathBuf]) -> crate::measure::Fallible<()> {
    Err("this benchmark is not built yet".into())
}
