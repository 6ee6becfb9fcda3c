//! `--generate`: the man page and the shells' completions, from the flags.

use clap::{CommandFactory, ValueEnum};
use clap_complete::{Generator, shells};

use crate::args::Args;

#[derive(Clone, Copy, ValueEnum)]
pub enum Generated {
    Man,
    Bash,
    Zsh,
    Fish,
}

impl Generated {
    pub fn text(self) -> String {
        let (mut command, mut text) = (Args::command().bin_name("spanex"), Vec::new());
        command.build();
        match self {
            Self::Man => clap_mangen::Man::new(command).render(&mut text),
            Self::Bash => shells::Bash.try_generate(&command, &mut text),
            Self::Zsh => shells::Zsh.try_generate(&command, &mut text),
            Self::Fish => shells::Fish.try_generate(&command, &mut text),
        }
        .expect("a vector takes every write");
        String::from_utf8(text).expect("it is made of strings")
    }
}
