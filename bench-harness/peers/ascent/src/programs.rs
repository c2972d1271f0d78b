//! Each program once, expanded for both of Ascent's engines.

use std::mem::ManuallyDrop;
use std::path::Path;

use anyhow::{Result, bail};
use ascent::{ascent, ascent_par};

use crate::read;

/// Loads the inputs, runs and counts. Like foldlog, it leaves freeing memory to the end of the process.
macro_rules! run {
    ($program:ident, $folder:ident, [$($input:ident / $width:literal),+], [$($result:ident as $name:literal),+]) => {{
        let mut program = ManuallyDrop::new($program::default());
        $(program.$input = read::<$width, _>($folder, stringify!($input))?.collect();)+
        program.run();
        $(println!("{}\t{}", $name, program.$result.len());)+
    }};
}

macro_rules! programs {
    ($function:ident, $engine:ident) => {
        pub(crate) fn $function(program: &str, folder: &Path) -> Result<()> {
            $engine! {
                struct Closure;
                relation edge(u32, u32);
                relation path(u32, u32);

                path(x, y) <-- edge(x, y);
                path(x, z) <-- path(x, y), edge(y, z);
            }
            $engine! {
                struct SameGeneration;
                relation edge(u32, u32);
                relation below(u32, u32);
                relation same(u32, u32);

                same(x, y) <-- edge(p, x), edge(p, y), if x != y;
                below(x, b) <-- same(a, b), edge(a, x);
                same(x, y) <-- below(x, b), edge(b, y);
            }
            $engine! {
                struct Cliques;
                relation edge(u32, u32);
                relation triangle(u32, u32, u32);
                relation clique(u32, u32, u32, u32);

                triangle(a, b, c) <-- edge(a, b), edge(b, c), edge(a, c);
                clique(a, b, c, d) <-- triangle(a, b, c), edge(c, d), edge(a, d), edge(b, d);
            }
            $engine! {
                struct ValueFlow;
                relation assign(u32, u32);
                relation dereference(u32, u32);
                relation step(u32, u32);
                relation flows(u32, u32);
                relation same_cell(u32, u32);
                relation same_value(u32, u32);

                flows(x, x), flows(y, y), same_cell(x, x), same_cell(y, y) <-- assign(x, y);
                step(x, y) <-- assign(x, z), same_cell(z, y);
                flows(x, z) <-- flows(x, y), step(y, z);
                same_value(x, y) <-- flows(z, x), flows(z, y);
                same_value(x, y) <-- same_cell(z, w), flows(z, x), flows(w, y);
                same_cell(x, w) <-- same_value(y, z), dereference(y, x), dereference(z, w);
            }
            $engine! {
                struct FieldAlias;
                relation assign(u32, u32);
                relation dereference(u32, u32);
                relation field(u32, u32, u32);
                relation alias(u32, u32);

                alias(x, x) <-- assign(x, _);
                alias(x, x) <-- dereference(x, _);
                alias(x, x) <-- field(x, _, _);
                alias(y, z) <-- alias(x, z), assign(x, y);
                alias(x, z) <-- alias(x, y), assign(y, z);
                alias(u, v) <-- alias(x, y), dereference(x, u), dereference(y, v);
                alias(u, v) <-- alias(x, y), field(x, u, f), field(y, v, f);
            }
            match program {
                "closure" => run!(Closure, folder, [edge / 2], [path as "path"]),
                "same-generation" => run!(SameGeneration, folder, [edge / 2], [same as "same"]),
                "cliques" => run!(Cliques, folder, [edge / 2], [triangle as "triangle", clique as "clique"]),
                "value-flow" => run!(
                    ValueFlow,
                    folder,
                    [assign / 2, dereference / 2],
                    [flows as "flows", same_cell as "sameCell", same_value as "sameValue"]
                ),
                "field-alias" => {
                    run!(FieldAlias, folder, [assign / 2, dereference / 2, field / 3], [alias as "alias"])
                }
                _ => bail!("there is no program `{program}`"),
            }
            Ok(())
        }
    };
}

programs!(serial, ascent);
programs!(parallel, ascent_par);
