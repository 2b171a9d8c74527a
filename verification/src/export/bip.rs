pub fn bip() {}
