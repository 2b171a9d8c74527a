//! Tests that run the program as a user does. They are one binary, so that they link once.

mod bad_input;
mod certificates;
mod charts;
mod check;
mod command_line;
mod configuration;
mod connectors;
mod contracts;
mod corners;
mod devices;
mod drawings;
mod environment;
mod examples;
mod export;
mod folder;
mod generated_checks;
mod init;
mod instruction_list;
mod ladder_proof;
mod library;
mod peers;
mod platform;
mod properties;
mod specs;
mod structured_text;
mod workbench;
