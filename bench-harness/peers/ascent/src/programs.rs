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
                        $engine! {
                struct CallGraph;
                relation entry(u32);
                relation method(u32, u32, u32, u32);
                relation implements(u32, u32, u32);
                relation alloc(u32, u32, u32, u32);
                relation copy(u32, u32, u32);
                relation load(u32, u32, u32, u32);
                relation store(u32, u32, u32, u32);
                relation call(u32, u32, u32, u32, u32, u32);
                relation holds(u32, u32, u32);
                relation reached(u32);
                relation calls(u32, u32, u32);
                relation flow(u32, u32);
                relation stored(u32, u32, u32);
                relation loaded(u32, u32, u32);
                relation points_to(u32, u32);
                reached(m) <-- entry(m);
                reached(callee) <-- calls(_, callee, _);
                calls(site, callee, o) <--
                    points_to(base, o), call(_, site, base, g, _, _), alloc(_, _, o, c), implements(c, g, callee);
                stored(from, b, f) <-- points_to(base, b), store(_, base, f, from);
                holds(b, f, o) <-- stored(from, b, f), points_to(from, o);
                loaded(b, f, to) <-- points_to(base, b), load(_, to, base, f);
                flow(to, from) <-- reached(m), copy(m, to, from);
                flow(parameter, argument), flow(to, result) <--
                    calls(site, callee, _), call(_, site, _, _, argument, to), method(callee, _, parameter, result);
                points_to(v, o) <-- reached(m), alloc(m, v, o, _);
                points_to(to, o) <-- flow(to, from), points_to(from, o);
                points_to(to, o) <-- loaded(b, f, to), holds(b, f, o);
                points_to(this, o) <-- calls(_, callee, o), method(callee, this, _, _);
            }
            $engine! {
                struct Contexts;
                relation entry(u32);
                relation method(u32, u32, u32, u32);
                relation implements(u32, u32, u32);
                relation alloc(u32, u32, u32, u32);
                relation copy(u32, u32, u32);
                relation load(u32, u32, u32, u32);
                relation store(u32, u32, u32, u32);
                relation call(u32, u32, u32, u32, u32, u32);
                relation holds(u32, u32, u32);
                relation reached(u32, u32);
                relation calls(u32, u32, u32, u32);
                relation flow(u32, u32, u32, u32);
                relation stored(u32, u32, u32, u32);
                relation loaded(u32, u32, u32, u32);
                relation points_to(u32, u32, u32);
                reached(m, m) <-- entry(m);
                reached(o, callee) <-- calls(_, _, callee, o);
                calls(x, site, callee, o) <--
                    points_to(x, base, o), call(_, site, base, g, _, _), alloc(_, _, o, c), implements(c, g, callee);
                stored(x, from, b, f) <-- points_to(x, base, b), store(_, base, f, from);
                holds(b, f, o) <-- stored(x, from, b, f), points_to(x, from, o);
                loaded(b, f, x, to) <-- points_to(x, base, b), load(_, to, base, f);
                flow(o, parameter, x, argument), flow(x, to, o, result) <--
                    calls(x, site, callee, o), call(_, site, _, _, argument, to), method(callee, _, parameter, result);
                points_to(x, v, o) <-- reached(x, m), alloc(m, v, o, _);
                points_to(x, to, o) <-- points_to(x, from, o), copy(_, to, from);
                points_to(x, to, o) <-- flow(x, to, y, from), points_to(y, from, o);
                points_to(x, to, o) <-- loaded(b, f, x, to), holds(b, f, o);
                points_to(o, this, o) <-- calls(_, _, callee, o), method(callee, this, _, _);
            }
            $engine! {
                struct Liveness;
                relation next(u32, u32, u32);
                relation reads(u32, u32, u32);
                relation writes(u32, u32, u32);
                relation live(u32, u32, u32);
                relation used(u32, u32, u32);
                relation wasted(u32, u32, u32);
                live(m, v, p) <-- reads(m, p, v);
                live(m, v, p) <-- live(m, v, q), next(m, p, q), !writes(m, p, v);
                used(m, v, p) <-- writes(m, p, v), next(m, p, q), live(m, v, q);
                wasted(m, v, p) <-- writes(m, p, v), !used(m, v, p);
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
                                "call-graph" => run!(
                    CallGraph,
                    folder,
                    [entry / 1, method / 4, implements / 3, alloc / 4, copy / 3, load / 4, store / 4, call / 6],
                    [calls as "calls", holds as "holds", points_to as "pointsTo"]
                ),
                "contexts" => run!(
                    Contexts,
                    folder,
                    [entry / 1, method / 4, implements / 3, alloc / 4, copy / 3, load / 4, store / 4, call / 6],
                    [calls as "calls", holds as "holds", points_to as "pointsTo"]
                ),
                "liveness" => {
                    run!(Liveness, folder, [next / 3, reads / 3, writes / 3], [live as "live", wasted as "wasted"])
                }
                _ => bail!("there is no program `{program}`"),
            }
            Ok(())
        }
    };
}

programs!(serial, ascent);
programs!(parallel, ascent_par);
