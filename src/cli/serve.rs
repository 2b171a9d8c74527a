//! `plcbip serve`.

#[derive(clap::Args)]
pub struct Serve {}

impl Serve {
    pub fn execute(&self, _: &mut super::Console) -> Result<plcbip::Report, plcbip::Error> {
        Err(plcbip::Error::new("this command is not built yet"))
    }
}
