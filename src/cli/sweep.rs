//! `plcbip sweep`.

#[derive(clap::Args)]
pub struct Sweep {}

impl Sweep {
    pub fn execute(&self, _: &mut super::Console) -> Result<plcbip::Report, plcbip::Error> {
        Err(plcbip::Error::new("this command is not built yet"))
    }
}
